import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { numberedValues } from '../../support/events.ts';
import { sinkContract } from '../../support/sink-contract.ts';
import { openSinks, until } from '../../support/sink-harness.ts';
import { startProxy } from '../../support/sink-proxy.ts';
import { startMoto } from '../support/moto.ts';

let moto = null;
let buckets = 0;

beforeAll(async () => {
  moto = await startMoto();
});
afterAll(() => moto?.stop());

const parseLines = (text) => text.split('\n').slice(0, -1).map(JSON.parse);
const large = (n) => ({ value: { n, text: 'x'.repeat(10_000) } });

/** A new bucket behind a proxy. `request` goes to moto itself. */
async function freshBucket() {
  const name = `bucket-${++buckets}`;
  const request = (method, path = '', body) => moto.request(method, `${name}${path}`, body);
  expect((await request('PUT')).status).toBe(200);
  const proxy = await startProxy(moto.port);
  onTestFinished(() => proxy.stop());
  const query = new URLSearchParams({ ...moto.options, endpoint: `http://127.0.0.1:${proxy.port}` });
  return {
    proxy,
    request,
    url: (path, options = '') => `s3://${name}/${path}?${query}&${options}`,
    objects: () => moto.objectsIn(name),
  };
}

sinkContract(
  's3',
  async () => {
    const { proxy, request, url, objects } = await freshBucket();
    return {
      url: url('events', 'max_records=1000'),
      async readBack() {
        const found = Object.entries(await objects()).sort(([a], [b]) => a.localeCompare(b, 'en', { numeric: true }));
        return found.flatMap(([, { text }]) => parseLines(text));
      },
      stop: () => proxy.stop(),
      restart: () => proxy.start(),
      slowDown: () => proxy.slow(20),
      async refuse() {
        await request('PUT', '/events_2.ndjson', '');
      },
    };
  },
  { exactlyOnce: true },
);

test('a key with an extension is one object in that format, and a prefix rotates', async () => {
  const { url, objects } = await freshBucket();
  const run = await openSinks([url('a/é b.csv.gz'), url('b/', 'name=second&format=json')]);
  await run.send(2);
  await run.close();
  const found = await objects();
  expect(Object.keys(found)).toEqual(['a/é b.csv.gz', 'b/events_0.json']);
  expect(found['a/é b.csv.gz']).toMatchObject({ type: 'application/gzip', text: expect.stringMatching(/^n,text\n0,/) });
  expect(JSON.parse(found['b/events_0.json'].text)).toEqual(numberedValues(2));
});

test('a large object goes up in parts, through an outage', async () => {
  const { url, objects, proxy } = await freshBucket();
  const run = await openSinks(url('big.ndjson'));
  await run.send(1000, { change: large });
  await until(() => run.status().queuedBytes === 0);
  await proxy.stop();
  await run.send(1000, { change: large });
  await until(() => run.status().state === 'retrying');
  expect(run.status().delivered).toBe(0);
  await proxy.start();
  expect(await run.close()).toMatchObject({ delivered: 2000 });
  const { text, etag } = (await objects())['big.ndjson'];
  expect(etag).toMatch(/-3"$/);
  expect(parseLines(text).map(({ n }) => n)).toEqual([...Array(2000).keys()]);
});

test('an upload that is given up leaves no parts behind', async () => {
  const { url, request } = await freshBucket();
  const uploads = async () => (await (await request('GET', '?uploads')).text()).includes('<UploadId>');
  const run = await openSinks(url('big.ndjson'));
  await run.send(1000, { change: large });
  await until(() => run.status().queuedBytes === 0);
  expect(await uploads()).toBe(true);
  await run.delivery.close({ timeoutMs: 1000, signal: AbortSignal.abort() });
  expect([run.status().failed, await uploads()]).toEqual([1000, false]);
});

test("a lost answer is not mistaken for someone else's object", async () => {
  const { url, proxy, request } = await freshBucket();
  const run = await openSinks(url('a', 'max_records=10&request_timeout=1s'));
  proxy.stall('replies');
  await run.send(10);
  await until(async () => run.status().state === 'retrying' && (await request('HEAD', '/a_0.ndjson')).ok);
  proxy.resume();
  expect(await run.close()).toMatchObject({ delivered: 10, failed: 0 });
});

test('an existing object is refused before any event, or replaced if asked', async () => {
  const { url, request, objects } = await freshBucket();
  await request('PUT', '/a.ndjson', Buffer.from('old'));
  await expect(openSinks(url('a.ndjson'))).rejects.toThrow(/s3:\/\/bucket-\d+\/a.ndjson exists already/);
  const run = await openSinks(url('a.ndjson', 'overwrite=true'));
  await run.send(1);
  await run.close();
  expect(parseLines((await objects())['a.ndjson'].text)).toEqual(numberedValues(1));
});

test('a missing bucket and a dead endpoint are named, with the mend', async () => {
  const { url, request, proxy } = await freshBucket();
  await request('DELETE');
  await expect(openSinks(url('a'))).rejects.toThrow(/NoSuchBucket.*create the bucket/);
  await proxy.stop();
  await expect(openSinks(url('a', 'connect_timeout=1s'))).rejects.toThrow(
    `127.0.0.1:${proxy.port}: the connection was`,
  );
});
