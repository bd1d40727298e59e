import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { inRepo } from '../support/cli.ts';
import { imported } from '../support/imported.ts';

const CORPUS = inRepo('../shared/corpus');

/** A folder of the corpus, which of its files are schemas, and the format that they must be recognized as. */
const SCHEMAS = [
  ['fibber', /^(config|example\d|sensor)\.yaml$/, 'native'],
  ['tap-test-data-generator', /config\.json$/, 'json-schema'],
  ['tap-test-data-generator/schemas', /\.json$/, 'json-schema'],
  ['tap-test-data-generator/schemas/definitions', /\.json$/, 'json-schema'],
  ['avro-random-generator', /\.json$/, 'avro'],
  ['kafka-connect-datagen', /\.avro$/, 'avro'],
  ['materialize-datagen', /\.avsc$/, 'avro'],
  ['materialize-datagen', /\.json$/, 'materialize'],
  ['materialize-datagen', /\.sql$/, 'sql'],
  ['odcs', /\.yaml$/, 'odcs'],
  ['datacontract-faker', /\.yaml$/, 'odcs'],
  ['fauxdata', /\.yml$/, 'fauxdata'],
  ['syntrend', /\.yaml$/, 'syntrend'],
  ['spark-fluff', /^columns/, 'spark-fluff'],
];

describe.each(SCHEMAS)('%s %s', (folder, pattern, format) => {
  const names = readdirSync(join(CORPUS, folder)).filter((name) => pattern.test(name));

  test.each(names)('%s generates 1,000 rows, and so does its native form, byte for byte', async (name) => {
    const original = await imported({ path: join(CORPUS, folder, name) }, { rows: 1000 });
    expect(original.format).toBe(format);
    expect(original.lines.length).toBeGreaterThanOrEqual(1000);
    const converted = await imported(original.yaml, { rows: 1000 });
    expect(converted.format).toBe('native');
    expect(converted.lines).toEqual(original.lines);
  });
});
