import { once } from 'node:events';
import { createGzip } from 'node:zlib';

/** One gzip stream, compressed off the main thread. Each call returns the bytes that are ready. */
export class Gzip {
  readonly #stream = createGzip({ chunkSize: 2 ** 16 });
  readonly #ready: Uint8Array[] = [];

  constructor() {
    this.#stream.on('data', (chunk) => this.#ready.push(chunk));
  }

  async add(chunks: readonly Uint8Array[], isLast: boolean): Promise<Uint8Array[]> {
    const bytes = chunks.length === 1 ? chunks[0] : Buffer.concat(chunks);
    if (isLast) await once(this.#stream.end(bytes), 'close');
    else await new Promise((resolve) => this.#stream.write(bytes, resolve));
    return this.#ready.splice(0);
  }
}
