import { expect, test } from 'vitest';
import { column, master, problemsOf } from '../support/simulate.ts';

test.each([
  ["matches('ab12', '[0-9]+')", true],
  ["matches('ab12', '^[0-9]+$')", false],
  ["matches('AB', '(?i)^ab$')", true],
  ["matches(null, 'a')", null],
  ["matches(repeat('a', 5000) + '!', '^(a+)+$')", false],
])('%s is %j', (expression, expected) => {
  expect(column(expression, 1)).toEqual([expected]);
});

test('a pattern that cannot be read is refused at load', () => {
  expect(problemsOf(master({ x: "matches(uuid(), '(?=a)')" }))[0]).toContain('cannot read the pattern "(?=a)"');
});
