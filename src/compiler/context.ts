// What the parts of the compiler pass to one another.
import type { Place, Problems } from '../core/errors.ts';
import { type Key, keyOf, mix, Random } from '../core/random.ts';
import type { DataType } from '../core/types.ts';
import type { Builtin, Cell, Moment, Traits } from '../generators/builtin.ts';
import type { Named, Provider } from '../schema/model.ts';
import { type Code, js } from './code.ts';
import type { Frame } from './frame.ts';
import type { History } from './history.ts';
import type { Cursor, MasterState } from './state.ts';
import type { Seen } from './uniqueness.ts';
import type { Unit, Value } from './unit.ts';

export interface Reader<Read> {
  readonly type: DataType;
  /** At most how many single values it gives. */
  readonly weight?: number;
  readonly read: Read;
}

/** What `ref()` and `row()` can point at. */
export type Target =
  | {
      readonly kind: 'rows';
      /** It may shrink until compiling ends, and the mock API may change it. */
      size(): number;
      /** The records that count on its size: they take rows by position, or each row once. */
      readonly sizeUsers: Set<string>;
      /** Reads whole rows, or one field of them. */
      reader(field?: string): Reader<(position: number) => unknown>;
    }
  | ({ readonly kind: 'fresh' } & Reader<(hi: number, lo: number, user: Frame) => unknown>)
  | { readonly kind: 'events'; readonly type: DataType; readonly history: History };

/** The whole schema's compilation, as one record sees it. */
export interface Surroundings {
  readonly startMs: number;
  readonly edgeCases: number;
  readonly providers: ReadonlyMap<string, Provider>;
  readonly functions: ReadonlyMap<string, Builtin>;
  readonly problems: Problems;
  readonly warnings: Problems;
  /** Throws an InputError for an unknown name, or one that `user` may not refer to. */
  target(name: Named, user: RecordContext): Target;
  /** Runs a check once every pool has its final size. */
  afterwards(check: () => void): void;
  /** Counts compiled expressions, and throws past the limit. */
  spend(place: Place): void;
}

/** How a record makes a field's values distinct over all its rows. */
export interface Distinctness {
  /** The field has only `size` values. Gives the code for this row's position among them. */
  position(size: number, env: Env): Code;
  seen(env: Env): Seen;
}

/** What an event depends on, besides its own key. */
export class Needs {
  prev = false;
  /** State that is kept per source. */
  cells = false;
  /** State that all sources share. */
  shared = false;
  /** The Masters whose events it refers to. */
  readonly masters = new Set<string>();
  /** It cannot be built until each of these has an event to give. */
  readonly waits: { readonly history: History; readonly cursor?: Cursor }[] = [];
}

export interface RecordContext {
  readonly name: string;
  readonly key: Key;
  readonly surroundings: Surroundings;
  readonly problems: Problems;
  readonly needs: Needs;
  /** The types of `$source`, `$prev` and `$parent`, as far as the record has them. */
  readonly variables: { readonly source?: DataType; readonly prev?: DataType; readonly parent?: DataType };
  /** Only events have state. */
  readonly state?: MasterState;
  /** Absent where a row is drawn afresh at each use. */
  readonly distinctness?: Distinctness;
  /** How many rows or events there will be, if that is known. */
  readonly count?: () => number | undefined;
  /** Filled in by field path, for the plans of the next pass. */
  readonly traits: Map<string, Traits & { readonly nullable: boolean }>;
  /** Fields whose values come from a coverage plan or a joint draw, by path. */
  readonly planned: ReadonlyMap<string, PlannedField>;
}

export interface PlannedField {
  code(env: Env): Code;
  /** The plan decides when the field is null. */
  readonly nullable: boolean;
}

/** The fields that a bare name can mean. */
export interface Names {
  /** Looks in this object, and if `outward` in the enclosing ones too. */
  lookup(name: string, place: Place, outward: boolean): Value | undefined;
  known(): string[];
  /** The object as a whole, once it is finished. */
  readonly whole?: Value;
}

/** The array whose elements are being made. */
export interface Loop {
  /** The position in the innermost array. */
  readonly item: Code;
  /** Tells the elements of all enclosing arrays apart. It is from 0 and below `width`, if that is finite. */
  readonly element: Code;
  /** Infinite when a count is an expression. */
  readonly width: number;
  /** Statements that run before the innermost loop. */
  readonly before: Code[];
}

/** Where an expression stands. */
export interface Env {
  readonly unit: Unit;
  readonly record: RecordContext;
  readonly names?: Names;
  readonly locales: readonly string[];
  /** The key of the event, array element or attempt. */
  readonly hi: Code;
  readonly lo: Code;
  /** The names of the enclosing fields, and the place of the innermost. */
  readonly path: readonly string[];
  readonly place: Place;
  /** How often each function has been called in this field so far. */
  readonly calls: Map<string, number>;
  readonly loop?: Loop;
  /** The providers that are being expanded. */
  readonly expanding: readonly string[];
}

export function rootEnv(unit: Unit, record: RecordContext, locales: readonly string[], place: Place): Env {
  return { unit, record, locales, hi: js`hi`, lo: js`lo`, path: [], place, calls: new Map(), expanding: [] };
}

/** One use of randomness or state. It is named by its field and its function, so no other edit moves it. */
export class Site {
  readonly key: Key;
  readonly id: string;
  readonly #env: Env;
  #cells = 0;
  #readsElement = false;

  constructor(env: Env, purpose: string) {
    const ordinal = env.calls.get(purpose) ?? 0;
    env.calls.set(purpose, ordinal + 1);
    this.id = JSON.stringify([...env.path, purpose, ordinal]);
    this.key = keyOf(this.id, env.record.key);
    this.#env = env;
  }

  get hi(): Code {
    return js`(${this.#env.hi} ^ ${this.key.hi})`;
  }

  get lo(): Code {
    return js`(${this.#env.lo} ^ ${this.key.lo})`;
  }

  /** Code for this site's Random, at the start of its stream for this event. */
  random(): Code {
    return js`${this.#env.unit.use(new Random())}.seek(${this.hi}, ${this.lo})`;
  }

  /** Declares `hi` and `lo` as the key of element or attempt number `step`. */
  branch(hi: Code, lo: Code, step: Code): Code {
    const scramble = this.#env.unit.use(mix);
    return js`const ${hi} = ${this.hi} ^ ${scramble}(${this.lo} + Math.imul(${step} + 1, 0x61c88647)),
      ${lo} = ${this.lo} ^ ${scramble}(${hi} + ${step});`;
  }

  /** Undefined where there can be no state: in rows, and in arrays whose length has no bound. */
  cell(): Cell | undefined {
    const { record, loop } = this.#env;
    const width = loop?.width ?? 1;
    if (!record.state || !Number.isFinite(width)) return undefined;
    record.needs.cells = true;
    this.#readsElement = true;
    return record.state.cell(`${this.id}${this.#cells++}`, width);
  }

  elements(): (moment: Moment) => number {
    this.#readsElement = true;
    return this.#env.loop ? (moment) => (moment as Frame).element : () => 0;
  }

  /** `code`, with the frame pointing this site at the current array element. */
  atElement(code: Code): Code {
    const { loop } = this.#env;
    return loop && this.#readsElement ? js`(f.element = ${loop.element}, ${code})` : code;
  }
}

export const NO_STATE_HERE =
  'keeps state from event to event, so it works only in a Master, and not in an array whose count is an expression';
