import { z } from 'zod';
import { InputError } from '../../core/errors.ts';
import { duration } from '../../core/options.ts';
import { DATE, type DataType, STRING, TIMESTAMP } from '../../core/types.ts';
import { DAY_MS } from '../../core/units.ts';
import type { Bound, Builtin, CallSite } from '../builtin.ts';
import { constantParam } from '../params.ts';
import { checkedTime, civilOf, dateText, daysOf, padded } from './calendar.ts';
import { addSpan, clockTime, type Span, type TimeBound, timeBoundParam } from './params.ts';

const AVERAGE_MONTH_MS = 30.436875 * DAY_MS;

function checkTimeOrder(min: number, max: number): void {
  if (checkedTime(min) > checkedTime(max)) {
    throw new InputError(`min ${new Date(min).toJSON()} is after max ${new Date(max).toJSON()}; swap them`);
  }
}

/** The last leap day and the last new year's eve up to `max`, as times at which those days end. */
function awkwardTimes(max: number): number[] {
  const { year } = civilOf(max);
  const leapDays = [0, 1, 2, 3, 4, 5, 6, 7, 8]
    .map((back) => daysOf(year - back, 3, 1) * DAY_MS - 1)
    .filter((ms) => civilOf(ms).day === 29 && ms <= max);
  return [leapDays[0], daysOf(year, 1, 1) * DAY_MS - 1];
}

interface Grid {
  readonly type: DataType;
  readonly stepMs: number;
  /** The number of the first step for a lower bound. */
  first(ms: number): number;
  valueAt(ms: number): unknown;
}

/** Any whole number of steps since 1970, from the first argument to the second. */
function bindBetween({ args: [min, max] }: CallSite, { type, stepMs, first, valueAt }: Grid): Bound {
  const countSteps = (low: number, high: number): number => {
    checkTimeOrder(low, high);
    const size = Math.floor(high / stepMs) - first(low) + 1;
    if (size < 1) throw new InputError(`no multiple of the step, ${stepMs} ms, lies between the bounds`);
    return size;
  };
  if (typeof min.value === 'number' && typeof max.value === 'number') {
    const size = countSteps(min.value, max.value);
    const start = first(min.value);
    const at = (index: number): unknown => valueAt((start + index) * stepMs);
    const awkward = awkwardTimes(max.value).map((ms) => Math.floor(ms / stepMs) - start);
    return {
      type,
      domain: { size, at },
      extremes: [...new Set([0, size - 1, ...awkward.filter((index) => index >= 0)])].map(at),
      draw: (random) => at(random.below(size)),
    };
  }
  if (typeof min.value === 'object' && typeof max.value === 'object') {
    const [low, high] = [min.value as Span, max.value as Span].map(({ months, ms }) => months * AVERAGE_MONTH_MS + ms);
    if (low > high) throw new InputError("min is after max; the earlier bound comes first, as in '-30d', '-1d'");
  }
  return {
    type,
    draw(random, { time }, from: TimeBound, to: TimeBound) {
      const low = typeof from === 'number' ? from : addSpan(time, from);
      const high = typeof to === 'number' ? to : addSpan(time, to);
      return valueAt((first(low) + random.below(countSteps(low, high))) * stepMs);
    },
  };
}

const bounds = [timeBoundParam('min', '-1y'), timeBoundParam('max', 'now')];

export const randomTimes: readonly Builtin[] = [
  {
    name: 'timestamp',
    summary: "A time from `min` to `max`, both included. With a `step` such as `'1s'` it is a multiple of that.",
    params: [...bounds, constantParam('step', duration.pipe(z.int().positive()).default(1))],
    examples: ["timestamp('-30d')", "timestamp('2024-01-01', '2024-06-30T23:59:59Z', '1s')"],
    bind(site) {
      const stepMs = site.args[2].value as number;
      const first = (ms: number): number => Math.ceil(ms / stepMs);
      return bindBetween(site, { type: TIMESTAMP, stepMs, first, valueAt: (ms) => new Date(ms) });
    },
  },
  {
    name: 'date',
    summary: 'A day from that of `min` to that of `max`, both included, in UTC.',
    params: bounds,
    examples: ["date('-80y', '-18y')", "date('2020-01-01', '2024-12-31')"],
    bind: (site) =>
      bindBetween(site, { type: DATE, stepMs: DAY_MS, first: (ms) => Math.floor(ms / DAY_MS), valueAt: dateText }),
  },
  {
    name: 'timeOfDay',
    summary:
      'Text such as `08:30:15` from `min` to `max`, both included. If `max` is the earlier, the range spans midnight.',
    params: [constantParam('min', clockTime.prefault('00:00')), constantParam('max', clockTime.prefault('23:59:59'))],
    examples: ["timeOfDay('09:00', '17:30')"],
    bind({ args }) {
      const [min, max] = args.map(({ value }) => value as number);
      const size = ((max - min + DAY_MS) % DAY_MS) / 1000 + 1;
      const at = (index: number): string => {
        const { hour, minute, second } = civilOf(min + index * 1000);
        return `${padded(hour, 2)}:${padded(minute, 2)}:${padded(second, 2)}`;
      };
      return {
        type: STRING,
        domain: { size, at },
        extremes: [at(0), at(size - 1)],
        draw: (random) => at(random.below(size)),
      };
    },
  },
];
