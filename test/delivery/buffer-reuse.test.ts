import { expect, test } from 'vitest';
import { systemClock } from '../../src/core/clock.ts';
import { openSinks } from '../support/sink-harness.ts';
import { deliverAll, numbersIn, scriptedSink } from '../support/sink-scripted.ts';

const EVENTS = 1200;
const NUMBERS = [...Array(EVENTS).keys()];

/** Sends about 12 MiB, in full batches. */
async function sendTo(...types) {
  const run = await openSinks(
    types.map(({ name }) => name),
    { types },
  );
  await run.send(EVENTS, { change: (n) => ({ value: { n, text: 'x'.repeat(10_000) } }) });
  return run;
}

/** A sink that borrows its batches, and reads each after `turns` of the event loop. */
function borrower(scheme, turns, methods = {}) {
  const numbers = [];
  const write = async (batch, receipt) => {
    for (let turn = 0; turn < turns; turn++) await systemClock.sleep(0);
    numbers.push(...numbersIn(batch));
    deliverAll(batch, receipt);
  };
  return Object.assign(scriptedSink(scheme, { borrowsBatches: true, write, ...methods }), { numbers });
}

const buffersOf = ({ batches }) => new Set(batches.map(({ data }) => data.buffer)).size;

test.each([
  ['as they were built', 0, {}],
  ['when they are joined', 2, { batchBytes: 2.5 * 2 ** 20 }],
])('a sink that borrows gets batches in buffers that it has seen before, %s', async (_how, turns, methods) => {
  const sink = borrower('a', turns, methods);
  await (await sendTo(sink)).close();
  expect(sink.numbers).toEqual(NUMBERS);
  expect(buffersOf(sink)).toBeLessThan(sink.batches.length - 1);
});

test('a buffer is not used again while a slower sink needs it, or one that keeps its batches', async () => {
  for (const other of [borrower('b', 5), scriptedSink('b')]) {
    const quick = borrower('a', 0);
    await (await sendTo(quick, other)).close();
    expect(quick.numbers).toEqual(NUMBERS);
    expect(other.numbers ?? other.batches.flatMap((batch) => numbersIn(batch))).toEqual(NUMBERS);
  }
});

test('a batch stays whole while its events are pending', async () => {
  const held = [];
  const sink = scriptedSink('a', {
    borrowsBatches: true,
    write: (...args) => void held.push(args),
    flush: () => held.map(([batch, receipt]) => deliverAll(batch, receipt)),
  });
  await (await sendTo(sink)).close();
  expect(sink.batches.flatMap((batch) => numbersIn(batch))).toEqual(NUMBERS);
});
