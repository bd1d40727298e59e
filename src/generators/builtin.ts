import type { z } from 'zod';
import type { Key, Random } from '../core/random.ts';
import type { DataType } from '../core/types.ts';

/** The row or event being built. Its key is the same for all of its fields. The object is reused. */
export interface Moment extends Key {
  /** The row's or event's number. */
  readonly index: number;
  /** The index of the source; 0 where there is none. */
  readonly source: number;
  readonly seq: number;
  /** Epoch milliseconds. For the rows of a Ref or a Source it is the start of the run. */
  readonly time: number;
  /** Milliseconds since the start of the run. */
  readonly elapsedMs: number;
}

/** One number that a call keeps per source from event to event. It is NaN at first, and again after a reboot. */
export interface Cell {
  get(moment: Moment): number;
  set(moment: Moment, value: number): void;
}

export interface Argument {
  readonly type: DataType;
  /** Whether the value is known at load. An argument that is left out is constant. */
  readonly constant: boolean;
  /** A constant's value, as its parameter's schema gave it back. */
  readonly value?: unknown;
}

/** One call in a schema. */
export interface CallSite {
  /** One for each parameter, and more if the last is `rest`. */
  readonly args: readonly Argument[];
  /** As the schema spells them; at least one. With several, each row uses one, chosen by the moment's key. */
  readonly locales: readonly string[];
  /** The same for every event of this call, and different for every other call and seed. */
  readonly key: Key;
  /** Allocates state. That makes the Master's events depend on one another, so use it only where they must. */
  cell(): Cell;
  /** For values that come from `key`: tells apart the array elements that the call is made for. 0 outside arrays. */
  elements(): (moment: Moment) => number;
}

/** The values that a call can give, when they can be counted. `unique` and coverage plans rest on it. */
export interface Domain {
  readonly size: number;
  /** Distinct for each index in [0, size). */
  at(index: number): unknown;
}

/** What is known of a call's values. It is stated only when the arguments that it depends on are constant. */
export interface Traits {
  readonly domain?: Domain;
  /** Values never repeat in practice, as with a random UUID. */
  readonly distinct?: boolean;
  /** The inverse of the distribution function, on (0, 1). Correlated fields are drawn through it. */
  readonly quantile?: (probability: number) => number;
  /** Valid but awkward values, for `--edge-cases`. */
  readonly extremes?: readonly unknown[];
}

/** A call, specialised for its arguments. */
export interface Bound extends Traits {
  readonly type: DataType;
  /**
   * The hot path. `random` is this call's own stream for this event. All arguments follow, constants as their schemas
   * gave them back. The result must be of `type`. A bad argument throws an InputError, and the compiler adds the place.
   */
  // biome-ignore lint/suspicious/noExplicitAny: each function states its own argument types
  draw(random: Random, moment: Moment, ...args: any[]): unknown;
}

export interface Parameter {
  readonly name: string;
  /** Checks and converts a constant argument. Make it optional or give it a default if the argument may be left out. */
  readonly schema: z.ZodType;
  /**
   * Which computed arguments are accepted, by their static type; without this the argument must be constant.
   * `any` takes nulls too. For the others a null argument makes the call null, and `draw` never sees it.
   * `time` takes timestamps, dates, ISO text and epoch milliseconds, and `draw` gets epoch milliseconds.
   */
  readonly computed?: 'number' | 'text' | 'time' | 'list' | 'any';
  /** The last parameter may repeat. */
  readonly rest?: boolean;
}

/** Functions that the compiler itself provides, because they need more than their arguments' values. */
export const SPECIAL_FORMS: readonly string[] = ['when', 'ref', 'row', 'recent', 'rowCount'];

/** The one declaration of a function: it gives the checks, the code and the reference page. */
export interface Builtin {
  readonly name: string;
  /** States whether bounds are included, and what the defaults are. */
  readonly summary: string;
  readonly params: readonly Parameter[];
  /** Expressions that stand alone as a Master's field. Tests run them. */
  readonly examples: readonly string[];
  /** The result depends on the arguments alone, so a call with constants is worked out at load. */
  readonly pure?: boolean;
  /** Runs at load, perhaps more than once. Throws an InputError, without a place, for an impossible request. */
  bind(site: CallSite): Bound;
}
