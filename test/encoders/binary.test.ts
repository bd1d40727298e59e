import fc from 'fast-check';
import { expect, test } from 'vitest';
import { epochMs } from '../../src/encoders/binary.ts';

test('a date is read as Date.parse reads it, also when its month or day is out of range', () => {
  const digits = (max, width) => fc.nat(max).map((number) => String(number).padStart(width, '0'));
  const dates = fc.tuple(digits(9999, 4), digits(12, 2), digits(32, 2)).map((parts) => parts.join('-'));
  fc.assert(
    fc.property(dates, (date) => void expect(epochMs(date)).toBe(Date.parse(`${date}T00:00Z`))),
    { seed: 1, numRuns: 2000, examples: [['2024-13-01'], ['2023-02-29'], ['0000-01-01']] },
  );
});
