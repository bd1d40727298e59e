import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { startKafka } from '../../../scripts/kafka-cluster.mjs';
import { connectionString, startEventHubs } from '../../support/eventhubs-listener.ts';
import { MAIN, scratchFolder } from '../../support/sink-contract.ts';
import { createTopic, readRecords } from '../support/kafka.ts';
import { createStream, readStream, startKinesalite } from '../support/kinesis.ts';
import { PROJECT, startPubsubEmulator } from '../support/pubsub-emulator.ts';

const ROWS = 5000;

const SCHEMA = `records:
  - type: Source
    name: pump
    count: 50
    schema:
      device: uuid()
  - type: Master
    name: readings
    key: $source.device
    schema:
      operator: person.fullName()
      temperature: normal(70, 5)
`;

async function forThisTest(starting) {
  const server = await starting;
  onTestFinished(() => server.stop());
  return server;
}

test('Kafka, Kinesis, Pub/Sub and Event Hubs get the same events from one .env', async () => {
  const starts = [startKafka({ quick: true }), startKinesalite(), startPubsubEmulator(), startEventHubs()];
  const [kafka, kinesis, pubsub, hub] = await Promise.all(starts.map(forThisTest));
  const topic = await createTopic(kafka.bootstrap, 3);
  await createStream(kinesis.port, 'events');
  await pubsub.createTopic('events');

  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'schema.yaml'), SCHEMA);
  writeFileSync(
    join(cwd, '.env'),
    `SINKS_KAFKA=Y
KAFKA_BROKERS=${kafka.bootstrap}
KAFKA_TOPIC=${topic}

SINKS_KINESIS=Y
KINESIS_STREAM_NAME=events
KINESIS_REGION=us-east-1
AWS_ENDPOINT_URL=http://127.0.0.1:${kinesis.port}
AWS_ACCESS_KEY_ID=testing
AWS_SECRET_ACCESS_KEY=testing

SINKS_PUBSUB=Y
PUBSUB_PROJECT_ID=${PROJECT}
PUBSUB_TOPIC=events
PUBSUB_EMULATOR_HOST=127.0.0.1:${pubsub.port}

SINKS_EVENTS_HUB=Y
EVENT_HUB_CONN_STRING=${connectionString(hub.port)}
EVENT_HUB_NAME=events
`,
  );
  // The SDKs' own variables are set here too, so that no fault in reading .env can send them to a real cloud.
  const env = {
    HOME: cwd,
    AWS_EC2_METADATA_DISABLED: 'true',
    METADATA_SERVER_DETECTION: 'none',
    AWS_ENDPOINT_URL: `http://127.0.0.1:${kinesis.port}`,
    AWS_ACCESS_KEY_ID: 'testing',
    AWS_SECRET_ACCESS_KEY: 'testing',
    PUBSUB_EMULATOR_HOST: `127.0.0.1:${pubsub.port}`,
  };
  const ports = ['--port', 'off', '--mgmt-port', 'off', '--api-port', 'off'];
  const args = ['run', 'schema.yaml', '--rows', String(ROWS), '--rate', 'max', '--ids', '--report', 'report.json'];
  const { stdout, stderr } = await promisify(execFile)(process.execPath, [MAIN, ...args, ...ports], { cwd, env });

  expect(stdout).toBe('');
  for (const line of stderr.trim().split('\n')) expect(JSON.parse(line)).toHaveProperty('msg');
  const { sinks } = JSON.parse(readFileSync(join(cwd, 'report.json'), 'utf8'));
  const delivered = Object.fromEntries(sinks.map((sink) => [sink.type, sink.delivered]));
  expect(delivered).toEqual({ kafka: ROWS, kinesis: ROWS, pubsub: ROWS, eventhubs: ROWS });

  const inKafka = (await readRecords(kafka.bootstrap, topic)).map(({ key, payload }) => ({ key, body: payload }));
  const inPubsub = (await pubsub.pull('events')).map(({ attributes, body }) => ({ key: attributes.key, body }));
  const linesOf = (messages) => messages.map(({ key, body }) => `${key} ${body}`).sort();
  expect(new Set(inKafka.map(({ body }) => JSON.parse(body)._id)).size).toBe(ROWS);
  expect(inKafka.map(({ key }) => key)).toEqual(inKafka.map(({ body }) => JSON.parse(body).source.device));
  expect(linesOf(await readStream(kinesis.port, 'events'))).toEqual(linesOf(inKafka));
  expect(linesOf(inPubsub)).toEqual(linesOf(inKafka));
  expect(linesOf(hub.events)).toEqual(linesOf(inKafka));
});
