import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { FAULT_KINDS } from '../../../src/schema/faults.ts';
import { headwater, inRepo } from '../../support/cli.ts';
import { FAULTY_FLEET, FLEET, found, workplace } from '../../support/recorded.ts';

async function recorded(schema, settings) {
  const place = workplace(schema);
  await place.record(settings);
  const judge = (lines, options) => {
    place.write('got', lines);
    return place.verify('got', options);
  };
  const unexplained = async (lines, options) => found((await judge(lines, options)).unexplained);
  return { ...place, judge, unexplained, sent: place.lines(settings?.out ?? 'sent.ndjson') };
}

const idsOf = ({ events }) => events.map(({ id }) => id).sort();
const moved = (lines, from, to) => lines.toSpliced(from, 1).toSpliced(to, 0, lines[from]);

test('a faithful copy passes, with each injected fault under its sort', async () => {
  const { judge, sent, values } = await recorded();
  const { passed, injected, received } = await judge(sent);
  const logged = (kind) => idsOf({ events: values('truth').filter((line) => line.kind === kind) });
  expect([passed, received]).toEqual([true, sent.length]);
  expect(idsOf(injected.missing)).toEqual(logged('drop'));
  expect(idsOf(injected.duplicated)).toEqual(logged('duplicate'));
  expect(idsOf(injected.changed)).toEqual(logged('spike'));
  expect(injected.outOfOrder.count).toBeGreaterThan(5);
  expect(logged('late')).toEqual(expect.arrayContaining(idsOf(injected.outOfOrder)));
});

describe.each([true, false])('with ids: %s', (ids) => {
  test('every kind of fault at once is explained', async () => {
    const faults = FAULT_KINDS.map((kind) => `{ kind: "${kind}", chance: 3% }`);
    const more = '{ kind: offline, chance: 1%, for: 1s, then: flush }, { kind: clock_skew, chance: 3%, by: -5s }';
    const { unexplained, sent } = await recorded(`${FLEET}faults: [${faults}, ${more}]`, { ids });
    expect(await unexplained(sent)).toEqual({});
  });

  test('the faults of a pipeline are named exactly', async () => {
    const { unexplained, sent } = await recorded(FLEET, { ids });
    const lines = moved(moved(sent, 500, 560), 705, 650)
      .toSpliced(300, 0, sent[42])
      .toSpliced(13, 1);
    expect(await unexplained([...lines, '{"stranger":1}', '{"half'])).toEqual({
      missing: [{ id: 'r/3/1' }],
      duplicated: [{ id: 'r/2/4', times: 2 }],
      outOfOrder: [
        { id: 'r/0/50', after: 'r/0/56' },
        { id: 'r/5/70', before: 'r/5/65' },
      ],
      unknown: [{ record: 1001 }, { record: 1002, unreadable: true }],
    });
  });

  test('--expect holds a pipeline to what it should have mended', async () => {
    const { unexplained, judge, sent } = await recorded(FAULTY_FLEET, { ids });
    const { injected } = await judge(sent);
    const strict = await judge(sent, { deduplicated: true, ordered: true });
    expect(idsOf(strict.unexplained.duplicated)).toEqual(idsOf(injected.duplicated));
    expect(idsOf(strict.unexplained.outOfOrder)).toEqual(idsOf(injected.outOfOrder));
    const mended = [...new Set(sent)].sort((a, b) => JSON.parse(a).eventtime - JSON.parse(b).eventtime);
    expect(await unexplained(mended, { deduplicated: true, ordered: true })).toEqual({});
    expect(await unexplained(mended)).toEqual({});
  });

  test.each(['csv', 'tsv', 'json'])('a faithful %s file passes', async (extension) => {
    const cut = extension === 'json' ? '' : '  - { kind: wrong_type, chance: 2% }\n';
    const place = await recorded(FAULTY_FLEET + cut, { ids, out: `sent.${extension}` });
    expect(await place.verify(`sent.${extension}`)).toMatchObject({ passed: true });
  });
});

test('a changed value is named, and another layout of the same JSON is no change', async () => {
  const { unexplained, values } = await recorded(FLEET);
  const events = values('sent.ndjson').map((event) => Object.fromEntries(Object.entries(event).reverse()));
  const laidOut = () => JSON.stringify(events, null, 2).replaceAll('é', '\\u00e9').replaceAll('"n": 1\n', '"n": 1.0\n');
  expect(await unexplained(laidOut())).toEqual({});
  events[7].source.n = '7';
  events[8]._id = 'r/8/5000';
  expect(await unexplained(laidOut())).toEqual({
    missing: [{ id: 'r/8/0' }],
    changed: [{ id: 'r/7/0', record: 8 }],
    unknown: [{ id: 'r/8/5000', record: 9 }],
  });
});

