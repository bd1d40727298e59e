// Values that change from event to event of one source.
import { z } from 'zod';
import { number, parsed } from '../core/options.ts';
import { deriveKey, type Key } from '../core/random.ts';
import { FLOAT } from '../core/types.ts';
import { DAY_MS, parseDuration } from '../core/units.ts';
import type { Builtin, CallSite, Moment } from './builtin.ts';
import { checkPositive, checkRange } from './distribution.ts';
import { flooredModulo } from './maths.ts';
import {
  checkConstantOrder,
  checkOrder,
  constantParam,
  notNegative,
  numberParam,
  numberType,
  optionalBound,
  period,
  plain,
  prepared,
  refuse,
} from './params.ts';
import { exp, sinOfTurns } from './portable-math.ts';
import { drawNormal } from './special-functions.ts';
import { civilOf } from './time/calendar.ts';
import { clockTime, zoneParam } from './time/params.ts';
import { zoneOf } from './time/zone.ts';

/** Numbers in [0, 1) that stay the same for a call, an array element, a source and an item, whatever the event. */
export function sourceShares(site: CallSite): (moment: Moment, item: number) => number {
  const derived: Key = { hi: 0, lo: 0 };
  const elementOf = site.elements();
  return (moment, item) => {
    const element = elementOf(moment);
    if (element !== 0) deriveKey(derived, site.key, element, 0);
    deriveKey(derived, element === 0 ? site.key : derived, moment.source, item);
    return (derived.lo >>> 0) / 2 ** 32;
  };
}

/** Folds a value back into the range, as often as it takes. */
function reflect(value: number, min: number, max: number): number {
  if (value >= min && value <= max) return value;
  const once = value < min ? 2 * min - value : 2 * max - value;
  if (once >= min && once <= max) return once;
  const span = max - min;
  return span === 0 ? min : Math.max(min, max - Math.abs(flooredModulo(value - min, 2 * span) - span));
}

const walk: Builtin = {
  name: 'walk',
  summary: 'Starts at `start`, then moves by up to `step` either way with each event. It bounces off `min` and `max`.',
  params: [
    numberParam('start'),
    numberParam('step', notNegative),
    numberParam('min', optionalBound),
    numberParam('max', optionalBound),
  ],
  examples: ['walk(20, 0.5)', 'walk(float(40, 60), 2, 0, 100)'],
  bind(site) {
    const [start, , low, high] = site.args;
    checkConstantOrder(low, high);
    if ((start.value as number) < (low.value as number) || (start.value as number) > (high.value as number)) {
      refuse('start', `a number from ${low.value ?? -Infinity} to ${high.value ?? Infinity}`, start.value);
    }
    const cell = site.cell();
    return {
      type: FLOAT,
      draw(random, moment, first: number, step: number, min = -Infinity, max = Infinity) {
        checkOrder(min, max);
        const last = cell.get(moment);
        const value = Number.isNaN(last)
          ? Math.min(max, Math.max(min, first))
          : reflect(last + step * (2 * random.float() - 1), min, max);
        cell.set(moment, value);
        return value;
      },
    };
  },
};

const revertingWalk: Builtin = {
  name: 'revertingWalk',
  summary:
    'Wanders around `mean` with a standard deviation of `sd`, and loses half its distance from it in each `halfLife`, whatever the interval (an Ornstein-Uhlenbeck process). Without `start` it begins at a typical value.',
  params: [
    numberParam('mean'),
    numberParam('sd', notNegative),
    numberParam('halfLife', period),
    numberParam('start', number.optional()),
  ],
  examples: ["revertingWalk(70, 3, '5m')", "revertingWalk(90, 1, '30s', 20)"],
  bind(site) {
    const [values, times] = [site.cell(), site.cell()];
    return {
      type: FLOAT,
      draw(random, moment, mean: number, sd: number, halfLifeMs: number, start?: number) {
        checkRange('sd', sd, 0);
        checkPositive('halfLife', halfLifeMs);
        const last = values.get(moment);
        let value: number;
        if (Number.isNaN(last)) value = start ?? mean + sd * drawNormal(random);
        else {
          const kept = exp((Math.LN2 * Math.min(0, times.get(moment) - moment.time)) / halfLifeMs);
          value = mean + (last - mean) * kept + sd * Math.sqrt(1 - kept * kept) * drawNormal(random);
        }
        values.set(moment, value);
        times.set(moment, moment.time);
        return value;
      },
    };
  },
};

const counter: Builtin = {
  name: 'counter',
  summary: 'Starts at `start` and adds `step` with each event. On reaching `limit` it wraps around to `start`.',
  params: [
    numberParam('start', number.default(0)),
    numberParam('step', number.default(1)),
    numberParam('limit', number.optional()),
  ],
  examples: ['counter()', 'counter(1000, float(0, 0.5))', 'counter(0, 1, 256)'],
  bind(site) {
    const checkLimit = (start: unknown, limit: unknown): void => {
      if (limit !== undefined && limit === start) refuse('limit', 'a number other than start', limit);
    };
    checkLimit(site.args[0].value, site.args[2].value);
    const cell = site.cell();
    return {
      type: numberType(...site.args),
      draw(_random, moment, start: number, step: number, limit?: number) {
        checkLimit(start, limit);
        const last = cell.get(moment);
        let value = Number.isNaN(last) ? start : last + step;
        if (limit !== undefined) value = start + flooredModulo(value - start, limit - start);
        cell.set(moment, value);
        return value;
      },
    };
  },
};

