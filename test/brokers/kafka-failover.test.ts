import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startKafka } from '../../scripts/kafka-cluster.mjs';
import { SOURCES } from '../support/events.ts';
import { openSinks, until } from '../support/sink-harness.ts';
import { freshTopic, messagesAt, partitionsOf, readLines } from './support/kafka.ts';

const EVENTS = 1_000_000;
const STEP = 50_000;
let cluster: Awaited<ReturnType<typeof startKafka>>;

beforeAll(async () => {
  cluster = await startKafka({ brokers: 3, quick: true });
});
afterAll(() => cluster?.stop());

test('a leader is killed and restarted during a million events: none lost, none doubled, each key in order', async () => {
  const topic = freshTopic();
  const run = await openSinks(`kafka://${cluster.bootstrap}/${topic}?partitions=6&replication=3`);
  const send = async (count) => {
    for (let sent = 0; sent < count; sent += STEP) await run.send(STEP, { batchSize: 5000 });
  };
  const [{ leader }] = await partitionsOf(cluster.bootstrap, topic);
  const victim = cluster.brokers.find(({ id }) => id === leader);

  await send(300_000);
  await run.settled();
  // While one follower is frozen, the leader stores and replicates a batch but cannot acknowledge it. Killed then, it
  // leaves that batch in doubt, and a producer that is not idempotent stores it twice.
  await cluster.brokers
    .find((broker) => broker !== victim)
    .whileFrozen(async () => {
      await send(STEP);
      await sleep(700);
      await victim.kill();
    });
  await send(300_000 - STEP);
  await until(() => run.status().delivered === 600_000, 120_000);
  expect(messagesAt(run, 'warn')).not.toEqual([]);

  const restarting = victim.start();
  await send(200_000);
  await restarting;
  await send(100_000);
  const inSync = async () => (await partitionsOf(cluster.bootstrap, topic)).every(({ isrs }) => isrs.length === 3);
  await until(inSync, 120_000);
  await send(100_000);
  expect(await run.close({ timeoutMs: 120_000 })).toMatchObject({ offered: EVENTS, delivered: EVENTS });

  // Event n has the key n % SOURCES, so each key's numbers must rise in steps of exactly SOURCES.
  const next = Array.from({ length: SOURCES }, (_, key) => key);
  const lines = await readLines(cluster.bootstrap, topic, ['-f', '%k %s\n']);
  const outOfStep = lines.filter((line) => {
    const key = Number.parseInt(line, 10);
    const { n } = JSON.parse(line.slice(line.indexOf(' ')));
    const expected = next[key];
    next[key] = n + SOURCES;
    return n !== expected;
  });
  expect(outOfStep.slice(0, 10)).toEqual([]);
  expect(lines.length).toBe(EVENTS);
});