test('a cell of CSV that has changed is named', async () => {
  const { unexplained, text } = await recorded(FLEET, { out: 'sent.csv' });
  expect(await unexplained(text('sent.csv').replace(/^(r\/4\/2),\d/m, '$1,1'))).toEqual({
    changed: [{ id: 'r/4/2', record: 25 }],
  });
});

test('CSV as a spreadsheet saves it is no change', async () => {
  const { unexplained, text } = await recorded(FLEET.replace(/, note: .*" \}/, ' }'), { out: 'sent.csv' });
  const saved = `\uFEFFExport\n\n${text('sent.csv').replace('_id,temp', '_ID,Temp')};;;;\n`;
  expect(await unexplained(saved.replaceAll(',', ';').replaceAll('\n', '\r\n'))).toEqual({});
});

test('order counts within a key, and fields that a pipeline adds can be ignored', async () => {
  const { unexplained, sent, values } = await recorded(FLEET.replace('name: r', 'name: r\n    key: $source.n % 2'));
  const byKey = [0, 1].flatMap((key) => sent.filter((_line, i) => i % 2 === key));
  expect(await unexplained(byKey)).toEqual({});
  expect(await unexplained(moved(sent, 0, 2))).toEqual({ outOfOrder: [{ id: 'r/0/0', after: 'r/2/0' }] });
  expect(await unexplained(sent.toReversed(), { anyOrder: true })).toEqual({});
  const stamped = values('sent.ndjson').map((event) => JSON.stringify({ ...event, seen: 1 }));
  expect((await unexplained(stamped)).changed).toHaveLength(1000);
  expect(await unexplained(stamped, { ignoredFields: ['seen'] })).toEqual({});
});

test('without ids, events that are alike are counted', async () => {
  const { judge, sent } = await recorded('Master: { eventtime: false, schema: { coin: bool() } }', { ids: false });
  expect(await judge(sent.toSorted())).toMatchObject({ passed: true });
  expect(await judge(sent.slice(2))).toMatchObject({ unexplained: { missing: { count: 2 } } });
  expect(await judge([...sent, sent[0]])).toMatchObject({ unexplained: { duplicated: { count: 1 } } });
});

test('the log of a killed run excuses the end of the stream, and no gap', async () => {
  const { unexplained, judge, sent, write, lines } = await recorded(FLEET);
  write('truth', `${lines('truth')[0]}\n{"type":"progress","time":1767225601000,"sent":100,"acknowledged":50}\n{"ty`);
  expect(await judge([...sent.slice(0, 700), '{"_id":"r/0/'])).toMatchObject({ passed: true, expected: 700 });
  expect(await unexplained(sent.slice(0, 49))).toEqual({ missing: [{ id: 'r/9/4' }] });
  expect(await unexplained(sent.slice(0, 700).toSpliced(601, 1))).toEqual({ missing: [{ id: 'r/1/60' }] });
});

test.each([true, false])('a resume explains repeats within its range alone (ids: %s)', async (ids) => {
  const { judge, sent, write, lines } = await recorded(FLEET, { ids });
  write('truth', lines('truth').toSpliced(1, 0, '{"type":"resume","from":10,"to":20}'));
  const { repeated, unexplained } = await judge([...sent.slice(0, 21), ...sent.slice(10)]);
  expect([repeated.count, found(unexplained)]).toEqual([10, { duplicated: [{ id: 'r/0/2', times: 2 }] }]);
});

test('a sharded run is judged by all its logs together', async () => {
  const place = workplace();
  for (const index of [0, 1]) await place.record({ shard: { index, count: 2 }, truth: `t${index}`, out: `s${index}` });
  expect(await place.verify(['s1', 's0'], { truth: ['t0', 't1'] })).toMatchObject({ passed: true });
  const half = await place.verify(['s1', 's0'], { truth: ['t0'] });
  expect([half.unexplained.unknown.count, half.notes]).toEqual([
    place.lines('s1').length,
    [expect.stringContaining('1 of 2')],
  ]);
  await expect(place.verify('s0', { truth: ['t0', 't0'] })).rejects.toThrow('different shards of one run');
});

test.each(readdirSync(inRepo('schemas')).filter((name) => name.endsWith('.yaml')))(
  '%s replays and verifies',
  async (name) => {
    const place = workplace(readFileSync(inRepo(`schemas/${name}`), 'utf8'));
    await place.record({ rows: 50, ids: false });
    await place.generate({ replay: 'truth', out: 'again.ndjson' });
    expect(place.text('again.ndjson')).toBe(place.text('sent.ndjson'));
    expect(found((await place.verify('sent.ndjson')).unexplained)).toEqual({});
  },
);

test('a log that does not fit its run, and input that is no events, are bad input', async () => {
  const { judge, sent, write, text } = await recorded(FLEET);
  await expect(judge(['name,age', 'a,1'])).rejects.toThrow(
    /got:1:1: expected JSON, or CSV that names columns such as _id/,
  );
  await expect(judge(sent, { masters: ['q'] })).rejects.toThrow('there is no Master "q"');
  write('truth', text('truth').replace('"rows":1000', '"rows":900'));
  await expect(judge(sent)).rejects.toThrow('the log tells of 1000 events, and making them again gave 900');
});

describe('alerts', () => {
  const SHIFTED = `${FLEET}faults:
  - { kind: shift, field: temp, where: $source.n < 2, at: 1s, for: 1s }
  - { kind: drop, where: $source.n == 5, at: 0s, for: 100ms }`;
  const FLAGGED = ['r/0/13', 'r/0/14', 'r/0/14', 'r/9/9'];

  test.each([
    ['lines', FLAGGED],
    ['NDJSON', FLAGGED.map((_id) => JSON.stringify({ _id, score: 3 }))],
    ['a JSON array', JSON.stringify(FLAGGED)],
    ['CSV', ['score,ID', ...FLAGGED.map((id) => `1,${id}`)]],
  ])('are scored by kind from %s', async (_form, content) => {
    const place = await recorded(SHIFTED);
    place.write('alerts', content);
    const { score } = await place.verify([], { alerts: 'alerts' });
    expect(score).toMatchObject({
      alerts: 3,
      precision: 2 / 3,
      recall: 2 / 21,
      falseAlarms: { events: [{ id: 'r/9/9' }] },
    });
    expect(score.kinds.drop).toMatchObject({ injected: 1, recall: 0, delayMs: null });
    expect(score.kinds.shift).toEqual({
      ...{ injected: 20, flagged: 2, precision: 2 / 3, recall: 0.1, episodes: 2, episodesFlagged: 1 },
      delayMs: { mean: 300, median: 300, max: 300 },
    });
  });

  test('can be held to some kinds alone', async () => {
    const place = await recorded(SHIFTED);
    place.write('alerts', ['r/0/13', 'r/5/0']);
    const { score } = await place.verify([], { alerts: 'alerts', kinds: ['shift'] });
    expect([score.precision, score.recall, Object.keys(score.kinds)]).toEqual([0.5, 0.05, ['shift']]);
    await expect(place.verify([], { alerts: 'alerts', kinds: ['shfit'] })).rejects.toThrow('did you mean "shift"');
  });

  test('may say when they were raised, and must name an event', async () => {
    const place = await recorded(SHIFTED);
    place.write('alerts', ['{"id":"r/1/10","detected_at":"2026-01-01T00:00:03Z"}']);
    expect((await place.verify([], { alerts: 'alerts' })).score.kinds.shift.delayMs.max).toBe(2000);
    place.write('alerts', ['r/1/10', 'pump 3']);
    await expect(place.verify([], { alerts: 'alerts' })).rejects.toThrow('alerts:2:1: expected an id such as');
  });
});

test('the command reads stdin, prints JSON, and exits 1 on what is unexplained and 2 on bad input', async () => {
  const { folder: cwd, sent } = await recorded(FLEET);
  const run = (...args) => headwater(['verify', '--truth', 'truth', ...args], { cwd, input: sent.slice(1).join('\n') });
  const [failed, refused] = await Promise.all([run('-', '--json'), run('-', '--expect', 'orderd')]);
  expect([failed.code, failed.events()[0].unexplained.missing]).toEqual([1, { count: 1, events: [{ id: 'r/0/0' }] }]);
  expect([refused.code, refused.errors()]).toEqual([2, [expect.stringContaining('did you mean "ordered"')]]);
});
