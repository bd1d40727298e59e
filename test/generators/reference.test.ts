import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { functionReference } from '../../scripts/function-reference.mjs';
import { builtins, families } from '../../src/generators/index.ts';

test('docs/functions.md is current; `npm run docs:functions` writes it', () => {
  expect(readFileSync(new URL('../../docs/functions.md', import.meta.url), 'utf8')).toBe(functionReference(families));
});

test('each function has a name of its own, and an example that calls it', () => {
  expect(new Set(builtins.map(({ name }) => name)).size).toBe(builtins.length);
  const lacking = builtins.filter(({ name, examples }) => !examples.some((example) => example.includes(`${name}(`)));
  expect(lacking.map(({ name }) => name)).toEqual([]);
});
