import { describe, expect, it } from 'vitest';
import { fleetCells, MAX_CELLS, outline, series } from '../../../src/control/http/dashboard-feeds.ts';
import { LEASE_MS, MAX_TAIL_EVENTS, MAX_TAIL_TEXT, MAX_TRACES, Tap } from '../../../src/control/http/dashboard-tap.ts';
import { MAX_POINTS } from '../../../src/control/http/dashboard-trace.ts';
import { FakeClock } from '../../support/fake-clock.ts';
import { START, simulate } from '../../support/simulate.ts';

const fleetOf = (source = {}, master = {}, faults = []) => ({
  records: [
    { type: 'Source', name: 'pump', count: 20, interval: '1s', schema: { id: '$index' }, ...source },
    { type: 'Master', name: 'readings', schema: { n: '$source.id * 100 + $seq + 1', other: '7' }, ...master },
  ],
  faults,
});
const only = (first, last = first) => [{ fleet: 'pump', ranges: [[first, last]] }];

/** With `truthLog`, another listener hears of injections before the tap does. */
function tapped(schema, { truthLog = false } = {}) {
  const run = simulate(schema);
  if (!truthLog) run.simulation.flow.onInjection = undefined;
  const clock = new FakeClock();
  const tap = new Tap(run.simulation, clock);
  const read = (source, field = 'n') => series(run.simulation, tap, { master: 'readings', source, field });
  return { ...run, clock, tap, read };
}

describe('the tap', () => {
  it('is in the engine only while it is read', async () => {
    const { simulation, clock, tap, to } = tapped(fleetOf());
    const hooks = () => [simulation.flow.probe.observer, simulation.flow.onInjection].filter(Boolean).length;
    to(1000);
    expect(hooks()).toBe(0);
    expect(tap.tail()).toEqual([]);
    await clock.advance(LEASE_MS - 1000);
    tap.tail();
    await clock.advance(LEASE_MS - 1000);
    expect(hooks()).toBe(2);
    await clock.advance(2000);
    expect(hooks()).toBe(0);
    tap.tail();
    to(2000);
    expect(tap.tail()[0]).toMatchObject({ master: 'readings', source: 0, time: START + 1000 });
    tap.close();
    await clock.advance(0);
    expect(hooks()).toBe(0);
  });

  it('changes no event, and takes nothing from the truth log', async () => {
    const schema = fleetOf({}, {}, [{ kind: 'spike', field: 'n', chance: 30 }]);
    const plain = simulate(schema);
    const { read, to, truth, clock } = tapped(schema, { truthLog: true });
    read(3);
    to(10_000);
    expect(read(3).marks.length).toBeGreaterThan(0);
    await clock.advance(2 * LEASE_MS);
    expect(to(20_000)).toEqual(plain.to(20_000));
    expect(truth).toEqual(plain.truth);
  });

  it('samples a flood, also before it knows the rate', async () => {
    const { tap, to, clock } = tapped(fleetOf({ count: 20_000 }));
    const sourcesAt = (time) => tap.tail().flatMap((event) => (event.time === time ? event.source : []));
    tap.tail();
    to(1000);
    expect(sourcesAt(START).length).toBeLessThan(MAX_TAIL_EVENTS);
    await clock.advance(1000);
    to(2000);
    const spread = sourcesAt(START + 1000);
    expect(spread).toHaveLength(5);
    expect(spread.at(-1) - spread[0]).toBeGreaterThan(15_000);
  });

  it('cuts a long event short', () => {
    const { tap, to } = tapped(fleetOf({}, { pad_to: 50_000 }));
    tap.tail();
    to(1);
    expect(tap.tail()[0].text).toMatch(new RegExp(`^\\{"n":1,.{${MAX_TAIL_TEXT - 7}}…$`));
  });

  it('follows a limited number of sources, and forgets the one read longest ago', () => {
    const { read, to } = tapped(fleetOf());
    for (let source = 0; source <= MAX_TRACES; source++) read(source);
    to(1000);
    expect([read(1).values, read(0).values]).toEqual([[101], []]);
  });
});

