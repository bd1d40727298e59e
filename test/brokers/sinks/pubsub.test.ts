import { afterAll, beforeAll, expect, test } from 'vitest';
import { numberedValue } from '../../support/events.ts';
import { sinkContract } from '../../support/sink-contract.ts';
import { openSinks } from '../../support/sink-harness.ts';
import { startProxy } from '../../support/sink-proxy.ts';
import { stallContract } from '../../support/stall-contract.ts';
import { PROJECT, startPubsubEmulator } from '../support/pubsub-emulator.ts';

let emulator;
let topics = 0;
beforeAll(async () => {
  emulator = await startPubsubEmulator();
});
afterAll(() => emulator?.stop());

async function freshTopic(query = '', settings = {}) {
  const topic = `topic-${++topics}`;
  await emulator.createTopic(topic, settings);
  const proxy = await startProxy(emulator.port);
  let beforeDeletion;
  const read = () => emulator.pull(topic);
  return {
    proxy,
    read,
    url: `pubsub://${PROJECT}/${topic}?endpoint=127.0.0.1:${proxy.port}${query}`,
    readBack: async () => (beforeDeletion ?? (await read())).map(({ body }) => JSON.parse(body)),
    stop: () => proxy.stop(),
    restart: () => proxy.start(),
    slowDown: () => proxy.slow(10),
    async refuse() {
      beforeDeletion = await read();
      await emulator.call('DELETE', `topics/${topic}`);
    },
    close: () => proxy.stop(),
  };
}

sinkContract('pubsub', () => freshTopic(), { ordered: false });
sinkContract('pubsub with ordering', () => freshTopic('&ordering=true'), { without: ['slow', 'refusal', 'sigterm'] });
stallContract('pubsub', () => freshTopic(), { halfCloses: true });

async function sendAndRead(topic, changes) {
  const run = await openSinks(topic.url);
  await run.send(changes.length, { change: (n) => changes[n] });
  const status = await run.close();
  await topic.close();
  return { status, messages: await topic.read() };
}

test('headers and the key become attributes, and the key is an ordering key only on request', async () => {
  const changes = [{ headers: { site: '東京' } }];
  const body = JSON.stringify(numberedValue(0));
  const plain = await sendAndRead(await freshTopic(), changes);
  expect(plain.messages).toEqual([{ body, attributes: { key: '0', site: '東京' } }]);
  const ordered = await sendAndRead(await freshTopic('&ordering=true&key_attribute='), changes);
  expect(ordered.messages).toEqual([{ body, attributes: { site: '東京' }, orderingKey: '0' }]);
});

test("an event beyond one of the service's limits fails alone", async () => {
  const tombstone = { tombstone: true, value: null };
  const { status, messages } = await sendAndRead(await freshTopic(), [
    { ...tombstone, key: null },
    { key: 'é'.repeat(513) },
    { headers: { google: 'x' } },
    { headers: { ['n'.repeat(257)]: 'x' } },
    { headers: Object.fromEntries(Array.from({ length: 100 }, (_, i) => [`h${i}`, 'x'])) },
    { ...tombstone, key: 'é'.repeat(512) },
  ]);
  expect(status).toMatchObject({ delivered: 1, failed: 5 });
  expect(messages).toEqual([{ body: '', attributes: { key: 'é'.repeat(512) } }]);
});

test("an event that does not fit the topic's schema fails alone", async () => {
  const fields = [
    { name: 'n', type: 'int' },
    { name: 'text', type: 'string' },
  ];
  const definition = JSON.stringify({ type: 'record', name: 'Numbered', fields });
  const { name: schema } = await emulator.call('POST', 'schemas?schemaId=numbered', { type: 'AVRO', definition });
  const topic = await freshTopic('', { schemaSettings: { schema, encoding: 'JSON' } });
  const { status, messages } = await sendAndRead(topic, [{}, {}, { irregular: true, value: { n: 'two' } }, {}, {}]);
  expect(status).toMatchObject({ delivered: 4, failed: 1 });
  expect(messages.map(({ body }) => JSON.parse(body).n)).toEqual([0, 1, 3, 4]);
});

test('a missing topic ends the start, with the mend', async () => {
  const url = `pubsub://${PROJECT}/missing?endpoint=127.0.0.1:${emulator.port}`;
  await expect(openSinks(url)).rejects.toThrow(/create the topic, or check its name and the project$/);
});

test('a key file that cannot be read ends the start, with the mend', async () => {
  const url = `pubsub://${PROJECT}/events?endpoint=https://localhost:${emulator.port}&key_file=no-such.json`;
  await expect(openSinks(url)).rejects.toThrow(/no usable credentials: .*no-such\.json.*gcloud auth/);
});
