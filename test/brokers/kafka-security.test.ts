import { execFileSync } from 'node:child_process';
import { createHash, createHmac } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { startKafka } from '../../scripts/kafka-cluster.mjs';
import { kafkaOptions } from '../../src/sinks/kafka/options.ts';
import { readTopic } from '../../src/sinks/kafka/reader.ts';
import { numberedValues } from '../support/events.ts';
import { openSinks } from '../support/sink-harness.ts';
import { freshTopic, messagesAt, readValues } from './support/kafka.ts';
import { Api, startKafkaProxy } from './support/kafka-proxy.ts';

const PASSWORD = 'p@ss/w:rd+1';
const folder = mkdtempSync(join(tmpdir(), 'headwater-tls-'));
const file = (name) => join(folder, name);
const ca = `ca_file=${file('ca.crt')}`;
const identity = (name, key = `${name}.key`) => `cert_file=${file(`${name}.crt`)}&key_file=${file(key)}`;
const login = `username=alice&password=${encodeURIComponent(PASSWORD)}`;
let cluster: Awaited<ReturnType<typeof startKafka>>;

function makeCertificates() {
  const openssl = (command) => execFileSync('openssl', command.split(' '), { cwd: folder, stdio: 'pipe' });
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2';
  const make = (name, more = '') => openssl(`${request} -subj /CN=${name} -keyout ${name}.key -out ${name}.crt${more}`);
  make('ca');
  make('stranger');
  make('broker', ' -CA ca.crt -CAkey ca.key -addext subjectAltName=IP:127.0.0.1');
  make('client', ' -CA ca.crt -CAkey ca.key');
  openssl('pkcs8 -topk8 -in client.key -out locked.key -passout pass:sesame');
  writeFileSync(
    file('broker.pem'),
    readFileSync(file('broker.key'), 'utf8') + readFileSync(file('broker.crt'), 'utf8'),
  );
}

beforeAll(async () => {
  makeCertificates();
  const module = (name, settings = '') => `org.apache.kafka.common.security.${name}LoginModule required ${settings};`;
  cluster = await startKafka({
    quick: true,
    listeners: { TLS: 'SSL', MTLS: 'SSL', LOGIN: 'SASL_SSL', OAUTH: 'SASL_PLAINTEXT' },
    formatArguments: [256, 512].flatMap((bits) => [
      '--add-scram',
      `SCRAM-SHA-${bits}=[name=alice,password="${PASSWORD}"]`,
    ]),
    properties: {
      'ssl.keystore.type': 'PEM',
      'ssl.keystore.location': file('broker.pem'),
      'ssl.truststore.type': 'PEM',
      'ssl.truststore.location': file('ca.crt'),
      'listener.name.mtls.ssl.client.auth': 'required',
      'listener.name.login.sasl.enabled.mechanisms': 'PLAIN,SCRAM-SHA-256,SCRAM-SHA-512',
      'listener.name.login.plain.sasl.jaas.config': module('plain.Plain', `user_alice="${PASSWORD}"`),
      'listener.name.login.scram-sha-256.sasl.jaas.config': module('scram.Scram'),
      'listener.name.login.scram-sha-512.sasl.jaas.config': module('scram.Scram'),
      'listener.name.oauth.sasl.enabled.mechanisms': 'OAUTHBEARER',
      'listener.name.oauth.oauthbearer.sasl.jaas.config': module(
        'oauthbearer.OAuthBearer',
        'unsecuredLoginStringClaim_sub="broker"',
      ),
      'connections.max.reauth.ms': 3_600_000,
    },
  });
});
afterAll(async () => {
  await cluster?.stop();
  rmSync(folder, { recursive: true });
});

const portOf = (listener) => cluster.brokers[0].ports[listener] ?? listener;
const urlOf = (listener, query, topic = freshTopic()) => `kafka://127.0.0.1:${portOf(listener)}/${topic}?${query}`;

