import { type FileHandle, link, lstat, open, rename, unlink } from 'node:fs/promises';
import { SinkError } from '../../core/sink.ts';
import { describeFileError } from '../../core/text.ts';
import { codeOf } from '../network.ts';
import { OVERWRITE_MEND, type Target } from './store.ts';

/** Ends the name of a file until it is complete. */
export const PARTIAL = '.part';

/** Renames unless `to` exists. Where there are hard links, nothing can come between the check and the renaming. */
async function renameIfFree(from: string, to: string): Promise<void> {
  try {
    await link(from, to);
  } catch (error) {
    if (await lstat(to).catch(() => undefined)) throw Object.assign(new Error('exists'), { code: 'EEXIST' });
    if (codeOf(error) === 'ENOENT') throw error;
    return rename(from, to);
  }
  await unlink(from);
}

/** A regular file, written under a partial name. After a failure that file stays, with its whole events. */
export class FileTarget implements Target {
  readonly isReadableEarly = true;
  readonly isBegun: boolean;
  readonly #path: string;
  readonly #overwrite: boolean;
  #file: FileHandle | undefined;
  #size: number;

  /** With `size`, the partial file is there already and is added to. */
  constructor(path: string, overwrite: boolean, size?: number) {
    this.#path = path;
    this.#overwrite = overwrite || size !== undefined;
    this.#size = size ?? 0;
    this.isBegun = this.#size > 0;
  }

  async write(chunks: readonly Uint8Array[]): Promise<void> {
    try {
      this.#file ??= await open(this.#path + PARTIAL, this.isBegun ? 'a' : this.#overwrite ? 'w' : 'wx');
      const total = chunks.reduce((sum, chunk) => sum + chunk.length, 0);
      if (total === 0) return;
      const { bytesWritten } = await this.#file.writev(chunks);
      if (bytesWritten < total) await this.#file.writeFile(Buffer.concat(chunks).subarray(bytesWritten));
      this.#size += total;
    } catch (error) {
      await this.#file?.truncate(this.#size).catch(() => {});
      throw this.#failure(error);
    }
  }

  async complete(): Promise<void> {
    try {
      await this.#file?.close();
      await (this.#overwrite ? rename : renameIfFree)(this.#path + PARTIAL, this.#path);
    } catch (error) {
      throw this.#failure(error);
    }
  }

  async abandon(): Promise<void> {
    await this.#file?.close().catch(() => {});
  }

  #failure(error: unknown): SinkError {
    const cause = codeOf(error) === 'EEXIST' ? `it exists already; ${OVERWRITE_MEND}` : describeFileError(error);
    const kept =
      this.#size > 0 && codeOf(error) !== 'ENOENT' ? ` (what was written is in ${this.#path}${PARTIAL})` : '';
    return new SinkError(`cannot write ${this.#path}: ${cause}${kept}`, 'stop', { cause: error });
  }
}
