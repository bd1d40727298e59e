import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { runTool, startKafka } from '../../scripts/kafka-cluster.mjs';
import { systemClock } from '../../src/core/clock.ts';
import { kafkaOptions } from '../../src/sinks/kafka/options.ts';
import { readTopic } from '../../src/sinks/kafka/reader.ts';
import { At, checksumOf } from '../../src/sinks/kafka/records.ts';
import { masterNamed, numberedValue, numberedValues, START } from '../support/events.ts';
import { sinkContract } from '../support/sink-contract.ts';
import { openSinks, until } from '../support/sink-harness.ts';
import { startProxy } from '../support/sink-proxy.ts';
import {
  byNumber,
  createTopic,
  freshTopic,
  kafkajsClient,
  kcat,
  messagesAt,
  partitionsOf,
  readLines,
  readRecords,
  readValues,
  withAdmin,
} from './support/kafka.ts';
import { Api, batchIn, capVersion, setProduceError, startKafkaProxy } from './support/kafka-proxy.ts';

const CODECS = ['gzip', 'snappy', 'lz4', 'zstd'];
let cluster: Awaited<ReturnType<typeof startKafka>>;
let broker: string;
let port: number;

beforeAll(async () => {
  const properties = {
    'auto.create.topics.enable': false,
    'authorizer.class.name': 'org.apache.kafka.metadata.authorizer.StandardAuthorizer',
    'allow.everyone.if.no.acl.found': true,
    'offsets.topic.num.partitions': 1,
    'transaction.state.log.num.partitions': 1,
  };
  cluster = await startKafka({ quick: true, properties });
  broker = cluster.bootstrap;
  port = cluster.brokers[0].ports.PLAINTEXT;
});
afterAll(() => cluster?.stop());

const urlOf = (topic, query = '', through = port) => `kafka://127.0.0.1:${through}/${topic}?${query}`;
const stored = async (topic) => byNumber(await readValues(broker, topic));

/** Sends `count` numbered events, and returns the closed run. */
async function sendTo(url, count, change = undefined) {
  const run = await openSinks(url);
  await run.send(count, { change, batchSize: 100_000 });
  await run.close();
  return run;
}

sinkContract(
  'kafka',
  async () => {
    const topic = freshTopic();
    const inner = await startKafkaProxy(port);
    const proxy = await startProxy(inner.port);
    inner.advertisedPort = proxy.port;
    // On this topic (type 2, by literal name 3): allow (3) all (2), but deny (2) writing (4).
    const rule = { resourceType: 2, resourceName: topic, resourcePatternType: 3, principal: 'User:*', host: '*' };
    const acl = [
      { ...rule, operation: 2, permissionType: 3 },
      { ...rule, operation: 4, permissionType: 2 },
    ];
    return {
      url: urlOf(topic, 'partitions=4', proxy.port),
      readBack: () => readValues(broker, topic),
      stop: () => proxy.stop(),
      restart: () => proxy.start(),
      slowDown: () => proxy.slow(20),
      refuse: () =>
        withAdmin(broker, async (admin) => {
          await admin.createAcls({ acl });
          await until(async () => (await admin.describeAcls(acl[1])).resources.length > 0);
        }),
      close: () => proxy.stop(),
    };
  },
  { exactlyOnce: true },
);