/** A token without a signature, which is what Kafka's built-in validator checks. */
function tokenFor(seconds) {
  const parts = [{ alg: 'none' }, { sub: 'alice', exp: Math.ceil(Date.now() / 1000) + seconds }];
  return `${parts.map((part) => Buffer.from(JSON.stringify(part)).toString('base64url')).join('.')}.`;
}

async function expectDelivery(urlFor) {
  const topic = freshTopic();
  const run = await openSinks(urlFor(topic));
  await run.send(2000);
  expect(await run.close()).toMatchObject({ delivered: 2000 });
  expect(await readValues(cluster.bootstrap, topic)).toEqual(numberedValues(2000));
  return topic;
}

test.each([
  ['TLS', 'TLS', ca],
  ['mutual TLS', 'MTLS', `${ca}&${identity('client')}`],
  ['an encrypted key', 'MTLS', `${ca}&${identity('client', 'locked.key')}&key_password=sesame`],
  ['PLAIN', 'LOGIN', `${ca}&${login}`],
  ['SCRAM-SHA-256', 'LOGIN', `${ca}&${login}&sasl=scram-sha-256`],
  ['SCRAM-SHA-512', 'LOGIN', `${ca}&${login}&sasl=SCRAM-SHA-512`],
  ['a bearer token', 'OAUTH', `tls=false&oauth_token=${tokenFor(3600)}&oauth_extensions=logicalCluster=lkc-1`],
])('delivers with %s', (_name, listener, query) => expectDelivery((topic) => urlOf(listener, query, topic)));

test('a login in the URL serves the sink, and the same options the reader', async () => {
  const brokers = `127.0.0.1:${portOf('LOGIN')}`;
  const topic = await expectDelivery((name) => `kafka://alice:${PASSWORD}@${brokers}/${name}?${ca}`);
  const options = kafkaOptions.parse({
    brokers,
    topic,
    username: 'alice',
    password: PASSWORD,
    ca_file: file('ca.crt'),
  });
  const values = [];
  for await (const records of readTopic(options)) values.push(...records.map(({ value }) => JSON.parse(value)));
  expect(values).toEqual(numberedValues(2000));
});

test('certificate files may be UTF-16 with CRLF', async () => {
  writeFileSync(file('saved.crt'), `\uFEFF${readFileSync(file('ca.crt'), 'utf8').replaceAll('\n', '\r\n')}`, 'utf16le');
  await expectDelivery((topic) => urlOf('TLS', `ca_file=${file('saved.crt')}`, topic));
});

test.each([
  [
    'a wrong password',
    'LOGIN',
    `${ca}&username=alice&password=hunter2`,
    /login was refused.*check username and password$/,
  ],
  ['a wrong SCRAM password', 'LOGIN', `${ca}&username=alice&password=hunter2&sasl=scram-sha-512`, /refused.*and sasl$/],
  ['an expired token', 'OAUTH', `tls=false&oauth_token=${tokenFor(-3600)}`, /refused.*invalid_token.*expiry$/],
  ['another mechanism', 'OAUTH', `tls=false&${login}`, /does not offer sasl=plain/],
  ['a login where none is taken', 'TLS', `${ca}&${login}`, /takes no login/],
  ['no login', 'LOGIN', `${ca}&connect_timeout=3s`, /set username and password/],
  ['no TLS on a TLS port', 'TLS', '', /uses TLS; set tls=true$/],
  ['TLS on a plain port', 'PLAINTEXT', 'tls=true&connect_timeout=3s', /set tls=false/],
  ['an unknown authority', 'TLS', `ca_file=${file('stranger.crt')}`, /TLS failed.*in ca_file$/],
  ['a user name, which means TLS', 'LOGIN', login, /TLS failed.*in ca_file$/],
  ['no client certificate', 'MTLS', `${ca}&connect_timeout=3s`, /set cert_file and key_file/],
  [
    "a stranger's certificate",
    'MTLS',
    `${ca}&${identity('stranger')}&connect_timeout=3s`,
    /set cert_file and key_file/,
  ],
  ['the key of another certificate', 'MTLS', `${ca}&${identity('client', 'ca.key')}`, /belongs to cert_file/],
  ['a key as the authority', 'TLS', `ca_file=${file('ca.key')}`, /holds no PEM certificate/],
])('%s is explained', async (_name, listener, query, explanation) => {
  await expect(openSinks(urlOf(listener, query))).rejects.toThrow(explanation);
});

