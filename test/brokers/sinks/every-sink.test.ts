// What must hold for all sinks, tried through the command line.

import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { startKafka } from '../../../scripts/kafka-cluster.mjs';
import { headwater, NO_PORTS } from '../../support/cli.ts';
import { connectionString, HUB_KEY, hubUrl, startEventHubs } from '../../support/eventhubs-listener.ts';
import { startHttpServer } from '../../support/http-server.ts';
import { MAIN, scratchFolder } from '../../support/sink-contract.ts';
import { createTopic, readRecords } from '../support/kafka.ts';
import { createStream, readStream, startKinesalite } from '../support/kinesis.ts';
import { startMosquitto } from '../support/mosquitto.ts';
import { startMoto } from '../support/moto.ts';
import { startPostgres } from '../support/postgres.ts';
import { freePort } from '../support/process.ts';
import { PROJECT, startPubsubEmulator } from '../support/pubsub-emulator.ts';
import { pythonWith } from '../support/python.ts';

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

let [kafka, kinesis, pubsub, moto, postgres] = [];

beforeAll(async () => {
  const starts = [startKafka({ quick: true }), startKinesalite(), startPubsubEmulator(), startMoto(), startPostgres()];
  [kafka, kinesis, pubsub, moto, postgres] = await Promise.all(starts);
});
afterAll(() => Promise.all([kafka?.stop(), kinesis?.stop(), pubsub?.stop(), moto?.stop(), postgres?.close()]));

async function startHub() {
  const hub = await startEventHubs();
  onTestFinished(() => hub.stop());
  return hub;
}

