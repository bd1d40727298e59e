import { execFile, execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, onTestFinished, test } from 'vitest';
import { masterNamed, numberedValue, numberedValues } from '../../support/events.ts';
import { MAIN, scratchFolder, sinkContract } from '../../support/sink-contract.ts';
import { openSinks, until } from '../../support/sink-harness.ts';
import { startProxy } from '../../support/sink-proxy.ts';
import { stallContract } from '../../support/stall-contract.ts';
import { makeCertificates } from '../support/certificates.ts';
import { startMosquitto } from '../support/mosquitto.ts';

const FAILING_FLEET = `records:
  - type: Source
    name: pump
    count: 6
    failure_simulation: { probability: 20, min_source_recs: 2 }
    schema:
      id: $index + 100
  - type: Master
    name: readings
    schema:
      flow: int(0, 9)
`;

const valuesOf = (messages) => messages.map(({ body }) => JSON.parse(body));
const urlOf = ({ port }, rest) => `mqtt://127.0.0.1:${port}/${rest}`;

async function freshBroker(query) {
  const broker = await startMosquitto();
  const proxy = await startProxy(broker.port);
  return {
    proxy,
    url: urlOf(proxy, `events?${query}`),
    readBack: async () => valuesOf(await broker.read()),
    stop: () => broker.stop(),
    restart: () => broker.start(),
    slowDown: () => proxy.slow(2),
    async refuse() {
      await broker.stop();
      await broker.start(['allow_anonymous false']);
    },
    close: () => proxy.stop(),
  };
}

sinkContract('mqtt 3.1.1', () => freshBroker('version=3.1.1'));
sinkContract('mqtt 5, a connection per source', () => freshBroker('version=5&connection_per_source'));
stallContract('mqtt', () => freshBroker('version=5'));

async function sendAndRead(broker, rest, count, { masters, ...options } = {}) {
  const run = await openSinks(urlOf(broker, rest), { masters });
  await run.send(count, options);
  return { status: await run.close(), logs: run.logs, messages: await broker.read() };
}

describe.each(['3.1.1', '5'])('version %s', (version) => {
  test.each([0, 1, 2])('a burst at QoS %i arrives whole and in order', async (qos) => {
    // Only a broker with a bounded queue discards what exceeds its limit in flight.
    const broker = await startMosquitto({ globals: ['max_queued_messages 5000'] });
    const run = await openSinks(urlOf(broker, `a?version=${version}&qos=${qos}&client_id=burst`));
    await run.send(2000);
    expect(await run.close()).toMatchObject({ delivered: 2000 });
    await until(() => broker.log().includes('Client burst disconnected'));
    expect(valuesOf(await broker.read())).toEqual(numberedValues(2000));
  });

  test("an event beyond the broker's packet size fails alone", async () => {
    const broker = await startMosquitto({ globals: ['max_packet_size 1000'] });
    const change = (n) => (n === 30 ? { value: { n, text: 'x'.repeat(2000) } } : {});
    const { status, messages } = await sendAndRead(broker, `a?version=${version}`, 200, { change });
    expect(status).toMatchObject({ delivered: 199, failed: 1 });
    const numbers = new Set(valuesOf(messages).map(({ n }) => n));
    expect([...numbers]).toEqual([...Array(200).keys()].filter((n) => n !== 30));
  });

  test('logs in with a password, and a wrong one ends the start', async () => {
    const passwords = join(scratchFolder(), 'passwords');
    execFileSync('mosquitto_passwd', ['-c', '-b', passwords, 'me', 'hunter2']);
    const broker = await startMosquitto({ settings: [`password_file ${passwords}`] });
    const login = `a?version=${version}&username=me&password=`;
    await expect(openSinks(urlOf(broker, `${login}wrong`))).rejects.toThrow(/check username, password .* certificate$/);
    expect((await sendAndRead(broker, `${login}hunter2`, 3)).messages).toHaveLength(3);
  });
});

