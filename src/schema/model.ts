// The checked schema. Chances are probabilities from 0 to 1 here, and durations are milliseconds.
import type { Place } from '../core/errors.ts';
import type { DataType } from '../core/types.ts';
import type { Expression } from './expression.ts';
import type { Fault } from './faults.ts';

export interface Schema {
  readonly seed?: number | string;
  readonly locales?: Locales;
  readonly providers: ReadonlyMap<string, Provider>;
  readonly records: readonly RecordDefinition[];
  readonly faults: readonly Fault[];
  /** The same schema as plain data that needs no other file: what a truth log stores. */
  readonly resolved: Record<string, unknown>;
  /** The files it was read from. */
  readonly files: readonly string[];
}

export interface Locales {
  readonly names: readonly string[];
  readonly place: Place;
}

/** A provider with `cases` takes one argument, which chooses among them; `*` is the case for all the rest. */
export type Provider = { readonly body: Expression } | { readonly cases: ReadonlyMap<string, Expression> };

/** How one value is made. */
export interface Shape {
  readonly place: Place;
  readonly body: Body;
  /** Values that the body can read by name. */
  readonly bindings?: Fields;
  /** Makes it an array of this many. */
  readonly count?: Count;
  /** What must be true of `$value`. */
  readonly where?: Expression;
  readonly unique?: boolean;
  /** With `unique`, these combinations of an object's fields must not repeat, in place of the whole value. */
  readonly uniqueBy?: readonly (readonly string[])[];
  readonly nulls?: number;
  readonly omit?: number;
  readonly round?: number;
  readonly min?: number;
  readonly max?: number;
  readonly hidden?: boolean;
  readonly type?: DataType;
  readonly locales?: Locales;
  readonly anomaly?: { readonly magnitude: number; readonly frequency: number };
}

export type Fields = ReadonlyMap<string, Shape>;

export type Count = { readonly min: number; readonly max: number } | { readonly expression: Expression };

export type Body =
  | { readonly kind: 'expression'; readonly expression: Expression }
  | { readonly kind: 'object'; readonly fields: Fields }
  | { readonly kind: 'nested'; readonly shape: Shape }
  | { readonly kind: 'choice'; readonly options: readonly Shape[]; readonly weights?: readonly number[] }
  | { readonly kind: 'tuple'; readonly items: readonly Shape[] }
  | StateMachine;

export interface StateMachine {
  readonly kind: 'states';
  readonly start: string;
  /** From state to state, with the chance as an expression that gives a percentage. */
  readonly transitions: ReadonlyMap<string, ReadonlyMap<string, Expression>>;
}

export interface Named {
  readonly name: string;
  readonly place: Place;
}

interface RecordBase extends Named {
  /** An object, unless a Master's event is a single value. */
  readonly shape: Shape;
  readonly count?: number;
  /** Mixed into the run's seed, for this record alone. */
  readonly seed?: number | string;
  readonly cover?: {
    readonly place: Place;
    readonly fields: readonly string[];
    readonly plan: 'pairwise' | 'all' | 'each';
  };
  readonly correlate: readonly {
    readonly place: Place;
    readonly fields: readonly string[];
    readonly matrix: number[][];
  }[];
}

/** How events are addressed and judged, for a Master or a Ref that emits its rows. */
export interface Addressing {
  /** Null asks for no key at all. */
  readonly key?: Expression | null;
  readonly headers: ReadonlyMap<string, Expression>;
  readonly topic?: string;
  readonly rules: ReadonlyMap<string, Expression>;
  readonly avroSchema?: string;
}

/** How often events come. Without any, the run's default interval applies. */
export type Pacing =
  | { readonly kind: 'constant'; readonly intervalMs: number }
  | { readonly kind: 'interval'; readonly expression: Expression }
  | { readonly kind: 'rate'; readonly expression: Expression; readonly stepMs: number };

export interface RefDefinition extends RecordBase, Addressing {
  readonly type: 'Ref';
  /** Given rows, from `file` or `rows`, in place of generated ones. */
  readonly rows?: readonly Record<string, unknown>[];
  /** As it is written. */
  readonly file?: string;
  readonly emit: boolean;
  readonly resizable?: boolean;
}

export interface SourceDefinition extends RecordBase {
  readonly type: 'Source';
  readonly count: number;
  readonly pacing?: Pacing;
  readonly stagger: boolean;
  /** How long after its end a source is replaced. */
  readonly respawnMs?: number;
  readonly failure?: { readonly probability: number; readonly minRunning: number; readonly recoverAfterMs?: number };
}

export interface MasterDefinition extends RecordBase, Addressing {
  readonly type: 'Master';
  /** False keeps the Master apart from the file's Source. */
  readonly source?: Named | false;
  readonly pacing?: Pacing;
  readonly when?: Expression;
  readonly until?: Expression;
  readonly per?: { readonly parent: Named; readonly count: Count; readonly delay?: Expression };
  readonly changes?: {
    readonly deleteChance: number;
    readonly envelope: 'none' | 'debezium';
    readonly tombstones: boolean;
  };
  readonly eventtime: boolean;
  readonly includeSource: boolean;
  readonly padToBytes?: number;
  /** How many past events `ref()` can reach when they have to be kept. */
  readonly retain: number;
}

export type RecordDefinition = RefDefinition | SourceDefinition | MasterDefinition;
