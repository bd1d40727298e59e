import { expect, test } from 'vitest';
import { sinkFromUrl } from '../../src/config/sink-url.ts';
import { parseRetryAfter } from '../../src/sinks/webhook/client.ts';
import { numberedEvent, numberedValue, numberedValues } from '../support/events.ts';
import { FakeClock } from '../support/fake-clock.ts';
import { startHttpServer } from '../support/http-server.ts';
import { openSinks, until } from '../support/sink-harness.ts';

async function sendTo(url, count, options) {
  const run = await openSinks(url);
  await run.send(count, options);
  return { ...(await run.close()), logs: run.logs };
}

test("sends an event with its key and headers, and keeps the URL's own query", async () => {
  const server = await startHttpServer();
  const options = 'method=put&bearer_token=t0ken&headers.X-Team=iot';
  const change = () => ({ key: 'a b/é', headers: { Site: '東京', 'X-TEAM': 'other' } });
  await sendTo(`${server.url}/in?token=a%2Bb&${options}`, 1, { change });
  const [{ headers, ...request }] = server.requests;
  expect(request).toMatchObject({ method: 'PUT', url: '/in?token=a%2Bb', body: JSON.stringify(numberedValue(0)) });
  expect(headers).toMatchObject({
    authorization: 'Bearer t0ken',
    'content-type': 'application/json',
    'content-length': String(Buffer.byteLength(request.body)),
    'headwater-key': 'a%20b%2F%C3%A9',
    'x-team': 'iot',
  });
  expect(Buffer.from(headers.site, 'latin1').toString()).toBe('東京');
});

test.each([
  ['json', 'application/json', (body) => JSON.parse(body)],
  [
    'ndjson',
    'application/x-ndjson',
    (body) =>
      body
        .trimEnd()
        .split('\n')
        .map((line) => JSON.parse(line)),
  ],
])('batches events as %s', async (format, type, read) => {
  const server = await startHttpServer();
  await sendTo(`${server.url}?batch_size=4&concurrency=1&format=${format}`, 6);
  expect(server.requests.map(({ body }) => read(body))).toEqual([numberedValues(4), numberedValues(6, 4)]);
  expect(server.requests[0].headers['content-type']).toBe(type);
});

test('a batch in a format without tombstones counts them as dropped', async () => {
  const server = await startHttpServer();
  const change = (n) => (n === 2 ? { tombstone: true, value: null } : {});
  expect(await sendTo(`${server.url}?batch_size=9&format=json`, 3, { change })).toMatchObject({
    delivered: 2,
    dropped: 1,
  });
  expect(JSON.parse(server.requests[0].body)).toEqual(numberedValues(2));
});

test('keeps a batch within max_request_size', async () => {
  const server = await startHttpServer();
  expect(await sendTo(`${server.url}?batch_size=100&max_request_size=200`, 50)).toMatchObject({ delivered: 50 });
  expect(Math.max(...server.requests.map(({ body }) => Buffer.byteLength(body)))).toBeLessThanOrEqual(200);
});

test.each([1, 10])('a refused event fails alone, with batch_size %i', async (size) => {
  const server = await startHttpServer(({ body }) => ({ status: body.includes('"n":7,') ? 422 : 204 }));
  expect(await sendTo(`${server.url}?batch_size=${size}`, 20)).toMatchObject({ delivered: 19, failed: 1 });
  const taken = server.requests.filter(({ status }) => status === 204);
  expect(taken.flatMap(({ body }) => body.trim().split('\n'))).toHaveLength(19);
});

test('an event with a header that HTTP forbids fails alone', async () => {
  const server = await startHttpServer();
  const headers = [{ a: 'two\r\nlines: x' }, { 'a b': 'c' }, { 'Content-Length': '1' }, { fine: 'yes' }];
  expect(await sendTo(server.url, 4, { change: (n) => ({ headers: headers[n] }) })).toMatchObject({ failed: 3 });
  expect(server.requests).toMatchObject([{ headers: { fine: 'yes' } }]);
});

test.each([408, 429, 500, 503])('tries again after %i', async (status) => {
  const server = await startHttpServer(() => (server.requests.length === 0 ? { status } : {}));
  expect(await sendTo(server.url, 1)).toMatchObject({ delivered: 1 });
  expect(server.requests).toHaveLength(2);
});

test('waits as long as Retry-After asks', async () => {
  const busy = { status: 429, headers: { 'retry-after': '20' } };
  const server = await startHttpServer(() => (server.requests.length === 0 ? busy : {}));
  const clock = new FakeClock();
  const run = await openSinks(server.url, { clock });
  await run.sendEvents([numberedEvent(0)]);
  await until(() => run.status().state === 'retrying');
  await clock.advance(19_900);
  await new Promise((resolve) => setTimeout(resolve, 50));
  expect(server.requests).toHaveLength(1);
  await clock.advance(20_000);
  await run.settled();
  expect(await run.close()).toMatchObject({ delivered: 1 });
});

test.each([
  ['2', 2000],
  ['Thu, 01 Jan 2026 00:00:30 GMT', 30_000],
  ['Thu Jan  1 00:00:30 2026', 30_000],
  ['Wed, 31 Dec 2025 00:00:00 GMT', 0],
  ['-5', undefined],
  ['soon', undefined],
])('reads Retry-After: %s', (header, ms) => {
  expect(parseRetryAfter(header, Date.UTC(2026, 0, 1))).toBe(ms);
});

test('follows no redirect', async () => {
  const server = await startHttpServer(({ url }) =>
    url === '/old' ? { status: 302, headers: { location: '/new' } } : {},
  );
  expect(await sendTo(`${server.url}/old`, 1)).toMatchObject({
    failed: 1,
    lastError: expect.stringMatching(/final URL/),
  });
  expect(server.requests.map(({ url }) => url)).toEqual(['/old']);
});

test('reuses a bounded number of connections, however large the replies', async () => {
  const server = await startHttpServer(() => ({ body: Buffer.alloc(500_000) }));
  expect(await sendTo(`${server.url}?concurrency=3`, 30)).toMatchObject({ delivered: 30 });
  // One more shows at the start that the port is open.
  expect(server.connections).toBeLessThanOrEqual(4);
});

test("sends the URL's credentials, and prints neither them nor the path", async () => {
  const server = await startHttpServer(() => ({ status: 401 }));
  const outcome = await sendTo(`http://me:hunter%402@127.0.0.1:${server.port}/hooks/s3cret?sig=t0ken`, 1);
  expect(server.requests[0].headers.authorization).toBe(`Basic ${btoa('me:hunter@2')}`);
  expect(outcome.lastError).toContain(`${server.url} answered 401; check the credentials`);
  expect(JSON.stringify(outcome)).not.toMatch(/hunter|s3cret|t0ken/);
});

test.each([
  ['http://me:hunter%zz@127.0.0.1/', 'percent-encoded'],
  ['http://127.0.0.1/?headers=hunter', 'expected header names'],
  ['http://127.0.0.1/?bearer_token=hunter%0A', 'expected a token'],
  ['http://me:hunter@127.0.0.1/?method=GET', 'expected POST, PUT or PATCH'],
])('refuses %s without quoting the secret', (url, expected) => {
  expect(() => sinkFromUrl(url)).toThrow(expected);
  expect(() => sinkFromUrl(url)).not.toThrow('hunter');
});
