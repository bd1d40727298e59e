import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { INT, objectOf } from '../../src/core/types.ts';
import { Registry, registryOptions } from '../../src/encoders/registry.ts';
import { documentOf, messagesOf } from '../support/encoding.ts';
import { MASTERS, masterNamed } from '../support/events.ts';
import { startFakeRegistry } from '../support/fake-registry.ts';
import { startHttpServer } from '../support/http-server.ts';
import { folderWith, ownAvro, ownProto } from '../support/own-schemas.ts';
import { scratchFolder } from '../support/sink-contract.ts';
import { openSinks, until } from '../support/sink-harness.ts';
import { scriptedSink } from '../support/sink-scripted.ts';

const TYPE = objectOf({ n: INT });
const PREFIX = '0000010203';

function register(options, waits = []) {
  const context = { masters: MASTERS, carrier: 'messages', topicOf: () => 'orders' };
  const registry = Registry.of(registryOptions.parse(options), context, { sleep: async (ms) => waits.push(ms) });
  return registry.prefixFor(MASTERS[0], { type: 'AVRO', text: '"int"', name: 'shop.Order' });
}

test.each([
  ['avro', `${PREFIX}02`, undefined],
  ['protobuf', `${PREFIX}000801`, 'PROTOBUF'],
  ['json-schema', PREFIX + Buffer.from('{"n":1}').toString('hex'), 'JSON'],
])('a message in %s is a zero, the id and the value', async (format, hex, schemaType) => {
  const { url, subjects } = await startFakeRegistry();
  expect((await messagesOf(format, TYPE, [{ n: 1 }], { registry: url }))[0].toString('hex')).toBe(hex);
  expect(subjects.get('events-value')[0].schemaType).toBe(schemaType);
});

test("one POST registers the schema's own text, and no compatibility is written", async () => {
  const { url, requests } = await startFakeRegistry();
  await messagesOf('avro', ownAvro.type, [], { registry: url, schema_file: folderWith({ a: ownAvro.text })('a') });
  const headers = { 'content-type': 'application/vnd.schemaregistry.v1+json' };
  const body = JSON.stringify({ schema: ownAvro.text });
  expect(requests).toMatchObject([{ method: 'POST', url: '/subjects/events-value/versions', headers, body }]);
});

test("a .proto's imports become references, and a nested message is named by its indexes", async () => {
  const { url, subjects } = await startFakeRegistry();
  const options = { registry: url, schema_file: folderWith(ownProto.files)('shop/order.proto'), message_type: 'Order' };
  const [message] = await messagesOf('protobuf', ownProto.type, [ownProto.value], options);
  expect([...message.subarray(5, 8)]).toEqual([4, 2, 0]); // Two indexes, 1 and 0, in zigzag.
  expect(subjects.get('events-value')[0].references).toEqual([
    { name: 'shop/money.proto', subject: 'shop/money.proto', version: 1 },
  ]);
});

test('subjects follow the strategy, and without auto_register they are only looked up', async () => {
  const { url: registry, subjects } = await startFakeRegistry();
  await expect(register({ registry, auto_register: false })).rejects.toThrow('status 404 (Schema not found)');
  for (const subject_strategy of ['topic', 'record', 'topic_record']) await register({ registry, subject_strategy });
  await register({ registry, subject: 'a/b' });
  expect([...subjects.keys()]).toEqual(['orders-value', 'shop.Order', 'orders-shop.Order', 'a/b']);
  expect((await register({ registry, auto_register: false })).toString('hex')).toBe(PREFIX);
});

test.each([
  [409, 'incompatible with an earlier version'],
  [422, 'status 422 (refused)'],
  [401, 'check registry_username'],
  [403, 'check registry_username'],
  [302, 'status 302'],
  [200, 'status 200'],
])('status %i without an id is final, and the error holds no password', async (status, expected) => {
  const { url, requests } = await startHttpServer(() => ({
    status,
    headers: { location: '/' },
    body: '{"message":"refused"}',
  }));
  const { message } = await register({ registry: url.replace('//', '//me:s%40cret@') }).catch((error) => error);
  expect(message).toContain(expected);
  expect(message).not.toContain('cret');
  expect(requests.map(({ headers }) => headers.authorization)).toEqual([`Basic ${btoa('me:s@cret')}`]);
});

test('429 and 500 are tried again, after longer and longer waits', async () => {
  const statuses = [429, 500, 200];
  const { url, requests } = await startHttpServer(() => ({ status: statuses.shift(), body: '{"id":7}' }));
  const waits = [];
  expect([...(await register({ registry: url, registry_token: 'abc' }, waits))]).toEqual([0, 0, 0, 0, 7]);
  expect([waits, requests[2].headers.authorization]).toEqual([[250, 500], 'Bearer abc']);
});

test('a refused connection is reported as that', async () => {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const registry = `http://127.0.0.1:${server.address().port}`;
  await once(server.close(), 'close');
  await expect(register({ registry })).rejects.toThrow('cannot be reached (ECONNREFUSED)');
});

test('options that would have no effect are refused', async () => {
  const { url } = await startFakeRegistry();
  await expect(documentOf('avro', TYPE, [], { registry: url })).rejects.toThrow('for sinks that send messages');
  await expect(messagesOf('avro', TYPE, [], { subject: 'x' })).rejects.toThrow('subject is set, and registry is not');
  await expect(messagesOf('avro', TYPE, [], { registry: 'registry' })).rejects.toThrow('expected a URL');
  await expect(messagesOf('json-schema', TYPE, [])).rejects.toThrow('needs the option registry');
});

test.each(['avro', 'protobuf', 'json-schema'])(
  '%s is saved and registered only for the Masters taken',
  async (format) => {
    const { url, subjects } = await startFakeRegistry();
    const masters = [masterNamed('other', { type: INT }), masterNamed('orders')];
    const path = join(scratchFolder(), 'new', 'schema');
    const query = `format=${format}&master=orders&registry=${url}&save_schema=${path}`;
    const run = await openSinks(`a?${query}`, { masters, types: [scriptedSink('a')] });
    await run.send(3, { change: () => ({ master: 1 }) });
    expect(await run.close()).toMatchObject({ delivered: 3 });
    expect([...subjects].flatMap(([name, [{ schema }]]) => [name, schema])).toEqual([
      'orders-value',
      readFileSync(path, 'utf8'),
    ]);
  },
);

test('a stop ends the wait for a silent registry', async () => {
  const server = await startHttpServer(() => new Promise(() => {}));
  const stop = new AbortController();
  const opening = openSinks(`a?format=avro&registry=${server.url}`, {
    types: [scriptedSink('a')],
    signal: stop.signal,
  });
  await until(() => server.connections > 0);
  stop.abort(new Error('stopped'));
  await expect(opening).rejects.toBe(stop.signal.reason);
});
