import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bind } from '../support/call.ts';
import { chiSquareMisfit } from '../support/statistics.ts';

const listOf = ({ size, at }) => Array.from({ length: size }, (_, index) => at(index));

test.each([
  String.raw`^[A-Z]{2}\d{2}-(foo|bar|)\.\w+$`,
  String.raw`^\+?[1-9]\d{1,14}$`,
  String.raw`[^a-z\s]\S\W\D.\s[\s\S]`,
  String.raw`^(?:(25[0-5]|2[0-4]\d|1?\d?\d)\.){3}(?<last>\d)$`,
  String.raw`\p{Lu}\p{Script=Greek}+[😀-😎]\u{1F680}[^\x00-\x7f]`,
  '^a$|^b+?$|(^c|d)e',
  String.raw`\b\d{3}-\d\b`,
  '(a*)*(){1000000000}',
  '',
])('matches %s', (pattern) => {
  const { take, extremes = [] } = bind('regex', [pattern]);
  for (const text of [...take(100), ...extremes]) expect(text).toMatch(new RegExp(`^(?:${pattern})$`, 'u'));
});

test('takes escapes that the u flag forbids', () => {
  expect(bind('regex', [String.raw`\_\@[\w-.]{`]).at(0)).toMatch(/^_@[\w.-]\{$/);
});

test.each([
  ['[a-z]+', 200, 200, [200]],
  ['(ab)*', 3, 8, [4, 6, 8]],
  ['(abc|defgh)+', 1, 10, [3, 5, 6, 8, 9, 10]],
  ['a|b{50}', 2, undefined, [50]],
  ['(x{100})+', 950, undefined, [1000]],
  ['[a-z]{1,1000}@[a-z]{1,1000}', 0, 4, [3, 4]],
  ['😀{1,9}', 2, 3, [2, 3]],
  ['(a?){30}', 29, 99, [29, 30]],
  ['[a-z]*', 65_536, 2 ** 31, [65_536]],
])('%s from %s to %s characters has the lengths %j', (pattern, min, max, lengths) => {
  const texts = bind('regex', [pattern, min, max]).take(lengths.length * 12);
  expect([...new Set(texts.map((text) => [...text].length))].sort((a, b) => a - b)).toEqual(lengths);
});

test('spreads lengths evenly between the bounds', () => {
  const lengths = bind('regex', ['[a-z]+(_[a-z]+)*', 8, 11])
    .take(2000)
    .map(({ length }) => length - 8);
  expect(chiSquareMisfit(lengths, [0.25, 0.25, 0.25, 0.25])).toBeLessThan(1);
});

test('honours any bounds that a random pattern can meet, and refuses all others', () => {
  const { pattern } = fc.letrec((tie) => ({
    pattern: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom('a', 'b', 'ab', '[ab]', 'bab', ''),
      fc.tuple(tie('pattern'), fc.constantFrom('', '|'), tie('pattern')).map((parts) => `(${parts.join('')})`),
      fc
        .tuple(tie('pattern'), fc.constantFrom('*', '+', '?', '{2}', '{1,3}', '{2,}'))
        .map(([body, times]) => `(${body})${times}`),
    ),
  }));
  const everyText = Array.from({ length: 255 }, (_, n) =>
    (n + 1).toString(2).slice(1).replaceAll('0', 'a').replaceAll('1', 'b'),
  );
  const honoured = (source, a, b) => {
    const [min, max] = [Math.min(a, b), Math.max(a, b)];
    const whole = new RegExp(`^${source}$`);
    const matches = everyText.filter((text) => text.length >= min && text.length <= max && whole.test(text));
    if (matches.length === 0) return void expect(() => bind('regex', [source, min, max])).toThrow(/no match/);
    const { take, domain } = bind('regex', [source, min, max]);
    expect(take(20).filter((text) => !matches.includes(text))).toEqual([]);
    if (domain) expect(listOf(domain).sort()).toEqual(matches.sort());
  };
  fc.assert(fc.property(pattern, fc.nat(7), fc.nat(7), honoured), { seed: 1, numRuns: 500 });
});

test('lists its matches, each once', () => {
  expect(listOf(bind('regex', ['(a|ab)(b|)']).domain).sort()).toEqual(['a', 'ab', 'abb']);
  const { size, at } = bind('regex', ['[A-Z]{3}-\\d{4}']).domain;
  expect([size, at(0), at(size - 1)]).toEqual([175_760_000, 'AAA-0000', 'ZZZ-9999']);
});

test.each([
  [['(a'], 'not a regular expression: Unterminated group'],
  [['\\p{Nonsense}'], 'not a regular expression'],
  [['^(?=.*\\d).{8}$'], 'cannot generate a lookahead: "(?=.*\\\\d)" at character 2'],
  [['(a)\\1'], 'a backreference'],
  [['a^b'], 'an anchor inside'],
  [['(a$)+'], 'an anchor inside'],
  [['a\\bb'], 'a word boundary'],
  [['\\b-'], 'a word boundary'],
  [['[^\\s\\S]'], 'any character'],
  [['a{3}', 4, 9], 'no match of "a{3}" has 4 to 9 characters'],
  [['a+', 5, 2], 'minLength 5 is above maxLength 2'],
  [['(a{1000}){1000}'], 'at most 65536 characters'],
  [['((aa|bbbb)*)*', 60_000], 'too intricate'],
  [['('.repeat(4000) + ')'.repeat(4000)], /nests/],
  [['a'.repeat(10_001)], 'at most 10000 characters'],
])('refuses what it cannot honour (%#)', (args, message) => {
  expect(() => bind('regex', args)).toThrow(message);
});
