import { describe, expect, test } from 'vitest';
import { groupBy } from '../../src/core/collections.ts';
import { toJson } from '../../src/core/json.ts';
import { MAX_HELD_EVENTS } from '../../src/engine/faults/held.ts';
import { FAULT_KINDS, QUALITY_KINDS } from '../../src/schema/faults.ts';
import { START, simulate } from '../support/simulate.ts';

const BASE = `
Source: { count: 6, schema: { site: $index % 2 } }
Master:
  schema:
    temp: { value: "walk(20, 0.5)", round: 2 }
    level: int(10, 20)
    parts: counter()
    name: lorem.word()
    inner: { schema: { at: now(), list: { count: [0, 2], value: "float(0, 1, 2)" } } }
    last: $prev.level
`;
const END_MS = 120_000;

function run(fault, settings = {}) {
  const faulty = simulate(fault ? `${BASE}faults: [{ ${fault} }]` : BASE, { rows: 720, ids: true, ...settings });
  faulty.to();
  return faulty;
}
const idOf = ({ source, seq }) => `events/${source}/${seq}`;
const clean = new Map(run().events.map((event) => [idOf(event), event]));
const valueAt = (value, path) => path.split('.').reduce((inner, key) => inner?.[key], value);

/** The ids of the events that did not go out once, on time and as they are in the clean run. */
function differing({ events }) {
  const sent = groupBy(events, idOf);
  const seen = (copies = []) => toJson(copies.map(({ value, sentAt, keptFraction }) => [value, sentAt, keptFraction]));
  return [...clean].filter(([id, event]) => seen(sent.get(id)) !== seen([event])).map(([id]) => id);
}

describe.each([
  ['by chance', 'chance: 10%'],
  ['in episodes', 'chance: 3%, for: 5s'],
  ['in windows', 'at: 10s, for: 5s, every: 30s, where: "$source.site == 1"'],
])('%s', (_name, timing) => {
  test.each([...FAULT_KINDS.filter((kind) => kind !== 'reboot'), 'offline, then: flush'])(
    '%s changes exactly the events in the truth log',
    (kind) => {
      const faulty = run(`kind: ${kind}, ${timing}`);
      expect(faulty.truth.length).toBeGreaterThan(10);
      expect(new Set(differing(faulty))).toEqual(new Set(faulty.truth.map(({ id }) => id)));
      for (const { id, time, field, original, kind: logged } of faulty.truth) {
        expect(time).toBe(clean.get(id).time);
        if (field && logged !== 'extra_field') expect(original).toEqual(valueAt(clean.get(id).value, field));
      }
    },
  );
});

test('reboot resets counters, walks and $prev after the logged events, and changes nothing before the first', () => {
  const { events, truth } = run('kind: reboot, chance: 2%');
  const rebooted = new Set(truth.map(({ id }) => id));
  expect(rebooted.size).toBeGreaterThan(5);
  for (const own of groupBy(events, ({ source }) => source).values()) {
    let untouched = true;
    for (const [i, event] of own.entries()) {
      const fresh = i === 0 || rebooted.has(idOf(own[i - 1]));
      untouched &&= !fresh || i === 0;
      expect(event.value).toMatchObject(
        fresh ? { parts: 0, temp: 20, last: null } : { parts: own[i - 1].value.parts + 1 },
      );
      if (untouched) expect(event).toEqual(clean.get(idOf(event)));
    }
  }
});

test('a reboot window strikes each source once', () => {
  expect(run('kind: reboot, at: 10s, every: 60s').truth.map(({ time }) => time - START)).toEqual([
    ...Array(6).fill(10_000),
    ...Array(6).fill(70_000),
  ]);
});

test('a whole site goes dark together, and its events come late with their own times', () => {
  const { events } = run('kind: offline, where: "$source.site == 1", at: 10s, for: 5s, then: flush');
  const late = events.filter(({ sentAt, time }) => sentAt !== time);
  expect(late.map(({ value, sentAt }) => [value.source.site, sentAt - START])).toEqual(Array(15).fill([1, 15_000]));
  expect(late.map(({ value }) => value)).toEqual(late.map((event) => clean.get(idOf(event)).value));
  for (const own of groupBy(events, ({ source }) => source).values())
    expect(own.map(({ seq }) => seq)).toEqual(own.map((_, i) => i));
});

