// The tests of one value that is not null: its type, and what the schema states of it.
import { readIsoTime } from '../../core/data/dates.ts';
import { isRecord } from '../../core/data/restore.ts';
import { show } from '../../core/errors.ts';
import type { DataType } from '../../core/types.ts';
import { roundTo } from '../../generators/numbers.ts';
import type { Check } from './findings.ts';
import type { Bound, Stated } from './stated.ts';
import { identityOf } from './value-set.ts';

export interface Constraint {
  readonly check: Check;
  readonly expected: string;
  holds(value: unknown): boolean;
}

const CHOICES_LISTED = 12;
const DATE = /^\d{4}-\d\d-\d\d$/;
const NOT_BASE64 = /[^A-Za-z\d+/=]|=[^=]|===/;

export function typeConstraint(type: DataType): Constraint {
  const needs = (expected: string, holds: Constraint['holds']): Constraint => ({ check: 'type', expected, holds });
  switch (type.kind) {
    case 'any':
      return needs('any value', () => true);
    case 'null':
      return needs('null', () => false);
    case 'boolean':
      return needs('true or false', (value) => typeof value === 'boolean');
    case 'int':
      return needs('a whole number', (value) => Number.isInteger(value) || typeof value === 'bigint');
    case 'int64':
      return needs(
        'a whole number of 64 bits',
        (value) => typeof value === 'bigint' && BigInt.asIntN(64, value) === value,
      );
    case 'float':
      return needs('a number', Number.isFinite);
    case 'decimal': {
      const { precision, scale } = type;
      const limit = Number(`1e${precision - scale}`);
      const fits = (value: number): boolean => Math.abs(value) < limit && roundTo(value, scale) === value;
      return needs(`a decimal(${precision},${scale})`, (value) => typeof value === 'number' && fits(value));
    }
    case 'string':
      return needs('text', (value) => typeof value === 'string');
    case 'bytes':
      return needs(
        'base64 text',
        (value) => typeof value === 'string' && value.length % 4 === 0 && !NOT_BASE64.test(value),
      );
    case 'date':
      return needs(
        'a date such as 2024-01-31',
        (value) => typeof value === 'string' && DATE.test(value) && !Number.isNaN(timeOf(value)),
      );
    case 'timestamp':
      return needs('a timestamp such as 2024-01-31T08:00:00Z', (value) => value instanceof Date);
    case 'array':
      return needs('an array', Array.isArray);
    case 'object':
      return needs('an object', isRecord);
  }
}

function timeOf(value: unknown): number {
  return (typeof value === 'string' ? readIsoTime(value) : value instanceof Date ? value.getTime() : undefined) ?? NaN;
}

function span<End extends Bound>([low, high]: readonly [End, End], spell: (end: End) => string = String): string {
  if (low === high) return spell(low);
  if (low === -Infinity) return `at most ${spell(high)}`;
  return high === Infinity ? `at least ${spell(low)}` : `${spell(low)} to ${spell(high)}`;
}

function oneOf(choices: readonly unknown[]): Constraint {
  const known = new Map(choices.filter((value) => value !== null).map((value) => [identityOf(value), value]));
  const listed = [...known.values()].slice(0, CHOICES_LISTED).map(show).join(', ');
  const more = known.size > CHOICES_LISTED ? ` and ${known.size - CHOICES_LISTED} more` : '';
  return {
    check: 'choices',
    expected: known.size > 1 ? `one of ${listed}${more}` : listed || 'null',
    holds: (value) => known.has(identityOf(value)),
  };
}

/** Those that need nothing but the value itself, and do not look inside it. */
export function constraintsOf({ range, period, choices, form, count }: Stated): Constraint[] {
  const within = (position: Bound, [low, high]: readonly [Bound, Bound]): boolean =>
    position >= low && position <= high;
  const constraints: (Constraint | undefined)[] = [
    range && {
      check: 'bounds',
      expected: span(range),
      holds: (value) => (typeof value === 'number' || typeof value === 'bigint') && within(value, range),
    },
    period && {
      check: 'bounds',
      expected: span(period, (ms) => new Date(ms).toJSON().replace('T00:00:00.000Z', '')),
      holds: (value) => within(timeOf(value), period),
    },
    count && {
      check: 'bounds',
      expected: `${span(count)} items`,
      holds: (value) => Array.isArray(value) && within(value.length, count),
    },
    choices && oneOf(choices),
    form && {
      check: 'pattern',
      expected: form.expected,
      holds: (value) => typeof value === 'string' && form.matches(value),
    },
  ];
  return constraints.filter((constraint) => constraint !== undefined);
}
