import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SinkError } from '../../src/core/sink.ts';
import { cutToLimits, dealByKey, sendInLanes, sendIsolatingRefusals } from '../../src/sinks/requests.ts';

const seeded = { seed: 4, numRuns: 200 };
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
const turn = () => new Promise((resolve) => setImmediate(resolve));
const { signal } = new AbortController();

test('requests keep the order, fit the limits and are full', () => {
  const property = fc.property(fc.array(fc.nat(60)), fc.integer({ min: 1, max: 5 }), (sizes, count) => {
    const requests = cutToLimits(sizes, { count, bytes: 50, bytesOf: (size) => size });
    expect(requests.flat()).toEqual(sizes);
    for (const [i, request] of requests.entries()) {
      expect(request.length === 1 || (request.length <= count && sum(request) <= 50)).toBe(true);
      const next = requests[i + 1]?.[0] ?? Number.POSITIVE_INFINITY;
      expect(request.length === count || sum(request) + next > 50).toBe(true);
    }
  });
  fc.assert(property, seeded);
});

test('a key stays in one lane, in order', () => {
  const keys = fc.array(fc.constantFrom('', '0', 'a', 'b', 'c', undefined));
  const property = fc.property(keys, fc.integer({ min: 1, max: 4 }), (all, count) => {
    const messages = all.map((key, index) => ({ key, index }));
    const lanes = dealByKey(messages, count);
    expect(lanes.length).toBeLessThanOrEqual(count);
    expect(lanes.flat().sort((a, b) => a.index - b.index)).toEqual(messages);
    for (const key of all.filter((each) => each !== undefined)) {
      const having = (list) => list.filter((message) => message.key === key);
      expect(lanes.map(having)).toContainEqual(having(messages));
    }
  });
  fc.assert(property, seeded);
});

test('lanes run side by side, up to the limit', async () => {
  let [busy, most] = [0, 0];
  await sendInLanes([[1, 2], [3], [4], [5]], { concurrency: 3, signal }, async () => {
    most = Math.max(most, ++busy);
    await turn();
    busy--;
  });
  expect({ busy, most }).toEqual({ busy: 0, most: 3 });
});

test('after an error nothing starts, what is in flight ends, and the longest wait is reported', async () => {
  const started = [];
  const sending = sendInLanes([[1, 4], [9, 5], [0, 6], [7]], { concurrency: 3, signal }, async (wait) => {
    started.push(wait);
    for (let turns = 0; turns < started.length; turns++) await turn();
    if (wait > 0) throw new SinkError('busy', 'retry', { retryAfterMs: wait });
  });
  await expect(sending).rejects.toMatchObject({ retryAfterMs: 9 });
  expect(started).toEqual([1, 9, 0]);
});

test('an error that stops the sink outweighs one that asks to wait', async () => {
  const errors = [new SinkError('busy', 'retry', { retryAfterMs: 9 }), new SinkError('denied', 'stop')];
  const lanes = errors.map((error) => [error]);
  await expect(sendInLanes(lanes, { concurrency: 2, signal }, (error) => Promise.reject(error))).rejects.toBe(
    errors[1],
  );
});

test('only the culprits of a refused request fail, and the rest keep their order', async () => {
  const property = fc.asyncProperty(fc.array(fc.boolean(), { minLength: 1 }), async (isBad) => {
    const [stored, delivered, failed] = [[], [], []];
    const receipt = { deliver: (index) => delivered.push(index), fail: (_reason, index) => failed.push(index) };
    const indexes = [...isBad.keys()];
    const messages = indexes.map((index) => ({ index }));
    await sendIsolatingRefusals(messages, receipt, async (part) => {
      if (part.some(({ index }) => isBad[index])) throw new SinkError('refused', 'fail');
      stored.push(...part.map(({ index }) => index));
    });
    expect(failed).toEqual(indexes.filter((index) => isBad[index]));
    expect(stored).toEqual(indexes.filter((index) => !isBad[index]));
    expect(delivered).toEqual(stored);
  });
  await fc.assert(property, seeded);
});
