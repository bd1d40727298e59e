// Multiples of decimal steps. Validators test them by dividing doubles, by which 0.07 is no multiple of 0.01, so only
// numbers that are multiples both exactly and by that division are given.
import type { Random } from './random.ts';

/** A double tells decimals of this many digits apart. */
const MOST_UNITS = 1e15;
const MOST_PLACES = 22;
const MOST_SCANNED = 20_000;
const MOST_LISTED = 1000;
const REDRAWS = 64;

interface MultipleRules {
  /** At least one, each above 0. */
  readonly of: readonly number[];
  readonly notOf: readonly number[];
  readonly except: readonly number[];
  /** Both included. */
  readonly min: number;
  readonly max: number;
}

interface Multiples {
  /** The decimal places that they need. */
  readonly places: number;
  /** The least of them, in order: all, if they are few. */
  readonly listed: readonly number[];
  draw(random: Random): number;
}

function decimalOf(value: number | bigint): { digits: bigint; exponent: number } {
  const [mantissa, power = '0'] = String(value).split('e');
  const [whole, fraction = ''] = mantissa.split('.');
  return { digits: BigInt(whole + fraction), exponent: Number(power) - fraction.length };
}

export function placesOf(value: number | bigint): number {
  return Math.max(0, -decimalOf(value).exponent);
}

function unitsOf(value: number | bigint, places: number): bigint {
  const { digits, exponent } = decimalOf(value);
  return digits * 10n ** BigInt(exponent + places);
}

export function isExactMultiple(value: number | bigint, step: number): boolean {
  const places = Math.max(placesOf(value), placesOf(step));
  return unitsOf(value, places) % unitsOf(step, places) === 0n;
}

export function dividesEvenly(value: number, step: number): boolean {
  return Number.isInteger(value / step) && Math.abs(value / step) < 1e21;
}

function isNearMultiple(value: number, step: number): boolean {
  const quotient = value / step;
  return Math.abs(quotient - Math.round(quotient)) <= 1e-14 * Math.abs(quotient);
}

const gcd = (a: bigint, b: bigint): bigint => (b === 0n ? a : gcd(b, a % b));

/** Undefined if there are none that a double holds exactly. */
export function multiples({ of, notOf, except, min, max }: MultipleRules): Multiples | undefined {
  const finest = Math.max(...of.map(placesOf));
  let common = of.map((step) => unitsOf(step, finest)).reduce((a, b) => (a / gcd(a, b)) * b);
  let places = finest;
  for (; places > 0 && common % 10n === 0n; places--) common /= 10n;
  if (places > MOST_PLACES) return undefined;
  const [units, unitsInOne] = [Number(common), Number(`1e${places}`)];
  const reach = Math.floor((places > 0 ? MOST_UNITS : Number.MAX_SAFE_INTEGER / 2) / units);
  const first = Math.max(-reach, Math.floor((min * unitsInOne) / units));
  const size = Math.min(reach, Math.ceil((max * unitsInOne) / units)) - first + 1;
  const at = (index: number): number => ((first + index) * units) / unitsInOne;
  const excepted = new Set(except);
  const accepts = (value: number): boolean =>
    value >= min &&
    value <= max &&
    !excepted.has(value) &&
    of.every((step) => dividesEvenly(value, step)) &&
    !notOf.some((step) => isNearMultiple(value, step));

  const listed: number[] = [];
  for (let index = 0; index < Math.min(size, MOST_SCANNED) && listed.length < MOST_LISTED; index++) {
    if (accepts(at(index))) listed.push(at(index));
  }
  if (listed.length === 0) return undefined;
  const draw = (random: Random): number => {
    for (let left = REDRAWS; left > 0; left--) {
      const value = at(random.below(size));
      if (accepts(value)) return value;
    }
    return listed[random.below(listed.length)];
  };
  return { places, listed, draw };
}
