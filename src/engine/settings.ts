// What a run is made of. All of it is plain data, which a truth log stores and a replay reads.
import type { CompileOptions } from '../compiler/program.ts';
import type { QualityKind } from '../schema/faults.ts';

export const DEFAULT_INTERVAL_MS = 1000;

export interface Shard {
  /** From 0. */
  readonly index: number;
  readonly count: number;
}

/** With the schema and the changes, these decide every byte of a run. */
export interface RunSettings extends CompileOptions {
  /** For records that state no interval. */
  readonly defaultIntervalMs?: number;
  /** Replaces all constant intervals. */
  readonly intervalMs?: number;
  /** Events a second in total. All constant intervals are scaled to meet it. */
  readonly rate?: number;
  readonly startStopped?: boolean;
  readonly noise?: { readonly chance: number; readonly kinds?: readonly QualityKind[] };
  readonly shard?: Shard;
  /** What goes out before this time is left out. In milliseconds since the start. */
  readonly sinceMs?: number;
}

/** Sources of one fleet, as ranges of their ids with both ends included. */
export interface Selection {
  readonly fleet: string;
  readonly ranges: readonly (readonly [number, number])[];
}

/** A live change. It takes effect at an event time later than anything already generated. */
export type Change =
  | { readonly op: 'start' | 'stop'; readonly sources: readonly Selection[] }
  | { readonly op: 'add'; readonly fleet: string; readonly count: number }
  | { readonly op: 'interval'; readonly ms: number }
  | { readonly op: 'rate'; readonly perSecond: number }
  /** `fault` is written as in a schema, and its `at` counts from the change. */
  | {
      readonly op: 'inject';
      readonly fault: Readonly<Record<string, unknown>>;
      readonly sources?: readonly Selection[];
    }
  /** Without an id, all faults are cleared. */
  | { readonly op: 'clear'; readonly id?: number }
  /** `schema` is resolved: it names no file. */
  | { readonly op: 'reload'; readonly schema: Readonly<Record<string, unknown>> }
  /** Replaces a Ref's row, adds one at the position past the last, or with null removes one. */
  | { readonly op: 'edit'; readonly ref: string; readonly position: number; readonly row: unknown };

export interface TimedChange {
  /** Epoch milliseconds. */
  readonly time: number;
  readonly change: Change;
}
