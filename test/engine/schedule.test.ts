import { describe, expect, test } from 'vitest';
import { groupBy } from '../../src/core/collections.ts';
import { master, START, simulate } from '../support/simulate.ts';
import { ksMisfit } from '../support/statistics.ts';

const fleet = (source, keys = {}) => ({
  Source: { schema: { id: '$index' }, ...source },
  Master: { schema: { n: '$seq' }, ...keys },
});
const ticks = (events) => events.map(({ time, source, seq }) => `${time - START}:${source}/${seq}`);
const sources = (...ranges) => [{ fleet: 'source', ranges }];
const between = (events, from, to) => events.filter(({ time }) => time >= START + from && time < START + to);

describe('order and time', () => {
  test('events go by time, Master, source and sequence; the first is at the start, and the end is left out', () => {
    const schema = {
      Source: { count: 2, schema: {} },
      slow: { type: 'Master', interval: '2s', schema: {} },
      quick: { type: 'Master', schema: {} },
    };
    const names = simulate(schema)
      .to(3000)
      .map(({ name, source, seq }) => `${name}/${source}/${seq}`);
    expect(names.join(' ')).toBe(
      'slow/0/0 slow/1/0 quick/0/0 quick/1/0 quick/0/1 quick/1/1 slow/0/1 slow/1/1 quick/0/2 quick/1/2',
    );
  });

  test('stagger spreads the sources over the interval', () => {
    expect(ticks(simulate(fleet({ count: 4, stagger: true })).to(1300))).toEqual([
      '0:0/0',
      '250:1/0',
      '500:2/0',
      '750:3/0',
      '1000:0/1',
      '1250:1/1',
    ]);
  });

  test.each([
    [1, 3],
    [7, 1000],
    [1000, 30_000],
    [3, 0.5],
  ])('%i sources at a rate of %d make that many a second in total', (count, rate) => {
    expect(simulate(fleet({ count, stagger: true }), { rate }).to(6000)).toHaveLength(rate * 6);
  });

  test('a rate keeps the proportion between Masters', () => {
    const schema = {
      a: { type: 'Master', interval: '1s', schema: {} },
      b: { type: 'Master', interval: '250ms', schema: {} },
    };
    expect(
      [...groupBy(simulate(schema, { rate: 50 }).to(2000), ({ name }) => name).values()].map(({ length }) => length),
    ).toEqual([20, 80]);
  });

  test('-i replaces a stated interval, and the default does not', () => {
    expect(simulate(fleet({ interval: 500 }), { defaultIntervalMs: 100 }).to(1000)).toHaveLength(2);
    expect(simulate(fleet({}), { defaultIntervalMs: 100 }).to(1000)).toHaveLength(10);
    expect(simulate(fleet({ interval: 500 }), { intervalMs: 100 }).to(1000)).toHaveLength(10);
  });

  test('an interval of 0 sends all at the start, whatever pace the other Masters are given', () => {
    const schema = { first: { type: 'Master', interval: 0, count: 2, schema: {} }, ...master({}, { count: 2 }) };
    const times = (settings) =>
      simulate(schema, settings)
        .to()
        .map(({ time }) => time - START);
    expect([{ intervalMs: 5 }, { rate: 10 }].map(times)).toEqual([
      [0, 0, 0, 5],
      [0, 0, 0, 100],
    ]);
  });

  test('--rows overrides count', () => {
    expect(simulate(fleet({ count: 3 }, { count: 4 })).to()).toHaveLength(4);
    expect(simulate(fleet({ count: 3 }, { count: 4 }), { rows: 7 }).to()).toHaveLength(7);
  });

  test('dummy sources multiply a Master that has no Source, and key its events', () => {
    const events = simulate(master({ a: 1 }), { dummySources: 3 }).to(1);
    expect(events.map(({ key, value }) => [key, value])).toEqual([0, 1, 2].map((key) => [key, { a: 1 }]));
    expect(simulate(master({ a: 1 })).to(1)[0].key).toBeNull();
  });

  test('an exponential interval gives Poisson arrivals, in order', () => {
    const events = simulate(fleet({ count: 5 }, { interval: 'exponential(2000)' }), { rows: 10_000 }).to();
    const gaps = [...groupBy(events, ({ source }) => source).values()].flatMap((own) =>
      own.slice(1).map(({ time }, i) => time - own[i].time),
    );
    expect(ksMisfit(gaps, (gap) => 1 - Math.exp(-gap / 2000))).toBeLessThan(1);
    expect(events).toEqual(events.toSorted((a, b) => a.time - b.time || a.source - b.source));
  });

  test('an interval may follow the event', () => {
    expect(ticks(simulate(fleet({}, { interval: "when(n == 1, '5s', 100)" }), { rows: 4 }).to())).toEqual([
      '0:0/0',
      '100:0/1',
      '5100:0/2',
      '5200:0/3',
    ]);
  });

  test('a load profile gives the integral of its rate, also through a pause', () => {
    const ramp = simulate(fleet({ count: 10, stagger: true }, { rate: "ramp(0, 1000, '10s')" })).to(10_000);
    expect(Math.abs(ramp.length - 5000)).toBeLessThanOrEqual(1);
    const steps = simulate(fleet({ count: 10, stagger: true }, { rate: "steps([0, 100, 0, 300], '2s')" })).to(8000);
    expect([0, 2000, 4000, 6000].map((from) => between(steps, from, from + 2000).length)).toEqual([0, 200, 0, 600]);
  });
});

