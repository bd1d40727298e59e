import type { DataType } from './types.ts';

/** What encoders and sinks know of a Master, or of a Ref that emits its rows. */
export interface MasterInfo {
  readonly name: string;
  /** Where its events go when the sink names no topic or table: the Master's `topic`, or else its name. */
  readonly topic: string;
  /** The type of a whole event, with `_id`, `eventtime` and `source`. It need not be an object. */
  readonly type: DataType;
  /** Whether its events carry a key. */
  readonly keyed: boolean;
  /** The top-level fields that make up the key, when the key is made of nothing else. */
  readonly keyFields?: readonly string[];
  /** Whether any event may be a tombstone. */
  readonly tombstones?: boolean;
  /** The text of the Avro schema that this Master was imported from. */
  readonly avroSchema?: string;
}

export type Headers = Readonly<Record<string, string>>;

/** One event on its way out. The object is reused for the next event; `value` is not, but must not be changed. */
export class Event {
  /** An index into the run's list of Masters. */
  master = 0;
  /** The index of its source; 0 where there is no Source. */
  source = 0;
  /** Counts from 0 for each Master and source. */
  seq = 0;
  /** When it was scheduled, in epoch milliseconds. */
  time = 0;
  /** When it goes out: `time`, unless a fault held it back. */
  sentAt = 0;
  /** Its place in the total order before faults. Events go out sorted by `sentAt`, then by this. */
  ordinal = 0;
  /** Of its Master's type, unless `irregular`. Null for a tombstone. */
  value: unknown = null;
  /** A number stands for its decimal digits. */
  key: string | number | null = null;
  headers: Headers | undefined = undefined;
  /** The key's entity is deleted, and there is no value. */
  tombstone = false;
  /** A fault has given `value` another shape than its Master's type. */
  irregular = false;
  /** A fault wants the encoded bytes cut to this fraction of their length; 1 leaves them whole. */
  keptFraction = 1;
}

/** Receives events from the engine. */
export interface EventOutput {
  /** Always takes the event. False asks the engine to pause soon, because a batch is full. */
  accept(event: Event): boolean;
}

/** The value of `_id`, and the id in the truth log. */
export function eventId(master: string, source: number, seq: number): string {
  return `${master}/${source}/${seq}`;
}
