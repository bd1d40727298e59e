import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { parse } from 'dotenv';
import { expect, test } from 'vitest';
import { readSinks } from '../../src/config/sinks.ts';

const fibber = (name) => fileURLToPath(new URL(`../../../shared/corpus/fibber/${name}`, import.meta.url));

test("Fibber's sink file loads unchanged", () => {
  expect(readSinks({ configFile: fibber('sink.yaml') })).toMatchObject([
    { type: { name: 's3' }, options: { max_records: 50_000, max_files: 100 } },
    { type: { name: 'mqtt' } },
  ]);
});

test("Fibber's variables load with their placeholders", () => {
  expect(readSinks({ env: parse(readFileSync(fibber('sample.env'))) })).toMatchObject([
    { name: 'stdout' },
    { name: 'file', options: { path: 'gendata.json', max_records: 10, max_files: 10 } },
  ]);
});
