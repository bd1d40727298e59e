import type { z } from 'zod';
import type { Batch } from './batch.ts';
import type { ByteWriter } from './byte-writer.ts';
import type { Event, MasterInfo } from './event.ts';

/** What a sink moves: whole files or streams, one message per event, or table rows. */
export type Carrier = 'documents' | 'messages' | 'rows';

/** Frames encoded events as one file or stream. Each call returns the bytes to write next, which may be none. */
export interface DocumentWriter {
  /** Adds the events from `start` up to `end`, after a header if they are the first. */
  append(batch: Batch, start: number, end: number): Uint8Array[];
  /** Completes the document. One without events is valid too. */
  end(): Uint8Array[];
}

export interface Encoder {
  /**
   * Appends one event. This is the hot path. A throw fails this event alone, for the sinks that use this encoder.
   * Tombstones have no bytes, and reach neither this nor a document, unless `encodesTombstones`.
   */
  encode(event: Event, out: ByteWriter): void;
  /** How many bytes at the end of each event are a line break. */
  readonly terminatorBytes: number;
  readonly contentType: string;
  /** Set when a document can hold a tombstone. A message still leaves out its bytes. */
  readonly encodesTombstones?: boolean;
  /** Set when a document cannot be read before its end, so that its events count as delivered only then. */
  readonly readableOnlyWhenEnded?: boolean;
  /** `masters` are those whose events the document is for. */
  openDocument(masters: readonly number[]): DocumentWriter;
}

export interface EncoderContext {
  readonly masters: readonly MasterInfo[];
  readonly carrier: Carrier;
  /** Whether the sink takes that Master's events. */
  takes(master: number): boolean;
  /** Ends a wait for a registry; its reason is thrown. */
  readonly signal?: AbortSignal;
  /** The topic that the sink sends a Master's events to. Registry subjects are named after it. */
  topicOf(master: MasterInfo): string;
}

/** The one declaration of a format. Its options are written beside the sink's own, so the names must differ. */
export interface Format<Options extends z.ZodObject = z.ZodObject> {
  readonly name: string;
  readonly aliases?: readonly string[];
  readonly summary: string;
  /** File extensions without the dot; the first is the one written. */
  readonly extensions: readonly string[];
  readonly options: Options;
  readonly carriers: readonly Carrier[];
  /** An event has the same bytes for every carrier and topic, so one encoding serves files and brokers alike. */
  readonly sameBytesEverywhere?: boolean;
  /** A document has fixed columns, so it holds the events of one Master. */
  readonly oneMasterPerDocument?: boolean;
  /**
   * How far an event may stray from its Master's type: `any` shape, also cut short; `values` of any type, or none, in
   * the declared fields; or `none`. Faults and reloads that need more are refused.
   */
  readonly tolerance: 'any' | 'values' | 'none';
  /** Loads what the format needs. Throws an InputError if it cannot carry these Masters. */
  create(options: z.output<Options>, context: EncoderContext): Promise<Encoder>;
}

export function defineFormat<Options extends z.ZodObject>(format: Format<Options>): Format<Options> {
  return format;
}
