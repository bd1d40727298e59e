import { z } from 'zod';
import { duration } from '../../core/options.ts';
import { DATE, FLOAT, INT, orNull, STRING, TIMESTAMP } from '../../core/types.ts';
import { DAY_MS, parseDuration } from '../../core/units.ts';
import type { Builtin } from '../builtin.ts';
import { flooredModulo, toSafeInt } from '../maths.ts';
import { anyParam, constantParam, numberParam, plain, prepared, pure, refuse, textParam } from '../params.ts';
import { addMonths, checkedTime, civilOf, dateText, daysOf, HOUR_MS, MINUTE_MS } from './calendar.ts';
import { NUMBER_FIELDS, timeFormatter } from './format.ts';
import { addSpan, parseSpan, type Span, timeParam, zoneParam } from './params.ts';
import { timeParser } from './parse.ts';
import type { NumberField } from './pattern.ts';
import { randomTimes } from './random.ts';
import { fromLocal, type Zone, zoneOf } from './zone.ts';

const UNIT_MS = { ms: 1, s: 1000, m: MINUTE_MS, h: HOUR_MS, d: DAY_MS, w: 7 * DAY_MS };
const UNIT_MONTHS = { mo: 1, y: 12 };
type FixedUnit = keyof typeof UNIT_MS;
type Unit = FixedUnit | keyof typeof UNIT_MONTHS;

const anyUnit = z.enum(['ms', 's', 'm', 'h', 'd', 'w', 'mo', 'y']);
const epochUnit = constantParam('unit', z.enum(['us', 'ms', 's', 'm', 'h', 'd']).default('ms'));
const isCalendarUnit = (unit: Unit): unit is keyof typeof UNIT_MONTHS => unit === 'mo' || unit === 'y';
const timestampAt = (ms: number): Date => new Date(checkedTime(ms));

function spanOf(amount: unknown, unit: Unit): Span {
  if (typeof amount === 'number') {
    if (!isCalendarUnit(unit)) return { months: 0, ms: Math.round(amount * UNIT_MS[unit]) };
    const months = amount * UNIT_MONTHS[unit];
    return Number.isInteger(months) ? { months, ms: 0 } : refuse('amount', 'whole months', amount);
  }
  const span = typeof amount === 'string' ? parseSpan(amount) : undefined;
  return span ?? refuse('amount', "a number, or a span such as '90s', '-1d12h' or '6mo'", amount);
}

function wholeMonthsBetween(from: number, to: number): number {
  if (to < from) return 0 - wholeMonthsBetween(to, from);
  const [start, end] = [civilOf(from), civilOf(to)];
  const months = (end.year - start.year) * 12 + end.month - start.month;
  return addMonths(from, months) > to ? months - 1 : months;
}

function startOf(ms: number, unit: Unit, zone: Zone): number {
  const local = checkedTime(ms) + zone.offsetAt(ms);
  if (!isCalendarUnit(unit) && UNIT_MS[unit] < DAY_MS) return ms - flooredModulo(local, UNIT_MS[unit]);
  const { year, month, day, weekday } = civilOf(local);
  const firstDay = isCalendarUnit(unit) ? 1 : day - (unit === 'w' ? weekday - 1 : 0);
  return fromLocal(zone, daysOf(year, unit === 'y' ? 1 : month, firstDay) * DAY_MS);
}

function part(name: NumberField, summary: string): Builtin {
  const read = NUMBER_FIELDS[name];
  return {
    name,
    summary,
    params: [timeParam('time'), zoneParam],
    examples: [name === 'hour' ? "hour(now(), 'Asia/Tokyo')" : `${name}(now())`],
    pure: true,
    bind({ args }) {
      const zoneNamed = prepared(args[1], zoneOf);
      return {
        type: INT,
        draw: (_random, _moment, ms: number, zone: string) =>
          read(civilOf(checkedTime(ms) + zoneNamed(zone).offsetAt(ms)), ms),
      };
    },
  };
}

const arithmetic: Builtin[] = [
  {
    name: 'addTime',
    summary:
      "Moves a time by a span such as `'-90m'` or `'1y6mo'`, or by a number of `unit`: ms, s, m, h, d, w, mo or y. A day is 24 hours; months follow the UTC calendar.",
    params: [timeParam('time'), anyParam('amount'), constantParam('unit', anyUnit.default('ms'))],
    examples: ["addTime(now(), '-15m')", "addTime(now(), int(1, 5), 'd')"],
    pure: true,
    bind({ args: [, amount, unit] }) {
      const fixed = amount.constant ? spanOf(amount.value, unit.value as Unit) : undefined;
      return {
        type: amount.type.nullable ? orNull(TIMESTAMP) : TIMESTAMP,
        draw: (_random, _moment, ms: number, value, inUnit: Unit) =>
          value == null ? null : timestampAt(addSpan(checkedTime(ms), fixed ?? spanOf(value, inUnit))),
      };
    },
  },
  pure({
    name: 'timeBetween',
    summary:
      'How many whole units lie between two times; negative if `to` is the earlier. The units are those of `addTime`.',
    params: [timeParam('from'), timeParam('to'), constantParam('unit', anyUnit.default('ms'))],
    examples: ["timeBetween('1990-05-17', now(), 'y')"],
    type: INT,
    draw(_random, _moment, from: number, to: number, unit: Unit) {
      const [start, end] = [checkedTime(from), checkedTime(to)];
      const units = isCalendarUnit(unit)
        ? wholeMonthsBetween(start, end) / UNIT_MONTHS[unit]
        : (end - start) / UNIT_MS[unit];
      return Math.trunc(units) + 0;
    },
  }),
  {
    name: 'startOf',
    summary:
      'The start of the second (s), minute (m), hour (h), day (d), week from Monday (w), month (mo) or year (y).',
    params: [timeParam('time'), constantParam('unit', anyUnit), zoneParam],
    examples: ["startOf(now(), 'd', 'Europe/Berlin')"],
    pure: true,
    bind({ args }) {
      const zoneNamed = prepared(args[2], zoneOf);
      return {
        type: TIMESTAMP,
        draw: (_random, _moment, ms: number, unit: Unit, zone: string) =>
          timestampAt(startOf(ms, unit, zoneNamed(zone))),
      };
    },
  },
  pure({
    name: 'duration',
    summary: "The milliseconds in a duration such as `'1h30m'`.",
    params: [textParam('text', duration)],
    examples: ["exponential(duration('2s'))"],
    type: FLOAT,
    draw: (_random, _moment, text) => parseDuration(text) ?? refuse('text', 'a duration such as 500ms or 2h', text),
  }),
];

