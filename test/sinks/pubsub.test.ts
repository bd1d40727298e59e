// Faults that Google's emulator does not produce, from a fake gRPC server.
import { once } from 'node:events';
import { createServer } from 'node:http2';
import { createRequire } from 'node:module';
import { buffer } from 'node:stream/consumers';
import { expect, onTestFinished, test, vi } from 'vitest';
import { sinkFromUrl } from '../../src/config/sink-url.ts';
import { resolveEndpoint } from '../../src/sinks/pubsub/publisher.ts';
import { openSinks } from '../support/sink-harness.ts';

const [OK, PERMISSION_DENIED, RESOURCE_EXHAUSTED] = [0, 7, 8];
const EMPTY_REPLY = Buffer.alloc(5);

/** `statusOf` gets each call as `{ method, numbers, bytes }`, where `numbers` are those of the events in it. */
async function startFake(statusOf = () => OK) {
  const calls = [];
  const server = createServer(async (request, response) => {
    const body = await buffer(request);
    const numbers = [...String(body).matchAll(/"n":(\d+)/g)].map((match) => Number(match[1]));
    const call = { method: request.url.split('/').at(-1), numbers, bytes: body.length, headers: request.headers };
    const status = statusOf(call, calls.length);
    calls.push({ ...call, status });
    response.writeHead(200, { 'content-type': 'application/grpc' });
    response.addTrailers({ 'grpc-status': status, 'grpc-message': 'No' });
    response.end(status === OK ? EMPTY_REPLY : undefined);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const host = `127.0.0.1:${server.address().port}`;
  const published = () => calls.filter(({ method, status }) => method === 'Publish' && status === OK);
  return { host, calls, published, url: `pubsub://project/events?endpoint=${host}` };
}

test('PUBSUB_EMULATOR_HOST reaches no credential chain, and no credentials are sent', async () => {
  const fromSdk = createRequire(createRequire(import.meta.url).resolve('@google-cloud/pubsub'));
  const { GoogleAuth } = fromSdk('google-gax');
  const search = vi.spyOn(GoogleAuth.prototype, 'getApplicationDefaultAsync').mockRejectedValue(new Error('searched'));
  const fake = await startFake();
  vi.stubEnv('PUBSUB_EMULATOR_HOST', fake.host);
  onTestFinished(() => {
    search.mockRestore();
    vi.unstubAllEnvs();
  });
  const run = await openSinks('pubsub://project/events');
  await run.send(1);
  expect(await run.close()).toMatchObject({ delivered: 1 });
  expect(search).not.toHaveBeenCalled();
  expect(fake.calls.map(({ headers }) => headers.authorization)).toEqual([undefined, undefined]);
});

test.each([
  [undefined, undefined, { host: 'pubsub.googleapis.com', port: 443, emulator: false }],
  [undefined, 'pubsub:8681', { host: 'pubsub', port: 8681, emulator: true }],
  [undefined, '[::1]:8085', { host: '[::1]', port: 8085, emulator: true }],
  ['localhost:8085', undefined, { emulator: true }],
  ['http://pubsub:8085', undefined, { emulator: true }],
  ['https://localhost:8085', undefined, { emulator: false }],
  ['gateway.example.com', 'localhost:8085', { host: 'gateway.example.com', port: 443, emulator: false }],
])('endpoint %s with the emulator at %s', (endpoint, emulatorHost, expected) => {
  const { options } = sinkFromUrl(`pubsub://project/events${endpoint ? `?endpoint=${endpoint}` : ''}`);
  expect(resolveEndpoint(options.endpoint, emulatorHost)).toMatchObject(expected);
});

test('a request holds many keys, at most 1,000 messages and at most 10 MB', async () => {
  const fake = await startFake();
  const run = await openSinks(fake.url);
  await run.send(2500, { batchSize: 2500 });
  await run.settled();
  expect(Math.max(...fake.published().map(({ numbers }) => numbers.length))).toBe(1000);
  await run.send(2, { change: (n) => ({ value: { n, text: 'x'.repeat(n === 2500 ? 10_000_000 : 9_900_000) } }) });
  expect(await run.close()).toMatchObject({ delivered: 2501, failed: 1 });
  expect(Math.max(...fake.calls.map(({ bytes }) => bytes))).toBeLessThan(10_000_000);
});

test('with ordering, a key is held back until its failed request has gone through', async () => {
  const fake = await startFake((_call, before) => (before === 1 ? RESOURCE_EXHAUSTED : OK));
  const run = await openSinks(`${fake.url}&ordering=true`);
  await run.send(2100, { batchSize: 2100, change: () => ({ key: 'k' }) });
  expect(await run.close()).toMatchObject({ delivered: 2100, lastError: expect.stringContaining('raise the quota') });
  expect(fake.published().flatMap(({ numbers }) => numbers)).toEqual([...Array(2100).keys()]);
});

test('needs no right but to publish, and names that role when it is missing', async () => {
  const fake = await startFake((_call, before) => (before === 1 ? OK : PERMISSION_DENIED));
  const run = await openSinks(fake.url);
  await run.send(5);
  await run.settled();
  await run.send(5);
  expect(await run.close()).toMatchObject({
    delivered: 5,
    failed: 5,
    lastError: expect.stringMatching(/pubsub.publisher/),
  });
});

test('refuses bad options at load', () => {
  expect(() => sinkFromUrl('pubsub://your gcp project/events')).toThrow('expected a project id');
  expect(() => sinkFromUrl('pubsub://project/1x')).toThrow('expected a topic name');
  expect(() => sinkFromUrl('pubsub:///events')).toThrow('project is missing');
  expect(() => sinkFromUrl('pubsub://project/events?key_attribute=googkey')).toThrow('"goog"');
});
