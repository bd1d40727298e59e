import { expect, test } from 'vitest';
import { paceOf } from '../../src/config/run.ts';
import { Runner } from '../../src/engine/runner.ts';
import { FakeClock } from '../support/fake-clock.ts';
import { START, simulate } from '../support/simulate.ts';

const FLEET = 'Source: { count: 3, schema: {} }\nMaster: { schema: { w: "walk(0, 1)" } }';
const stop = (first, last) => (simulation) =>
  simulation.prepare({ op: 'stop', sources: [{ fleet: 'source', ranges: [[first, last]] }] });

/** A runner on a fake clock, with a destination that a test can block. */
function start(schema, flags = {}, { startMs = START, mode = 'live', take, pace } = {}) {
  const clock = new FakeClock(START);
  const { simulation } = simulate(schema, { startMs, rows: flags.rows });
  const run = { clock, simulation, events: [], blocked: false, done: false };
  const destination = {
    accept: take ?? ((event) => run.events.push({ ...event, at: clock.now() }) % 100 !== 0),
    flush() {},
    async room(signal) {
      await clock.sleep(0);
      while (run.blocked && !signal.aborted) await clock.sleep(10, signal);
    },
  };
  run.runner = new Runner(simulation, destination, clock, { ...paceOf(flags, mode, startMs, START), ...pace });
  run.finished = run.runner.run().finally(() => {
    run.done = true;
  });
  /** Moves the clock by `ms`, and lets the runner finish what is then due. */
  run.pass = async (ms) => {
    await clock.advance(ms);
    while (!run.done && !run.blocked && run.runner.lagMs > 0) await clock.advance(0);
  };
  return run;
}
const valuesOf = (events) => events.map(({ value }) => value);

test('1,000 sources at 100 ms for 60 s give 600,000 events, the same number from each', async () => {
  const counts = new Array(1000).fill(0);
  const take = ({ source }) => ++counts[source] > 0;
  const run = start(
    'Source: { count: 1000, interval: 100, schema: {} }\nMaster: { schema: {} }',
    { timeout: 60_000 },
    { take },
  );
  await run.pass(60_000);
  await run.finished;
  expect(new Set(counts)).toEqual(new Set([600]));
});

test.each([1, 60])('at speed %i each event goes out when it is due', async (speed) => {
  const run = start(FLEET, { speed, rows: 30 });
  await run.pass(10_000);
  await run.finished;
  for (const { at, time } of run.events) expect(at - START).toBe(Math.ceil((time - START) / speed));
});

test('a slow destination delays events, which are then caught up with their own times', async () => {
  const run = start(FLEET);
  await run.pass(1500);
  run.blocked = true;
  await run.pass(10_000);
  expect([run.events.length, run.runner.lagMs]).toEqual([6, 9500]);
  run.blocked = false;
  await run.pass(100);
  expect(valuesOf(run.events)).toEqual(valuesOf(simulate(FLEET).to(11_600)));
  run.runner.stop();
  await run.finished;
});

test("a day's backfill joins live time with no gap, repeat or jump in a walk", async () => {
  const schema = 'Master: { schema: { w: "walk(0, 1)" } }';
  const startMs = START - 86_400_000;
  const run = start(schema, { start: '-1d', timeout: 10_000 }, { startMs });
  await run.pass(0);
  expect(run.events).toHaveLength(86_401);
  await run.pass(10_000);
  await run.finished;
  const broken = run.events.filter(
    ({ time, at, value }, i) =>
      time !== startMs + i * 1000 ||
      at !== Math.max(START, time) ||
      Math.abs(value.w - (run.events[i - 1]?.value.w ?? 0)) > 1,
  );
  expect([run.events.length, broken]).toEqual([86_410, []]);
});

test('a change takes effect now, and a script repeats it', async () => {
  const run = start(FLEET, { timeout: 5000 });
  const script = [];
  run.runner.onChange = (change) => script.push(change);
  await run.pass(2400);
  expect(await run.runner.steer(stop(1, 1))).toEqual({ time: START + 2401, result: 1 });
  await run.pass(2600);
  await run.finished;
  const replay = start(FLEET, {}, { mode: 'bounded', pace: { script, endMs: 5000 } });
  await replay.finished;
  expect(run.events).toHaveLength(13);
  expect(valuesOf(replay.events)).toEqual(valuesOf(run.events));
});

test('a blocked run still takes changes, between two milliseconds, and makes no more events for them', async () => {
  const run = start('Source: { count: 250, schema: {} }\nMaster: { schema: {} }');
  run.blocked = true;
  await run.pass(5000);
  expect(run.events).toHaveLength(100);
  for (const slot of [0, 1, 2]) expect((await run.runner.steer(stop(slot, slot))).time).toBeGreaterThan(START);
  expect(run.events).toHaveLength(250);
  run.runner.stop();
  await run.finished;
  await expect(run.runner.steer(stop(3, 3))).rejects.toThrow('the run is ending');
});

test('a stop sends what faults hold', async () => {
  const run = start(`${FLEET}\nfaults: [{ kind: late, chance: 100, by: 1h }]`);
  await run.pass(1500);
  expect(run.events).toEqual([]);
  run.runner.stop();
  await run.finished;
  expect(run.events).toHaveLength(6);
});

test('a bounded run ends when all its sources have failed, and fails when nothing ever comes', async () => {
  const failing = start(
    'Source: { count: 3, failure_simulation: { probability: 100 }, schema: {} }\nMaster: { schema: {} }',
    { rows: 99 },
    { mode: 'bounded' },
  );
  await failing.finished;
  expect(failing.events).toHaveLength(3);
  await expect(start('Master: { when: false, schema: {} }', { rows: 1 }, { mode: 'bounded' }).finished).rejects.toThrow(
    'is a "when" never true',
  );
});
