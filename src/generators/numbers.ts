import { z } from 'zod';
import { InputError } from '../core/errors.ts';
import { number, wholeNumber } from '../core/options.ts';
import { mix, type Random } from '../core/random.ts';
import { BOOLEAN, type DataType, FLOAT, INT, INT64 } from '../core/types.ts';
import type { Bound, Builtin } from './builtin.ts';
import { checkOrder, constantParam, constantsOf, listedTraits, numberParam, probability, refuse } from './params.ts';

/** The powers of ten that a double holds exactly. */
const POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));
const LARGEST_DOMAIN = 2 ** 52;

export const decimalPlaces = wholeNumber(-22, 22);

/** Rounds half away from zero, by the digits that are printed: 1.005 gives 1.01. Negative `decimals` give tens and up. */
export function roundTo(value: number, decimals: number): number {
  if (decimals > 22) return Number(value.toFixed(Math.min(decimals, 100)));
  const size = Math.abs(value);
  const power = decimals < -22 ? Number(`1e${-decimals}`) : POWERS_OF_TEN[Math.abs(decimals)];
  const steps = Math.floor(decimals < 0 ? size / power : size * power);
  if (!(steps < LARGEST_DOMAIN)) return value;
  let rounded: number;
  if (decimals < 0) rounded = (size >= (steps + 0.5) * power ? steps + 1 : steps) * power;
  else if (size === steps / power) rounded = size;
  else rounded = (steps + Number(size >= (steps + 0.5) / power)) / power;
  return value < 0 ? 0 - rounded : rounded;
}

/** The type of a number that is rounded to `decimals` places. */
export function roundedType(decimals: number): DataType {
  return { kind: 'float', decimals: Math.max(0, decimals) };
}

/** The bounds, and zero if it lies between them. */
function extremesOf<Value extends number | bigint>(min: Value, max: Value, zero: Value): Value[] {
  return [...new Set(min < zero && zero < max ? [min, max, zero] : [min, max])];
}

function wideBetween(min: bigint, max: bigint): Bound {
  for (const bound of [min, max]) {
    if (BigInt.asIntN(64, bound) !== bound) refuse('bound', 'a whole number that fits 64 signed bits', bound);
  }
  const span = max - min + 1n;
  const size = Math.min(Number(span), LARGEST_DOMAIN);
  // A span that cannot be indexed is cut into equal parts, and the domain has one value from each.
  const at = (index: number): bigint =>
    min + (((BigInt(index) << 32n) + BigInt(mix(index) >>> 0)) * span) / (BigInt(size) << 32n);
  const word = (random: Random): bigint => BigInt(random.bits() >>> 0);
  return {
    type: INT64,
    domain: { size, at },
    extremes: extremesOf(min, max, 0n),
    draw: (random) => min + ((((word(random) << 64n) | (word(random) << 32n) | word(random)) * span) >> 96n),
  };
}

function checkWholeRange(min: number, max: number): void {
  checkOrder(min, max);
  if (Math.ceil(min) > max) throw new InputError(`there is no whole number from ${min} to ${max}`);
  for (const bound of [min, max]) {
    if (Math.abs(bound) > Number.MAX_SAFE_INTEGER) refuse('bound', 'a number within ±2^53, or 64-bit digits', bound);
  }
}

/** Whole numbers, both bounds included. A bigint bound makes them int64. */
export function intBetween(min: number | bigint, max: number | bigint): Bound {
  if (typeof min === 'bigint' || typeof max === 'bigint') {
    checkOrder(min, max);
    const low = typeof min === 'bigint' ? min : BigInt(Math.ceil(min));
    return wideBetween(low, typeof max === 'bigint' ? max : BigInt(Math.floor(max)));
  }
  checkWholeRange(min, max);
  const low = Math.ceil(min) + 0;
  const high = Math.floor(max);
  const size = high - low + 1;
  const extremes = extremesOf(low, high, 0);
  if (size > LARGEST_DOMAIN) {
    const wide = wideBetween(BigInt(low), BigInt(high));
    return {
      type: INT,
      extremes,
      domain: { size: LARGEST_DOMAIN, at: (index) => Number(wide.domain?.at(index)) },
      quantile: (p) => Math.min(high, Math.floor(low + p * size)),
      draw: (random, moment) => Number(wide.draw(random, moment)),
    };
  }
  return {
    type: INT,
    extremes,
    domain: { size, at: (index) => low + index },
    quantile: (p) => low + Math.min(size - 1, Math.floor(p * size)),
    draw: (random) => low + random.below(size),
  };
}

export function drawInt(random: Random, min: number, max: number): number {
  const low = Math.ceil(min);
  if (!(low <= max && low >= Number.MIN_SAFE_INTEGER && max <= Number.MAX_SAFE_INTEGER)) checkWholeRange(min, max);
  return low + random.below(Math.floor(max) - low + 1);
}

/** Stays finite when `max - min` would not. */
function between(min: number, max: number, share: number): number {
  const span = max - min;
  return span < Number.POSITIVE_INFINITY ? min + span * share : min * (1 - share) + max * share;
}

