import { describe, expect, test } from 'vitest';
import { groupBy } from '../../src/core/collections.ts';
import { master, problemsOf, rows, simulate } from '../support/simulate.ts';

const of = (events, name) => events.filter((event) => event.name === name);
const people = (count) => ({ count, schema: { id: '$index', name: 'uuid()' } });

describe('references to rows', () => {
  test('a row is a function of its index, also among 100 million', () => {
    const events = rows(
      { people: people(1e8), ...master({ who: "ref('people')", again: "row('people', who.id).name" }) },
      500,
    );
    expect(events.every(({ who, again }) => who.name === again)).toBe(true);
    expect(Math.max(...events.map(({ who }) => who.id))).toBeGreaterThan(9e7);
  });

  test('zipf favours the first rows', () => {
    const ids = rows({ people: people(100), ...master({ id: "ref('people', 'zipf', 2).id" }) }, 5000).map(
      ({ id }) => id,
    );
    expect(ids.filter((id) => id === 0).length / 5000).toBeCloseTo(0.61, 1.3);
  });

  test('unique deals each row once, and too few is found at load', () => {
    const schema = { people: people(50), ...master({ id: "ref('people', 'unique').id" }) };
    expect(new Set(rows(schema, 50).map(({ id }) => id)).size).toBe(50);
    expect(problemsOf(schema, { rows: 51 })[0]).toContain('needs 51 rows, and there are 50');
  });

  test('a Ref without a count is drawn afresh at each use', () => {
    const events = rows({
      fresh: { schema: { id: 'uuid()' } },
      ...master({ a: "ref('fresh')", b: { value: "ref('fresh')", count: 2 } }),
    });
    expect(new Set(events.flatMap(({ a, b }) => [a, ...b]).map(({ id }) => id)).size).toBe(30);
  });

  test('Refs may refer to themselves and each other by field, and parents are sent first', () => {
    const schema = {
      staff: { count: 20, emit: true, schema: { id: 'uuid()', boss: "ref('staff').id", team: "ref('teams').id" } },
      teams: { count: 3, emit: true, schema: { id: 'uuid()' } },
    };
    const events = simulate(schema).to();
    const ids = (name) => of(events, name).map(({ value }) => value.id);
    expect(events[0].name).toBe('teams');
    for (const { value } of of(events, 'staff'))
      expect([ids('staff').includes(value.boss), ids('teams').includes(value.team)]).toEqual([true, true]);
  });

  test('edits show in the events that follow, and outlive a reload that leaves the Ref alone', () => {
    const schema = { people: people(2), ...master({ name: "ref('people').name" }) };
    const run = simulate(schema);
    run.change({ op: 'edit', ref: 'people', position: 0, row: null });
    run.change({ op: 'edit', ref: 'people', position: 0, row: { id: 1, name: 'changed' } });
    run.change({ op: 'edit', ref: 'people', position: 1, row: { id: 2, name: 'added' } });
    run.change({ op: 'reload', schema });
    expect(new Set(run.to(50_000).map(({ value }) => value.name))).toEqual(new Set(['changed', 'added']));
  });
});

