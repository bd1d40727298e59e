// The attributes that each of DataGen's types takes, with their limits.
import { z } from 'zod';
import { flag, number, text, wholeNumber } from '../../core/options.ts';

const LARGEST = Number.MAX_SAFE_INTEGER;
const YEARS_AHEAD = 200;

const real = number.pipe(z.number().min(-LARGEST).max(LARGEST));
const whole = number.pipe(z.number().int());
const length = wholeNumber(1, 50_000);

export const intKeys = { min: whole, max: whole };
export const floatKeys = { min: real, max: real, precision: wholeNumber(1, 14) };
export const varcharKeys = { minLength: length, maxLength: length };
export const searchableKeys = {
  minWords: wholeNumber(1, 25_000),
  maxWords: wholeNumber(1, 25_000),
  minLength: length.optional(),
  maxLength: length,
};

/** For the reserved types that are drawn from lists. `minLength` is asked of every string, and cannot lengthen these. */
export function cappedKeys(least: number, most: number) {
  return { minLength: length.optional(), maxLength: wholeNumber(least, most).optional() };
}

export const phoneKeys = { ...cappedKeys(1, 50_000), format: text.pipe(z.string().min(1)).default('###-###-####') };

export function dateKeys(nowMs: number) {
  const year = wholeNumber(1, new Date(nowMs).getUTCFullYear() + YEARS_AHEAD);
  return {
    ...{ yearMin: year, yearMax: year },
    ...{ monthMin: wholeNumber(1, 12).default(1), monthMax: wholeNumber(1, 12).default(12) },
    ...{ dayMin: wholeNumber(1, 31).default(1), dayMax: wholeNumber(1, 31).default(31) },
    format: text.pipe(z.string().min(1)).optional(),
  };
}

export const clockKeys = {
  ...{ hourMin: wholeNumber(0, 23).default(0), hourMax: wholeNumber(0, 23).default(23) },
  ...{ minuteMin: wholeNumber(0, 59).default(0), minuteMax: wholeNumber(0, 59).default(59) },
  ...{ secondMin: wholeNumber(0, 59).default(0), secondMax: wholeNumber(0, 59).default(59) },
};

export const commonKeys = { type: text, allowNull: flag.optional() };

export const arrayKeys = {
  dataType: text,
  minElements: wholeNumber(0, 14_999).optional(),
  maxElements: wholeNumber(1, 15_000).optional(),
  duplicates: flag.optional(),
};

/** Pairs of which the first may not be above the second. */
export const BOUNDS = [
  ...['Length', 'Words', 'Elements'].map((what) => [`min${what}`, `max${what}`]),
  ...['year', 'month', 'day', 'hour', 'minute', 'second'].map((part) => [`${part}Min`, `${part}Max`]),
];
