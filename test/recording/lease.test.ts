import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Lease } from '../../src/recording/lease.ts';

const step = fc.record({ events: fc.nat(5000), eventMs: fc.nat(500), wallMs: fc.nat(300), isDue: fc.boolean() });

test('the stored bound is never behind what has gone out', () => {
  const holds = (steps) => {
    let [now, mark, bound] = [1, { sent: 0, elapsedMs: 0 }, { sent: 0, elapsedMs: 0 }];
    const lease = new Lease(undefined, { now: () => now });
    for (const { events, eventMs, wallMs, isDue } of steps) {
      now += wallMs;
      mark = { sent: mark.sent + events, elapsedMs: mark.elapsedMs + eventMs };
      if (isDue || lease.isPassedBy(mark)) bound = lease.renew(mark, false);
      expect(bound.sent).toBeGreaterThanOrEqual(mark.sent);
      if (events > 0) expect(bound.elapsedMs).toBeGreaterThanOrEqual(mark.elapsedMs);
    }
    expect(lease.renew(mark, true)).toEqual(mark);
  };
  fc.assert(fc.property(fc.array(step), holds), { seed: 1 });
});

test('a resumed run keeps the earlier bound until it has passed it', () => {
  const earlier = { sent: 1000, elapsedMs: 5000 };
  const lease = new Lease(earlier, { now: () => 1 });
  expect(lease.renew({ sent: 10, elapsedMs: 50 }, true)).toEqual(earlier);
  expect(lease.isBehind({ sent: 999, elapsedMs: 5000 })).toBe(true);
  expect(lease.isBehind({ sent: 1000, elapsedMs: 4000 })).toBe(false);
  expect(lease.isBehind({ sent: 900, elapsedMs: 5001 })).toBe(false);
});
