import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError } from '../../src/core/errors.ts';
import { parseExpression } from '../../src/schema/expression.ts';
import { ShallowParser } from '../../src/schema/shallow-parser.ts';
import { column } from '../support/simulate.ts';

const place = { file: 'f', line: 1, column: 1 };

test.each([
  'a = 1',
  'a++',
  '() => 1',
  'new Date()',
  'a, b',
  '1; 2',
  '[...a]',
  '({ ...a })',
  '({ [a]: 1 })',
  '({ get a() { return 1 } })',
  'a`b`',
  'a.b.c.d()',
  "'x'.repeat(5)",
  'f()()',
  '$source.x()',
  'typeof a',
  'a) + (b',
  '',
])('refuses %j', (text) => {
  expect(() => parseExpression(text, place)).toThrow(InputError);
});

test('an error points at the column of the part at fault', () => {
  expect(() => parseExpression('1 + (a = 2)', place, 10)).toThrow(
    'f:1:15: "a = 2" is an assignment; to compare, write ==',
  );
});

test('deep nesting is refused, not a crash', () => {
  for (const text of [
    `${'('.repeat(50_000)}1${')'.repeat(50_000)}`,
    `1${'+1'.repeat(5000)}`,
    `${'!'.repeat(50_000)}1`,
    `${'`$'.concat('{').repeat(50_000)}1`,
    `/${'('.repeat(50_000)}/`,
  ]) {
    expect(() => parseExpression(text, place)).toThrow(InputError);
    expect(() => parseExpression(text, place)).toThrow('nested too deeply');
  }
  // Imported JavaScript has keywords, and so more ways to nest.
  for (const text of ['new '.repeat(50_000), `function () ${'{'.repeat(50_000)}`, `function (${'['.repeat(50_000)}`]) {
    expect(() => ShallowParser.parseExpressionAt(text, 0, { ecmaVersion: 2022 })).toThrow('nested too deeply');
  }
  expect(parseExpression(`${'abs('.repeat(195)}1${')'.repeat(195)}`, place).kind).toBe('call');
});

const pieces = [
  ...'()[]{}+-*/%<>!?:.,`\'"\\$=&| ',
  '${',
  '1',
  '1n',
  'a',
  '$index',
  '$prev',
  'int',
  'pick',
  'when',
  'null',
  'constructor',
  '??',
];

test('any text gives events or an InputError', () => {
  const texts = fc.array(fc.constantFrom(...pieces), { maxLength: 9 }).map((parts) => parts.join(''));
  const property = fc.property(texts, (text) => {
    try {
      expect(column(text, 2)).toHaveLength(2);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  });
  fc.assert(property, { seed: 1, numRuns: 600 });
});

test('operators on numbers agree with JavaScript, folded or not', () => {
  const operators = {
    '+': (a, b) => a + b,
    '-': (a, b) => a - b,
    '*': (a, b) => a * b,
    '/': (a, b) => a / b,
    '%': (a, b) => a % b,
    '<': (a, b) => a < b,
    '==': (a, b) => a === b,
    '&': (a, b) => a & b,
    '||': (a, b) => a || b,
  };
  const leaf = fc.oneof(
    fc.integer({ min: -9, max: 9 }).map((n) => [`(${n})`, n]),
    fc.constant(['($index + 3)', 3]),
  );
  const { tree } = fc.letrec((tie) => ({
    tree: fc.oneof(
      { maxDepth: 3 },
      leaf,
      fc
        .tuple(tie('tree'), fc.constantFrom(...Object.keys(operators)), tie('tree'))
        .map(([[a, x], sign, [b, y]]) => [`+(${a} ${sign} ${b})`, Number(operators[sign](x, y))])
        .map(([text, value]) => [`(${text})`, value]),
    ),
  }));
  const property = fc.property(tree, ([text, value]) => {
    expect(column(text, 1)).toEqual([JSON.parse(JSON.stringify(value))]);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});
