import { show } from '../../core/errors.ts';
import { DAY_MS } from '../../core/units.ts';
import { memoize, refuse } from '../params.ts';
import { checkedTime, civilOf, daysOf, HOUR_MS, MINUTE_MS } from './calendar.ts';
import { NUMBER_FIELDS } from './format.ts';
import { type NumberField, type Token, tokensOf } from './pattern.ts';
import { fromLocal, type Zone, zoneOf } from './zone.ts';

type Fields = Partial<Record<NumberField | 'half' | 'millisecond', number>>;

const MOST_DIGITS: Partial<Record<NumberField, number>> = { year: 4, weekYear: 4, dayOfYear: 3, epochSeconds: 12 };

/** What a token accepts at one position. Each takes all that it can and gives none back, so reading is linear. */
function matcherOf(token: Token, next: Token | undefined): RegExp {
  const sticky = (source: string): RegExp => new RegExp(source, 'iy');
  switch (token.kind) {
    case 'text':
      return sticky(token.text.replace(/\W/g, '\\$&'));
    case 'number': {
      const most = Math.max(token.width, MOST_DIGITS[token.field] ?? 2);
      // Numbers that touch, as in yyyyMMdd, can be told apart only by their widths.
      const touches = (next?.kind === 'number' || next?.kind === 'fraction') && token.width > 1;
      const least = touches || most === 4 ? token.width : 1;
      return sticky(`${token.fill ? ' ?' : ''}\\d{${least},${touches ? token.width : most}}`);
    }
    case 'name':
      return sticky(token.names.join('|'));
    case 'fraction':
      return sticky(`\\d{1,${token.digits}}`);
    case 'offset':
      return sticky('Z|[-+]\\d\\d(?::?\\d\\d)?');
    case 'zone':
      return sticky('(?:UTC|GMT)?[-+]\\d\\d?(?::?\\d\\d)?|[a-z][\\w/+-]*');
  }
}

function dayFrom(fields: Fields): number {
  // As in POSIX, the years 69 to 99 are in the twentieth century.
  const short = fields.shortYear === undefined ? 1970 : 1900 + fields.shortYear + (fields.shortYear < 69 ? 100 : 0);
  const year = fields.year ?? fields.weekYear ?? short;
  if (fields.day !== undefined) return daysOf(year, fields.month ?? 1, fields.day);
  if (fields.dayOfYear !== undefined) return daysOf(year, 1, fields.dayOfYear);
  if (fields.week === undefined) return daysOf(year, fields.month ?? (fields.quarter ?? 1) * 3 - 2, 1);
  const fourth = daysOf(year, 1, 4);
  return fourth - civilOf(fourth * DAY_MS).weekday + (fields.week - 1) * 7 + (fields.weekday ?? 1);
}

/** The time on the wall clock, unless a field is out of range or contradicts another. */
function localFrom(fields: Fields): number | undefined {
  const { half = 0, millisecond = 0, ...numbers } = fields;
  const ofHalf = ((fields.hour12 ?? fields.hour12FromZero ?? 0) % 12) + half * 12;
  const hour = fields.hour ?? (fields.hourFromOne ?? ofHalf) % 24;
  const local =
    dayFrom(fields) * DAY_MS + hour * HOUR_MS + (fields.minute ?? 0) * MINUTE_MS + (fields.second ?? 0) * 1000;
  const civil = civilOf(local);
  const agrees = Object.entries(numbers).every(
    ([field, value]) => NUMBER_FIELDS[field as NumberField](civil, 0) === value,
  );
  return agrees ? local + millisecond : undefined;
}

/** Reads epoch milliseconds by a pattern. What the pattern lacks is as at the start of 1970, in the zone given. */
export function timeParser(pattern: string): (text: string, zone: Zone) => number {
  const tokens = tokensOf(pattern);
  const matchers = tokens.map((token, index) => matcherOf(token, tokens[index + 1]));
  const zoneNamed = memoize(zoneOf);
  return (text, defaultZone) => {
    const mismatch = (): never => refuse('text', `a time that exists, written as ${show(pattern)}`, text);
    const fields: Fields = {};
    let [zone, offset]: [Zone, Zone?] = [defaultZone];
    let position = 0;
    for (const [index, token] of tokens.entries()) {
      matchers[index].lastIndex = position;
      const [found] = matchers[index].exec(text) ?? mismatch();
      position += found.length;
      if (token.kind === 'number') fields[token.field] = Number(found);
      else if (token.kind === 'fraction') fields.millisecond = Number(found.padEnd(3, '0').slice(0, 3));
      else if (token.kind === 'offset') offset = zoneNamed(found);
      else if (token.kind === 'zone') zone = zoneNamed(found);
      else if (token.kind === 'name') {
        const place = token.names.findIndex((name) => name.toLowerCase() === found.toLowerCase());
        fields[token.field] = token.field === 'half' ? place : place + 1;
      }
    }
    if (position < text.length) mismatch();
    if (fields.epochSeconds !== undefined) return checkedTime(fields.epochSeconds * 1000 + (fields.millisecond ?? 0));
    return checkedTime(fromLocal(offset ?? zone, localFrom(fields) ?? mismatch()));
  };
}
