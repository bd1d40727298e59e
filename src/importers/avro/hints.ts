// Confluent's `arg.properties`: which hints a type takes, and the ones that describe numbers.

import { z } from 'zod';
import { checkNode, childOf, type Node } from '../../core/document.ts';
import { InputError, Problems, show } from '../../core/errors.ts';
import { suggestion } from '../../core/suggest.ts';
import { INT64_RANGE } from '../../core/types.ts';
import { call, type Expr, expr } from '../expr.ts';
import type { ImportContext } from '../importer.ts';
import type { AvroType } from './types.ts';

export const HINTS_KEY = 'arg.properties';

const bound = z.union([z.number(), z.bigint()], { error: ({ input }) => `expected a number, found ${show(input)}` });
const size = z.int().min(0);
const affix = z.coerce.string().optional();

const hintKeys = z.object({
  range: z.strictObject({ min: bound.optional(), max: bound.optional() }).optional(),
  iteration: z
    .strictObject({
      start: z.union([bound, z.boolean()], { error: 'expected a number to start from, or true or false' }),
      restart: bound.optional(),
      step: bound.optional(),
      initial: bound.optional(),
    })
    .optional(),
  length: z
    .union([size, z.strictObject({ min: size.optional(), max: size.optional() })], {
      error: ({ input }) => `expected a whole number from 0, or { min, max }, found ${show(input)}`,
    })
    .optional(),
  regex: z.string().optional(),
  prefix: affix,
  suffix: affix,
  odds: z.number().min(0).max(1).optional(),
});

export type Hints = z.output<typeof hintKeys> & { readonly options?: Node; readonly keys?: Node };
type Bound = number | bigint;

const OF_NUMBERS = ['iteration', 'range'];
/** Besides `options`, which every type takes. */
const TAKEN: Partial<Record<AvroType['kind'] | 'decimal', readonly string[]>> = {
  ...{ int: OF_NUMBERS, long: OF_NUMBERS, float: OF_NUMBERS, double: OF_NUMBERS, decimal: OF_NUMBERS },
  boolean: ['iteration', 'odds'],
  string: ['iteration', 'regex', 'length', 'prefix', 'suffix'],
  bytes: ['length'],
  array: ['length'],
  map: ['length', 'keys'],
};

/** The hints in `node` that apply to a type. Any other gets a warning. */
export function readHints(node: Node | undefined, kind: keyof typeof TAKEN, context: ImportContext): Hints {
  if (!node) return {};
  const problems = new Problems();
  const checked = checkNode(hintKeys, node, problems, HINTS_KEY);
  problems.throwIfAny();
  const hints: Record<string, unknown> = { ...checked, options: childOf(node, 'options'), keys: childOf(node, 'keys') };
  const taken = ['options', ...(TAKEN[kind] ?? [])];
  const ruling = ['options', 'iteration'].find((key) => hints[key] && taken.includes(key));
  for (const [key, { keyPlace }] of node.kind === 'map' ? node.entries : []) {
    const overruled = ruling && key !== ruling && (ruling === 'options' || !['prefix', 'suffix'].includes(key));
    if (!taken.includes(key))
      context.warn(`the hint ${show(key)} has no effect on ${kind}${suggestion(key, taken)}`, keyPlace);
    else if (overruled) context.warn(`the hint "${key}" has no effect beside "${ruling}"`, keyPlace);
    else continue;
    hints[key] = undefined;
  }
  return hints;
}

/** Both ends included. A `max` is excluded in the hint. */
export function lengthsOf({ length }: Hints): [number, number] | undefined {
  if (length === undefined) return undefined;
  if (typeof length === 'number') return [length, length];
  const { min = 0, max = Math.max(16, min + 8) } = length;
  if (min >= max) throw new InputError(`length: min ${min} must be below max ${max}, which is excluded`);
  return [min, max - 1];
}

/** What a type can hold, and its decimal places if they are fixed. */
export interface Limits {
  readonly min: Bound;
  readonly max: Bound;
  readonly decimals?: number;
}

