import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, test } from 'vitest';
import { sinksFromFile } from '../../../src/config/sink-file.ts';
import { kafkaOptions, optionsFromUrl } from '../../../src/sinks/kafka/options.ts';
import { checkSecurity, mechanismOf, mskRegion, usesTls } from '../../../src/sinks/kafka/security.ts';
import { masterNamed } from '../../support/events.ts';
import { openSinks } from '../../support/sink-harness.ts';

const optionsOf = (given) => kafkaOptions.parse({ brokers: '127.0.0.1', ...given });

test.each([
  ['kafka://a:1,b/events', { brokers: 'a:1,b', topic: 'events' }],
  ['kafka://a/', { brokers: 'a' }],
  ['kafka://[::1]:9092', { brokers: '[::1]:9092' }],
  ['kafka://me%40x:p@/:+%25@a/t', { brokers: 'a', topic: 't', username: 'me@x', password: 'p@/:+%' }],
])('reads %s', (url, options) => expect(optionsFromUrl(url)).toEqual(options));

test('brokers are text or a list, with or without a port or a listener name', () => {
  expect(optionsOf({ brokers: [' a:1, b,', 'SASL_SSL://[::1]:2'] }).brokers).toEqual([
    { host: 'a', port: 1 },
    { host: 'b', port: 9092 },
    { host: '::1', port: 2 },
  ]);
});

test('a user name means PLAIN over TLS, unless told otherwise', () => {
  const meaning = (given) => [mechanismOf(optionsOf(given)), usesTls(optionsOf(given))];
  expect(meaning({})).toEqual([undefined, false]);
  expect(meaning({ username: 'u' })).toEqual(['plain', true]);
  expect(meaning({ username: 'u', sasl: 'SCRAM_SHA_256', tls: 'false' })).toEqual(['scram-sha-256', false]);
  expect(meaning({ ca_file: 'ca.pem' })).toEqual([undefined, true]);
});

test.each([
  ['kafka', undefined],
  ['confluent-cloud', 'plain'],
  ['msk', 'msk-iam'],
])('config/%s.yaml is complete', (name, mechanism) => {
  const env = { KAFKA_BROKERS: 'b-1.c.kafka.eu-west-1.amazonaws.com:9098', KAFKA_USERNAME: 'u', KAFKA_PASSWORD: 'p' };
  const [{ options }] = sinksFromFile(`config/${name}.yaml`, { env });
  checkSecurity(options);
  expect(mechanismOf(options)).toBe(mechanism);
});

test("MSK's region is read from the broker's name", () => {
  expect(mskRegion(optionsOf({ brokers: 'b-1.demo.abc.c2.kafka.eu-west-1.amazonaws.com:9098' }))).toBe('eu-west-1');
});

test.each([
  [{ username: 'u' }, 'sasl=plain needs password'],
  [{ cert_file: 'c' }, 'cert_file needs key_file'],
  [{ ca_file: 'c', tls: false }, 'ca_file has no effect with tls=false'],
  [{ sasl: 'oauthbearer', oauth_client_id: 'a' }, 'needs oauth_token_url and oauth_client_secret'],
  [{ oauth_token: 't', oauth_client_id: 'a' }, 'not both'],
  [{ region: 'eu-west-1' }, 'region has an effect only with sasl=msk-iam'],
  [{ sasl: 'msk-iam', region: 'eu-west-1', access_key_id: 'a' }, 'give both access_key_id and secret_access_key'],
])('%o is refused', (given, message) => expect(() => checkSecurity(optionsOf(given))).toThrow(message));

test.each([
  ['kafka://', 'expected a Kafka URL such as'],
  ['kafka://127.0.0.1:99999/t', 'expected host:port'],
  ['kafka://127.0.0.1/my topic', 'expected a topic name of up to 249 letters'],
  ['kafka://127.0.0.1/t?compression=brotli', 'expected one of none, gzip, snappy, lz4, zstd'],
  ['kafka://127.0.0.1/t?saslUsername=u', 'needs password'],
])('%s is refused before any connection', (url, message) => expect(openSinks(url)).rejects.toThrow(message));

test("a Master's name that is no topic name is refused", async () => {
  const opening = openSinks('kafka://127.0.0.1', { masters: [masterNamed('my events')] });
  await expect(opening).rejects.toThrow(/"my events" is no Kafka topic name.*set the topic of the Master/);
});

test.concurrent.for([
  ['nothing listens', undefined, /connection was refused; check the address/],
  [
    'a web server listens',
    (socket) => socket.end('HTTP/1.1 400 Bad Request\r\n\r\n'),
    /check that this is Kafka's port/,
  ],
  ['nothing answers', () => {}, /no answer in 200ms; check the address/],
])('says what to do when %s', async ([_name, onConnection, message], { onTestFinished }) => {
  const server = createServer((socket) => onConnection(socket.on('error', () => {}).resume()));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close());
  const url = `kafka://127.0.0.1:${server.address().port}/t?connect_timeout=2s&request_timeout=200ms`;
  if (!onConnection) server.close();
  await expect(openSinks(url)).rejects.toThrow(message);
});
