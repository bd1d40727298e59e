import { open } from 'node:fs/promises';

const PIECE_BYTES = 2 ** 20;
const LINE_FEED = 0x0a;
const QUOTE = 0x22;

/**
 * Cuts off the half record that a kill may have left at the end of a file of lines, and gives the new size. In CSV a
 * line break between quotes ends no record, so with `isCsv` the whole file is read.
 */
export async function cutToWholeRecords(path: string, isCsv: boolean): Promise<number> {
  const file = await open(path, 'r+');
  try {
    const { size } = await file.stat();
    const buffer = Buffer.allocUnsafe(PIECE_BYTES);
    const pieceAt = async (start: number): Promise<Buffer> =>
      buffer.subarray(0, (await file.read(buffer, 0, PIECE_BYTES, start)).bytesRead);
    let whole = 0;
    if (isCsv) {
      for (let start = 0, isQuoted = false; start < size; start += PIECE_BYTES) {
        const piece = await pieceAt(start);
        for (let i = 0; i < piece.length; i++) {
          if (piece[i] === QUOTE) isQuoted = !isQuoted;
          else if (piece[i] === LINE_FEED && !isQuoted) whole = start + i + 1;
        }
      }
    } else {
      for (let start = size - (size % PIECE_BYTES); start >= 0 && whole === 0; start -= PIECE_BYTES) {
        const at = (await pieceAt(start)).lastIndexOf(LINE_FEED);
        if (at >= 0) whole = start + at + 1;
      }
    }
    await file.truncate(whole);
    return whole;
  } finally {
    await file.close();
  }
}