test('values fill the topic, and none becomes a wildcard or drops the connection', async () => {
  const texts = ['plain é', '+', '#', 'a/b', '$SYS', '\0\u0085\uffff', 'x'.repeat(70_000)];
  const change = (n) => ({ value: { n, text: texts[n] } });
  const { status, messages } = await sendAndRead(await startMosquitto(), '{text}/{key}', texts.length, { change });
  expect(status).toMatchObject({ delivered: 6, failed: 1 });
  const topics = ['plain é/0', '%2B/1', '%23/2', 'a%2Fb/3', '%24SYS/4', '%00%C2%85%EF%BF%BF/5'];
  expect(messages.map(({ topic }) => topic)).toEqual(topics);
});

test("without a topic, each Master's own is the template", async () => {
  const masters = [masterNamed('a'), masterNamed('b', { topic: 'plant/{master}/{n}' })];
  const { messages } = await sendAndRead(await startMosquitto(), '', 2, { masters, change: (n) => ({ master: n }) });
  expect(messages.map(({ topic }) => topic)).toEqual(['a', 'plant/b/1']);
});

test('version 5 carries headers and the content type, and a tombstone is empty', async () => {
  const changes = [{ headers: { site: 'é' } }, { headers: {}, tombstone: true, value: null }];
  const { messages } = await sendAndRead(await startMosquitto(), 'a?version=5&retain', 2, {
    change: (n) => changes[n],
  });
  expect(messages.slice(0, 2)).toMatchObject([
    { body: JSON.stringify(numberedValue(0)), retained: true, contentType: 'application/json', properties: 'site:é' },
    { body: '', properties: '' },
  ]);
});

test('on version 5, an event for a forbidden topic fails alone', async () => {
  const rules = join(scratchFolder(), 'rules');
  writeFileSync(rules, 'topic write a/0\ntopic write a/2\n');
  const broker = await startMosquitto({ settings: ['allow_anonymous true', `acl_file ${rules}`] });
  const { status, logs, messages } = await sendAndRead(broker, 'a/{n}?version=5', 3);
  expect(status).toMatchObject({ delivered: 2, failed: 1 });
  expect(logs[0].message).toContain('Not authorized');
  expect(messages.map(({ topic }) => topic)).toEqual(['a/0', 'a/2']);
});

test("a qos above the broker's ends the start", async () => {
  const broker = await startMosquitto({ settings: ['allow_anonymous true', 'max_qos 1'] });
  await expect(openSinks(urlOf(broker, 'a?version=5&qos=2'))).rejects.toThrow(/allows no qos above 1$/);
});

test('an event above max_message_size is not sent', async () => {
  const change = (n) => ({ value: { n, text: 'x'.repeat(n * 100) } });
  const { status, messages } = await sendAndRead(await startMosquitto(), 'a?max_message_size=100', 2, { change });
  expect([status.failed, messages.length]).toEqual([1, 1]);
});

test('TLS with a client certificate, as AWS IoT Core demands it', async () => {
  const { ca, server, client } = makeCertificates();
  const files = [`cafile ${ca.cert}`, `certfile ${server.cert}`, `keyfile ${server.key}`];
  const broker = await startMosquitto({
    settings: [...files, 'require_certificate true', 'use_identity_as_username true'],
  });
  const identity = `cert_filepath=${client.cert}&key_filepath=${client.key}`;
  await expect(openSinks(urlOf(broker, `a?${identity}`))).rejects.toThrow(/TLS failed.*check ca_file.*the port$/);
  await expect(openSinks(urlOf(broker, `a?ca_file=${ca.cert}&connect_timeout=1s`))).rejects.toThrow(/cert|connection/);
  const { messages } = await sendAndRead(broker, `a?${identity}&ca_file=${ca.cert}&client_id=thing`, 3);
  expect(valuesOf(messages)).toEqual(numberedValues(3));
  expect(broker.log()).toMatch(/as thing .*u'client'/);
});

