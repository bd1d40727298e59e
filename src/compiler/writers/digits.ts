// Numbers and times as ASCII, without making a string. The exported functions are `Put`s.

import { EXACT_DIGITS_BELOW } from '../../core/decimal.ts';
import { DAY_MS } from '../../core/units.ts';
import { DECLINED } from './put.ts';

const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
const MOST_PLACES = 8;
const POWERS = Int32Array.from({ length: MOST_PLACES + 1 }, (_, power) => 10 ** power);

/** The four digits of each number below 10,000, as a little-endian word. */
const QUADS = new Int32Array(10_000);
for (let n = 0; n < QUADS.length; n++) {
  QUADS[n] = (n === 0 ? 0x303030 : QUADS[(n / 10) | 0] >> 8) | ((ZERO + (n % 10)) << 24);
}

function putUpTo4(view: DataView, at: number, n: number): number {
  const size = n < 100 ? (n < 10 ? 1 : 2) : n < 1000 ? 3 : 4;
  view.setInt32(at, QUADS[n] >> (32 - 8 * size), true);
  return at + size;
}

function putUpTo8(view: DataView, at: number, n: number): number {
  if (n < 10_000) return putUpTo4(view, at, n);
  const high = (n / 10_000) | 0;
  const next = putUpTo4(view, at, high);
  view.setInt32(next, QUADS[n - high * 10_000], true);
  return next + 4;
}

function putExactly8(view: DataView, at: number, n: number): void {
  const high = (n / 10_000) | 0;
  view.setInt32(at, QUADS[high], true);
  view.setInt32(at + 4, QUADS[n - high * 10_000], true);
}

/** Stores a whole number from 0 to 2^53 and returns the position after it. */
function putWhole(view: DataView, at: number, n: number): number {
  if (n < 1e8) return putUpTo8(view, at, n | 0);
  const high = Math.floor(n / 1e8);
  const next = putUpTo8(view, at, high | 0);
  putExactly8(view, next, (n - high * 1e8) | 0);
  return next + 8;
}

export function putInteger(view: DataView, at: number, value: unknown): number {
  if (typeof value !== 'number') return DECLINED;
  if ((value | 0) === value && value >= 0 && value < 10_000) return putUpTo4(view, at, value | 0);
  if (!Number.isSafeInteger(value)) return DECLINED;
  view.setUint8(at, MINUS);
  return putWhole(view, value < 0 ? at + 1 : at, Math.abs(value));
}

/** The number of places to try for a float. Without a hint, a guess still catches most prices and readings. */
export function placesFor(hint = 6): number {
  return Math.min(Math.max(Math.ceil(hint), 0), MOST_PLACES);
}

/**
 * Stores a number that has at most `places` places: all of them if `padded`, or else as `String` would. A decimal of
 * up to 15 digits that rounds to the value is its shortest form, so one division proves the digits right.
 */
export function putFraction(view: DataView, start: number, value: unknown, places: number, padded: boolean): number {
  if (typeof value !== 'number' || places > MOST_PLACES) return DECLINED;
  const size = Math.abs(value);
  const factor = POWERS[places];
  const scaled = Math.floor(size * factor + 0.5);
  if (scaled / factor !== size || scaled >= EXACT_DIGITS_BELOW) return DECLINED;
  if (size < 1e-6 && size !== 0 && !padded) return DECLINED; // `String` turns to an exponent here.

  view.setUint8(start, MINUS);
  const whole = Math.floor(size);
  const fraction = (scaled - whole * factor) | 0;
  let at = putWhole(view, value < 0 ? start + 1 : start, whole);
  if (padded ? places > 0 : fraction > 0) {
    view.setUint8(at, POINT);
    if (places <= 4) view.setInt32(at + 1, QUADS[fraction * POWERS[4 - places]], true);
    else putExactly8(view, at + 1, fraction * POWERS[8 - places]);
    at += places + 1;
    if (!padded) while (view.getUint8(at - 1) === ZERO) at--;
  }
  return at;
}

const YEAR_1_MS = Date.parse('0001-01-01T00:00:00Z');
const YEAR_10000_MS = Date.parse('+010000-01-01T00:00:00Z');
const DAYS_FROM_MARCH_OF_YEAR_0_TO_EPOCH = 719_468;
const DAYS_PER_400_YEARS = 146_097;
const DAYS_PER_4_YEARS = 1461;

/** A separator, two digits and another separator. */
function framedPair(before: number, n: number, after: number): number {
  return before | ((QUADS[n] >> 16) << 8) | (after << 24);
}

/** Stores a Date as `toISOString` would. Years are counted from March, so that the leap day comes last. */
export function putTimestamp(view: DataView, at: number, value: unknown): number {
  if (!(value instanceof Date)) return DECLINED;
  const time = value.getTime();
  if (!(time >= YEAR_1_MS && time < YEAR_10000_MS)) return DECLINED;
  const epochDay = Math.floor(time / DAY_MS);
  const ms = (time - epochDay * DAY_MS) | 0;

  const quarterDays = (4 * (epochDay + DAYS_FROM_MARCH_OF_YEAR_0_TO_EPOCH) + 3) | 0;
  const century = (quarterDays / DAYS_PER_400_YEARS) | 0;
  const inCentury = (quarterDays - century * DAYS_PER_400_YEARS) | 3;
  const yearInCentury = (inCentury / DAYS_PER_4_YEARS) | 0;
  const dayInYear = (inCentury - yearInCentury * DAYS_PER_4_YEARS) >> 2;
  const monthFromMarch = ((5 * dayInYear + 2) / 153) | 0;
  const day = dayInYear - (((153 * monthFromMarch + 2) / 5) | 0) + 1;
  const month = monthFromMarch < 10 ? monthFromMarch + 3 : monthFromMarch - 9;
  const year = century * 100 + yearInCentury + (monthFromMarch < 10 ? 0 : 1);
  const seconds = (ms / 1000) | 0;
  const minutes = (seconds / 60) | 0;
  const hours = (minutes / 60) | 0;

  view.setInt32(at, QUADS[year], true);
  view.setInt32(at + 4, framedPair(MINUS, month, MINUS), true);
  view.setInt16(at + 8, QUADS[day] >> 16, true);
  view.setInt32(at + 10, framedPair(0x54 /* T */, hours, 0x3a /* : */), true);
  view.setInt16(at + 14, QUADS[minutes - hours * 60] >> 16, true);
  view.setInt32(at + 16, framedPair(0x3a /* : */, seconds - minutes * 60, POINT), true);
  view.setInt32(at + 20, (QUADS[ms - seconds * 1000] >> 8) | (0x5a /* Z */ << 24), true);
  return at + 24;
}

/** Stores integers that often repeat, such as the time that all sources of a tick share. */
export function repeatedIntegerPutter(): typeof putInteger {
  const last = Float64Array.of(Number.NaN);
  /** The text of `last` as four words, and its length. */
  const kept = new Int32Array(5);
  const remember = (view: DataView, at: number, value: number): number => {
    const end = putInteger(view, at, value);
    if (end === DECLINED || value < 0) return end;
    for (let i = 0; i < 4; i++) kept[i] = view.getInt32(at + 4 * i, true);
    kept[4] = end - at;
    last[0] = value;
    return end;
  };
  return (view, at, value) => {
    if (typeof value !== 'number') return DECLINED;
    if (value !== last[0]) return remember(view, at, value);
    view.setInt32(at, kept[0], true);
    view.setInt32(at + 4, kept[1], true);
    view.setInt32(at + 8, kept[2], true);
    view.setInt32(at + 12, kept[3], true);
    return at + kept[4];
  };
}
