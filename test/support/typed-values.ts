// Random static types, each with values in the form that the compiler builds.
import fc from 'fast-check';
import type { DataType, FieldType } from '../../src/core/types.ts';

export interface ValueLimits {
  /** Only what every format stores exactly: finite numbers, well-formed text and years from 1 to 9999. */
  readonly portable?: boolean;
}

const AWKWARD_NAMES = ['__proto__', 'constructor', 'toJSON', 'length', '0', '7', '10', '-1', '4294967295', ''];
const COLLIDING_NAMES = ['a', 'A', 'a.b', 'a_b', 'a-b', 'aB', 'b', 'value', 'source', 'eventtime'];
const CODE_LIKE_NAMES = ['"]);throw 1;//', '${x}`', 'a"b\\', 'line\nbreak', 'größe', '😀', 'abcd\u007f😀'];
const AWKWARD_TEXT = ['', ' ', 'a,b', '"', "it's", '\\', '\\.', 'a\r\nb', '\t', '=1+1', 'null', '😀', 'é', '<&>]]>'];

const names = fc.oneof(fc.constantFrom(...AWKWARD_NAMES, ...COLLIDING_NAMES, ...CODE_LIKE_NAMES), fc.string());

function texts({ portable }: ValueLimits): fc.Arbitrary<string> {
  const anyCodeUnit = fc.integer({ min: 0, max: 0xffff }).map((code) => String.fromCharCode(code));
  return fc.oneof(
    fc.constantFrom(...AWKWARD_TEXT),
    fc.string(),
    fc.string({ minLength: 90, maxLength: 200 }),
    fc.string({ unit: 'grapheme' }),
    ...(portable
      ? []
      : [fc.string({ unit: anyCodeUnit }), fc.constantFrom('\0', '\ud800', 'a\udfffb', '\u007f'.repeat(9))]),
  );
}

/** Whole numbers of every length up to `digits`. */
function wholeNumbers(digits: number): fc.Arbitrary<number> {
  return fc.integer({ min: 1, max: digits }).chain((length) => {
    const max = Math.min(10 ** length - 1, Number.MAX_SAFE_INTEGER);
    return fc.integer({ min: -max, max });
  });
}

function dates({ portable }: ValueLimits): fc.Arbitrary<Date> {
  const usual = fc.date({ min: new Date('0001-01-01Z'), max: new Date('9999-12-31Z'), noInvalidDate: true });
  return portable ? usual : fc.oneof(usual, fc.date());
}

function presentValues(type: DataType, limits: ValueLimits): fc.Arbitrary<unknown> {
  switch (type.kind) {
    case 'null':
      return fc.constant(null);
    case 'boolean':
      return fc.boolean();
    case 'int':
      return wholeNumbers(16);
    case 'int64':
      return fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n });
    case 'float':
      return fc.oneof(
        wholeNumbers(16).map((whole) => whole / 10 ** (type.decimals ?? 3)),
        limits.portable ? fc.double({ noNaN: true, noDefaultInfinity: true }).map((n) => n + 0) : fc.double(),
        ...(limits.portable ? [] : [fc.constantFrom(-0, Number.NaN, Number.POSITIVE_INFINITY, 1e21, 1e-7)]),
      );
    case 'decimal':
      return wholeNumbers(Math.min(type.precision, 15)).map((unscaled) => Number(`${unscaled}e-${type.scale}`));
    case 'string':
      return texts(limits);
    case 'timestamp':
      return dates(limits);
    case 'date':
      return dates({ portable: true }).map((date) => date.toISOString().slice(0, 10));
    case 'bytes':
      return fc.uint8Array().map((bytes) => Buffer.from(bytes).toString('base64'));
    case 'any':
      return dataTypes(1, false).chain((inner) => valuesOf(inner, limits));
    case 'array':
      return fc.array(valuesOf(type.items, limits), { maxLength: 4 });
    case 'object': {
      const entries = type.fields.map(({ name, type: inner, optional }) => {
        const values = valuesOf(inner, limits);
        return fc.tuple(fc.constant(name), optional ? fc.option(values, { nil: undefined, freq: 2 }) : values);
      });
      return fc.tuple(...entries).map((pairs) => Object.fromEntries(pairs));
    }
  }
}

export function valuesOf(type: DataType, limits: ValueLimits = {}): fc.Arbitrary<unknown> {
  const values = presentValues(type, limits);
  return type.nullable ? fc.option(values, { freq: 3 }) : values;
}

function objectTypes(inner: fc.Arbitrary<DataType>): fc.Arbitrary<DataType> {
  const field: fc.Arbitrary<FieldType> = fc.record({ name: names, type: inner, optional: fc.boolean() });
  return fc
    .uniqueArray(field, { selector: ({ name }) => name, maxLength: 6 })
    .map((fields) => ({ kind: 'object', fields }));
}

/** Types that nest up to `depth` levels. */
export function dataTypes(depth = 3, withAny = true): fc.Arbitrary<DataType> {
  const plain = ['boolean', 'int', 'int64', 'float', 'string', 'timestamp', 'date', 'bytes'] as const;
  const scalars: fc.Arbitrary<DataType> = fc.oneof(
    { weight: 8, arbitrary: fc.constantFrom(...plain).map((kind) => ({ kind })) },
    { weight: 1, arbitrary: fc.nat(10).map((decimals) => ({ kind: 'float' as const, decimals })) },
    {
      weight: 1,
      arbitrary: fc
        .tuple(fc.integer({ min: 1, max: 18 }), fc.nat(20))
        .map(([digits, scale]) => ({ kind: 'decimal' as const, precision: digits + scale, scale })),
    },
    { weight: 1, arbitrary: fc.constantFrom<DataType>({ kind: 'null' }, { kind: withAny ? 'any' : 'null' }) },
  );
  const inner = depth > 0 ? dataTypes(depth - 1, withAny) : undefined;
  const arrays = inner?.map((items): DataType => ({ kind: 'array', items }));
  const types = inner && arrays ? fc.oneof(scalars, scalars, arrays, objectTypes(inner)) : scalars;
  return fc
    .tuple(types, fc.boolean())
    .map(([type, nullable]) => ({ ...type, nullable: nullable || type.kind === 'null' || type.kind === 'any' }));
}

/** The type of an event, mostly an object, with some values of it. */
export function typedValues(limits: ValueLimits = {}): fc.Arbitrary<{ type: DataType; values: unknown[] }> {
  return fc
    .oneof({ weight: 3, arbitrary: objectTypes(dataTypes(2)) }, { weight: 1, arbitrary: dataTypes(2) })
    .chain((type) =>
      fc.array(valuesOf(type, limits), { minLength: 1, maxLength: 5 }).map((values) => ({ type, values })),
    );
}
