// The Gregorian calendar as arithmetic on milliseconds that count from 1970 on some wall clock.
import { DAY_MS } from '../../core/units.ts';
import { refuse } from '../params.ts';

export const MINUTE_MS = 60_000;
export const HOUR_MS = 3_600_000;
const FIRST_MS = Date.parse('0000-01-01T00:00:00.000Z');
const LAST_MS = Date.parse('9999-12-31T23:59:59.999Z');
/** From 1 March of the year 0 to 1970. Years that start in March have their leap day last. */
const EPOCH_DAY = 719_468;
const DAYS_IN_400_YEARS = 146_097;

export interface Civil {
  readonly year: number;
  /** From 1. */
  readonly month: number;
  readonly day: number;
  /** 1 is Monday, 7 is Sunday. */
  readonly weekday: number;
  readonly hour: number;
  readonly minute: number;
  readonly second: number;
  readonly millisecond: number;
}

/** Whole milliseconds, within the years that ISO 8601 writes with four digits. */
export function checkedTime(ms: number): number {
  return ms >= FIRST_MS && ms <= LAST_MS ? Math.floor(ms) : refuse('time', 'one in the years 0 to 9999', ms);
}

/** Days since 1970. A month or day that is out of range runs over into the next. */
export function daysOf(year: number, month: number, day: number): number {
  const months = year * 12 + month - 3;
  const years = Math.floor(months / 12);
  const leapDays = Math.floor(years / 4) - Math.floor(years / 100) + Math.floor(years / 400);
  return years * 365 + leapDays + Math.floor((153 * (months - years * 12) + 2) / 5) + day - 1 - EPOCH_DAY;
}

export function civilOf(ms: number): Civil {
  const days = Math.floor(ms / DAY_MS) | 0;
  const time = (ms - days * DAY_MS) | 0;
  const era = Math.floor((days + EPOCH_DAY) / DAYS_IN_400_YEARS);
  const dayOfEra = days + EPOCH_DAY - era * DAYS_IN_400_YEARS;
  const years =
    ((dayOfEra - ((dayOfEra / 1460) | 0) + ((dayOfEra / 36_524) | 0) - ((dayOfEra / 146_096) | 0)) / 365) | 0;
  const sinceMarch = dayOfEra - (365 * years + (years >> 2) - ((years / 100) | 0));
  const months = ((5 * sinceMarch + 2) / 153) | 0;
  return {
    year: era * 400 + years + (months < 10 ? 0 : 1),
    month: months < 10 ? months + 3 : months - 9,
    day: sinceMarch - (((153 * months + 2) / 5) | 0) + 1,
    weekday: (((days % 7) + 10) % 7) + 1,
    hour: (time / HOUR_MS) | 0,
    minute: ((time / MINUTE_MS) | 0) % 60,
    second: ((time / 1000) | 0) % 60,
    millisecond: time % 1000,
  };
}

export function dayOfYear({ year, month, day }: Civil): number {
  return daysOf(year, month, day) - daysOf(year, 1, 0);
}

/** The Thursday of the same week. Its year, and its week of that year, are those of ISO 8601. */
export function thursdayOf({ year, month, day, weekday }: Civil): Civil {
  return civilOf(daysOf(year, month, day + 4 - weekday) * DAY_MS);
}

export function isoWeek(civil: Civil): number {
  return Math.ceil(dayOfYear(thursdayOf(civil)) / 7);
}

/** A day that the month reached does not have becomes its last. */
export function addMonths(ms: number, months: number): number {
  if (months === 0) return ms;
  const { year, month, day } = civilOf(ms);
  const target = Math.min(daysOf(year, month + months, day), daysOf(year, month + months + 1, 0));
  return ms + (target - daysOf(year, month, day)) * DAY_MS;
}

const TWO_DIGITS = Array.from({ length: 100 }, (_, value) => String(value).padStart(2, '0'));

export function padded(value: number, width: number): string {
  return width === 2 && value >= 0 && value < 100 ? TWO_DIGITS[value] : String(value).padStart(width, '0');
}

const DASH = 45;
/** The character code of the last digit before the point. */
const digit = (value: number): number => 48 + ((value | 0) % 10);

/** `YYYY-MM-DD`. */
export function dateText(ms: number): string {
  const { year, month, day } = civilOf(checkedTime(ms));
  // biome-ignore format: a row for each part
  return String.fromCharCode(
    digit(year / 1000), digit(year / 100), digit(year / 10), digit(year), DASH,
    digit(month / 10), digit(month), DASH,
    digit(day / 10), digit(day),
  );
}
