// The main job: a fleet streams into a real Kafka while commands are typed into nc, and kcat reads it back.
import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { startKafka } from '../../scripts/kafka-cluster.mjs';
import { groupBy } from '../../src/core/collections.ts';
import { headwater, inRepo, startDaemon, waitFor } from '../support/cli.ts';
import { freshTopic, readRecords } from './support/kafka.ts';

let kafka;
beforeAll(async () => {
  kafka = await startKafka({ quick: true });
});
afterAll(() => kafka?.stop());

test('a consumer sees exactly the changes that were typed', async () => {
  const topic = freshTopic();
  const url = `kafka://${kafka.bootstrap}/${topic}?partitions=3`;
  const run = await startDaemon([
    inRepo('schemas/sensors.yaml'),
    '--to',
    url,
    '-i',
    '500',
    '--ids',
    '--api-port',
    'off',
  ]);
  const nc = spawn('nc', ['localhost', String(run.ports.management)]);
  onTestFinished(() => nc.kill());
  const replies = createInterface({ input: nc.stdout })[Symbol.asyncIterator]();
  const type = async (line) => {
    nc.stdin.write(`${line}\n`);
    return JSON.parse((await replies.next()).value);
  };
  const eventsFor = async (ms) => {
    const { time } = await type('status');
    await waitFor(async () => expect((await type('status')).time).toBeGreaterThan(time + ms));
  };

  await eventsFor(1000);
  const stopped = await type('source stop 3');
  expect(await type('source count')).toBe(4);
  await eventsFor(1000);
  const quickened = await type('source interval 200');
  expect(await type('source count')).toBe(4);
  await eventsFor(1000);
  const started = await type('source start 3');
  expect(await type('source count')).toBe(5);
  await eventsFor(1000);
  expect((await run.stop()).code).toBe(0);

  const records = await readRecords(kafka.bootstrap, topic);
  expect(records).toHaveLength(run.logs().at(-1).generated);
  const byKey = groupBy(records, ({ key }) => key);
  const timesOf = (key) => byKey.get(key).map(({ payload }) => JSON.parse(payload).eventtime);
  const steady = timesOf('sensor-01');
  const gaps = (times) => new Set(times.slice(1).map((time, i) => time - times[i]));
  expect(gaps(steady.filter((time) => time < quickened.time))).toEqual(new Set([500]));
  expect(gaps(steady.filter((time) => time >= quickened.time))).toEqual(new Set([200]));
  for (const key of ['sensor-02', 'sensor-03', 'sensor-05']) expect(timesOf(key)).toEqual(steady);
  expect(timesOf('sensor-04')).toEqual(steady.filter((time) => time < stopped.time || time >= started.time));
  expect(byKey.get('sensor-04').map(({ payload }) => JSON.parse(payload)._id)).toEqual(
    timesOf('sensor-04').map((_, seq) => `events/3/${seq}`),
  );
});

test('a change feed arrives with a tombstone after each delete', async () => {
  const topic = freshTopic();
  const run = await headwater([
    'generate',
    inRepo('schemas/change-feed.yaml'),
    '--rows',
    '2000',
    '--to',
    `kafka://${kafka.bootstrap}/${topic}`,
  ]);
  expect(run.code).toBe(0);
  const stories = [...groupBy(await readRecords(kafka.bootstrap, topic), ({ key }) => key).values()].map((own) =>
    own.map(({ payload }) => (payload === null ? 'T' : JSON.parse(payload).op)).join(''),
  );
  expect(stories.filter((story) => !/^cu*(dT)?$/.test(story))).toEqual([]);
  expect(stories.some((story) => story.endsWith('T'))).toBe(true);
});
