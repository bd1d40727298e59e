import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { sinkContract } from '../../support/sink-contract.ts';
import { openSinks } from '../../support/sink-harness.ts';
import { startProxy } from '../../support/sink-proxy.ts';
import { stallContract } from '../../support/stall-contract.ts';
import { callKinesis, createStream, readStream, startKinesalite } from '../support/kinesis.ts';
import { startMoto } from '../support/moto.ts';

const LOGIN = 'region=us-east-1&access_key_id=testing&secret_access_key=testing';

describe.each([
  ['kinesalite', startKinesalite],
  ['moto', startMoto],
])('%s', (name, startServer) => {
  let server;
  let streams = 0;
  beforeAll(async () => {
    server = await startServer();
  });
  afterAll(() => server?.stop());

  const urlOf = (stream, port) => `kinesis://${stream}?endpoint=http://127.0.0.1:${port}&${LOGIN}`;

  async function freshStream() {
    const StreamName = `stream-${++streams}`;
    await createStream(server.port, StreamName);
    const proxy = await startProxy(server.port);
    let beforeDeletion;
    const read = () => readStream(server.port, StreamName);
    return {
      proxy,
      read,
      url: urlOf(StreamName, proxy.port),
      readBack: async () => (beforeDeletion ?? (await read())).map(({ body }) => JSON.parse(body)),
      stop: () => proxy.stop(),
      restart: () => proxy.start(),
      slowDown: () => proxy.slow(20),
      async refuse() {
        beforeDeletion = await read();
        await callKinesis(server.port, 'DeleteStream', { StreamName });
      },
      close: () => proxy.stop(),
    };
  }

  // A proxy makes the outage and the delay, so those cases would be the same with the second server.
  sinkContract('kinesis', freshStream, { ordered: false, without: name === 'moto' ? ['restart', 'slow'] : [] });
  if (name === 'kinesalite') stallContract('kinesis', freshStream);

  async function sendAndRead(count, change) {
    const stream = await freshStream();
    const run = await openSinks(stream.url);
    await run.send(count, { change });
    const status = await run.close();
    await stream.close();
    return { status, records: await stream.read() };
  }

  test('a key stays on one shard, and events without one are spread', async () => {
    const { records } = await sendAndRead(90, (n) => ({ key: [0, null, ''][n % 3] }));
    const shardsOf = (rest) =>
      new Set(records.filter(({ body }) => JSON.parse(body).n % 3 === rest).map(({ shard }) => shard));
    expect(records.filter(({ key }) => key === '0')).toHaveLength(30);
    expect([0, 1, 2].map((rest) => shardsOf(rest).size)).toEqual([1, 3, 3]);
  });

  test('large events get through, and an oversize event or key fails alone', async () => {
    const large = (n, length) => ({ value: { n, text: 'x'.repeat(length) } });
    const odd = { 2: large(2, 2 ** 20), 4: { key: 'k'.repeat(257) }, 5: { key: 'k'.repeat(256) } };
    const { status, records } = await sendAndRead(10, (n) => odd[n] ?? large(n, 1_040_000));
    expect(status).toMatchObject({ delivered: 8, failed: 2 });
    expect(records.map(({ body }) => JSON.parse(body).n).sort()).toEqual([0, 1, 3, 5, 6, 7, 8, 9]);
  });

  test('a missing stream ends the start, with the mend', async () => {
    await expect(openSinks(urlOf('missing', server.port))).rejects.toThrow(/create the stream, or check .* region$/);
  });
});