describe('life cycle', () => {
  test('when skips ticks, and $prev is the last event that was sent', () => {
    const events = simulate(
      fleet({}, { when: 'n % 2 == 1', schema: { n: '$seq', before: '$prev.n', index: '$index' } }),
      { rows: 3 },
    ).to();
    expect(events.map(({ value: { n, before, index } }) => [n, before, index])).toEqual([
      [1, null, 0],
      [3, 1, 1],
      [5, 3, 2],
    ]);
  });

  test('until ends a source after its event, and the run ends with the last', () => {
    expect(ticks(simulate(fleet({ count: 2 }, { until: 'n == $source.id' })).to())).toEqual([
      '0:0/0',
      '0:1/0',
      '1000:1/1',
    ]);
  });

  test('a respawned source has a new index, new fields and no state', () => {
    const events = simulate(
      fleet({ respawn: '1500ms' }, { until: 'n == 1', schema: { n: 'counter()', first: '$prev == null' } }),
      { rows: 4 },
    ).to();
    expect(ticks(events)).toEqual(['0:0/0', '1000:0/1', '3000:1/0', '4000:1/1']);
    expect(events[2].value).toMatchObject({ n: 0, first: true, source: { id: 1 } });
  });

  test('failures come at their rate', () => {
    const run = simulate(fleet({ count: 1000, failure_simulation: { probability: 2, recover_after: '500ms' } }));
    run.to(101_000);
    const [trials, p] = [100_000, 0.02];
    expect(Math.abs(run.truth.length - trials * p)).toBeLessThan(4 * Math.sqrt(trials * p * (1 - p)));
    expect(run.events).toHaveLength(101_000 - run.truth.length);
  });

  test('failures never leave fewer than the minimum, and a failed source waits for a start', () => {
    const run = simulate(fleet({ count: 10, failure_simulation: { probability: 50, min_source_recs: 4 } }));
    expect(between(run.to(60_000), 59_000, 60_000)).toHaveLength(4);
    expect(run.truth).toHaveLength(6);
    run.change({ op: 'start', sources: sources([0, 9]) });
    expect(run.simulation.fleet('source').running).toBe(10);
  });

  test('$seq does not advance while a source is down', () => {
    const run = simulate(fleet({ count: 5, failure_simulation: { probability: 20, recover_after: '3s' } }));
    for (const own of groupBy(run.to(100_000), ({ source }) => source).values())
      expect(own.map(({ seq }) => seq)).toEqual(own.map((_, i) => i));
    for (const { source, time, until } of run.truth)
      expect(run.events.filter((e) => e.source === source && e.time >= time && e.time < until)).toEqual([]);
  });

  test('anomalies come at their rate, multiply the clean value, and are not seen by expressions', () => {
    const run = simulate(master({ x: { value: 'int(1, 9)', anomaly: { magnitude: 1.5, frequency: 3 } }, clean: 'x' }), {
      rows: 50_000,
    });
    const struck = run.to().filter(({ value }) => value.x !== value.clean);
    expect(Math.abs(struck.length - 1500)).toBeLessThan(4 * Math.sqrt(1500 * 0.97));
    expect(struck.every(({ value }) => value.x === value.clean * 1.5)).toBe(true);
    expect(run.truth.map(({ id, original }) => [id, original])).toEqual(
      struck.map(({ seq, value }) => [`events/0/${seq}`, value.clean]),
    );
  });
});

