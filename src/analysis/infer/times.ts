// Recognises how times are written, and makes more of them in the same way.
import { InputError } from '../../core/errors.ts';
import { DAY_MS, formatDuration } from '../../core/units.ts';
import { addMonths, dateText, HOUR_MS, MINUTE_MS } from '../../generators/time/calendar.ts';
import { timeFormatter } from '../../generators/time/format.ts';
import { timeParser } from '../../generators/time/parse.ts';
import { zoneOf } from '../../generators/time/zone.ts';
import { call, type Expr, expr } from '../../importers/expr.ts';
import { guessExpression } from '../../importers/guess.ts';
import type { Spot } from './learner.ts';
import { isMomentName } from './names.ts';
import { FEWEST_FITTED } from './numbers.ts';
import type { Column } from './sample.ts';

const ISO_DATE = 'yyyy-MM-dd';
const ISO_TIMESTAMP = "yyyy-MM-dd'T'HH:mm:ss.SSSXXX";
// biome-ignore format: a table
const DAYS = [
  ISO_DATE, 'yyyy/MM/dd', 'dd.MM.yyyy', 'MM/dd/yyyy', 'dd/MM/yyyy', 'M/d/yyyy', 'd/M/yyyy', 'd.M.yyyy', 'dd-MM-yyyy',
  'MM-dd-yyyy', 'MMM dd yyyy', 'MMM d yyyy', 'MMM d, yyyy', 'MMMM d, yyyy', 'dd MMM yyyy', 'd MMM yyyy', 'd MMMM yyyy',
  'dd-MMM-yyyy', 'dd/MMM/yyyy', 'EEE, dd MMM yyyy',
];
const CLOCK = /(T|,? |:)(\d\d?):\d\d(:\d\d(?:([.,])(\d{1,9}))?)?( [AP]M)?( ?)(Z|UTC|GMT|[-+]\d\d:?\d\d)?$/;
/** Each candidate is first tried on this many values. */
const TRIED_FIRST = 20;
const LONG_RANGE_MS = 90 * DAY_MS;

interface TimeFormat {
  readonly pattern: string;
  readonly zone: string;
}

/** The part of a pattern for the time of day that ends this text, with the zone that it is in. */
function clockOf(text: string): TimeFormat {
  const found = CLOCK.exec(text);
  if (!found) return { pattern: '', zone: 'UTC' };
  const [, joint, hour, seconds, mark = '', fraction = '', half, gap, offset = ''] = found;
  const hours = (half ? 'h' : 'H').repeat(half && !hour.startsWith('0') ? 1 : hour.length);
  const isNumeric = /\d/.test(offset);
  const named = offset === 'Z' ? 'XXX' : offset && `'${offset}'`;
  const zone = isNumeric ? (offset.includes(':') ? 'xxx' : 'xx') : named;
  const clock = `${hours}:mm${seconds ? ':ss' : ''}${mark}${'S'.repeat(fraction.length)}${half ? ' a' : ''}`;
  return { pattern: `${joint === 'T' ? "'T'" : joint}${clock}${gap}${zone}`, zone: isNumeric ? offset : 'UTC' };
}

function readAll(texts: readonly string[], { pattern, zone }: TimeFormat): number[] | undefined {
  try {
    const [parse, format, inZone] = [timeParser(pattern), timeFormatter(pattern), zoneOf(zone)];
    const times = texts.map((text) => parse(text, inZone));
    // The parser takes `1` for `01`, so the widths are told by writing a value back.
    const keepsWidths = times
      .slice(0, TRIED_FIRST)
      .every((ms, i) => CLOCK.test(texts[i]) || format(ms, inZone) === texts[i]);
    return keepsWidths ? times : undefined;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** The format in which all of these texts are times, and those times in epoch milliseconds. */
export function readTimes(texts: readonly string[]): { format: TimeFormat; times: number[] } | undefined {
  if (!/\d{4}/.test(texts[0]) || texts.some((text) => text.length > 64)) return undefined;
  const { pattern: clock, zone } = clockOf(texts.reduce((a, b) => (b.length > a.length ? b : a)));
  const dayParts = texts.slice(0, TRIED_FIRST).map((text) => text.replace(CLOCK, ''));
  for (const day of DAYS) {
    if (!readAll(dayParts, { pattern: day, zone })) continue;
    const format = { pattern: day + clock, zone };
    // Many writers leave out a fraction of 0.
    const short = format.pattern.replace(/[.,]S+/, '');
    const [full, bare] = [true, false].map((has) =>
      texts.filter((text) => (CLOCK.exec(text)?.[5] !== undefined) === has),
    );
    const [fullTimes, bareTimes] = [readAll(full, format), readAll(bare, { pattern: short, zone })];
    if (!fullTimes || !bareTimes) continue;
    const next = [fullTimes.values(), bareTimes.values()];
    return { format, times: texts.map((text) => next[CLOCK.exec(text)?.[5] === undefined ? 1 : 0].next().value ?? 0) };
  }
  return undefined;
}

/** The range is widened to whole days, and a long one to whole months, so that it gives away no single time. */
function timeOf({ values, rows }: Column<number>, { name, isRepeated }: Spot, kind: 'date' | 'timestamp'): Expr {
  const isFew = values.length < FEWEST_FITTED;
  const guess = isFew ? guessExpression(name, kind) : undefined;
  if (isFew && kind === 'timestamp' && (guess ? guess.text === 'timestamp()' : isMomentName(name))) return expr`now()`;
  if (isFew) return guess ?? call(kind);
  const first = Math.floor(values.reduce((a, b) => Math.min(a, b)) / DAY_MS) * DAY_MS;
  const last = Math.floor(values.reduce((a, b) => Math.max(a, b)) / DAY_MS) * DAY_MS;
  const stepMs = [DAY_MS, HOUR_MS, MINUTE_MS, 1000].find((step) => values.every((ms) => ms % step === 0)) ?? 1;
  const gapMs = (values[values.length - 1] - values[0]) / (rows[rows.length - 1] - rows[0]);
  const isInOrder = !isRepeated && values.every((ms, i) => i === 0 || ms >= values[i - 1]);
  // A slower series would run through centuries in a few thousand rows.
  if (isInOrder && gapMs >= stepMs && gapMs <= DAY_MS) {
    const gap = formatDuration(Math.round(Number((gapMs / stepMs).toPrecision(2))) * stepMs);
    const time = expr`addTime(${dateText(first)}, $index * duration(${gap}))`;
    return kind === 'date' ? call('toDate', time) : time;
  }
  const monthOf = (ms: number): number => Date.parse(`${dateText(ms).slice(0, -2)}01`);
  const isLong = last - first > LONG_RANGE_MS;
  const [from, to] = (isLong ? [monthOf(first), addMonths(monthOf(last), 1) - DAY_MS] : [first, last]).map(dateText);
  if (kind === 'date') return call('date', from, to);
  return call('timestamp', from, `${to}T23:59:59Z`, stepMs > 1 ? formatDuration(stepMs) : undefined);
}

/** Without a format, the times are timestamps as such. */
export function learnTimes(column: Column<number>, spot: Spot, format?: TimeFormat): Expr {
  const { pattern, zone } = format ?? { pattern: ISO_TIMESTAMP, zone: 'UTC' };
  const time = timeOf(column, spot, DAYS.includes(pattern) ? 'date' : 'timestamp');
  if (pattern === ISO_DATE || pattern === ISO_TIMESTAMP) return time;
  return call('formatTime', time, pattern, zone === 'UTC' ? undefined : zone);
}