test.each([
  ['spike, field: level, magnitude: 3', (e) => ({ level: e.level * 3 })],
  ['shift, field: temp, by: -1.5', (e) => ({ temp: Number((e.temp - 1.5).toFixed(2)) })],
  ['drift, field: level, by: 2', (e, second) => ({ level: e.level + 2 * (second + 1) })],
  ['stuck, field: parts', () => ({ parts: 9 })],
  ['stuck, field: level, value: 0', () => ({ level: 0 })],
  ['clock_skew, by: -2s', (e) => ({ eventtime: e.eventtime - 2000 })],
  [
    'rename_field, field: level, to: __proto__',
    (e) =>
      Object.fromEntries([
        ['level', undefined],
        ['__proto__', e.level],
      ]),
  ],
])('%s', (fault, expected) => {
  const struck = run(`kind: ${fault}, at: 10s, for: 3s`).events.filter(({ seq }) => seq >= 10 && seq < 13);
  for (const event of struck) {
    const before = clean.get(idOf(event)).value;
    expect(JSON.parse(toJson(event.value))).toEqual(
      JSON.parse(toJson({ ...before, ...expected(before, event.seq - 10) })),
    );
  }
});

test('out_of_range leaves the bounds on both sides, and keeps the type', () => {
  const levels = run('kind: out_of_range, field: level, chance: 100').events.map(({ value }) => value.level);
  expect(
    new Set(
      levels.map((level) => (Number.isInteger(level) ? (level < 10 ? 'low' : level > 20 ? 'high' : 'in') : 'odd')),
    ),
  ).toEqual(new Set(['low', 'high']));
});

test('noise spreads every quality kind over every field, at its rate', () => {
  const { truth } = run(undefined, { noise: { chance: 0.2 } });
  expect(new Set(truth.map(({ kind }) => kind))).toEqual(new Set(QUALITY_KINDS));
  const hits = groupBy(truth, ({ field }) => field.replace(/_extra$|^inner\.|\.\d$/g, ''));
  expect([...hits.keys()].sort()).toEqual(['at', 'last', 'level', 'list', 'name', 'parts', 'temp']);
  expect(Math.abs(hits.get('level').length - 144)).toBeLessThan(4 * Math.sqrt(144 * 0.8));
});

test("adding a fault moves none of another's strikes", () => {
  const spikes = ({ truth }) => truth.filter(({ kind }) => kind === 'spike');
  expect(spikes(run('kind: duplicate, chance: 9 }, { kind: spike, chance: 9'))).toEqual(
    spikes(run('kind: spike, chance: 9')),
  );
});

test('a live fault strikes the chosen sources from its time, and clearing it sends what it held', () => {
  const live = simulate(BASE);
  live.to(2500);
  const fault = JSON.parse('{"kind": "offline", "then": "flush"}');
  const id = live.change({ op: 'inject', fault, sources: [{ fleet: 'source', ranges: [[3, 3]] }] });
  live.to(5500);
  live.change({ op: 'clear', id });
  const own = live.to(7000).filter(({ source }) => source === 3);
  expect(own.map(({ sentAt }) => sentAt - START)).toEqual([0, 1000, 2000, 5500, 5500, 5500, 6000]);
  expect(live.truth).toHaveLength(3);
});

test('held events are bounded, and those past the limit are sent on time and not labelled', () => {
  const { simulation } = simulate(
    `Source: { count: 1000, schema: {} }\nMaster: { schema: {} }\nfaults: [{ kind: late, chance: 100, by: 1d }]`,
  );
  simulation.flow.onInjection = undefined;
  while (simulation.advance(END_MS * 5, { accept: () => true }) === 'paused');
  const { held, flow } = simulation;
  expect([held.size, flow.injected.get('late'), flow.sent]).toEqual([
    MAX_HELD_EVENTS,
    MAX_HELD_EVENTS,
    600_000 - MAX_HELD_EVENTS,
  ]);
});
