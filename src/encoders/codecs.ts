export type Compress = (bytes: Buffer) => Buffer;

/** The compression of blocks inside a file. With `none` the result is the argument itself. */
export async function loadCodec(name: 'none' | 'snappy' | 'gzip' | 'deflate'): Promise<Compress> {
  if (name === 'none') return (bytes) => bytes;
  if (name === 'snappy') {
    const { compressSync } = await import('snappy');
    // Without the copy, the result's memory is freed only when the event loop turns.
    return (bytes) => compressSync(bytes, { copyOutputData: true });
  }
  const { deflateRawSync, gzipSync } = await import('node:zlib');
  return name === 'gzip' ? (bytes) => gzipSync(bytes) : (bytes) => deflateRawSync(bytes);
}