export const LIMITS = {
  int: { min: -(2 ** 31), max: 2 ** 31 - 1, decimals: 0 },
  long: { ...INT64_RANGE, decimals: 0 },
  float: { min: -3.4e38, max: 3.4e38 },
  double: { min: -Number.MAX_VALUE, max: Number.MAX_VALUE },
} as const satisfies Record<string, Limits>;

function checkWithin(name: string, values: readonly (Bound | undefined)[], { min, max, decimals }: Limits): void {
  for (const value of values) {
    if (value === undefined) continue;
    if (value < min || value > max) throw new InputError(`${name}: expected ${min} to ${max}, found ${value}`);
    if (decimals === 0 && !Number.isInteger(Number(value))) {
      throw new InputError(`${name}: expected a whole number, found ${value}`);
    }
  }
}

const narrowed = (value: bigint): Bound => (Number.isSafeInteger(Number(value)) ? Number(value) : value);

export function rangeValue({ min, max }: NonNullable<Hints['range']>, limits: Limits): Expr {
  const { decimals } = limits;
  const low = min ?? limits.min;
  if (max !== undefined && low >= max)
    throw new InputError(`range: min ${low} must be below max ${max}, which is excluded`);
  if (decimals === 0) {
    const high = max === undefined ? limits.max : narrowed(BigInt(typeof max === 'number' ? Math.ceil(max) : max) - 1n);
    checkWithin('range', [low, high], limits);
    return call('int', low, high);
  }
  if (decimals === undefined) return call('float', Number(low), Number(max ?? limits.max));
  const below = max === undefined ? limits.max : Number((Number(max) - 10 ** -decimals).toFixed(decimals));
  checkWithin('range', [low, below], limits);
  return call('float', Number(low), Number(below), decimals);
}

function decimalsOf(value: Bound): number {
  const places = [0, 1, 2, 3, 4, 5, 6, 7, 8].find((count) => Number(Number(value).toFixed(count)) === Number(value));
  return places ?? 9;
}

const plus = (term: Expr, amount: Bound): Expr => (Number(amount) === 0 ? term : expr`${amount} + ${term}`);

/** `turn` counts the values from 0. Fractions are counted in whole units, so that no error builds up. */
export function iterationValue(iteration: NonNullable<Hints['iteration']>, limits: Limits, turn: Expr): Expr {
  const { start, restart } = iteration;
  if (typeof start === 'boolean') throw new InputError(`iteration.start: expected a number, found ${start}`);
  const { step = restart !== undefined && restart < start ? -1 : 1, initial = start } = iteration;
  checkWithin('iteration', [start, restart, initial], limits);
  checkWithin('iteration.step', [step], { ...LIMITS.double, decimals: limits.decimals });
  if (Number(step) === 0 || restart === start || (restart !== undefined && restart > start !== step > 0)) {
    throw new InputError(`iteration: a step of ${step} from ${start} never reaches ${restart ?? 'another value'}`);
  }
  // Wider types outlast any run.
  const end = restart ?? (Number(limits.max) < 1e15 ? (step > 0 ? limits.max : limits.min) : undefined);
  const decimals = Math.max(...[start, step, initial, end ?? 0].map(decimalsOf));
  const units = (value: Bound): bigint =>
    BigInt(typeof value === 'bigint' ? value : Math.round(value * 10 ** decimals));
  const [first, stride, offset] = [units(start), units(step), units(initial) - units(start)].map(narrowed);
  const moved = stride === 1 ? turn : expr`${turn} * ${stride}`;
  let value = plus(moved, narrowed(units(initial)));
  if (end !== undefined) {
    const distance = offset === 0 ? moved : expr`(${plus(moved, offset)})`;
    value = plus(expr`${distance} % ${narrowed(units(end) - units(start))}`, first);
  }
  return decimals === 0 ? value : expr`(${value}) / ${10 ** decimals}`;
}