describe('live changes', () => {
  test('a stopped source is silent, goes on with its $seq, and an interval does not restart it', () => {
    const run = simulate(fleet({ count: 2 }));
    run.to(500);
    run.change({ op: 'stop', sources: sources([1, 1]) });
    run.to(1500);
    run.change({ op: 'interval', ms: 200 });
    run.to(1900);
    run.change({ op: 'start', sources: sources([1, 1]) });
    expect(ticks(run.to(2001))).toEqual(['0:0/0', '0:1/0', '1000:0/1', '1600:0/2', '1800:0/3', '2000:0/4', '2000:1/1']);
  });

  test.each([
    [false, ['11000:0/0', '11000:1/0']],
    [true, ['10500:1/0', '11000:0/0']],
  ])('a fleet that starts late (stagger %s) joins the grid without a backlog', (stagger, expected) => {
    const run = simulate(fleet({ count: 2, stagger }), { startStopped: true });
    run.to(10_300);
    run.change({ op: 'start', sources: sources([0, 1]) });
    expect(ticks(run.to(11_001))).toEqual(expected);
  });

  test('added sources get the next ids and unique fields, as far as there are values', () => {
    const run = simulate(fleet({ count: 2, schema: { id: { value: 'int(1, 4)', unique: true } } }));
    run.to(1);
    run.change({ op: 'add', fleet: 'source', count: 2 });
    expect(
      between(run.to(1001), 1000, 1001)
        .map(({ value }) => value.source.id)
        .sort(),
    ).toEqual([1, 2, 3, 4]);
    expect(() => run.change({ op: 'add', fleet: 'source', count: 1 })).toThrow('only 4 values');
  });

  test('a reload keeps walks, states, $seq and stopped sources', () => {
    const schema = (more) =>
      fleet(
        { count: 3 },
        {
          schema: {
            ...more,
            w: 'walk(0, 1)',
            s: { transitions: { a: { b: 30 }, b: { a: 30 } } },
            sum: '($prev.sum ?? 0) + 1',
          },
        },
      );
    const [plain, reloaded] = [simulate(schema()), simulate(schema())];
    for (const run of [plain, reloaded]) {
      run.to(5500);
      run.change({ op: 'stop', sources: sources([2, 2]) });
    }
    reloaded.change({ op: 'reload', schema: schema({ extra: 1 }) });
    const later = (run) => between(run.to(20_000), 5500, 20_000).map(({ value }) => value);
    expect(later(reloaded)).toEqual(later(plain).map((value) => ({ extra: 1, ...value })));
  });

  test('a reload can change the interval and the count, and add a Master', () => {
    const run = simulate(fleet({ count: 3 }));
    run.to(1000);
    run.change({
      op: 'reload',
      schema: { more: { type: 'Master', source: false, schema: {} }, ...fleet({ count: 1, interval: 500 }) },
    });
    expect(between(run.to(2000), 1000, 2000).map(({ master, time }) => `${master}@${time - START}`)).toEqual([
      '1@1000',
      '0@1000',
      '0@1500',
    ]);
  });

  test('a bad reload changes nothing', () => {
    const run = simulate(fleet({ count: 2 }));
    run.to(1500);
    expect(() => run.change({ op: 'reload', schema: fleet({ count: 9 }, { schema: { n: 'nope()' } }) })).toThrow(
      'unknown function',
    );
    expect(run.to(5000)).toEqual(simulate(fleet({ count: 2 })).to(5000));
  });
});
