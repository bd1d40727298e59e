// The worked examples, and the editor's schema that describes them.
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import Ajv from 'ajv';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { editorSchema } from '../scripts/editor-schema.mjs';
import { toJson } from '../src/core/json.ts';
import * as declarations from '../src/schema/declarations.ts';
import * as faults from '../src/schema/faults.ts';
import { inRepo } from './support/cli.ts';
import { simulate } from './support/simulate.ts';

const textOf = (name) => readFileSync(inRepo(`schemas/${name}`), 'utf8');
const names = readdirSync(inRepo('schemas'));
const stored = JSON.parse(readFileSync(inRepo('config/headwater.schema.json'), 'utf8'));
const accepts = new Ajv({ strict: false }).compile(stored);

// Stored truth logs are replayed from their seed, so a change to these digests breaks them.
test.each(names)('%s gives the same events as ever', (name) => {
  const { truth, to } = simulate(textOf(name), { rows: 2000, seed: 42 });
  const events = to().map(({ value, key, headers, sentAt }) => [value, key, headers, sentAt]);
  expect(events.length).toBeGreaterThanOrEqual(2000);
  expect(
    createHash('sha256')
      .update(toJson([events, truth]))
      .digest('hex')
      .slice(0, 24),
  ).toMatchSnapshot();
});

test('five drifting sensors take ten lines, and the shop sixty', () => {
  expect(textOf('sensors.yaml').trim().split('\n').length).toBeLessThanOrEqual(10);
  expect(textOf('shop.yaml').trim().split('\n').length).toBeLessThanOrEqual(60);
});

test('the editor schema is current; npm run docs:editor-schema writes it', () => {
  expect(stored).toEqual(editorSchema({ ...declarations, ...faults }));
});

test('the editor schema takes every example, and marks a typo', () => {
  expect(names.filter((name) => !accepts(parse(textOf(name))))).toEqual([]);
  for (const typo of ['stagger', 'nulls', 'until'])
    expect(accepts(parse(textOf('clickstream.yaml').replace(`${typo}:`, `${typo}x:`))), typo).toBe(false);
});