test('Kafka, Kinesis, Pub/Sub and Event Hubs get the same events from one .env', async () => {
  const hub = await startHub();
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
  const args = ['run', 'schema.yaml', '--rows', String(ROWS), '--rate', 'max', '--ids', '--report', 'report.json'];
  const { stdout, stderr } = await promisify(execFile)(process.execPath, [MAIN, ...args, ...NO_PORTS], { cwd, env });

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

const AWKWARD = {
  's.yaml': `Source: { count: 4, schema: { id: $index } }
Master:
  name: events
  eventtime: false
  key: "[0, -1, 1.5, 9007199254740993, '0', 'é😀/ +#%', '', null][n % 8]"
  schema:
    n: $index
    big: 9223372036854775807 - $index
    text: { value: "pick(['', 'a,b', '\\"', 'null', 'é😀', 'line\\\\nbreak', '\\\\\\\\N'])", nulls: 20% }
`,
};
const AWS_LOGIN = 'region=us-east-1&access_key_id=testing&secret_access_key=testing';

/** The URLs of the sinks that need a server, each for a destination called `name`. */
const urlsAt = (ports, name, database) => ({
  kafka: `kafka://127.0.0.1:${ports.kafka}/${name}?`,
  kinesis: `kinesis://${name}?endpoint=http://127.0.0.1:${ports.kinesis}&${AWS_LOGIN}`,
  pubsub: `pubsub://${PROJECT}/${name}?endpoint=127.0.0.1:${ports.pubsub}`,
  eventhubs: hubUrl(ports.eventhubs),
  mqtt: `mqtt://127.0.0.1:${ports.mqtt}/events/{key}?`,
  webhook: `http://127.0.0.1:${ports.webhook}/?`,
  s3: `s3://${name}/out?endpoint=http://127.0.0.1:${ports.s3}&${AWS_LOGIN}`,
  postgres: `${postgres.url(database, ports.postgres)}?`,
});

const ROW_JSON = "json_object('n', n, 'big', big, 'text', text)";
const SELECT_WITH_PYTHON = `import importlib, sys
for (line,) in importlib.import_module(sys.argv[1]).connect(sys.argv[2]).execute(sys.argv[3]).fetchall(): print(line)`;

/** The Master's own fields, with all digits of `big`, in the order of `n`. */
const parsed = (lines) =>
  lines
    .map((line) => JSON.parse(line.replace(/"big" ?: ?(\d+)/, '"big":"$1"')))
    .map(({ n, big, text }) => ({ n, big, text }))
    .sort((a, b) => a.n - b.n);
const linesIn = (text) => text.trim().split('\n');

test('each gets exactly the events of a rate, with awkward keys and values unchanged', async () => {
  const [hub, mosquitto, webhook] = await Promise.all([startHub(), startMosquitto(), startHttpServer()]);
  const name = await createTopic(kafka.bootstrap, 3);
  const database = await postgres.createDatabase();
  await Promise.all([createStream(kinesis.port, name), pubsub.createTopic(name), moto.request('PUT', name)]);
  const servers = { kinesis, pubsub, eventhubs: hub, mqtt: mosquitto, webhook, s3: moto, postgres };
  const ports = Object.fromEntries(Object.entries(servers).map(([type, { port }]) => [type, port]));
  const urls = Object.values(urlsAt({ ...ports, kafka: kafka.bootstrap.split(':')[1] }, name, database));
  const sinks = [...urls, 'stdout', 'file:a.ndjson', 'sqlite:a.db', 'duckdb:a.duckdb'].map((url) => `--to=${url}`);

  const run = await headwater(['run', 's.yaml', '--rate', '200', '--until', '+2s', ...NO_PORTS, ...sinks], {
    files: AWKWARD,
    env: { ...moto.env, PUBSUB_EMULATOR_HOST: `127.0.0.1:${pubsub.port}` },
  });
  expect([run.code, run.logs().filter(({ level }) => level !== 'info')]).toEqual([0, []]);
  const { sinks: counts } = run.logs().find(({ msg }) => msg === 'summary');
  expect(counts.map(({ delivered }) => delivered)).toEqual(sinks.map(() => 400));

  const sent = parsed(linesIn(run.stdout));
  expect(sent.map(({ big }) => big)).toEqual(sent.map((_event, n) => String(2n ** 63n - 1n - BigInt(n))));
  expect(new Set(sent.map(({ text }) => text))).toEqual(
    new Set(['', 'a,b', '"', 'null', 'é😀', 'line\nbreak', '\\N', null]),
  );

  const messages = {
    kafka: (await readRecords(kafka.bootstrap, name)).map(({ key, payload }) => ({ key, body: payload })),
    kinesis: await readStream(kinesis.port, name),
    pubsub: (await pubsub.pull(name)).map(({ attributes, body }) => ({ key: attributes?.key, body })),
    eventhubs: hub.events,
    mqtt: (await mosquitto.read()).map(({ topic, body }) => ({ key: decodeURIComponent(topic.slice(7)), body })),
    webhook: webhook.requests.map(({ headers, body }) => ({ key: decodeURIComponent(headers['headwater-key']), body })),
  };
  const python = await pythonWith(['duckdb==1.5.6']);
  const selected = async (module, file) => {
    const args = [
      '-X',
      'utf8',
      '-c',
      SELECT_WITH_PYTHON,
      module,
      join(run.cwd, file),
      `SELECT ${ROW_JSON} FROM events`,
    ];
    return linesIn((await promisify(execFile)(python, args)).stdout);
  };
  const stored = {
    ...Object.fromEntries(Object.entries(messages).map(([type, all]) => [type, all.map(({ body }) => body)])),
    s3: Object.values(await moto.objectsIn(name)).flatMap(({ text }) => linesIn(text)),
    file: linesIn(readFileSync(join(run.cwd, 'a.ndjson'), 'utf8')),
    postgres: linesIn(await postgres.psql(database, 'SELECT row_to_json(events) FROM events')),
    sqlite: await selected('sqlite3', 'a.db'),
    duckdb: await selected('duckdb', 'a.duckdb'),
  };
  for (const [type, lines] of Object.entries(stored)) expect(parsed(lines), type).toEqual(sent);

  // An empty key and a null one are each service's own matter.
  for (const [type, all] of Object.entries(messages)) {
    const keys = new Map(all.map(({ key, body }) => [JSON.parse(body).n, key]));
    expect(
      [0, 1, 2, 3, 4, 5].map((n) => keys.get(n)),
      type,
    ).toEqual(['0', '-1', '1.5', '9007199254740993', '0', 'é😀/ +#%']);
  }
  expect(messages.kafka.map(({ key }) => key)).toEqual(expect.arrayContaining([null, '']));
});

const REMOTE = ['kafka', 'kinesis', 'pubsub', 'eventhubs', 'mqtt', 'webhook', 's3', 'postgres'];

test.each(REMOTE)('%s that nothing answers for ends the run before any event, in one line', async (type) => {
  const port = await freePort();
  const url = urlsAt({ [type]: port }, 'events', 'events')[type];
  const run = await headwater(['generate', 's.yaml', '--to', 'stdout', '--to', `${url}&connect_timeout=1s`], {
    files: AWKWARD,
    env: { ...moto.env, AWS_ENDPOINT_URL: `http://127.0.0.1:${port}`, PUBSUB_EMULATOR_HOST: `127.0.0.1:${port}` },
  });
  expect([run.code, run.stdout, run.errors()]).toEqual([2, '', [expect.stringContaining('sink "')]]);
  for (const secret of [postgres.password, HUB_KEY]) {
    expect(run.stderr).not.toContain(secret);
    expect(run.stderr).not.toContain(encodeURIComponent(secret));
  }
});
