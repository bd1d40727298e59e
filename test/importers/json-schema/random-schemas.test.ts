// Keywords in combinations that nobody would think of, with Ajv as the judge.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError } from '../../../src/core/errors.ts';
import { ajvFor } from '../../support/ajv.ts';
import { imported } from '../../support/imported.ts';

const RUNS = Number(process.env.SCHEMA_RUNS ?? 150);
const SAMPLES = [
  null,
  true,
  false,
  0,
  1,
  2,
  3,
  -4,
  1.5,
  12,
  '',
  'a',
  'ab',
  'b1',
  'Zebra',
  [],
  [1],
  [1, 'a'],
  {},
  { a: 1 },
];

const name = fc.constantFrom('a', 'b', 'c', 'email', 'age');
const names = fc.uniqueArray(name, { minLength: 1, maxLength: 3 });
const small = fc.integer({ min: 0, max: 4 });
const limit = fc.constantFrom(-10, -1.5, 0, 0.3, 1, 2, 7, 100);
const type = fc.constantFrom('string', 'integer', 'number', 'boolean', 'object', 'array', 'null');
const pattern = fc.constantFrom('^a', 'b$', '^[a-c]+$', '\\d{2}', '^(x|yz)*$', '^.{2,5}$', 'e');
const sample = fc.constantFrom(...SAMPLES);

const { schema } = fc.letrec((tie) => {
  const inner = fc.oneof({ maxDepth: 3, depthIdentifier: 'schema' }, tie('leaf'), tie('schema'), tie('schema'));
  const several = fc.array(inner, { minLength: 1, maxLength: 3 });
  const keyword = (keywords) =>
    fc.oneof(...Object.entries(keywords).map(([key, value]) => fc.record({ [key]: value })));
  const simple = keyword({
    ...{ type, const: sample, enum: fc.uniqueArray(sample, { minLength: 1 }), required: names, pattern },
    ...{ minimum: limit, maximum: limit, exclusiveMinimum: limit, exclusiveMaximum: limit },
    ...{ multipleOf: fc.constantFrom(0.01, 0.1, 0.5, 2, 3), format: fc.constantFrom('email', 'date', 'ipv4', 'uri') },
    ...{ minLength: small, maxLength: small, minItems: small, maxItems: small, uniqueItems: fc.boolean() },
    ...{ minProperties: small, maxProperties: small, dependentRequired: fc.dictionary(name, names) },
  });
  const compound = fc.oneof(
    keyword({
      ...{ allOf: several, anyOf: several, oneOf: several, not: inner, items: inner, propertyNames: inner },
      ...{ properties: fc.dictionary(name, inner, { maxKeys: 3 }), additionalProperties: inner },
      ...{ patternProperties: fc.dictionary(pattern, inner, { maxKeys: 2 }), prefixItems: several },
      dependentSchemas: fc.dictionary(name, inner, { maxKeys: 2 }),
    }),
    fc.record({ contains: inner, minContains: small, maxContains: small }, { requiredKeys: ['contains'] }),
    fc
      .tuple(inner, inner, inner)
      .map((parts) => Object.fromEntries(['if', 'then', 'else'].map((key, i) => [key, parts[i]]))),
  );
  const merged = (part) => fc.array(part, { minLength: 1, maxLength: 4 }).map((parts) => Object.assign({}, ...parts));
  return { leaf: fc.oneof(merged(simple), merged(simple), fc.boolean()), schema: merged(fc.oneof(simple, compound)) };
});

test('a random schema is refused or gives only valid records, and is seldom refused if it has any', async () => {
  const counts = { generated: 0, missed: 0 };
  const property = fc.asyncProperty(schema, async (drawn) => {
    const value = JSON.parse(JSON.stringify(drawn));
    const validate = ajvFor(value);
    const isValid = (data) => {
      try {
        return validate(data);
      } catch {
        // For some dead branches Ajv writes code that cannot run, and then there is no judge.
        return fc.pre(false);
      }
    };
    let rows: unknown[];
    try {
      ({ rows } = await imported({ value, name: 'random' }, { from: 'json-schema', rows: 40 }));
    } catch (error) {
      if (!(error instanceof InputError && error.message.includes('cannot generate valid data'))) throw error;
      counts.missed += Number(SAMPLES.some((known) => isValid(known)));
      return;
    }
    counts.generated++;
    expect(rows.filter((row) => !isValid(row))).toEqual([]);
  });
  await fc.assert(property, { seed: Number(process.env.SCHEMA_SEED ?? 8), numRuns: RUNS });
  expect(counts.generated).toBeGreaterThan(RUNS * 0.7);
  expect(counts.missed).toBeLessThan(RUNS * 0.02);
});
