import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatDuration, parseBytes, parseChance, parseDuration, parseTime } from '../../src/core/units.ts';

test.each([
  [
    parseDuration,
    { '500ms': 500, '1h 30m': 5_400_000, '0.5s': 500, 250: 250, '7D': 604_800_000 },
    ['', '5x', '-1s', 's', '1s2'],
  ],
  [parseBytes, { 4096: 4096, '10MB': 1e7, '1 KiB': 1024 }, ['MB', '-1', '1 parsec']],
  [parseChance, { 5: 0.05, '5%': 0.05, 100: 1, '0.5 %': 0.005 }, ['101', '-1', '%', '']],
])('%o reads its spellings and nothing else', (parse, good, bad) => {
  expect(Object.keys(good).map((text) => parse(text))).toEqual(Object.values(good));
  expect(bad.map((text) => parse(text))).toEqual(bad.map(() => undefined));
});

test('a time without a zone is UTC, and an offset counts from now', () => {
  expect(parseTime('2026-03-01 12:00', 0)).toBe(Date.UTC(2026, 2, 1, 12));
  expect(parseTime('2026-03-01T12:00:00+02', 0)).toBe(Date.UTC(2026, 2, 1, 10));
  expect(parseTime('-7d', 1e12)).toBe(1e12 - 7 * 86_400_000);
  expect(['2026-02-30', 'yesterday', '01/02/2026', '-7x'].map((text) => parseTime(text, 0))).toEqual(
    Array(4).fill(undefined),
  );
});

test('a formatted duration reads back', () => {
  fc.assert(
    fc.property(fc.nat(1e9), (ms) => parseDuration(formatDuration(ms)) === ms),
    { seed: 1 },
  );
});