describe('records', () => {
  test('keys go to the partition that murmur2_random chooses', async () => {
    const [ours, theirs] = [await createTopic(broker, 7), await createTopic(broker, 7)];
    const keys = Array.from({ length: 3000 }, (_, n) => (n % 3 ? `${'é😀x'.repeat(n % 5)}${n.toString(36)}-` : n));
    await sendTo(urlOf(ours), keys.length, (n) => ({ key: keys[n] }));
    const input = keys.map((key) => `${key}:v\n`).join('');
    await kcat(broker, ['-P', '-t', theirs, '-K:', '-X', 'partitioner=murmur2_random'], input);
    const placed = async (topic) => (await readLines(broker, topic, ['-f', '%k %p\n'])).sort();
    expect(await placed(ours)).toHaveLength(keys.length);
    expect(await placed(ours)).toEqual(await placed(theirs));
  });

  test('keyless events spread evenly, even one at a time', async () => {
    const topic = freshTopic();
    const run = await openSinks(urlOf(topic, 'partitions=5'));
    for (const count of [1, 1, 1, 1, 1, 995]) {
      await run.send(count, { change: () => ({ key: null }) });
      await run.settled();
    }
    const counts = [0, 0, 0, 0, 0];
    for (const { partition } of await readRecords(broker, topic)) counts[partition]++;
    expect(counts).toEqual([200, 200, 200, 200, 200]);
  });

  test('headers, tombstones and empty keys arrive as they were', async () => {
    const topic = freshTopic();
    const changes = [
      { headers: { trace: 'é😀', empty: '' } },
      { tombstone: true, value: null },
      { key: '' },
      { key: null },
    ];
    await sendTo(urlOf(topic), 4, (n) => changes[n]);
    const payload = (n) => JSON.stringify(numberedValue(n));
    expect((await readRecords(broker, topic)).map(({ key, payload, headers }) => [key, payload, headers])).toEqual([
      ['0', payload(0), ['trace', 'é😀', 'empty', '']],
      ['1', null, undefined],
      ['', payload(2), undefined],
      [null, payload(3), undefined],
    ]);
  });

  test("the timestamp is the time of sending, or on request the event's", async () => {
    const [bySending, byEvent] = [freshTopic(), await createTopic(broker, 1, { 'retention.ms': -1 })];
    const times = [START, START - 5, 0, START + 0.7, -1, Date.now() + 7_200_000, START - 4e10];
    const before = Math.floor(systemClock.now());
    await sendTo(urlOf(bySending), times.length, (n) => ({ time: times[n] }));
    const stamps = (await readRecords(broker, bySending)).map(({ ts }) => ts);
    expect(stamps.filter((ts) => ts >= before && ts <= systemClock.now())).toHaveLength(times.length);

    const run = await sendTo(urlOf(byEvent, 'timestamp=event'), times.length, (n) => ({ time: times[n] }));
    expect((await readRecords(broker, byEvent)).map(({ ts }) => ts)).toEqual([
      START,
      START - 5,
      0,
      START,
      START - 4e10,
    ]);
    expect(run.status()).toMatchObject({ delivered: 5, failed: 2 });
    expect(messagesAt(run, 'error').join()).toMatch(/before 1970.*too far from the broker's time; use timestamp=send/);
  });

  test('kcat and the Java client read every codec', async () => {
    const prefix = freshTopic();
    const count = 40_000;
    for (const [index, codec] of CODECS.entries()) {
      const seen = new Set();
      const topic = `${prefix}-${codec}`;
      const onRequest = (api, frame) => api === Api.Produce && seen.add(batchIn(frame).readInt16BE(At.attributes));
      const proxy = await startKafkaProxy(port, { onRequest });
      await sendTo(urlOf(topic, `compression=${codec}`, proxy.port), count);
      expect([...seen]).toEqual([index + 1]);
      expect(await readValues(broker, topic)).toEqual(numberedValues(count));
    }
    const selection = ['--include', `${prefix}-.*`, '--from-beginning', '--max-messages', String(4 * count)];
    const printed = await runTool('consumer.ConsoleConsumer', ['--bootstrap-server', broker, ...selection]);
    const values = printed.split('\n').flatMap((line) => (line.startsWith('{') ? [JSON.parse(line).n] : []));
    expect(values.sort((a, b) => a - b)).toEqual(Array.from({ length: 4 * count }, (_, i) => i >> 2));
  });

  test.each(['1', '0'])('acks=%s delivers to a new topic', async (acks) => {
    const topic = freshTopic();
    const run = await openSinks(urlOf(topic, `acks=${acks}&partitions=3`));
    await run.send(1000);
    await run.settled();
    await run.send(4000);
    expect(await run.close()).toMatchObject({ delivered: 5000 });
    await until(async () => (await stored(topic)).length >= 5000);
    expect(await stored(topic)).toEqual(numberedValues(5000));
  });
});

describe('topics', () => {
  test("each Master's topic is created, without a warning", async () => {
    const masters = [masterNamed(freshTopic()), masterNamed(freshTopic())];
    const run = await openSinks(urlOf('', 'partitions=3'), { masters });
    await run.send(100, { change: (n) => ({ master: n < 40 ? 0 : 1 }) });
    await run.close();
    expect(await stored(masters[0].topic)).toEqual(numberedValues(40));
    expect(await stored(masters[1].topic)).toEqual(numberedValues(100, 40));
    expect(await partitionsOf(broker, masters[1].topic)).toHaveLength(3);
    expect(messagesAt(run, 'warn')).toEqual([]);
  });

  test('no topic is created for a Master that the sink does not take', async () => {
    const masters = [masterNamed(freshTopic()), masterNamed(freshTopic())];
    const run = await openSinks(urlOf('', `master=${masters[1].name}`), { masters });
    await run.send(100, { change: (n) => ({ master: n < 40 ? 0 : 1 }) });
    await run.close();
    expect(await stored(masters[1].topic)).toEqual(numberedValues(100, 40));
    expect(await withAdmin(broker, (admin) => admin.listTopics())).not.toContain(masters[0].topic);
  });

  test('an existing topic keeps its partitions, with a warning', async () => {
    const run = await sendTo(urlOf(await createTopic(broker, 2), 'partitions=6'), 10);
    expect(messagesAt(run, 'warn')).toEqual([expect.stringContaining('keeps its partitions: 2, not 6')]);
  });

  test('more replicas than brokers are refused with the mend', async () => {
    await expect(openSinks(urlOf(freshTopic(), 'replication=3'))).rejects.toThrow(/could not be created.*at most/);
  });

  test('a topic that is made anew with fewer partitions still gets every event', async () => {
    const topic = await createTopic(broker, 6);
    const run = await openSinks(urlOf(topic, 'partitions=2'));
    await run.send(100);
    await run.settled();
    await withAdmin(broker, async (admin) => {
      await admin.deleteTopics({ topics: [topic] });
      await until(async () => !(await admin.listTopics()).includes(topic));
    });
    await run.send(100);
    expect(await run.close()).toMatchObject({ delivered: 200 });
    expect(await stored(topic)).toEqual(numberedValues(200, 100));
  });

  test('an advertised address that cannot be reached is named as such', async () => {
    const closed = await startProxy(port);
    await closed.stop();
    const proxy = await startKafkaProxy(port, { advertisedPort: closed.port });
    const opening = openSinks(urlOf(await createTopic(broker, 1), 'connect_timeout=3s', proxy.port));
    await expect(opening).rejects.toThrow(new RegExp(`${closed.port} .*advertised.listeners.*refused`));
  });
});

describe('an event that cannot be stored fails alone', () => {
  const isBad = (n) => n % 700 === 350;
  const large = (bytes) => (n) => (isBad(n) ? { value: { n, text: 'x'.repeat(bytes) } } : {});
  const keyless = (n) => (isBad(n) ? { key: null } : {});

  async function expectOnlyBadFailed(run, topic, reason) {
    expect(run.status()).toMatchObject({ delivered: 2097, failed: 3 });
    expect(await readValues(broker, topic)).toEqual(numberedValues(2100).filter(({ n }) => !isBad(n)));
    expect(messagesAt(run, 'error')).toEqual([expect.stringMatching(reason)]);
  }

  test('over max_message_bytes', async () => {
    const topic = freshTopic();
    await expectOnlyBadFailed(await sendTo(urlOf(topic), 2100, large(1_100_000)), topic, /max_message_bytes/);
  });

  test("over the topic's lower limit", async () => {
    const topic = await createTopic(broker, 1, { 'max.message.bytes': 5000 });
    await expectOnlyBadFailed(await sendTo(urlOf(topic), 2100, large(6000)), topic, /max\.message\.bytes/);
  });

  test.each([8, 7, 3])('without a key on a compacted topic, with Produce version %i', async (version) => {
    const topic = await createTopic(broker, 1, { 'cleanup.policy': 'compact' });
    const onAnswer = (api, frame) => api === Api.ApiVersions && capVersion(frame, Api.Produce, version);
    const proxy = await startKafkaProxy(port, { onAnswer });
    await expectOnlyBadFailed(await sendTo(urlOf(topic, '', proxy.port), 2100, keyless), topic, /needs a key/);
  });
});

describe('retries', () => {
  /** Applies `fault` to the first `times` Produce messages. */
  const onProduce = (times, fault) => {
    let left = times;
    return (api, frame) => api === Api.Produce && left-- > 0 && fault(frame);
  };
  const faults = {
    'the answer is lost with the connection': () => ({ onAnswer: onProduce(2, () => 'cut') }),
    'the answer never comes': () => ({ onAnswer: onProduce(1, () => 'swallow') }),
    'the request is lost': () => ({ onRequest: onProduce(2, () => 'cut') }),
    'one partition stores it and reports a timeout': () => ({ onAnswer: onProduce(2, (f) => setProduceError(f, 7)) }),
  };

  test.each(Object.keys(faults))('keyless events are stored once when %s', async (name) => {
    const topic = await createTopic(broker, 4);
    const proxy = await startKafkaProxy(port, faults[name]());
    const run = await sendTo(urlOf(topic, 'request_timeout=3s', proxy.port), 5000, () => ({ key: null }));
    expect(run.status()).toMatchObject({ delivered: 5000 });
    expect(await stored(topic)).toEqual(numberedValues(5000));
  });

  test('events after an abandoned batch are not taken for its repeat', async () => {
    const topic = freshTopic();
    const proxy = await startKafkaProxy(port);
    const run = await openSinks(urlOf(topic, '', proxy.port));
    for (const code of [0, -1, 0]) {
      proxy.onAnswer = code ? onProduce(1, (frame) => setProduceError(frame, code)) : undefined;
      await run.send(100);
      await run.settled();
    }
    expect(await run.close()).toMatchObject({ delivered: 200, failed: 100 });
    expect(await stored(topic)).toEqual(numberedValues(300));
  });

  test('a service that gives no producer id is used without one, and that is said once', async () => {
    const topic = freshTopic();
    const onAnswer = (api, frame) => api === Api.InitProducerId && frame.writeInt16BE(31, 12);
    const run = await openSinks(urlOf(topic, '', (await startKafkaProxy(port, { onAnswer })).port));
    for (let round = 0; round < 3; round++) await run.send(100).then(run.settled);
    expect(await stored(topic)).toEqual(numberedValues(300));
    expect(messagesAt(run, 'warn')).toEqual([expect.stringMatching(/no producer id \(CLUSTER_AUTHORIZATION_FAILED/)]);
  });

  test('a producer id that the broker has forgotten is replaced', async () => {
    const topic = freshTopic();
    const ids = new Set();
    const proxy = await startKafkaProxy(port);
    const run = await openSinks(urlOf(topic, '', proxy.port));
    await run.send(100).then(run.settled);
    // The first batch is changed to skip some numbers, as it would seem to after a broker had lost its newest records.
    proxy.onRequest = (api, frame) => {
      if (api !== Api.Produce) return;
      const batch = batchIn(frame);
      if (ids.size === 0) {
        batch.writeInt32BE(500, At.baseSequence);
        batch.writeUInt32BE(checksumOf(batch), At.crc);
      }
      ids.add(batch.readBigInt64BE(At.producerId));
    };
    await run.send(100).then(run.settled);
    expect(ids.size).toBe(2);
    expect(await stored(topic)).toEqual(numberedValues(200));
  });

  test("a broker's throttle time is waited out", async () => {
    let notBefore = 0;
    const waits = [];
    const proxy = await startKafkaProxy(port, {
      onRequest: (api) => api === Api.Produce && notBefore > 0 && waits.push(performance.now() - notBefore),
      onAnswer: (api, frame) => {
        if (api !== Api.Produce) return;
        frame.writeInt32BE(300, frame.length - 4);
        notBefore = performance.now() + 300;
      },
    });
    const run = await openSinks(urlOf(freshTopic(), '', proxy.port));
    for (let round = 0; round < 3; round++) await run.send(10).then(run.settled);
    expect(waits.length).toBeGreaterThanOrEqual(2);
    // Node's timers may fire a little early by this clock.
    expect(Math.min(...waits)).toBeGreaterThan(-50);
  });

  test('giving up on a silent broker fails what is pending, and drops the connection', async () => {
    const proxy = await startKafkaProxy(port);
    const run = await openSinks(urlOf(freshTopic(), 'request_timeout=1h', proxy.port));
    await run.send(100).then(run.settled);
    proxy.onRequest = () => 'swallow';
    await run.send(50);
    expect(await run.close({ timeoutMs: 200 })).toMatchObject({ delivered: 100, failed: 50 });
    await until(() => proxy.sockets.size === 0, 10_000);
  });

  test('an idle connection sets no timers', async () => {
    const intervals = vi.spyOn(globalThis, 'setInterval');
    onTestFinished(() => vi.restoreAllMocks());
    const run = await openSinks(urlOf(freshTopic()));
    await run.send(10).then(run.settled);
    const pause = systemClock.sleep(300);
    const timeouts = vi.spyOn(globalThis, 'setTimeout');
    await pause;
    expect([timeouts.mock.calls, intervals.mock.calls]).toEqual([[], []]);
  });
});

describe('readTopic', () => {
  const open = (topic) => readTopic(kafkaOptions.parse({ brokers: broker, topic }));
  async function collect(batches) {
    const all = [];
    for await (const records of batches) {
      for (const { partition, key, value } of records) all.push([partition, key && `${key}`, value && `${value}`]);
    }
    return all.sort((a, b) => a[0] - b[0]);
  }
  async function expectAsKcatReads(topic, count) {
    const expected = (await readRecords(broker, topic)).map(({ partition, key, payload }) => [partition, key, payload]);
    expect(expected).toHaveLength(count);
    expect(await collect(open(topic))).toEqual(expected.sort((a, b) => a[0] - b[0]));
  }

  test('reads what kcat reads, over many fetches', async () => {
    const topic = freshTopic();
    const changes = [
      { key: null },
      { tombstone: true, value: null },
      { headers: { a: 'b' } },
      { value: 'x'.repeat(2000) },
    ];
    await sendTo(urlOf(topic, 'partitions=3'), 20_000, (n) => changes[n % 5] ?? {});
    await expectAsKcatReads(topic, 20_000);
  });

  test.each(CODECS)("reads %s from the sink and from Kafka's Java code", async (codec) => {
    // A topic with a codec of its own makes the broker compress what came without.
    const topic = await createTopic(broker, 1, { 'compression.type': codec, 'max.message.bytes': 2 ** 23 });
    await sendTo(urlOf(topic, `compression=${codec}`), 2000);
    await sendTo(urlOf(topic, 'max_message_bytes=8MiB'), 3, () => ({ value: 'é'.repeat(1_500_000) }));
    await expectAsKcatReads(topic, 2003);
  });

  test('starts at the earliest offset that is left, and stops at the end that it found', async () => {
    const topic = freshTopic();
    await sendTo(urlOf(topic), 100);
    await withAdmin(broker, async (admin) => {
      await admin.fetchTopicOffsets(topic);
      await admin.deleteTopicRecords({ topic, partitions: [{ partition: 0, offset: '40' }] });
    });
    let answered = 0;
    const proxy = await startKafkaProxy(port, { onAnswer: (api) => api === Api.ListOffsets && answered++ });
    const reading = readTopic(kafkaOptions.parse({ brokers: `127.0.0.1:${proxy.port}`, topic }));
    await until(() => answered === 2);
    await sendTo(urlOf(topic), 100);
    expect((await collect(reading)).map(([, , value]) => JSON.parse(value))).toEqual(numberedValues(100, 40));
  });

  test('leaves out aborted transactions', async () => {
    const topic = await createTopic(broker, 1);
    const producer = kafkajsClient(broker).producer({ transactionalId: topic, createPartitioner: () => () => 0 });
    await producer.connect();
    onTestFinished(() => producer.disconnect());
    for (const value of ['commit', 'abort', 'commit', 'abort', 'abort', 'commit']) {
      const transaction = await producer.transaction();
      await transaction.send({ topic, messages: [{ value }] });
      await transaction[value]();
    }
    await until(async () => (await readRecords(broker, topic)).length === 3);
    expect(await collect(open(topic))).toEqual(Array(3).fill([0, null, 'commit']));
  });

  test('an empty topic gives nothing, and a missing one an error', async () => {
    const topic = freshTopic();
    await expect(collect(open(topic))).rejects.toThrow(`Kafka has no topic "${topic}"`);
    await sendTo(urlOf(topic), 0);
    expect(await collect(open(topic))).toEqual([]);
  });
});