/** Each starts at 0 or its upper half, like the sine, for a share of the period in [0, 1). */
const WAVE_SHAPES = {
  sine: sinOfTurns,
  square: (share: number) => (share < 0.5 ? 1 : -1),
  triangle: (share: number) => 1 - Math.abs(((4 * share + 1) % 4) - 2),
  sawtooth: (share: number) => (share < 0.5 ? 2 * share : 2 * share - 2),
};

const phase = parsed('a share of the period, or a duration', (value) =>
  typeof value === 'number'
    ? value
    : typeof value === 'string' && parseDuration(value) !== undefined
      ? value
      : undefined,
);

const wave: Builtin = {
  name: 'wave',
  summary:
    'Swings from -1 to 1 once in each `period`, counted from 1970, so that separate runs join up. `phase` moves it ahead by a share of the period or by a duration. `shape` is sine, square, triangle or sawtooth.',
  params: [
    numberParam('period', period),
    numberParam('phase', phase.default(0)),
    constantParam('shape', z.enum(['sine', 'square', 'triangle', 'sawtooth']).default('sine')),
  ],
  examples: ["20 + 5 * wave('24h')", "wave('10s', 0.25, 'square')"],
  bind({ args: [, ahead, shape] }) {
    const levelAt = WAVE_SHAPES[shape.value as keyof typeof WAVE_SHAPES];
    const aheadMs = typeof ahead.value === 'string' ? (parseDuration(ahead.value) as number) : 0;
    return {
      type: FLOAT,
      draw(_random, { time }, periodMs: number, share: number | string) {
        checkPositive('period', periodMs);
        // Whole periods are taken off first, so that the division loses no digits.
        const sinceTurn = time + aheadMs - Math.floor(time / periodMs) * periodMs;
        const turns = sinceTurn / periodMs + (typeof share === 'number' ? share : 0);
        return levelAt(turns - Math.floor(turns));
      },
    };
  },
};

const noise: Builtin = {
  name: 'noise',
  summary: 'A smooth random curve from -1 to 1 that takes a new turn in each `period`. Each source has its own.',
  params: [constantParam('period', period)],
  examples: ["50 + 10 * noise('5m')"],
  bind(site) {
    const shareOf = sourceShares(site);
    return {
      type: FLOAT,
      draw(_random, moment, periodMs: number) {
        const position = moment.time / periodMs + shareOf(moment, -1);
        const knot = Math.floor(position);
        const t = position - knot;
        const from = shareOf(moment, knot);
        return 2 * (from + (shareOf(moment, knot + 1) - from) * t * t * (3 - 2 * t)) - 1;
      },
    };
  },
};

const daily: Builtin = {
  name: 'daily',
  summary:
    'A season by the clocks of `zone`. For a time of day, a wave that is 1 then and -1 twelve hours away. For a list, its levels spread evenly from midnight, joined by straight lines.',
  params: [
    constantParam(
      'shape',
      z.union([clockTime, z.array(number).min(1)], 'expected the time of the peak, such as 14:00, or a list of levels'),
    ),
    zoneParam,
  ],
  examples: ["18 + 6 * daily('15:00', 'Europe/Berlin')", "daily([1, 1, 6, 9, 8, 10, 7, 3], 'America/New_York')"],
  bind({ args }) {
    const shape = args[0].value as number | number[];
    const zoneNamed = prepared(args[1], zoneOf);
    return {
      type: FLOAT,
      draw(_random, { time }, _shape, zone: string) {
        const local = time + zoneNamed(zone).offsetAt(time);
        const sinceMidnight = local - Math.floor(local / DAY_MS) * DAY_MS;
        if (typeof shape === 'number') return sinOfTurns((sinceMidnight - shape) / DAY_MS + 0.25);
        const position = (sinceMidnight * shape.length) / DAY_MS;
        const index = Math.floor(position);
        return shape[index] + (shape[(index + 1) % shape.length] - shape[index]) * (position - index);
      },
    };
  },
};

const weekly: Builtin = {
  name: 'weekly',
  summary: "The level for the event's day of the week in `zone`, from a list of seven that starts with Monday.",
  params: [constantParam('levels', z.array(number).length(7)), zoneParam],
  examples: ["weekly([1, 1, 1, 1, 1.2, 0.6, 0.4], 'Asia/Tokyo')"],
  bind({ args }) {
    const zoneNamed = prepared(args[1], zoneOf);
    return {
      type: FLOAT,
      draw: (_random, { time }, levels: number[], zone: string) =>
        levels[civilOf(time + zoneNamed(zone).offsetAt(time)).weekday - 1],
    };
  },
};

const trend = plain({
  name: 'trend',
  summary: 'Is 0 at the start of the run, and grows by `change` in each `period`.',
  params: [numberParam('change'), constantParam('period', period.prefault('1s'))],
  examples: ["100 + trend(-0.5, '1h')"],
  type: FLOAT,
  draw: (_random, { elapsedMs }, change: number, periodMs: number) => (change * elapsedMs) / periodMs + 0,
});

export const series: readonly Builtin[] = [walk, revertingWalk, counter, trend, wave, noise, daily, weekly];
