// Spark's column types, and how Spark casts text to them.
import { InputError } from '../../core/errors.ts';
import { parseIsoTime } from '../../core/units.ts';
import { entryNamed } from '../options.ts';

export interface SparkType {
  readonly kind: 'string' | 'boolean' | 'whole' | 'fraction' | 'date' | 'timestamp';
  /** The native type. */
  readonly native: string;
  /** Numbers lie from its negative up to, but without, this. */
  readonly limit?: number;
}

const whole = (bits: number): SparkType => ({
  kind: 'whole',
  native: bits > 32 ? 'int64' : 'int',
  limit: 2 ** (bits - 1),
});
const plain = (kind: SparkType['kind']): SparkType => ({ kind, native: kind });
const FLOAT: SparkType = { kind: 'fraction', native: 'float' };

// biome-ignore format: a table
const TYPES: Readonly<Record<string, SparkType>> = {
  string: plain('string'), boolean: plain('boolean'), date: plain('date'), timestamp: plain('timestamp'),
  byte: whole(8), tinyint: whole(8), short: whole(16), smallint: whole(16), int: whole(32), integer: whole(32),
  long: whole(64), bigint: whole(64), float: FLOAT, real: FLOAT, double: FLOAT, timestamp_ntz: plain('timestamp'),
};

export function sparkType(name: string): SparkType {
  if (/^(var)?char\s*\(\d+\)$/i.test(name)) return TYPES.string;
  const decimal = /^(?:decimal|dec|numeric)\s*(?:\(\s*(\d+)\s*(?:,\s*(\d+)\s*)?\))?$/i.exec(name);
  if (!decimal) return entryNamed({ ...TYPES, decimal: FLOAT }, name, 'type');
  const [precision, scale] = [Number(decimal[1] ?? 10), Number(decimal[2] ?? 0)];
  return { kind: 'fraction', native: `decimal(${precision},${scale})`, limit: 10 ** (precision - scale) };
}

export function fits(value: number, { limit = Number.POSITIVE_INFINITY, kind }: SparkType): boolean {
  return value < limit && (kind === 'whole' ? value >= -limit : value > -limit);
}

/** Undefined where the cast fails. Dates and times stay text, for the field's type to convert. */
export function castText(text: string, type: SparkType): unknown {
  switch (type.kind) {
    case 'string':
      return text;
    case 'boolean':
      if (/^(t|true|y|yes|1)$/i.test(text)) return true;
      return /^(f|false|n|no|0)$/i.test(text) ? false : undefined;
    case 'date':
    case 'timestamp':
      return parseIsoTime(text) === undefined ? undefined : text;
    default: {
      if (type.native === 'int64' && /^-?\d{16,19}$/.test(text)) {
        return BigInt.asIntN(64, BigInt(text)) === BigInt(text) ? BigInt(text) : undefined;
      }
      const number = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text) ? Number(text) : Number.NaN;
      if (!fits(number, type)) return undefined;
      return type.kind === 'whole' ? Math.trunc(number) : number;
    }
  }
}

export function cannotCast(what: string, { native }: SparkType): never {
  throw new InputError(`${what} cannot become ${native}; Spark would make every value null, so change the type`);
}