/** The number that is `steps` units of the last decimal place. */
function fromSteps(steps: number, decimals: number): number {
  return decimals < 0 ? steps * POWERS_OF_TEN[-decimals] : steps / POWERS_OF_TEN[decimals];
}

/** The most units of the last decimal place that do not exceed `value`. */
function stepsUpTo(value: number, decimals: number): number {
  const nearest = Math.round(fromSteps(value, -decimals));
  return fromSteps(nearest, decimals) > value ? nearest - 1 : nearest;
}

function drawRounded(random: Random, min: number, max: number, decimals: number): number {
  const first = 0 - stepsUpTo(-min, decimals);
  const last = stepsUpTo(max, decimals);
  if (first > last) throw new InputError(`there is no number with ${decimals} decimals from ${min} to ${max}`);
  if (Math.max(-first, last) < LARGEST_DOMAIN / 2) return fromSteps(first + random.below(last - first + 1), decimals);
  return Math.min(max, Math.max(min, roundTo(between(min, max, random.float()), decimals)));
}

/** Numbers in [min, max). With `decimals`, each number of that many places in [min, max] is as likely as the next. */
export function floatBetween(min: number, max: number, decimals?: number): Bound {
  checkOrder(min, max);
  if (decimals === undefined) {
    return {
      type: FLOAT,
      ...(min === max && listedTraits([min])),
      extremes: min < 0 && max > 0 ? [min, 0] : [min],
      quantile: (p) => between(min, max, p),
      draw: (random) => between(min, max, random.float()),
    };
  }
  const type = roundedType(decimals);
  const first = 0 - stepsUpTo(-min, decimals);
  const last = stepsUpTo(max, decimals);
  if (first > last) throw new InputError(`there is no number with ${decimals} decimals from ${min} to ${max}`);
  if (Math.max(-first, last) >= LARGEST_DOMAIN / 2) {
    return {
      type,
      quantile: (p) => roundTo(between(min, max, p), decimals),
      draw: (random) => drawRounded(random, min, max, decimals),
    };
  }
  const size = last - first + 1;
  const at = (index: number): number => fromSteps(first + index, decimals);
  return {
    type,
    domain: { size, at },
    extremes: extremesOf(at(0), at(size - 1), 0),
    quantile: (p) => at(Math.min(size - 1, Math.floor(p * size))),
    draw: (random) => at(random.below(size)),
  };
}

const wholeBound = z.unknown().transform((value, context) => {
  if (typeof value === 'bigint') return value;
  const result = number.safeParse(value);
  if (result.success) return result.data;
  context.addIssue({ code: 'custom', message: result.error.issues[0].message });
  return z.NEVER;
});

const int: Builtin = {
  name: 'int',
  summary: 'A whole number from `min` to `max`, both included. Constant bounds beyond ±2^53 give a 64-bit integer.',
  params: [numberParam('min', wholeBound), numberParam('max', wholeBound)],
  examples: ['int(1, 6)', 'int(0, $index)', 'int(0, 9223372036854775807)'],
  bind(site) {
    const bounds = constantsOf<[number | bigint, number | bigint]>(site);
    if (bounds) return intBetween(...bounds);
    if (site.args.some(({ value }) => typeof value === 'bigint')) {
      throw new InputError('a bound beyond ±2^53 needs the other bound to be constant');
    }
    return { type: INT, draw: (random, _moment, min: number, max: number) => drawInt(random, min, max) };
  },
};

const float: Builtin = {
  name: 'float',
  summary:
    'A number from `min` up to, but without, `max`. With `decimals`, any number of that many places, `max` included.',
  params: [numberParam('min'), numberParam('max'), constantParam('decimals', decimalPlaces.optional())],
  examples: ['float(0, 1)', 'float(9.5, 99.99, 2)'],
  bind(site) {
    const constants = constantsOf<[number, number, number?]>(site);
    if (constants) return floatBetween(...constants);
    const decimals = site.args[2].value as number | undefined;
    return {
      type: decimals === undefined ? FLOAT : roundedType(decimals),
      draw(random, _moment, min: number, max: number) {
        checkOrder(min, max);
        return decimals === undefined ? between(min, max, random.float()) : drawRounded(random, min, max, decimals);
      },
    };
  },
};

const bool: Builtin = {
  name: 'bool',
  summary:
    "True with probability `p`: a number from 0 to 1, or text such as `'5%'`. A computed `p` beyond 0 or 1 means never or always.",
  params: [numberParam('p', probability.default(0.5))],
  examples: ['bool()', 'bool(0.9)', "bool('5%')"],
  bind({ args: [{ constant, value }] }) {
    const values = [false, true].filter((outcome) => value !== Number(!outcome));
    return {
      type: BOOLEAN,
      ...(constant && listedTraits(values)),
      draw: (random, _moment, p: number) => random.chance(p),
    };
  },
};

export const numbers: readonly Builtin[] = [
  int,
  float,
  { ...float, name: 'uniform', summary: 'The same as `float`.', examples: ['uniform(-1, 1)'] },
  bool,
];
