import { parseIsoTime } from '../units.ts';

/** How to read `01/02/2024`. */
export type DateOrder = 'day first' | 'month first';

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const LONGEST_DATE = 64;
const TIME =
  /(?:T|,? +)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?\s*(?:([ap])\.?m\.?)?\s*(?:Z|UTC|GMT)?([-+]\d\d(?::?\d\d)?)?$/i;
const YEAR_FIRST = /^(\d{4})([-/.])(\d\d?)\2(\d\d?)$/;
const YEAR_LAST = /^(\d\d?)([-/.])(\d\d?)\2(\d{4})$/;
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +/i;
const DAY_THEN_NAME = /^(?<day>\d\d?)(?:st|nd|rd|th|\.)?[- ](?<month>[a-z]{3,9})\.?,?[- ](?<year>\d{4})$/i;
const NAME_THEN_DAY = /^(?<month>[a-z]{3,9})\.? +(?<day>\d\d?)(?:st|nd|rd|th)?,? (?<year>\d{4})$/i;

/** UTC on a day that every year has, which Date.parse reads correctly and several times faster than the full checks. */
const USUAL_TIME =
  /^\d{4}-(?!02-(?:29|3)|(?:0[469]|11)-31)(?:0[1-9]|1[0-2])-(?:0[1-9]|[12]\d|3[01])T(?:[01]\d|2[0-3])(?::[0-5]\d){2}(?:\.\d{3})?Z$/;

/** `parseIsoTime` for many values. */
export function readIsoTime(text: string): number | undefined {
  return USUAL_TIME.test(text) ? Date.parse(text) : parseIsoTime(text);
}

const twoDigits = (number: string | number): string => String(number).padStart(2, '0');
const isoDay = (year: string, month: string | number, day: string): string =>
  `${year}-${twoDigits(month)}-${twoDigits(day)}`;

function readDay(text: string, order: DateOrder): string | undefined {
  const yearFirst = YEAR_FIRST.exec(text);
  if (yearFirst) return isoDay(yearFirst[1], yearFirst[3], yearFirst[4]);
  const yearLast = YEAR_LAST.exec(text);
  if (yearLast) {
    const [, first, separator, second, year] = yearLast;
    // No country writes the month first with dots.
    return order === 'day first' || separator === '.' ? isoDay(year, second, first) : isoDay(year, first, second);
  }
  const bare = text.replace(WEEKDAY, '');
  const named = (DAY_THEN_NAME.exec(bare) ?? NAME_THEN_DAY.exec(bare))?.groups;
  if (!named) return undefined;
  const month = MONTHS.findIndex((name) => name.startsWith(named.month.toLowerCase())) + 1;
  return isoDay(named.year, month, named.day);
}

/** A day as `YYYY-MM-DD`, or a Date if the text has a time of day too. A time without a zone is UTC. */
export function readDate(text: string, order: DateOrder): string | Date | undefined {
  if (USUAL_TIME.test(text)) return new Date(text);
  if (text.length > LONGEST_DATE) return undefined;
  const time = TIME.exec(text);
  const day = readDay(time ? text.slice(0, time.index) : text, order);
  if (day === undefined) return undefined;
  if (!time) return readIsoTime(`${day}T00:00:00Z`) === undefined ? undefined : day;

  const [, hour, minute, second = '00', fraction = '000', half, zone = 'Z'] = time;
  if (half !== undefined && Number(hour) > 12) return undefined;
  const hourOfDay = half === undefined ? hour : (Number(hour) % 12) + (half.toLowerCase() === 'p' ? 12 : 0);
  const ms = readIsoTime(`${day}T${twoDigits(hourOfDay)}:${minute}:${second}.${fraction}${zone}`);
  return ms === undefined ? undefined : new Date(ms);
}

/** Whether the text starts like a date that the two orders may read differently. */
export function dependsOnOrder(text: string): boolean {
  return /^\d\d?[-/]\d/.test(text);
}