describe('references to events', () => {
  const chain = (users = {}, way = 'uniform') => ({
    likes: { type: 'Master', interval: 70, schema: { post: "ref('posts')" } },
    posts: { type: 'Master', interval: 130, schema: { id: 'uuid()', user: `ref('users', '${way}')` } },
    users: { type: 'Master', interval: 500, schema: { id: 'uuid()' }, ...users },
  });
  function expectNoneDangles(events) {
    const seen = new Set();
    for (const { name, value } of events) {
      if (name !== 'users') expect(seen).toContain(JSON.stringify(value.post ?? value.user));
      seen.add(JSON.stringify(value));
    }
  }

  test('past events are worked out again, and equal those that would be kept', () => {
    const [plain, kept] = [simulate(chain()), simulate(chain({ when: true }))];
    expectNoneDangles(plain.to(30_000));
    expect(plain.events).toEqual(kept.to(30_000));
    const keepsRows = ({ simulation }) => simulation.program.masters[0].setting.state.history.keepsRows;
    expect([keepsRows(plain), keepsRows(kept)]).toEqual([false, true]);
  });

  test('none dangles across a change of pace', () => {
    const run = simulate(chain());
    run.to(5000);
    run.change({ op: 'interval', ms: 40 });
    expectNoneDangles(run.to(9000));
  });

  test('a Master waits for the first event that it needs, and reaches only what is retained', () => {
    const events = simulate(chain({ when: '$seq >= 4', retain: 1 })).to(9000);
    expect(events[0].name).toBe('users');
    expectNoneDangles(events);
    for (const { time, value } of of(events, 'posts')) expect(time - value.user.eventtime).toBeLessThan(500);
  });

  test('unique takes each event once, and ends when they run out', () => {
    const events = simulate(chain({ count: 5 }, 'unique'), { defaultRows: 100 }).to();
    expect(of(events, 'posts').map(({ value }) => value.user)).toEqual(of(events, 'users').map(({ value }) => value));
  });

  test('a Master may refer to its own past', () => {
    const events = rows(master({ id: '$index', replyTo: "ref('events').id" }), 50);
    expect(events.every(({ id, replyTo }) => (id === 0 ? replyTo === null : replyTo !== null && replyTo < id))).toBe(
      true,
    );
  });
});

test('children follow their parent, and are complete', () => {
  const schema = {
    lines: {
      type: 'Master',
      per: { parent: 'orders', count: '$parent.size', delay: 'int(0, 5000)' },
      schema: { order: '$parent.id', item: '$item' },
    },
    orders: { type: 'Master', schema: { id: '$index', size: 'int(0, 3)' } },
  };
  const events = simulate(schema, { rows: 100 }).to();
  const lines = groupBy(of(events, 'lines'), ({ value }) => value.order);
  for (const order of of(events, 'orders')) {
    const own = lines.get(order.value.id) ?? [];
    expect(own.map(({ value }) => value.item).sort()).toEqual([0, 1, 2].slice(0, order.value.size));
    expect(own.every(({ ordinal }) => ordinal > order.ordinal)).toBe(true);
  }
  expect(events.map(({ time }) => time)).toEqual(events.map(({ time }) => time).sort((a, b) => a - b));
});

describe('change feeds', () => {
  const feed = (changes, faults) => ({
    Source: { count: 5, respawn: true, schema: { id: '$index' } },
    Master: { key: 'id', changes: { delete: 20, ...changes }, schema: { id: '$source.id', n: 'int(1, 999)' } },
    faults,
  });
  const histories = (schema) => [...groupBy(simulate(schema, { rows: 300 }).to(), ({ key }) => key).values()];

  test('each key is inserted, updated and at last deleted, followed by its tombstone', () => {
    const stories = histories(feed({ tombstones: true })).map((own) =>
      own.map(({ tombstone, value }) => (tombstone ? 'T' : value.op[0])).join(''),
    );
    expect(stories.filter((story) => !/^iu*(dT)?$/.test(story))).toEqual([]);
    expect(stories.filter((story) => story.endsWith('T')).length).toBeGreaterThan(20);
  });

  test("in Debezium's envelope, before is the previous after", () => {
    for (const own of histories(feed({ envelope: 'debezium' }))) {
      expect(own.map(({ value }) => value.before)).toEqual([null, ...own.slice(0, -1).map(({ value }) => value.after)]);
      expect(own.every(({ value }, i) => value.op === (i === 0 ? 'c' : value.after ? 'u' : 'd'))).toBe(true);
    }
  });

  test('a tombstone does not overtake a late delete', () => {
    for (const own of histories(feed({ tombstones: true }, [{ kind: 'late', chance: 50 }]))) {
      const tombstone = own.findIndex((event) => event.tombstone);
      if (tombstone >= 0) expect(own.slice(0, tombstone).map(({ value }) => value.op)).toContain('delete');
    }
  });
});
