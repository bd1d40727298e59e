// Kafka's compression codecs. Their packages come prebuilt or as WebAssembly, and are loaded on first use.
import { promisify } from 'node:util';
import { gunzip, gzip } from 'node:zlib';
import { bufferOf } from '../../core/batch.ts';
import type { KafkaOptions } from './options.ts';
import { WireReader } from './wire.ts';

export interface Codec {
  compress(bytes: Buffer): Promise<Buffer>;
  decompress(bytes: Buffer): Promise<Buffer>;
}

type Compression = KafkaOptions['compression'];

/** By their number in a record batch's attributes. */
export const COMPRESSIONS: readonly Compression[] = ['none', 'gzip', 'snappy', 'lz4', 'zstd'];

/** The Java client wraps snappy blocks in a stream: this mark, two version numbers, then each block with its length. */
const SNAPPY_STREAM_MARK = Buffer.from('\x82SNAPPY\0', 'latin1');
const MAX_INFLATED_BYTES = 2 ** 28;

async function loadSnappy(): Promise<Codec> {
  const snappy = await import('snappy');
  const inflate = (block: Buffer | null): Buffer => snappy.uncompressSync(block ?? '', { asBuffer: true }) as Buffer;
  return {
    compress: (bytes) => snappy.compress(bytes),
    async decompress(bytes) {
      if (!bytes.subarray(0, 8).equals(SNAPPY_STREAM_MARK)) return inflate(bytes);
      const stream = new WireReader(bytes.subarray(16));
      const blocks: Buffer[] = [];
      while (!stream.atEnd) blocks.push(inflate(stream.bytes(stream.int32())));
      return Buffer.concat(blocks);
    },
  };
}

async function loadLz4(): Promise<Codec> {
  const lz4 = await import('lz4-napi');
  return { compress: (bytes) => lz4.compressFrame(bytes), decompress: (bytes) => lz4.decompressFrame(bytes) };
}

/** The package has one WebAssembly instance per process, which must be started only once. */
let zstdStarted: Promise<void> | undefined;

async function loadZstd(): Promise<Codec> {
  const zstd = await import('@bokuweb/zstd-wasm');
  zstdStarted ??= zstd.init();
  await zstdStarted;
  return {
    compress: async (bytes) => bufferOf(zstd.compress(bytes)),
    async decompress(bytes) {
      // The Java client's frames do not state their size, so the room for them is found by trial.
      for (let room = 2 ** 21; ; room *= 2) {
        try {
          return bufferOf(zstd.decompress(bytes, { defaultHeapSize: room }));
        } catch (error) {
          if (room >= MAX_INFLATED_BYTES) throw error;
        }
      }
    },
  };
}

/** Undefined for `none`. */
export async function loadCodec(name: Compression): Promise<Codec | undefined> {
  if (name === 'none') return undefined;
  if (name === 'gzip') return { compress: promisify(gzip), decompress: promisify(gunzip) };
  return { snappy: loadSnappy, lz4: loadLz4, zstd: loadZstd }[name]();
}
