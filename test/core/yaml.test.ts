import { expect, test } from 'vitest';
import { parseYaml } from '../../src/core/yaml.ts';

test.each(['[', '{a: ', '- ', '? '])('nesting by %j is refused where it passes the limit', (opener) => {
  expect(() => parseYaml(opener.repeat(100_000), 'f')).toThrow(/^f:1:\d{3}: nested more than 200 levels deep$/);
});

test('nesting up to the limit is read', () => {
  expect(parseYaml(`${'['.repeat(200)}1${']'.repeat(200)}`, 'f').kind).toBe('list');
});

test('a second document is named by its line', () => {
  expect(() => parseYaml('a: 1\n---\nb: 2\n', 'f')).toThrow('f:2:1: invalid YAML: there are multiple documents');
});
