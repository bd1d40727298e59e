// Binds and draws a built-in without the compiler.
import { wordIssue } from '../../src/core/document.ts';
import { InputError } from '../../src/core/errors.ts';
import { deriveKey, keyOf, Random } from '../../src/core/random.ts';
import { type DataType, typeOf } from '../../src/core/types.ts';
import type { Argument, Bound, Builtin, Cell, Moment } from '../../src/generators/builtin.ts';
import { builtins } from '../../src/generators/index.ts';

export const START = Date.UTC(2024, 0, 1);

class Computed {
  readonly value: unknown;
  readonly type: DataType;

  constructor(value: unknown, type: DataType) {
    this.value = value;
    this.type = type;
  }
}

/** An argument that `bind` does not get to see. */
export function computed(value: unknown, type = typeOf(value)): unknown {
  return new Computed(value, type);
}

// biome-ignore lint/suspicious/noExplicitAny: each test knows what its function gives
type Drawn = any;

export interface CallOptions {
  seed?: string;
  locales?: string[];
  start?: number;
  intervalMs?: number;
  /** Events go round this many sources. */
  sources?: number;
}

export interface Call extends Bound {
  /** The value for event `index`. */
  at(index: number, moment?: Partial<Moment>): Drawn;
  /** The values for the first `count` events. */
  take(count: number): Drawn[];
}

function newCell(): Cell {
  const values = new Map<number, number>();
  return {
    get: ({ source }) => values.get(source) ?? Number.NaN,
    set: ({ source }, value) => values.set(source, value),
  };
}

function toArguments({ name, params }: Builtin, given: unknown[]): Argument[] {
  const rest = params.at(-1)?.rest;
  if (given.length > params.length && !rest) throw new InputError(`${name}: too many arguments`);
  return Array.from({ length: Math.max(params.length, given.length) }, (_, index) => {
    const param = params[Math.min(index, params.length - 1)];
    const value = given[index];
    if (value instanceof Computed) {
      if (!param.computed) throw new InputError(`${param.name} must be constant`);
      return { type: value.type, constant: false };
    }
    const result = param.schema.safeParse(value, { error: wordIssue });
    if (!result.success) throw new InputError(`${param.name}: ${result.error.issues[0].message}`);
    return { type: typeOf(result.data), constant: true, value: result.data };
  });
}

export function bind(builtin: Builtin | string, given: unknown[] = [], options: CallOptions = {}): Call {
  const { seed = 'test', locales = ['en'], start = START, intervalMs = 1000, sources = 1 } = options;
  const declared = typeof builtin === 'string' ? builtins.find(({ name }) => name === builtin) : builtin;
  if (!declared) throw new Error(`no built-in is called ${builtin}`);
  const args = toArguments(declared, given);
  const values = args.map((arg, index) => (arg.constant ? arg.value : (given[index] as Computed).value));
  const recordKey = keyOf(seed);
  const key = keyOf('field', recordKey);
  const bound = declared.bind({ args, locales, key, cell: newCell, elements: () => () => 0 });
  const random = new Random();
  const at = (index: number, overrides?: Partial<Moment>): unknown => {
    const seq = Math.floor(index / sources);
    const elapsedMs = seq * intervalMs;
    const moment = { hi: 0, lo: 0, index, source: index % sources, seq, time: start + elapsedMs, elapsedMs };
    Object.assign(moment, overrides);
    deriveKey(moment, recordKey, moment.source, moment.seq);
    return bound.draw(random.seek(moment.hi ^ key.hi, moment.lo ^ key.lo), moment, ...values);
  };
  return { ...bound, at, take: (count) => Array.from({ length: count }, (_, index) => at(index)) };
}

/** The value of one call, for the first event. */
export function call(builtin: Builtin | string, ...given: unknown[]): Drawn {
  return bind(builtin, given).at(0);
}
