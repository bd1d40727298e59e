import { type Civil, checkedTime, civilOf, dayOfYear, isoWeek, MINUTE_MS, padded, thursdayOf } from './calendar.ts';
import { type NumberField, type Token, tokensOf } from './pattern.ts';
import type { Zone } from './zone.ts';

export const NUMBER_FIELDS: Readonly<Record<NumberField, (civil: Civil, ms: number) => number>> = {
  year: ({ year }) => year,
  shortYear: ({ year }) => year % 100,
  weekYear: (civil) => thursdayOf(civil).year,
  quarter: ({ month }) => Math.ceil(month / 3),
  month: ({ month }) => month,
  week: isoWeek,
  dayOfYear,
  day: ({ day }) => day,
  weekday: ({ weekday }) => weekday,
  weekdayFromSunday: ({ weekday }) => weekday % 7,
  hour: ({ hour }) => hour,
  hourFromOne: ({ hour }) => hour || 24,
  hour12: ({ hour }) => hour % 12 || 12,
  hour12FromZero: ({ hour }) => hour % 12,
  minute: ({ minute }) => minute,
  second: ({ second }) => second,
  epochSeconds: (_civil, ms) => Math.floor(ms / 1000),
};

function offsetText(offsetMs: number, { separator, zulu }: Extract<Token, { kind: 'offset' }>): string {
  if (offsetMs === 0 && zulu) return 'Z';
  const minutes = Math.floor(Math.abs(offsetMs) / MINUTE_MS);
  const hours = (offsetMs < 0 ? '-' : '+') + padded(Math.floor(minutes / 60), 2);
  return separator === undefined && minutes % 60 === 0 ? hours : hours + (separator ?? '') + padded(minutes % 60, 2);
}

function writerOf(token: Token): (civil: Civil, ms: number, zone: Zone) => string {
  switch (token.kind) {
    case 'text':
      return () => token.text;
    case 'number': {
      const { width, fill } = token;
      const read = NUMBER_FIELDS[token.field];
      if (fill) return (civil, ms) => String(read(civil, ms)).padStart(width, fill);
      return (civil, ms) => padded(read(civil, ms), width);
    }
    case 'name': {
      const { field, names } = token;
      return (civil) => names[field === 'half' ? Number(civil.hour >= 12) : civil[field] - 1];
    }
    case 'fraction': {
      const zeros = '0'.repeat(Math.max(0, token.digits - 3));
      return ({ millisecond }) => padded(millisecond, 3).slice(0, token.digits) + zeros;
    }
    case 'offset':
      return (_civil, ms, zone) => offsetText(zone.offsetAt(ms), token);
    case 'zone':
      return (_civil, _ms, zone) => zone.name;
  }
}

/** Writes epoch milliseconds by a pattern, with English names. */
export function timeFormatter(pattern: string): (ms: number, zone: Zone) => string {
  const writers = tokensOf(pattern).map(writerOf);
  return (ms, zone) => {
    const civil = civilOf(checkedTime(ms) + zone.offsetAt(ms));
    let text = '';
    for (const write of writers) text += write(civil, ms, zone);
    return text;
  };
}
