import { createHash } from 'node:crypto';
import { ByteWriter } from '../../core/byte-writer.ts';
import type { DocumentWriter } from '../../core/encoder.ts';
import { writeZigzag } from '../binary.ts';
import { type Compress, loadCodec } from '../codecs.ts';
import { bytesOf } from '../framing.ts';
import { writeAvroText } from './scalars.ts';

type AvroCodec = 'none' | 'deflate' | 'snappy';

const BLOCK_BYTES = 64 * 1024;
/** Ends blocks of events that take no bytes, such as nulls. */
const BLOCK_EVENTS = 64 * 1024;

async function loadBlockCodec(codec: AvroCodec): Promise<Compress> {
  const compress = await loadCodec(codec);
  if (codec !== 'snappy') return compress;
  const { crc32 } = await import('@node-rs/crc32');
  return (block) => {
    const checksum = Buffer.alloc(4);
    checksum.writeUInt32BE(crc32(block));
    return Buffer.concat([compress(block), checksum]);
  };
}

function containerFile(schema: string, codec: AvroCodec, compress: Compress): DocumentWriter {
  // Other writers draw the marker at random. This one is as unlikely to occur in the data, and runs repeat.
  const marker = createHash('sha256').update(schema).digest().subarray(0, 16);
  const block = new ByteWriter();
  const out = new ByteWriter();
  let count = 0;

  const metadata = { 'avro.schema': schema, 'avro.codec': codec === 'none' ? 'null' : codec };
  out.text('Obj\x01');
  writeZigzag(out, Object.keys(metadata).length);
  for (const text of Object.entries(metadata).flat()) writeAvroText(out, text);
  out.byte(0);
  out.append(marker);

  const endBlock = (): void => {
    const data = compress(block.take());
    writeZigzag(out, count);
    writeZigzag(out, data.length);
    out.append(data);
    out.append(marker);
    count = 0;
  };
  return {
    append(batch, start, end) {
      // Blocks end by their own size and not with a batch, so that the file is the same however it is batched.
      for (let first = start, i = start + 1; i <= end; i++) {
        const isFull =
          ++count === BLOCK_EVENTS || block.length + batch.offsets[i] - batch.offsets[first] >= BLOCK_BYTES;
        if (!isFull && i < end) continue;
        block.append(bytesOf(batch, first, i));
        first = i;
        if (isFull) endBlock();
      }
      return out.length > 0 ? [out.take()] : [];
    },
    end() {
      if (count > 0) endBlock();
      return [out.take()];
    },
  };
}

/** Loads the codec, and gives the function that starts an object container file for a schema. */
export async function containerOpener(codec: AvroCodec): Promise<(schema: string) => DocumentWriter> {
  const compress = await loadBlockCodec(codec);
  return (schema) => containerFile(schema, codec, compress);
}
