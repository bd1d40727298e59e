import type { Format } from '../core/encoder.ts';
import type { SinkType } from '../core/sink.ts';

/** One sink, checked and ready to open. */
export interface SinkSpec {
  /** Unique in the run. */
  readonly name: string;
  /** The URL's scheme, which reports show as the sink's type. */
  readonly scheme: string;
  readonly type: SinkType;
  readonly options: Record<string, unknown>;
  readonly format: Format;
  readonly formatOptions: Record<string, unknown>;
  readonly onFull: 'block' | 'drop';
  readonly queueBytes: number;
  readonly connectTimeoutMs: number;
  /** The names of the Masters whose events it takes; by default all. */
  readonly masters?: readonly string[];
  /** The settings as they were given, with secrets hidden. */
  readonly shown: Readonly<Record<string, unknown>>;
  /** Text that must be in no message. */
  readonly secrets: readonly string[];
}

/** How far an event for this sink may stray from its Master's type. */
export function toleranceOf({ type, format }: SinkSpec): Format['tolerance'] {
  return type.carrier === 'rows' ? 'none' : format.tolerance;
}

export const HIDDEN = '***';

/** Shorter secrets would match ordinary words and numbers. */
const SHORTEST_SOUGHT = 4;

/** Hides secrets that a client library has quoted in a message. */
export function scrub(message: string, secrets: readonly string[]): string {
  return secrets
    .filter((secret) => secret.length >= SHORTEST_SOUGHT)
    .sort((a, b) => b.length - a.length)
    .reduce((text, secret) => text.replaceAll(secret, HIDDEN), message);
}
