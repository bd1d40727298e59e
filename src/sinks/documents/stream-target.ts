import type { Writable } from 'node:stream';
import { InputError } from '../../core/errors.ts';
import { mastersOf, type SinkContext, SinkError } from '../../core/sink.ts';
import { isClosedPipe } from '../../core/standard-output.ts';
import { describeFileError } from '../../core/text.ts';
import { unlessAborted } from '../network.ts';
import type { Target } from './store.ts';

/** What a pipe holds on Linux. */
export const PIPE_BYTES = 2 ** 16;

/** Throws an InputError if the sink's events need several documents, which one stream cannot hold. */
export function checkOneDocument(name: string, context: SinkContext): void {
  const masters = mastersOf(context).map((master) => context.masters()[master].name);
  if (!context.format.oneMasterPerDocument || masters.length <= 1) return;
  throw new InputError(
    `${name} can hold one ${context.format.name} table, and there are ${masters.length} (${masters.join(', ')}); ` +
      `write to files, or choose one with the option master=${masters[0]}`,
  );
}

interface StreamSettings {
  readonly name: string;
  readonly pieceBytes?: number;
  /** What it means when the reader goes away. */
  readonly onClosedPipe: 'quit' | 'finish';
}

/** A document on a pipe, terminal or device. The stream stays open; its owner must listen for its errors. */
export function streamTarget(stream: Writable, { name, pieceBytes, onClosedPipe }: StreamSettings): Target {
  const failure = (error: NodeJS.ErrnoException): SinkError =>
    isClosedPipe(error)
      ? new SinkError(`the reader of ${name} has gone`, onClosedPipe)
      : new SinkError(`cannot write to ${name}: ${describeFileError(error)}`, 'stop', { cause: error });
  return {
    isReadableEarly: true,
    pieceBytes,
    async write(chunks, signal) {
      if (chunks.length === 0) return;
      const written = new Promise<void>((resolve, reject) => {
        const bytes = chunks.length === 1 ? chunks[0] : Buffer.concat(chunks);
        stream.write(bytes, (error) => (error ? reject(failure(error)) : resolve()));
      });
      await unlessAborted(written, signal, name);
    },
    async complete() {},
    async abandon() {},
  };
}
