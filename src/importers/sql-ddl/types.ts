// What the types of PostgreSQL, MySQL and their kin can hold.
import { call, expr } from '../expr.ts';
import type { Domain, Numeric } from '../relational/model.ts';
import type { TypeName } from './type-names.ts';

const WIDEST_NATIVE_DECIMAL = 38;
/** How many digits survive the way through a number. */
const EXACT_DIGITS = 15;

// biome-ignore format: a table
const INTEGER_BITS: readonly (readonly [RegExp, number])[] = [
  [/^(tinyint|int1|byteint|byte)$/, 8], [/^(smallint|int2|int16|short|smallserial|serial2)$/, 16],
  [/^(mediumint|int3)$/, 24], [/^(int|integer|int4|int32|serial|serial4|oid)$/, 32],
  [/^(bigint|int8|int64|long|bigserial|serial8|hugeint)$/, 64],
];

const spelledAs = (sample: string): Domain => ({ kind: 'text', patterns: [{ sample, test: `^(?:${sample})$` }] });
const RECENT_TIMES = '\\[2024-0[1-5]-1[0-9],2024-0[6-9]-1[0-9]\\)';

/** Types whose arguments say nothing about their values. */
// biome-ignore format: a table
const PLAIN_TYPES: readonly (readonly [RegExp, Domain])[] = [
  [/^bool(ean)?$/, { kind: 'boolean' }],
  [/^(uuid|uniqueidentifier)$/, { kind: 'text', format: 'uuid' }],
  [/^date$/, { kind: 'date' }],
  [/^(timestamp|(small)?datetime)/, { kind: 'timestamp' }],
  [/^time(tz| with.*)?$/, { kind: 'time' }],
  [/^year$/, { kind: 'number', scale: 0, limits: [1990, 2030] }],
  [/^(small)?money$/, { kind: 'number', scale: 2, limits: [-200_000, 200_000] }],
  [/^tinytext$/, { kind: 'text', maxLength: 63 }],
  [/^(jsonb?|variant|super|object|(map|struct))$/, { kind: 'other', made: { value: expr`{ tag: lorem.word() }`, type: 'any' } }],
  [/^(inet|cidr)$/, { kind: 'text', format: 'ipv4' }],
  [/^macaddr8?$/, spelledAs('02(:[0-9a-f]{2}){5}')],
  [/^interval/, spelledAs('[1-9][0-9]{0,2} (minutes|hours|days)')],
  [/^xml$/, spelledAs('<item>[a-z]{3,10}</item>')],
  [/^(tsvector|tsquery|ltree)$/, spelledAs('[a-z]{3,10}')],
  [/^hstore$/, spelledAs('[a-z]{3,8}=>[a-z]{3,8}')],
  [/^(int[48]|num)range$/, spelledAs('\\[[1-9],[1-9][0-9]\\)')],
  [/^(date|ts|tstz)range$/, spelledAs(RECENT_TIMES)],
];

export function integerLimits(bits: number, unsigned: boolean): [Numeric, Numeric] {
  // Events hold no wider integer than a signed one of 64 bits.
  const most = 2n ** BigInt(Math.min(63, unsigned ? bits : bits - 1)) - 1n;
  const narrow = (value: bigint): Numeric => (bits < 53 ? Number(value) : value);
  return [unsigned ? 0 : narrow(-most - 1n), narrow(most)];
}

function decimalDomain(precision: number, scale: number, unsigned: boolean): Domain {
  const digits = Math.min(precision, EXACT_DIGITS);
  const max = Number(`${'9'.repeat(digits)}e${precision - digits - scale}`);
  const limits = [unsigned ? 0 : -max, max] as const;
  if (scale <= 0) return { kind: 'number', scale: 0, limits, multiples: scale < 0 ? [10 ** -scale] : undefined };
  const isNative = precision <= WIDEST_NATIVE_DECIMAL && scale <= precision;
  return { kind: 'number', scale, limits, type: isNative ? `decimal(${precision},${scale})` : undefined };
}

/** The values of a built-in type, without any arrays around it. Undefined if the type is not known. */
export function builtInDomain({ name, args, unsigned }: TypeName, mysql: boolean): Domain | undefined {
  const [first, second] = args.map((arg) => (/^-?\d{1,9}$/.test(arg) ? Number(arg) : undefined));
  const bits = INTEGER_BITS.find(([pattern]) => pattern.test(name))?.[1];
  if (name === 'tinyint' && first === 1) return { kind: 'number', scale: 0, limits: [0, 1] };
  if (bits) return { kind: 'number', scale: 0, limits: integerLimits(bits, unsigned) };
  if (/^(enum|set)$/.test(name) && args.length > 0) return { kind: 'text', values: args };
  const isDecimal = /^((big)?numeric|decimal|dec|fixed|number)$/.test(name);
  if (isDecimal || /^(real|double( precision)?|float\d*)$/.test(name)) {
    if (first && (isDecimal || second !== undefined)) return decimalDomain(first, second ?? 0, unsigned);
    return isDecimal && mysql
      ? decimalDomain(10, 0, unsigned)
      : { kind: 'number', limits: unsigned ? [0, 1e38] : undefined };
  }
  if (/^(n?char|character)$/.test(name)) return { kind: 'text', maxLength: first ?? 1 };
  if (/^(n?varchar2?|(n?char|character) varying|bpchar|string|name|citext|n?clob|(n|medium|long)?text)$/.test(name)) {
    return { kind: 'text', maxLength: first };
  }
  if (name === 'binary' && (first || mysql)) return { kind: 'bytes', minLength: first ?? 1, maxLength: first ?? 1 };
  if (/^(bytea|bytes|raw|image|(var)?binary|(tiny|medium|long)?blob)$/.test(name))
    return { kind: 'bytes', maxLength: first };
  if (/^(bit|bit varying|varbit)$/.test(name)) {
    if (mysql) return { kind: 'number', scale: 0, limits: integerLimits(first ?? 1, true) };
    return spelledAs(`[01]{${first ?? 1}}`);
  }
  if (name === 'point' && !mysql) return spelledAs('\\([1-9][0-9]?,[1-9][0-9]?\\)');
  if (name === 'vector' && first) {
    const list = { value: call('float', -1, 1, 4), count: first };
    return { kind: 'other', made: { let: new Map([['list', list]]), value: expr`toJson(list)` } };
  }
  return PLAIN_TYPES.find(([pattern]) => pattern.test(name))?.[1];
}