describe('a series', () => {
  it("has one source's values, and the faults on that field or the whole event", () => {
    const { read, to, change } = tapped(fleetOf());
    read(1);
    to(1000);
    change({ op: 'inject', fault: { kind: 'spike', field: 'n', magnitude: 3, for: '1s' }, sources: only(1, 12) });
    change({ op: 'inject', fault: { kind: 'null', field: 'other', at: '1s', for: '1s' } });
    change({ op: 'inject', fault: { kind: 'drop', at: '2s', for: '1s' } });
    to(5000);
    const drop = { kind: 'drop', time: START + 3000, original: null, value: null };
    expect(read(1)).toEqual({
      times: [0, 1000, 2000, 4000].map((ms) => START + ms),
      values: [101, 306, 103, 105],
      marks: [{ kind: 'spike', time: START + 1000, original: 102, value: 306 }, drop],
      stride: 1,
    });
    expect(read(1, 'other')).toMatchObject({ values: [7, 7, null, 7], marks: [{ kind: 'null', original: 7 }, drop] });
  });

  it('puts a late event back at its own time', () => {
    const { read, to } = tapped(fleetOf({}, {}, [{ kind: 'late', by: '2500ms', at: '1s', for: '1s' }]));
    read(0);
    to(5000);
    expect(read(0).values).toEqual([1, 2, 3, 4, 5]);
  });

  it("marks the source's own failure", () => {
    const { read, to } = tapped(fleetOf({ failure_simulation: { probability: 100 } }));
    read(4);
    to(3000);
    expect(read(4).marks.map(({ kind }) => kind)).toEqual(['failure']);
  });

  it('stays small for a fast source, and keeps the event of a rare fault', async () => {
    const spike = { kind: 'spike', field: 'n', at: '20377ms', for: '1ms' };
    const { read, to, clock } = tapped(fleetOf({ count: 1, interval: '1ms' }, {}, [spike]));
    for (let second = 1; second <= 21; second++) {
      read(0);
      to(second * 1000);
      await clock.advance(1000);
    }
    const { values, marks, stride } = read(0);
    expect([values.length, stride]).toEqual([MAX_POINTS, 51]);
    expect(marks).toMatchObject([{ original: 20_378, value: 101_890 }]);
    expect(values).toContain(101_890);
  });

  it('goes on with the source that takes the place of an ended one', async () => {
    const { read, to, clock } = tapped(fleetOf({ count: 2, respawn: '500ms' }, { until: '$seq == 1' }));
    read(1);
    to(1900);
    await clock.advance(1000);
    to(2100);
    expect(read(1).values).toEqual([101, 102, 301]);
  });

  it('names what it cannot find', () => {
    const { read } = tapped(fleetOf());
    expect(() => read(20)).toThrow('there is no source 20; the ids are 0 to 19');
    expect(() => read(0, 'othr')).toThrow(/no number field called "othr".*"other"/);
  });
});

describe('the outline', () => {
  it('offers the numbers and booleans of each Master, nested ones too', () => {
    const schema = { text: 'uuid()', on: 'bool(0.5)', at: { schema: { x: 'float(0, 1)' } }, list: '[1, 2]' };
    const { masters } = outline(simulate(fleetOf({}, { schema })).simulation);
    expect(masters).toEqual([{ name: 'readings', fleet: 'pump', fields: ['on', 'at.x'] }]);
  });

  it('tells which faults are over for good', () => {
    const timings = [{ for: '1s' }, { for: '1s', every: '1m' }, { at: '1s' }, { chance: 5 }];
    const faults = timings.map((timing) => ({ kind: 'drop', ...timing }));
    const { simulation, to } = simulate(fleetOf({}, {}, faults));
    expect(outline(simulation).spentFaults).toEqual([]);
    to(5000);
    expect(outline(simulation).spentFaults).toEqual([1]);
  });
});

describe("the fleet's cells", () => {
  it('count a large fleet in blocks, and a part of it one by one', () => {
    const { simulation, change } = simulate(fleetOf({ count: 100_050 }));
    change({ op: 'stop', sources: only(1998, 2001) });
    const fleet = simulation.fleet('pump');
    const whole = fleetCells(fleet, 0);
    expect(whole).toMatchObject({ count: 100_050, perCell: 1000 });
    expect(whole.counts.slice(0, 12)).toEqual([1000, 0, 0, 0, 998, 2, 0, 0, 998, 2, 0, 0]);
    expect(whole.counts.slice(-4)).toEqual([50, 0, 0, 0]);
    expect(fleetCells(fleet, 2000, MAX_CELLS).counts.slice(4, 12)).toEqual([0, 1, 0, 0, 1, 0, 0, 0]);
    expect(fleetCells(fleet, 200_000, 10)).toMatchObject({ count: 0, counts: [] });
  });
});
