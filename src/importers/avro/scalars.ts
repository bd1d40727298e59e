// Values of the types that hold no others. A logical type's value is the number or text that Avro stores.
import { plainAt } from '../../core/document.ts';
import { InputError, show } from '../../core/errors.ts';
import { call, type Expr, expr } from '../expr.ts';
import type { Field } from '../fields.ts';
import { guessExpression, usualRange } from '../guess.ts';
import { type Hints, iterationValue, LIMITS, type Limits, lengthsOf, rangeValue } from './hints.ts';
import type { AvroType } from './types.ts';

interface Site {
  /** That of the field, for guesses. */
  readonly name: string;
  readonly hints: Hints;
  /** Counts this site's values from 0. */
  readonly turn: Expr;
  /** Whether values without hints are those of Confluent's generator, which pays no heed to names. */
  readonly confluent: boolean;
}

export const CONFLUENT_LENGTHS = [8, 15] as const;
/** How many digits survive the way through a number. */
const EXACT_DIGITS = 15;
const WIDEST_NATIVE_DECIMAL = 38;
const TICKS_A_DAY = new Map([
  ['int time-millis', 86_400_000],
  ['long time-micros', 86_400_000_000],
]);

export function logicalTypeOf({ node }: AvroType): string | undefined {
  const name = plainAt(node, 'logicalType');
  return typeof name === 'string' ? name : undefined;
}

export function decimalOf(type: AvroType): { precision: number; scale: number } | undefined {
  if (logicalTypeOf(type) !== 'decimal' || (type.kind !== 'bytes' && type.kind !== 'fixed')) return undefined;
  const [precision, scale = 0] = [plainAt(type.node, 'precision'), plainAt(type.node, 'scale')];
  if (typeof precision === 'number' && typeof scale === 'number' && precision >= Math.max(1, scale) && scale >= 0) {
    return { precision, scale };
  }
  const found = `found ${show(precision)} and ${show(scale)}`;
  throw new InputError(`a decimal needs a precision from 1 and a scale from 0 up to it, ${found}`, type.node.place);
}

function hintedNumber({ hints, turn }: Site, limits: Limits): Expr | undefined {
  if (hints.iteration) return iterationValue(hints.iteration, limits, turn);
  return hints.range && rangeValue(hints.range, limits);
}

function decimalField(type: AvroType, precision: number, scale: number, site: Site): Field {
  const stored = type.kind === 'fixed' ? Math.floor(Math.log10(2) * (8 * type.size - 1)) : precision;
  const digits = Math.min(precision, stored) - scale;
  const decimals = Math.min(scale, digits > 0 ? Math.max(6, EXACT_DIGITS - digits) : 22);
  const most = (count: number): number => Number(`${'9'.repeat(Math.max(0, count)) || 0}e-${decimals}`);
  const max = most(Math.min(digits + decimals, EXACT_DIGITS));
  const limit = digits + decimals > EXACT_DIGITS ? 10 ** digits : max;
  const usual = usualRange(site.name) ?? { min: 0, max: 1000 };
  const [low, high] = site.confluent ? [-max, max] : usual.max <= max ? [usual.min, usual.max] : [0, max];
  return {
    value: hintedNumber(site, { min: -limit, max: limit, decimals }) ?? call('float', low, high, decimals),
    type: precision <= WIDEST_NATIVE_DECIMAL ? `decimal(${precision},${scale})` : undefined,
  };
}

function timeValue(type: AvroType, name: string): Expr | undefined {
  const spelled = `${type.kind} ${logicalTypeOf(type)}`;
  const ticks = TICKS_A_DAY.get(spelled);
  if (ticks) return call('int', 0, ticks - 1);
  if (spelled === 'int date') return call('toEpoch', guessExpression(name, 'date') ?? call('date'), 'd');
  const [, unit] = /^long (?:local-)?timestamp-(millis|micros|nanos)$/.exec(spelled) ?? [];
  if (!unit) return undefined;
  const time = guessExpression(name, 'timestamp') ?? call('timestamp');
  if (unit === 'nanos') return expr`toEpoch(${time}) * 1000000n`;
  return call('toEpoch', time, unit === 'micros' ? 'us' : undefined);
}

function wholeValue(type: AvroType & { kind: 'int' | 'long' }, site: Site): Expr {
  const { name, confluent } = site;
  const limits = LIMITS[type.kind];
  const meant = hintedNumber(site, limits) ?? timeValue(type, name);
  if (meant || confluent) return meant ?? call('int', limits.min, limits.max);
  const time = type.kind === 'long' ? guessExpression(name, 'timestamp') : undefined;
  return time ? call('toEpoch', time) : (guessExpression(name, 'int') ?? call('int', 0, 99_999));
}

export function textField(type: AvroType, { name, hints, turn, confluent }: Site): Field {
  const { iteration, regex, prefix, suffix } = hints;
  const lengths = lengthsOf(hints);
  let value: Expr;
  if (iteration) value = call('toText', iterationValue(iteration, LIMITS.long, turn));
  else if (regex !== undefined) value = call('regex', regex, ...(lengths ?? []));
  else if (logicalTypeOf(type) === 'uuid') value = call('uuid');
  else if (lengths || confluent) value = call('randomText', ...(lengths ?? CONFLUENT_LENGTHS));
  else value = guessExpression(name, 'string') ?? call('lorem.word');
  if (prefix) value = expr`${prefix} + ${value}`;
  return { value: suffix ? expr`${value} + ${suffix}` : value };
}

function booleanValue({ hints: { iteration, odds }, turn }: Site): Expr {
  if (!iteration) return call('bool', odds);
  const { start } = iteration;
  if (typeof start !== 'boolean') throw new InputError(`iteration.start: expected true or false, found ${start}`);
  return expr`${turn} % 2 == ${start ? 0 : 1}`;
}

export function scalarField(type: AvroType, site: Site): Field {
  const decimal = decimalOf(type);
  if (decimal) return decimalField(type, decimal.precision, decimal.scale, site);
  switch (type.kind) {
    case 'boolean':
      return { value: booleanValue(site) };
    case 'int':
    case 'long':
      return { value: wholeValue({ ...type, kind: type.kind }, site) };
    case 'float':
    case 'double': {
      const usual = site.confluent ? call('float', 0, 1) : guessExpression(site.name, 'float');
      const value = hintedNumber(site, LIMITS[type.kind]) ?? usual ?? call('float', 0, 1000, 2);
      return { value, type: site.hints.iteration && 'float' };
    }
    case 'string':
      return textField(type, site);
    case 'enum':
      return { value: call('pick', type.symbols) };
    case 'bytes':
      return { value: call('randomBytes', ...(lengthsOf(site.hints) ?? CONFLUENT_LENGTHS)) };
    case 'fixed':
      return {
        value: logicalTypeOf(type) === 'uuid' && type.size === 16 ? call('uuid') : call('randomBytes', type.size),
      };
    default:
      return { const: null };
  }
}
