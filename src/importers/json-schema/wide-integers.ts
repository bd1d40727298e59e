// Whole numbers whose bounds lie beyond ±2^53, as those of 64-bit ids and of times in nanoseconds do.
import { INT64_RANGE } from '../../core/types.ts';
import { call, expr } from '../expr.ts';
import { ceilDivide, floorDivide } from '../whole-division.ts';
import { type Job, type Made, scalar } from './made.ts';
import type { RuleOf } from './rules.ts';

/** The outermost whole number that the bound allows. */
function wholeLimit({ side, limit, exclusive }: RuleOf<'bound'>): bigint {
  const whole = typeof limit === 'bigint' ? limit : BigInt(side === 'min' ? Math.ceil(limit) : Math.floor(limit));
  return exclusive && Number.isInteger(Number(limit)) ? whole + (side === 'min' ? 1n : -1n) : whole;
}

/** Undefined if 64 bits hold no such number, or if more than bounds and one whole step constrain it. */
export function wideIntegers({ facts }: Job): Made | undefined {
  const steps = [...new Set(facts.holding('multiple').map(({ step }) => step))].filter((step) => step !== 1);
  const isPlain = steps.length < 2 && steps.every(Number.isSafeInteger) && facts.failing('multiple').length === 0;
  if (!isPlain || !facts.types.includes('integer') || facts.excluded.length > 0) return undefined;

  let { min, max } = INT64_RANGE;
  for (const rule of facts.holding('bound').filter(({ of }) => of === 'number')) {
    const limit = wholeLimit(rule);
    if (rule.side === 'min' && limit > min) min = limit;
    if (rule.side === 'max' && limit < max) max = limit;
  }
  const step = BigInt(steps[0] ?? 1);
  const [first, last] = [ceilDivide(min, step), floorDivide(max, step)];
  if (first > last) return undefined;
  const turns = call('int', first, last);
  return scalar({ value: step === 1n ? turns : expr`${turns} * ${step}n` }, ['integer'], Number(last - first + 1n));
}
