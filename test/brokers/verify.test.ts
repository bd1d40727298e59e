import { afterAll, beforeAll, expect, test } from 'vitest';
import { startKafka } from '../../scripts/kafka-cluster.mjs';
import { headwater, startDaemon, waitFor } from '../support/cli.ts';
import { FAULTY_FLEET, FLEET, found, workplace } from '../support/recorded.ts';
import { createTopic, kcat, readLines, readValues } from './support/kafka.ts';

let cluster: Awaited<ReturnType<typeof startKafka>>;

beforeAll(async () => {
  cluster = await startKafka({ quick: true });
});
afterAll(() => cluster?.stop());

async function newTopic(partitions = 4) {
  const name = await createTopic(cluster.bootstrap, partitions);
  return { name, url: `kafka://${cluster.bootstrap}/${name}` };
}

/** Copies a topic with kcat, as lines of key and value that `edit` may change. */
async function relay(from, edit = (lines) => lines) {
  const to = await newTopic(3);
  const lines = await readLines(cluster.bootstrap, from.name, ['-f', '%k|%s\n']);
  const settings = ['-X', 'enable.idempotence=true', '-K', '|', '-Z'];
  await kcat(cluster.bootstrap, ['-P', '-t', to.name, ...settings], `${edit(lines).join('\n')}\n`);
  return to;
}

async function verdictOf({ folder }, ...args) {
  const { code, stdout, stderr } = await headwater(['verify', '--json', ...args], { cwd: folder });
  expect(stderr).toBe('');
  return { code, ...JSON.parse(stdout) };
}

test('a faithful copy of 100,000 events passes, and a relay that drops 3, doubles 2 and swaps 1 is named', async () => {
  const place = workplace(FAULTY_FLEET);
  const raw = await newTopic();
  await place.record({ rows: 100_000, out: undefined, to: [raw.url] });
  const faithful = await verdictOf(place, '--truth', 'truth', (await relay(raw)).url);
  expect(faithful).toMatchObject({ code: 0, passed: true, received: place.values('truth').at(-1).sent });

  const injected = new Set(place.values('truth').map(({ id }) => id));
  const [dropped, doubled, swapped] = [
    ['r/1/77', 'r/4/5000', 'r/9/9999'],
    ['r/0/0', 'r/6/1234'],
    ['r/2/600', 'r/2/601'],
  ];
  expect([...dropped, ...doubled, ...swapped].filter((id) => injected.has(id))).toEqual([]);
  const idOf = (line) => /"_id":"(.*?)"/.exec(line)[1];
  const careless = await relay(raw, (lines) => {
    const [a, b] = swapped.map((id) => lines.findIndex((line) => idOf(line) === id));
    [lines[a], lines[b]] = [lines[b], lines[a]];
    return lines.flatMap((line) =>
      dropped.includes(idOf(line)) ? [] : doubled.includes(idOf(line)) ? [line, line] : line,
    );
  });
  const { code, unexplained } = await verdictOf(place, '--truth', 'truth', careless.url);
  expect(code).toBe(1);
  expect(found(unexplained)).toEqual({
    missing: dropped.map((id) => ({ id })),
    duplicated: doubled.map((id) => ({ id, times: 2 })),
    outOfOrder: [{ id: swapped[0], after: swapped[1] }],
  });
});

test('a run killed by SIGKILL resumes with no gap in its topic, with its log in a topic too', async () => {
  const place = workplace(FLEET);
  const [events, truth] = [await newTopic(), await newTopic()];
  const args = [
    'fleet.yaml',
    '--ids',
    '--speed',
    '200',
    '--to',
    events.url,
    '--truth',
    truth.url,
    '--checkpoint',
    'at',
  ];
  const standing = () => JSON.parse(place.text('at'));
  const passes = (count) => waitFor(() => expect(standing().acknowledged).toBeGreaterThan(count));
  const first = await startDaemon(args, { cwd: place.folder });
  expect(await first.send('fault inject shift field=temp by=1000')).toMatchObject({ ok: true });
  await passes(10_000);
  await first.stop('SIGKILL');
  const { acknowledged: from, bound } = standing();
  const second = await startDaemon(args, { cwd: place.folder });
  await passes(bound.sent);
  expect((await second.stop()).code).toBe(0);

  const log = await readValues(cluster.bootstrap, truth.name);
  const stored = await readValues(cluster.bootstrap, events.name);
  const positions = stored.map(({ _id }) => _id.split('/')).map(([, source, seq]) => seq * 10 + Number(source));
  const sorted = positions.toSorted((a, b) => a - b);
  expect(log.filter(({ type }) => type === 'resume')).toEqual([{ type: 'resume', from, to: bound.sent }]);
  expect([...new Set(sorted)]).toEqual(Array.from({ length: log.at(-1).sent }, (_, i) => i));
  expect(sorted.filter((one, i) => one === sorted[i - 1] && (one < from || one >= bound.sent))).toEqual([]);
  expect(stored[positions.indexOf(sorted.at(-1))].temp).toBeGreaterThan(1000);
  expect(await verdictOf(place, '--truth', truth.url, events.url)).toMatchObject({ code: 0 });
});

test('a lost tombstone is named by its key, and events without a key need no order across partitions', async () => {
  const feed = workplace(`records:
  - { type: Source, count: 50, schema: { n: $index } }
  - { type: Master, name: r, changes: { delete: 5%, tombstones: true }, schema: { n: "int(0, 9)" } }`);
  const raw = await newTopic();
  await feed.record({ rows: 500, out: undefined, to: [raw.url] });
  expect(await feed.verify(raw.url)).toMatchObject({ passed: true });
  let key;
  const lossy = await relay(raw, (lines) => {
    key = lines.findLast((line) => line.endsWith('|')).slice(0, -1);
    return lines.filter((line) => line !== `${key}|`);
  });
  expect(found((await feed.verify(lossy.url)).unexplained)).toEqual({
    missing: [{ id: expect.stringMatching(`^r/${key}/`) }],
  });

  const unkeyed = workplace('Master: { schema: { id: uuid() } }');
  const spread = await newTopic();
  await unkeyed.record({ rows: 100_000, out: undefined, to: [spread.url] });
  expect(await unkeyed.verify(spread.url)).toMatchObject({ passed: true, received: 100_000 });
});