describe('a connection per source', () => {
  const perSource = 'data/{source}?connection_per_source&client_id=pump-{source}&will_topic=status/{source}';

  test.each([0, 1])('at QoS %i, only a source that stops has its will sent, after its events', async (qos) => {
    const broker = await startMosquitto();
    const run = await openSinks(urlOf(broker, `${perSource}&qos=${qos}`));
    const change = (n) => ({ source: n % 3 });
    await run.send(6, { change });
    run.delivery.sourceChanged(0, 1, false);
    await until(() => /Client pump-1 closed|error on client pump-1/.test(broker.log()));
    run.delivery.sourceChanged(0, 1, true);
    await run.send(3, { change });
    await run.close();
    await until(() => broker.log().match(/Client pump-\d disconnected/g)?.length === 3);

    const messages = await broker.read();
    const ofSource = (source) => messages.filter(({ topic }) => topic.endsWith(`/${source}`)).map(({ topic }) => topic);
    expect(ofSource(0)).toEqual(['data/0', 'data/0', 'data/0']);
    expect(ofSource(1)).toEqual(['data/1', 'data/1', 'status/1', 'data/1']);
    expect(messages.filter(({ body }) => body === 'offline')).toHaveLength(1);
    expect(
      broker
        .log()
        .match(/(?<= as )pump-\d/g)
        .sort(),
    ).toEqual(['pump-0', 'pump-1', 'pump-1', 'pump-2']);
  });

  test('a run publishes the will of each source that fails', async () => {
    const broker = await startMosquitto();
    const cwd = scratchFolder();
    writeFileSync(join(cwd, 'schema.yaml'), FAILING_FLEET);
    const url = urlOf(broker, 'data/{source.id}?connection_per_source&will_topic=status/{source.id}');
    const args = ['generate', 'schema.yaml', '--seed', '1', '--rows', '200', '--to', url];
    await promisify(execFile)(process.execPath, [MAIN, ...args], { cwd });

    const topics = (await broker.read()).map(({ topic }) => topic);
    const wills = topics.filter((topic) => topic.startsWith('status/'));
    const idOf = (topic) => topic.split('/')[1];
    expect(topics.length - wills.length).toBe(200);
    expect(wills.length).toBeGreaterThan(0);
    for (const will of wills) expect(topics.findLast((topic) => idOf(topic) === idOf(will))).toBe(will);
    expect(new Set(topics.map(idOf)).size).toBe(wills.length + 2);
  });

  test('Masters whose sources have the same client id share the connection', async () => {
    const broker = await startMosquitto();
    const masters = [masterNamed('a'), masterNamed('b')];
    const { status } = await sendAndRead(broker, perSource, 4, {
      masters,
      change: (n) => ({ master: n % 2, source: 0 }),
    });
    expect(status.delivered).toBe(4);
    expect(broker.log().match(/ as pump-/g)).toHaveLength(1);
  });

  test('sources beyond max_connections fail, and the others go on', async () => {
    const { status } = await sendAndRead(await startMosquitto(), `${perSource}&max_connections=4`, 32);
    expect(status).toMatchObject({
      delivered: 8,
      failed: 24,
      lastError: expect.stringMatching(/raise max_connections/),
    });
  });

  test('a source that has stopped makes room for another', async () => {
    const run = await openSinks(urlOf(await startMosquitto(), `${perSource}&max_connections=1`));
    await run.send(1);
    run.delivery.sourceChanged(0, 0, false);
    await run.send(1);
    expect(await run.close()).toMatchObject({ delivered: 2 });
  });

  test('connections that are cut again and again fail no event', async () => {
    const broker = await startMosquitto();
    const proxy = await startProxy(broker.port);
    onTestFinished(() => proxy.stop());
    const run = await openSinks(urlOf(proxy, 'a?connection_per_source'));
    for (let round = 1; round <= 4; round++) {
      await run.send(16);
      await run.settled();
      proxy.stall('replies');
      await run.send(16);
      proxy.cut();
      proxy.resume();
    }
    expect(await run.close()).toMatchObject({ delivered: 128, failed: 0 });
  });
});
