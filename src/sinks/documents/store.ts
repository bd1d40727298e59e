import { InputError } from '../../core/errors.ts';
import type { Logger } from '../../core/log.ts';

/** Where the bytes of one document go. Its calls throw a SinkError. */
export interface Target {
  /** Whether written bytes can be read before `complete`. */
  readonly isReadableEarly: boolean;
  /** Set for a reader that may be slow: the most to write at once, so that its progress is seen. */
  readonly pieceBytes?: number;
  /** It holds whole records already, and their header, of a format that has no tail. */
  readonly isBegun?: boolean;
  /** Takes the chunks even if it throws: after a retryable error it is called again with none. */
  write(chunks: readonly Uint8Array[], signal: AbortSignal): Promise<void>;
  /** Gives the document its final name. It is called again after a retryable error. */
  complete(signal: AbortSignal): Promise<void>;
  /** Lets go of a document that will not be completed. It does not throw. */
  abandon(): Promise<void>;
}

/** A place for documents: a folder, a bucket or a stream. */
export interface Store {
  /** Proves that documents can be written, and that none would replace existing data unasked. */
  connect(signal: AbortSignal): Promise<void>;
  /** Whether each Master has documents of its own. It is read after `connect`. */
  readonly splitsMasters: boolean;
  /** The number at which a resumed run goes on. It is read after `connect`. */
  firstNumber?(master: number | undefined): number;
  /** Does no I/O. `number` counts the documents of `master`, or of all Masters, from 0. */
  create(master: number | undefined, number: number): Target;
  close(): void;
}

export const OVERWRITE_MEND =
  'choose another path, or add --overwrite (for one sink, overwrite=true; in .env, FILE_SINK_OVERWRITE=Y)';

/** Refuses to replace `existing` documents, unless that was asked for. */
export function checkOverwrite(existing: readonly string[], overwrite: boolean, numbered: boolean, log: Logger): void {
  if (existing.length === 0) return;
  const others = existing.length > 1 ? ` and ${existing.length - 1} more exist` : ' exists';
  if (!overwrite) throw new InputError(`${existing[0]}${others} already; ${OVERWRITE_MEND}`);
  if (numbered) log.warn(`${existing[0]}${others} already; those that this run does not reach will stay as they are`);
}
