import { constants, createWriteStream, openSync, type Stats } from 'node:fs';
import { access, mkdir, readdir, stat } from 'node:fs/promises';
import { Socket } from 'node:net';
import { devNull, homedir } from 'node:os';
import type { Writable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { z } from 'zod';
import { InputError } from '../core/errors.ts';
import { parsed } from '../core/options.ts';
import { defineSink, mastersOf, type SinkContext, SinkError } from '../core/sink.ts';
import { describeFileError } from '../core/text.ts';
import { DocumentSink } from './documents/document-sink.ts';
import { FileTarget, PARTIAL } from './documents/file-target.ts';
import { Naming } from './documents/naming.ts';
import { type Continuation, continueSeries } from './documents/resume.ts';
import { type Rotation, rotationOf, rotationOptions } from './documents/rotation.ts';
import { checkOverwrite, type Store, type Target } from './documents/store.ts';
import { checkOneDocument, PIPE_BYTES, streamTarget } from './documents/stream-target.ts';
import { codeOf } from './network.ts';

const path = parsed("a file's path", (value) => {
  const written = String(value);
  // No shell expands the tilde in `file:~/data.csv`.
  return written === '' || written.includes('\0') ? undefined : written.replace(/^~(?=\/)/, homedir);
});

const options = z.strictObject({
  path: path.meta({ description: 'The file, or a folder for a file per Master', localFile: true }),
  ...rotationOptions,
});

/** Regular files, or one pipe or device. */
class FileStore implements Store {
  readonly #options: z.output<typeof options>;
  readonly #rotation: Rotation;
  readonly #context: SinkContext;
  readonly #continuations = new Map<number | undefined, Continuation>();
  #naming: Naming;
  #stream: Writable | undefined;

  constructor(fileOptions: z.output<typeof options>, rotation: Rotation, context: SinkContext) {
    this.#options = fileOptions;
    this.#rotation = rotation;
    this.#context = context;
    this.#naming = new Naming(fileOptions.path, rotation, context);
  }

  get splitsMasters(): boolean {
    return this.#naming.splitsMasters;
  }

  async connect(): Promise<void> {
    const { path } = this.#options;
    try {
      const found = await stat(path).catch((error) => (codeOf(error) === 'ENOENT' ? undefined : Promise.reject(error)));
      if (found?.isDirectory()) this.#naming = new Naming(path.replace(/\/?$/, '/'), this.#rotation, this.#context);
      if (!found || found.isFile() || found.isDirectory()) await this.#prepareFolder();
      else this.#stream = this.#openSpecial(found).on('error', () => {});
    } catch (error) {
      if (error instanceof InputError) throw error;
      if (codeOf(error) === 'ENXIO') throw new SinkError(`nobody reads the pipe ${path}; start its reader`, 'retry');
      throw new InputError(`cannot write ${path}: ${describeFileError(error)}`);
    }
  }

  async #prepareFolder(): Promise<void> {
    const folder = this.#naming.prefix.replace(/[^/\\]*$/, '');
    await mkdir(folder || '.', { recursive: true });
    await access(folder || '.', constants.W_OK);
    const paths = (await readdir(folder || '.')).map((name) => folder + name);
    if (this.#context.resuming) return this.#continue(paths);
    const isOurs = (name: string): boolean =>
      this.#naming.includes(name) || (name.endsWith(PARTIAL) && this.#naming.includes(name.slice(0, -PARTIAL.length)));
    checkOverwrite(paths.filter(isOurs).sort(), this.#options.overwrite, this.#rotation.numbered, this.#context.log);
  }

  async #continue(paths: readonly string[]): Promise<void> {
    for (const master of this.splitsMasters ? mastersOf(this.#context) : [undefined]) {
      this.#continuations.set(master, await continueSeries(master, paths, this.#naming, this.#rotation, this.#context));
    }
  }

  firstNumber(master: number | undefined): number {
    return this.#continuations.get(master)?.number ?? 0;
  }

  #openSpecial(found: Stats): Writable {
    const { path } = this.#options;
    if (found.isBlockDevice() || found.isSocket()) throw new InputError(`${path} is not a file, a folder or a pipe`);
    if (path !== devNull) {
      if (this.#rotation.numbered)
        throw new InputError(`${path} is a pipe or a device, so it cannot be split in files`);
      checkOneDocument(path, this.#context);
    }
    // A blocking pipe would hold a thread, and so the exit, for as long as nobody reads.
    if (!found.isFIFO()) return createWriteStream(path, { fd: openSync(path, constants.O_WRONLY) });
    return new Socket({ fd: openSync(path, constants.O_WRONLY | constants.O_NONBLOCK), readable: false });
  }

  create(master: number | undefined, number: number): Target {
    const { path, overwrite } = this.#options;
    const size = this.#continuations.get(master)?.size;
    if (!this.#stream) return new FileTarget(this.#naming.nameOf(master, number), overwrite, size);
    const pieceBytes = path === devNull ? undefined : PIPE_BYTES;
    return streamTarget(this.#stream, { name: path, pieceBytes, onClosedPipe: 'finish' });
  }

  close(): void {
    this.#stream?.destroy();
  }
}

export const file = defineSink({
  name: 'file',
  schemes: ['file'],
  summary: 'Local files, with rotation and gzip',
  carrier: 'documents',
  // Batches that wait longer leave the processor's cache and outlive the young heap, which costs a tenth of the speed.
  blockingQueueBytes: 4 * 2 ** 20,
  options,
  fromUrl(address) {
    if (/^file:?$/.test(address)) throw new InputError('expected file:PATH, such as file:out/events.ndjson');
    if (!address.startsWith('file:///')) return { path: address.replace(/^file:(\/\/)?/, '') };
    try {
      return { path: fileURLToPath(address.replaceAll('#', '%23')) };
    } catch {
      throw new InputError(`${address} is not a valid file URL; write file:PATH, which needs no escapes`);
    }
  },
  create(fileOptions, context) {
    const rotation = rotationOf(fileOptions);
    return new DocumentSink(new FileStore(fileOptions, rotation, context), rotation, context);
  },
});
