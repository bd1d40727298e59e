// DataGen bounds each part of a date on its own: the 1st to the 5th of any summer month, say.
import type { z } from 'zod';
import { InputError } from '../../core/errors.ts';
import type { clockKeys, dateKeys } from './attributes.ts';

type DateBounds = z.output<z.ZodObject<ReturnType<typeof dateKeys>>>;
type ClockBounds = z.output<z.ZodObject<typeof clockKeys>>;

const FEBRUARY = 2;
const isLeap = (year: number): boolean => year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
const between = (min: number, max: number): number[] => Array.from({ length: max - min + 1 }, (_, i) => min + i);

function anyOf(numbers: readonly number[]): string {
  const [first, last] = [numbers[0], numbers[numbers.length - 1]];
  return last - first + 1 === numbers.length ? `int(${first}, ${last})` : `pick([${numbers.join(', ')}])`;
}

/** An expression for the start of a day that exists, each at the same odds. */
export function dayExpression({ yearMin, yearMax, monthMin, monthMax, dayMin, dayMax }: DateBounds): string {
  const years = between(yearMin, yearMax);
  const within = (months: readonly number[]): number[] =>
    months.filter((month) => month >= monthMin && month <= monthMax);
  const choices = [
    { years, months: within([1, 3, 5, 7, 8, 10, 12]), length: 31 },
    { years, months: within([4, 6, 9, 11]), length: 30 },
    { years, months: within([FEBRUARY]), length: 28 },
  ]
    .map((kind) => ({ ...kind, days: between(dayMin, Math.min(dayMax, kind.length)) }))
    .concat({
      years: years.filter(isLeap),
      months: within([FEBRUARY]),
      length: 29,
      days: dayMin <= 29 && dayMax >= 29 ? [29] : [],
    })
    .map((choice) => ({ ...choice, weight: choice.years.length * choice.months.length * choice.days.length }))
    .filter(({ weight }) => weight > 0);
  if (choices.length === 0) throw new InputError(`none of these months has a day ${dayMin}`);

  const days = choices.map((choice) => {
    const month = `addTime(fromEpoch(0), (${anyOf(choice.years)} - 1970) * 12 + ${anyOf(choice.months)} - 1, 'mo')`;
    return `addTime(${month}, ${anyOf(choice.days)} - 1, 'd')`;
  });
  return days.length === 1
    ? days[0]
    : `pick([${days.join(', ')}], [${choices.map(({ weight }) => weight).join(', ')}])`;
}

export function timeExpression(bounds: DateBounds & ClockBounds): string {
  const { hourMin, hourMax, minuteMin, minuteMax, secondMin, secondMax } = bounds;
  const seconds = `int(${hourMin}, ${hourMax}) * 3600 + int(${minuteMin}, ${minuteMax}) * 60 + int(${secondMin}, ${secondMax})`;
  return `addTime(${dayExpression(bounds)}, ${seconds}, 's')`;
}

/** `h` is the hour from 0 to 23, unless `a` writes AM or PM. `Y` and `D` are taken as `y` and `d`. */
export function javaPattern(format: string): string {
  const parts = format.split(/('[^']*')/);
  const twelveHours = parts.some((part, i) => i % 2 === 0 && part.includes('a'));
  const letters: Readonly<Record<string, string>> = { Y: 'y', D: 'd', h: twelveHours ? 'h' : 'H' };
  return parts.map((part, i) => (i % 2 === 0 ? part.replace(/[YDh]/g, (letter) => letters[letter]) : part)).join('');
}
