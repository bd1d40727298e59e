import { readFileSync, statSync } from 'node:fs';
import { InputError, messageOf, type Place } from './errors.ts';

/** The most that is read of a schema or a settings file. */
const MAX_TEXT_FILE_BYTES = 16 * 2 ** 20;

type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be';

/** The encoding that a file's first bytes show: a byte-order mark, or the zero bytes of UTF-16. */
export function detectEncoding([first, second]: Uint8Array): Encoding {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) return 'utf-16be';
  return 'utf-8';
}

/** Text without a byte-order mark and with `\n` line ends. A legacy code page is refused, not guessed. */
export function decodeText(bytes: Uint8Array, file: string): string {
  const encoding = detectEncoding(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes).replace(/\r\n?/g, '\n');
  } catch {
    const lines = new TextDecoder(encoding)
      .decode(bytes)
      .split('\uFFFD', 1)[0]
      .split(/\r\n?|\n/);
    const place = { file, line: lines.length, column: lines[lines.length - 1].length + 1 };
    throw new InputError(`this is not valid ${encoding.toUpperCase()} text; save the file as UTF-8`, place);
  }
}

const FILE_ERRORS: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file',
  ENOTDIR: 'a part of the path is not a folder',
  EISDIR: 'it is a folder',
  EACCES: 'permission denied',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'the file is as large as this system allows',
  EROFS: 'the file system is read-only',
};

/** Why a file could not be used, in plain words. */
export function describeFileError(error: unknown): string {
  return FILE_ERRORS[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
}

/** Runs a step that writes `path`, and words its failure. `namedAt` is where the user named the file. */
export function writing<Result>(path: string, namedAt: Place | undefined, step: () => Result): Result {
  try {
    return step();
  } catch (error) {
    throw error instanceof InputError
      ? error
      : new InputError(`cannot write ${path}: ${describeFileError(error)}`, namedAt);
  }
}

/** Reads a whole text file. `namedAt` is where the user named it. */
export function readTextFile(path: string, namedAt?: Place, maxBytes = MAX_TEXT_FILE_BYTES): string {
  let bytes: Uint8Array;
  try {
    const stats = statSync(path);
    if (stats.isCharacterDevice()) throw new Error('it is a device');
    if (stats.size > maxBytes) throw new Error(`it has ${stats.size} bytes, and the limit is ${maxBytes}`);
    bytes = readFileSync(path);
  } catch (error) {
    throw new InputError(`cannot read ${path}: ${describeFileError(error)}`, namedAt);
  }
  return decodeText(bytes, path);
}
