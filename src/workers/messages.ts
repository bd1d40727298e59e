// What the main thread and a worker say to each other. A worker answers each order, in order.
import type { Problem } from '../core/errors.ts';
import type { Event } from '../core/event.ts';
import type { Encoded } from '../delivery/batch-builder.ts';
import type { SinkSpec } from '../delivery/spec.ts';
import type { Injection } from '../engine/flow.ts';
import type { Change, RunSettings, Shard } from '../engine/settings.ts';
import type { Schema } from '../schema/model.ts';

export interface Assignment {
  readonly schema: Schema;
  readonly settings: RunSettings;
  readonly plugins: readonly string[];
  readonly share: Shard;
}

/** A sink as far as encoding goes, with its type and format by name. */
export type SinkOutline = Omit<SinkSpec, 'type' | 'format'> & { readonly type: string; readonly format: string };

/** Where the main thread's simulation stands. */
export interface Position {
  readonly frontier: number;
  /** Set when it stands within a millisecond. */
  readonly ordinal?: number;
  readonly ended: boolean;
}

/** What the main thread's listeners want besides the encoded events. */
export interface Wants {
  /** All, or those of these sources. */
  readonly injections: 'all' | readonly number[] | undefined;
  /** The sources that the probe follows, if it has an observer. */
  readonly samples: readonly number[] | undefined;
}

export type Order =
  | { readonly op: 'encode'; readonly sinks: readonly SinkOutline[] }
  | { readonly op: 'advance'; readonly to: Position; readonly wants: Wants }
  /** A reload comes with its model, which knows its places and the order of its fields. */
  | { readonly op: 'change'; readonly change: Change; readonly schema?: Schema };

/** Encoded events in their order, with what they are sorted by. */
export interface Lane extends Encoded {
  readonly sentAts: Float64Array;
  readonly ordinals: Float64Array;
}

/** An injection, with how many events had been made when it happened. */
export type Placed = readonly [ordinal: number, injection: Injection];

/** What one worker made between two positions. */
export interface Yield {
  /** By Master. */
  readonly counts: readonly number[];
  /** By encoding. */
  readonly lanes: ReadonlyMap<string, readonly Lane[]>;
  readonly injections: readonly Placed[];
  readonly samples: readonly Event[];
  readonly injected: ReadonlyMap<string, number>;
  readonly generated: number;
  readonly held: number;
  readonly overflow: number;
}

export type Answer = { readonly made?: Yield } | { readonly problems: readonly Problem[] };
