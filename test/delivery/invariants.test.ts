import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SinkError } from '../../src/core/sink.ts';
import { numberedEvent } from '../support/events.ts';
import { FakeClock } from '../support/fake-clock.ts';
import { openSinks } from '../support/sink-harness.ts';
import { numbersIn, scriptedSink } from '../support/sink-scripted.ts';

const write = fc.record({
  delayMs: fc.constantFrom(0, 0, 30, 2000),
  /** What is said of the pending events, in turn. */
  words: fc.array(fc.constantFrom('deliver', 'deliver', 'deliver', 'fail', 'drop', 'none'), { minLength: 1 }),
  backwards: fc.boolean(),
  error: fc.constantFrom(null, null, null, null, 'retry', 'retry', 'reconnect', 'fail', 'stop', 'finish'),
});

const sink = fc.record({
  writes: fc.array(write, { maxLength: 6 }),
  onFull: fc.constantFrom('block', 'drop'),
  queueBytes: fc.constantFrom(1, 6000, 1e6),
  batchBytes: fc.constantFrom(1, 500, 1e6),
});

const bursts = fc.array(fc.record({ count: fc.nat(30), pauseMs: fc.constantFrom(0, 50, 3000) }), { maxLength: 8 });

/** Follows its script and then delivers everything. `said` is its own record of the first word on each event. */
function follow({ writes, batchBytes }, scheme, clock) {
  const said = new Map();
  const firstSeen = new Set();
  const held = [];
  const script = [...writes];
  const say = (word, batch, receipt, index) => {
    if (word === 'none') return;
    if (receipt.isPending(index)) said.set(numbersIn(batch, [index])[0], word);
    if (word === 'fail') receipt.fail('refused', index);
    else receipt[word](index);
    receipt.fail('a second word is ignored', index);
  };
  const type = scriptedSink(scheme, {
    batchBytes,
    async write(batch, receipt, signal) {
      const { delayMs = 0, words = ['deliver'], backwards, error } = script.shift() ?? {};
      for (const n of numbersIn(batch)) firstSeen.add(n);
      if (delayMs > 0) await clock.sleep(delayMs, signal);
      const pending = backwards ? receipt.pending().reverse() : receipt.pending();
      for (const [i, index] of pending.entries()) say(words[i % words.length], batch, receipt, index);
      if (error) throw new SinkError('scripted', error);
      held.push({ batch, receipt });
    },
    flush() {
      for (const { batch, receipt } of held) for (const i of receipt.pending()) say('deliver', batch, receipt, i);
    },
  });
  return { type, said, firstSeen };
}

test('whatever sinks do, each event is accounted for once, in order and in bounded memory', async () => {
  const property = fc.asyncProperty(fc.array(sink, { minLength: 1, maxLength: 3 }), bursts, async (scripts, steps) => {
    const clock = new FakeClock();
    const sinks = scripts.map((script, i) => follow(script, `s${i}`, clock));
    const urls = scripts.map(({ onFull, queueBytes }, i) => `s${i}?on_full=${onFull}&queue_bytes=${queueBytes}`);
    const { delivery, logs } = await openSinks(urls, { clock, types: sinks.map(({ type }) => type) });
    const largestBurstBytes = 5000;
    let sent = 0;
    let acknowledged = 0;

    function check() {
      expect(delivery.acknowledged).toBeGreaterThanOrEqual(acknowledged);
      acknowledged = delivery.acknowledged;
      delivery.status().forEach(({ offered, delivered, pending, queuedBytes, latency, state }, i) => {
        const { said, firstSeen } = sinks[i];
        expect(offered).toBe(sent);
        expect(pending).toBeGreaterThanOrEqual(0);
        expect(delivered).toBe([...said.values()].filter((word) => word === 'deliver').length);
        expect(latency.buckets.at(-1).count).toBe(delivered);
        expect(queuedBytes).toBeLessThan(scripts[i].queueBytes + largestBurstBytes);
        expect([...firstSeen]).toEqual([...firstSeen].sort((a, b) => a - b));
        const mayDrop = scripts[i].onFull === 'drop' || state === 'finished';
        const allowed = mayDrop ? ['deliver', 'drop', undefined] : ['deliver', 'drop'];
        for (let n = 0; n < acknowledged; n++) expect(allowed).toContain(said.get(n));
      });
    }

    async function waitFor(promise) {
      let isDone = false;
      const done = promise.then(() => {
        isDone = true;
      });
      for (await clock.advance(0); !isDone; check()) await clock.advance(1000);
      await done;
    }

    for (const { count, pauseMs } of steps) {
      for (let i = 0; i < count; i++) delivery.accept(numberedEvent(sent++));
      delivery.flush();
      check();
      await waitFor(delivery.room());
      await clock.advance(pauseMs);
    }
    await waitFor(delivery.close({ timeoutMs: 2500 }));
    check();

    const statuses = delivery.status();
    expect(statuses.map(({ pending, queuedBytes }) => pending + queuedBytes)).toEqual(statuses.map(() => 0));
    const anyFailed = statuses.some(({ failed }) => failed > 0);
    expect([delivery.undelivered, acknowledged < sent]).toEqual([anyFailed, anyFailed]);
    const errors = logs.filter(({ level }) => level === 'error').map(({ sink, message }) => `${sink} ${message}`);
    expect(errors).toEqual([...new Set(errors)]);
    expect(errors.join()).not.toContain('second word');
  });
  await fc.assert(property, { seed: 1, numRuns: 150 });
});
