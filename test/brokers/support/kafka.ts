// Independent clients for a test's Kafka: kcat reads, and kafkajs's admin client sets the stage.
import { execFile } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { promisify } from 'node:util';
import kafkajs from 'kafkajs';

export const freshTopic = () => `topic-${randomUUID()}`;

export async function kcat(bootstrap, args, input = '') {
  const running = promisify(execFile)('kcat', ['-b', bootstrap, '-q', ...args], { maxBuffer: 2 ** 29 });
  running.child.stdin.end(input);
  return (await running).stdout;
}

/** A topic's records as lines in kcat's `format`, with their checksums verified. */
export async function readLines(bootstrap, topic, format) {
  const settings = ['-X', 'check.crcs=true', '-X', 'fetch.wait.max.ms=10'];
  return (await kcat(bootstrap, ['-C', '-e', '-t', topic, ...settings, ...format])).split('\n').slice(0, -1);
}

/** Each record as `{ partition, offset, ts, key, payload, headers }`. */
export async function readRecords(bootstrap, topic) {
  return (await readLines(bootstrap, topic, ['-J'])).map((line) => JSON.parse(line));
}

/** The JSON values, in order within each partition. */
export async function readValues(bootstrap, topic) {
  return (await readLines(bootstrap, topic, ['-f', '%s\n'])).map((line) => JSON.parse(line));
}

export const byNumber = (values) => values.toSorted((a, b) => a.n - b.n);

export function kafkajsClient(bootstrap) {
  const retry = { retries: 15, initialRetryTime: 100, maxRetryTime: 2000 };
  return new kafkajs.Kafka({ brokers: bootstrap.split(','), logLevel: 0, connectionTimeout: 20_000, retry });
}

export async function withAdmin(bootstrap, action) {
  const admin = kafkajsClient(bootstrap).admin();
  await admin.connect();
  try {
    return await action(admin);
  } finally {
    await admin.disconnect();
  }
}

/** Returns the name of a new topic with these settings. */
export async function createTopic(bootstrap, numPartitions, settings = {}) {
  const topic = freshTopic();
  const configEntries = Object.entries(settings).map(([name, value]) => ({ name, value: String(value) }));
  const topics = [{ topic, numPartitions, configEntries }];
  await withAdmin(bootstrap, (admin) => admin.createTopics({ topics, waitForLeaders: false, timeout: 30_000 }));
  return topic;
}

/** Each partition as `{ partition, leader, replicas, isrs }`. */
export async function partitionsOf(bootstrap, topic) {
  return JSON.parse(await kcat(bootstrap, ['-L', '-J', '-t', topic, '-m', '30'])).topics[0].partitions;
}

export const messagesAt = (run, level) => run.logs.filter((line) => line.level === level).map(({ message }) => message);