describe('client credentials', () => {
  async function startTokenEndpoint(seconds) {
    const requests = [];
    const server = createServer(async (request, response) => {
      requests.push(await text(request));
      const known = request.headers.authorization === `Basic ${btoa('app:s%2Fcret')}`;
      response.writeHead(known ? 200 : 401, { connection: 'close' });
      response.end(JSON.stringify(known ? { access_token: tokenFor(seconds) } : { error: 'invalid_client' }));
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => server.close());
    const query = `tls=false&oauth_token_url=http://127.0.0.1:${server.address().port}/token&oauth_client_id=app`;
    return { requests, query };
  }

  test('get a token, and a new one before it expires', async () => {
    // A login is renewed 10 s before its end, which leaves this one 3 or 4 s.
    const { requests, query } = await startTokenEndpoint(13);
    const topic = freshTopic();
    const run = await openSinks(urlOf('OAUTH', `${query}&oauth_client_secret=s/cret&oauth_scope=kafka`, topic));
    await run.send(100).then(run.settled);
    const before = requests.length;
    await sleep(4100);
    await run.send(100).then(run.settled);
    expect(requests).toEqual(Array(before + 1).fill('grant_type=client_credentials&scope=kafka'));
    expect(messagesAt(run, 'warn')).toEqual([]);
    expect(await readValues(cluster.bootstrap, topic)).toEqual(numberedValues(200));
  });

  test('that are refused stop the sink', async () => {
    const { query } = await startTokenEndpoint(3600);
    const opening = openSinks(urlOf('OAUTH', `${query}&oauth_client_secret=hunter2`));
    await expect(opening).rejects.toThrow(/gave no token \(HTTP 401, "invalid_client"\); check oauth_token_url/);
  });
});

// Only MSK can accept this token. Here a real broker takes the handshake, and the signature is worked out again.
test('MSK IAM presents a request signed with the given AWS credentials', async () => {
  let token = '';
  const onRequest = (api, frame) => {
    if (api === Api.SaslAuthenticate) token = /auth=Bearer ([\w-]+)/.exec(frame)[1];
  };
  const proxy = await startKafkaProxy(portOf('OAUTH'), { onRequest });
  const query = 'sasl=msk-iam&tls=false&region=eu-west-1&access_key_id=DUMMYKEY&secret_access_key=dummy-secret';
  await expect(openSinks(urlOf(proxy.port, query))).rejects.toThrow(/refused.*kafka-cluster:Connect/);

  const { host, searchParams } = new URL(Buffer.from(token, 'base64url').toString());
  const { 'X-Amz-Signature': signature, 'User-Agent': _unsigned, ...signed } = Object.fromEntries(searchParams);
  const scope = [signed['X-Amz-Date'].slice(0, 8), 'eu-west-1', 'kafka-cluster', 'aws4_request'];
  expect(host).toBe('kafka.eu-west-1.amazonaws.com');
  expect(signed).toMatchObject({ Action: 'kafka-cluster:Connect', 'X-Amz-Credential': `DUMMYKEY/${scope.join('/')}` });

  const sha256 = (value) => createHash('sha256').update(value).digest('hex');
  const hmac = (key, value) => createHmac('sha256', key).update(value).digest();
  const pairs = Object.entries(signed).map(([name, value]) => `${name}=${encodeURIComponent(value)}`);
  const canonical = ['GET', '/', pairs.sort().join('&'), `host:${host}`, '', 'host', sha256('')].join('\n');
  const toSign = ['AWS4-HMAC-SHA256', signed['X-Amz-Date'], scope.join('/'), sha256(canonical)].join('\n');
  expect(signature).toBe([...scope, toSign].reduce(hmac, 'AWS4dummy-secret').toString('hex'));
});
