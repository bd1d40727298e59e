import { InputError } from '../../../core/errors.ts';
import type { Random } from '../../../core/random.ts';
import { arrayOf, TIMESTAMP } from '../../../core/types.ts';
import { DAY_MS } from '../../../core/units.ts';
import { intBetween } from '../../numbers.ts';
import { checkOrder } from '../../params.ts';
import {
  converted,
  define,
  drawCount,
  exactly,
  type FakerFunction,
  type FakerFunctions,
  type Prepared,
} from '../definition.ts';
import { count, DATE_LIMIT_MS, oneOf, type Range, rangeOf, required, time, whole, within } from '../options.ts';

const YEAR_MS = 365 * DAY_MS;
const MAX_YEARS = 10_000;

const ageOrYear = oneOf('age', 'year');

function drawDate(random: Random, from: number, to: number): Date {
  if (!(from >= -DATE_LIMIT_MS && to <= DATE_LIMIT_MS)) throw new InputError('the dates lie too far from 1970');
  return new Date(from + random.below(to - from + 1));
}

function between(from: number, to: number): Prepared<Date> {
  if (from > to) {
    throw new InputError(`from ${new Date(from).toJSON()} is after to ${new Date(to).toJSON()}; swap them`);
  }
  return converted(intBetween(from, to), (ms: number) => new Date(ms));
}

/** Whole years follow the calendar, and a fraction counts in years of 365 days. */
function addYears(ms: number, years: number): number {
  const date = new Date(ms);
  return date.setUTCFullYear(date.getUTCFullYear() + Math.trunc(years)) + Math.round((years % 1) * YEAR_MS);
}

function addDays(ms: number, days: number): number {
  return ms + Math.round(days * DAY_MS);
}

/** A date between two others that follow from the reference date. Their distances from it change only at midnight. */
function relative(refDate: number | undefined, boundsAt: (midnight: number) => [number, number]): Prepared<Date> {
  let day = Number.NaN;
  let from = 0;
  let to = 0;
  return {
    draw(random, moment) {
      const now = refDate ?? Math.floor(moment.time);
      if (Math.floor(now / DAY_MS) !== day) {
        day = Math.floor(now / DAY_MS);
        [from, to] = boundsAt(day * DAY_MS).map((bound) => bound - day * DAY_MS);
      }
      return drawDate(random, now + from, now + to);
    },
  };
}

/** As in faker, the second next to the nearer bound is left out. */
function away(unit: 'years' | 'days', sign: 1 | -1): FakerFunction {
  const add = unit === 'years' ? addYears : addDays;
  const limit = unit === 'years' ? MAX_YEARS : MAX_YEARS * 365;
  return define({
    options: { [unit]: rangeOf(within(0, limit), 0), refDate: time },
    anyLocale: true,
    type: TIMESTAMP,
    prepare(options) {
      // Up to faker 7, an amount of 0 meant the default.
      const given = options[unit] as Range | undefined;
      const { min, max } = given?.max ? given : { min: 0, max: 1 };
      if (min === max) throw new InputError(`${unit}.max must be above ${unit}.min, but both are ${min}`);
      return relative(options.refDate as number | undefined, (midnight) => {
        const [near, far] = [add(midnight, sign * min) + sign * 1000, add(midnight, sign * max)];
        return sign > 0 ? [Math.min(near, far), far] : [far, Math.max(near, far)];
      });
    },
  });
}

export const oldDatetime = define({
  options: { max: time, min: time },
  positional: 1,
  anyLocale: true,
  type: TIMESTAMP,
  prepare: ({ min = Date.UTC(1990, 0), max = Date.UTC(2100, 0) }) => between(min, max),
});

export const dates: FakerFunctions = {
  'date.past': away('years', -1),
  'date.future': away('years', 1),
  'date.recent': away('days', -1),
  'date.soon': away('days', 1),
  'date.anytime': define({
    options: { refDate: time },
    anyLocale: true,
    type: TIMESTAMP,
    prepare: ({ refDate }) => relative(refDate, (midnight) => [midnight - YEAR_MS, midnight + YEAR_MS]),
  }),
  'date.between': define({
    options: { from: time, to: time },
    anyLocale: true,
    type: TIMESTAMP,
    prepare: ({ from, to }) => between(required(from, 'from'), required(to, 'to')),
  }),
  'date.betweens': define({
    options: { from: time, to: time, count },
    anyLocale: true,
    type: arrayOf(TIMESTAMP),
    prepare({ from, to, count = exactly(3) }) {
      const { draw } = between(required(from, 'from'), required(to, 'to'));
      return {
        draw: (random, moment) =>
          Array.from({ length: drawCount(random, count) }, () => draw(random, moment)).sort((a, b) => +a - +b),
      };
    },
  }),
  'date.birthdate': define({
    options: { min: whole(0, MAX_YEARS), max: whole(0, MAX_YEARS), mode: ageOrYear, refDate: time },
    positional: 0,
    anyLocale: true,
    type: TIMESTAMP,
    prepare({ min, max, mode, refDate }) {
      // Without a mode, the bounds were years up to faker 8 and are ages since. Their size tells which is meant.
      if ((mode ?? ((min ?? max ?? 0) >= 1000 ? 'year' : 'age')) === 'year') {
        const yearOf = (ms: number): number => new Date(ms).getUTCFullYear();
        return {
          draw(random, moment) {
            const now = yearOf(refDate ?? moment.time);
            const [first, last] = [min ?? now - 80, max ?? now - 18];
            checkOrder(first, last);
            return drawDate(random, new Date(0).setUTCFullYear(first, 0, 2), new Date(0).setUTCFullYear(last, 11, 30));
          },
        };
      }
      const [youngest, oldest] = [min ?? 18, max ?? 80];
      checkOrder(youngest, oldest);
      return relative(refDate, (midnight) => [addYears(midnight, -oldest - 1) + DAY_MS, addYears(midnight, -youngest)]);
    },
  }),
};