const conversions: Builtin[] = [
  pure({
    name: 'toTimestamp',
    summary: 'A timestamp from a date, ISO 8601 text or epoch milliseconds.',
    params: [timeParam('time')],
    examples: ["toTimestamp('2024-03-01 12:00')"],
    type: TIMESTAMP,
    draw: (_random, _moment, ms: number) => timestampAt(ms),
  }),
  {
    name: 'toDate',
    summary: 'The day on which a time falls.',
    params: [timeParam('time'), zoneParam],
    examples: ["toDate(now(), 'America/New_York')"],
    pure: true,
    bind({ args }) {
      const zoneNamed = prepared(args[1], zoneOf);
      return {
        type: DATE,
        draw: (_random, _moment, ms: number, zone: string) => dateText(checkedTime(ms) + zoneNamed(zone).offsetAt(ms)),
      };
    },
  },
  pure({
    name: 'toEpoch',
    summary: 'Whole units since 1970, rounded down. `unit` is us, ms, s, m, h or d; us reach to the year 2255.',
    params: [timeParam('time'), epochUnit],
    examples: ["toEpoch(now(), 's')"],
    type: INT,
    draw: (_random, _moment, ms: number, unit: FixedUnit | 'us') =>
      toSafeInt(Math.floor(unit === 'us' ? ms * 1000 : ms / UNIT_MS[unit])),
  }),
  pure({
    name: 'fromEpoch',
    summary: 'The timestamp at so many units since 1970.',
    params: [numberParam('count'), epochUnit],
    examples: ["fromEpoch(1700000000, 's')"],
    type: TIMESTAMP,
    draw: (_random, _moment, count: number, unit: FixedUnit | 'us') =>
      timestampAt(unit === 'us' ? count / 1000 : Math.round(count * UNIT_MS[unit])),
  }),
  {
    name: 'formatTime',
    summary: 'A time as text, by a [pattern](#time-patterns).',
    params: [timeParam('time'), textParam('pattern'), zoneParam],
    examples: ["formatTime(now(), 'dd.MM.yyyy HH:mm', 'Europe/Berlin')", "formatTime(now(), '%d/%b/%Y:%H:%M:%S %z')"],
    pure: true,
    bind({ args }) {
      const formatterOf = prepared(args[1], timeFormatter);
      const zoneNamed = prepared(args[2], zoneOf);
      return {
        type: STRING,
        draw: (_random, _moment, ms: number, pattern: string, zone: string) =>
          formatterOf(pattern)(ms, zoneNamed(zone)),
      };
    },
  },
  {
    name: 'parseTime',
    summary: 'A timestamp from text, by a [pattern](#time-patterns). `zone` applies if the text names none.',
    params: [textParam('text'), textParam('pattern'), zoneParam],
    examples: ["parseTime('31/12/2024 18:30', 'dd/MM/yyyy HH:mm', 'Europe/London')"],
    pure: true,
    bind({ args }) {
      const parserOf = prepared(args[1], timeParser);
      const zoneNamed = prepared(args[2], zoneOf);
      return {
        type: TIMESTAMP,
        draw: (_random, _moment, text: string, pattern: string, zone: string) =>
          new Date(parserOf(pattern)(text, zoneNamed(zone))),
      };
    },
  },
];

export const times: readonly Builtin[] = [
  plain({
    name: 'now',
    summary: "The event's scheduled time, never the host's clock. In a Ref or a Source it is the start of the run.",
    params: [],
    examples: ['now()'],
    type: TIMESTAMP,
    draw: (_random, { time }) => new Date(time),
  }),
  ...randomTimes,
  ...arithmetic,
  ...conversions,
  part('year', 'The year.'),
  part('month', 'The month, from 1 to 12.'),
  part('week', 'The ISO 8601 week, from 1 to 53.'),
  part('day', 'The day of the month.'),
  part('dayOfYear', 'The day of the year, from 1.'),
  part('weekday', 'The day of the week: 1 is Monday, 7 is Sunday.'),
  part('hour', 'The hour, from 0 to 23.'),
  part('minute', 'The minute, from 0 to 59.'),
  part('second', 'The second, from 0 to 59.'),
];
