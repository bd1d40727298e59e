// Faults that no stand-in produces, from a fake that speaks Kinesis' JSON protocol.
import { expect, test } from 'vitest';
import { sinkFromUrl } from '../../src/config/sink-url.ts';
import { masterNamed, numberedEvent, SOURCES } from '../support/events.ts';
import { startHttpServer } from '../support/http-server.ts';
import { openSinks } from '../support/sink-harness.ts';

const LOGIN = 'region=us-east-1&access_key_id=testing&secret_access_key=hunter2secret';
const fault = (status, type, message = 'No.') => ({ status, body: JSON.stringify({ __type: type, message }) });
const range = (count) => [...Array(count).keys()];

/** `throttles(n, attempt)` picks the records that fail; `describe` and `put` may answer in the fake's place. */
async function startFake({ throttles = () => false, describe, put, summary } = {}) {
  const [puts, stored, attempts] = [[], [], new Map()];
  const server = await startHttpServer(({ headers, body }) => {
    const request = JSON.parse(body);
    if (headers['x-amz-target'].endsWith('Summary')) {
      const StreamDescriptionSummary = { StreamStatus: 'ACTIVE', ...summary };
      return describe?.(request) ?? { body: JSON.stringify({ StreamDescriptionSummary }) };
    }
    const numbers = request.Records.map(({ Data }) => JSON.parse(Buffer.from(Data, 'base64')).n);
    puts.push({ ...request, numbers });
    const instead = put?.(puts.length);
    if (instead) return instead;
    const Records = numbers.map((n) => {
      attempts.set(n, (attempts.get(n) ?? 0) + 1);
      if (throttles(n, attempts.get(n))) return { ErrorCode: 'ProvisionedThroughputExceededException' };
      return { SequenceNumber: String(stored.push(n)), ShardId: 'shard' };
    });
    return { body: JSON.stringify({ Records }) };
  });
  return { server, puts, stored, url: (stream = 's') => `kinesis://${stream}?endpoint=${server.url}&${LOGIN}` };
}

test('resends only the throttled records, over one connection', async () => {
  const fake = await startFake({ throttles: (n, attempt) => n % 10 === 3 && attempt === 1 });
  const run = await openSinks(fake.url());
  await run.send(40);
  expect(await run.close()).toMatchObject({ delivered: 40, lastError: expect.stringContaining('add shards') });
  expect(fake.puts.map(({ numbers }) => numbers)).toEqual([range(40), [3, 13, 23, 33]]);
  expect(fake.server.connections).toBe(1);
});

test('with ordering, no record overtakes a throttled one of its key', async () => {
  const fake = await startFake({ throttles: (n, attempt) => n % 50 === 3 && attempt === 1 });
  const run = await openSinks(`${fake.url()}&ordering=true`);
  await run.send(100);
  await run.close();
  const byKey = (numbers) => numbers.toSorted((a, b) => (a % SOURCES) - (b % SOURCES));
  expect(byKey(fake.stored)).toEqual(byKey(range(100)));
});

test('makes one attempt per retry of delivery', async () => {
  const fake = await startFake({ put: (count) => count === 1 && fault(500, 'InternalFailure') });
  const run = await openSinks(fake.url());
  await run.send(5);
  expect(await run.close()).toMatchObject({ delivered: 5, lastError: expect.stringContaining('InternalFailure') });
});

test("tries again after a gateway's error page", async () => {
  const fake = await startFake({ put: (count) => count === 1 && { status: 502, body: '<html>Bad Gateway</html>' } });
  const run = await openSinks(fake.url());
  await run.send(5);
  expect(await run.close()).toMatchObject({ delivered: 5 });
});

test('needs no right but PutRecords, and names that one when it is missing', async () => {
  const denied = fault(400, 'AccessDeniedException');
  const fake = await startFake({ describe: () => denied, put: (count) => count > 1 && denied });
  const run = await openSinks(fake.url());
  await run.send(5);
  await run.settled();
  await run.send(5);
  expect(await run.close()).toMatchObject({
    delivered: 5,
    failed: 5,
    lastError: expect.stringMatching(/allow kinesis:Put/),
  });
});

test('does not repeat the signed request that a signature error quotes', async () => {
  const fake = await startFake({
    describe: () => fault(400, 'InvalidSignatureException', 'No match.\n\ntoken:abcdef'),
  });
  const { message } = await openSinks(fake.url()).catch((error) => error);
  expect(message).toMatch(/InvalidSignatureException: No match; set AWS_PROFILE/);
  expect(message).not.toContain('abcdef');
});

test('follows the record limit of a stream that has raised it', async () => {
  const fake = await startFake({ summary: { MaxRecordSizeInKiB: 2048 } });
  const run = await openSinks(fake.url());
  await run.send(3, { change: (n) => ({ value: { n, text: 'x'.repeat(n * 1_500_000) } }) });
  expect(await run.close()).toMatchObject({ delivered: 2, failed: 1 });
  expect(fake.stored).toEqual([0, 1]);
});

test("without a stream it uses each Master's topic, and asks for no other Master's", async () => {
  const describe = ({ StreamName }) => (StreamName === 'c' ? fault(400, 'ResourceNotFoundException') : undefined);
  const fake = await startFake({ describe });
  const run = await openSinks(`${fake.url('')}&master=a,b`, {
    masters: ['a', 'b', 'c'].map((name) => masterNamed(name)),
  });
  await run.sendEvents(range(3).map((n) => numberedEvent(n, { master: n })));
  await run.close();
  expect(Object.fromEntries(fake.puts.map((put) => [put.StreamName, put.numbers]))).toEqual({ a: [0], b: [1] });
});

test('takes an ARN', async () => {
  const fake = await startFake();
  const StreamARN = 'arn:aws:kinesis:us-east-1:123456789012:stream/s';
  const run = await openSinks(fake.url(StreamARN));
  await run.send(1);
  await run.close();
  expect(fake.puts).toMatchObject([{ StreamARN }]);
});

test('refuses bad options at load', async () => {
  expect(() => sinkFromUrl('kinesis://my stream')).toThrow('expected a stream name');
  expect(() => sinkFromUrl('kinesis://s?endpoint=localhost:4566')).toThrow('expected a URL such as');
  await expect(openSinks('kinesis://s?endpoint=http://127.0.0.1:1&access_key_id=a')).rejects.toThrow('give both');
});
