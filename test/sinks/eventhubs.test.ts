import { expect, onTestFinished, test } from 'vitest';
import { eventHubsFailure } from '../../src/sinks/eventhubs/errors.ts';
import { connectionString, HUB_KEY, hubUrl, startEventHubs } from '../support/eventhubs-listener.ts';
import { masterNamed, numberedEvent, numberedValue } from '../support/events.ts';
import { openSinks, until } from '../support/sink-harness.ts';
import { expectNothingLeft } from '../support/stall-contract.ts';

async function startHub(settings) {
  const hub = await startEventHubs(settings);
  onTestFinished(() => hub.stop());
  return hub;
}

const numbersIn = (events) => events.map(({ body }) => JSON.parse(body).n);
const refusalOf = (url) => openSinks(url).then(String, ({ message }) => message);

test('sends the body once encoded, with its key, headers and content type', async () => {
  const hub = await startHub();
  const run = await openSinks(hubUrl(hub.port));
  await run.sendEvents([numberedEvent(0, { headers: { site: 'é' } })]);
  await run.close();
  const body = JSON.stringify(numberedValue(0));
  expect(hub.events).toEqual([
    { hub: 'events', key: '0', properties: { site: 'é' }, contentType: 'application/json', body },
  ]);
});

test('sends a tombstone as an empty body', async () => {
  const hub = await startHub();
  const run = await openSinks(hubUrl(hub.port));
  await run.sendEvents([numberedEvent(1, { tombstone: true, value: null })]);
  await run.close();
  expect(hub.events).toMatchObject([{ key: '1', body: '' }]);
});

test('keeps to the limit that the link announces, and an oversize event or key fails alone', async () => {
  const hub = await startHub({ maxMessageSize: 2000 });
  const run = await openSinks(hubUrl(hub.port));
  const odd = { 10: { value: { n: 10, text: 'x'.repeat(2000) } }, 20: { key: 'k'.repeat(129) } };
  await run.send(100, { change: (n) => ({ key: 'k'.repeat(128), ...odd[n] }) });
  expect(await run.close()).toMatchObject({ delivered: 98, failed: 2 });
  expect(numbersIn(hub.events)).toEqual([...Array(100).keys()].filter((n) => !odd[n]));
  expect(Math.max(...hub.transfers)).toBeLessThanOrEqual(2000);
});

test('without partition keys, events of many keys share a request', async () => {
  const hub = await startHub();
  const run = await openSinks(`${hubUrl(hub.port)}&partition_keys=false`);
  await run.send(100);
  expect(await run.close()).toMatchObject({ delivered: 100 });
  expect(hub.transfers).toHaveLength(1);
});

test('an event that the hub rejects fails alone', async () => {
  const hub = await startHub();
  hub.objection = (events) => numbersIn(events).includes(3) && 'amqp:link:message-size-exceeded';
  const run = await openSinks(hubUrl(hub.port));
  await run.send(6, { change: () => ({ key: 'k' }) });
  expect(await run.close()).toMatchObject({ delivered: 5, failed: 1 });
  expect(numbersIn(hub.events)).toEqual([0, 1, 2, 4, 5]);
});

test.each(['com.microsoft:server-busy', 'amqp:resource-limit-exceeded'])(
  'waits out %s, in order',
  async (condition) => {
    const hub = await startHub({ maxMessageSize: 1000 });
    hub.objection = () => hub.transfers.length === 2 && condition;
    const run = await openSinks(hubUrl(hub.port));
    await run.send(30, { change: () => ({ key: 'k' }) });
    const { delivered, lastError } = await run.close();
    expect(delivered).toBe(30);
    expect(lastError).toMatch(/Refused; lower the rate/);
    expect(numbersIn(hub.events)).toEqual([...Array(30).keys()]);
  },
);

test.each([
  ['link', 'amqp:link:detach-forced', (link) => link],
  ['connection', 'amqp:connection:forced', (link) => link.connection],
])('goes on when the service closes an idle %s, and leaves nothing open', async (_name, condition, endpointOf) => {
  const hub = await startHub();
  await expectNothingLeft(async () => {
    const run = await openSinks(hubUrl(hub.port));
    await run.send(20);
    await run.settled();
    const endpoint = endpointOf(hub.link);
    endpoint.close({ condition, description: 'Idle.' });
    await until(() => endpoint.is_closed());
    await run.send(20);
    expect(await run.close()).toMatchObject({ delivered: 40 });
  });
});

test("takes the hub from the EntityPath, or else from each Master's topic", async () => {
  const hub = await startHub({ hubs: ['a', 'b', 'fixed'] });
  const masters = [masterNamed('a'), masterNamed('b')];
  for (const url of [hubUrl(hub.port, ''), `${hubUrl(hub.port, '')};EntityPath=fixed`]) {
    const run = await openSinks(url, { masters });
    await run.send(2, { change: (n) => ({ master: n }) });
    await run.close();
  }
  expect(hub.events.map((event) => event.hub)).toEqual(['a', 'b', 'fixed', 'fixed']);
});

test('a wrong key or hub ends the start at once, with the mend', async () => {
  const { port } = await startHub();
  expect(await refusalOf(hubUrl(port, 'events', 'wrong-key'))).toMatch(/InvalidSignature; check the key.*Data Sender$/);
  expect(await refusalOf(hubUrl(port, 'other'))).toMatch(/could not be found; create the hub, or check its name$/);
});

test.each([
  [`connection_string=${connectionString(1)};EntityPath=other`, 'the connection string is for "other"'],
  [`connection_string=SharedAccessKey=${HUB_KEY}`, 'expected Endpoint=sb://'],
  [`connection_string=${connectionString(1)};${HUB_KEY}`, 'expected Endpoint=sb://'],
  ['connection_string=<connectionstring>', 'expected Endpoint=sb://'],
  ['concurrency=1', 'give a connection_string, or a namespace'],
])('refuses %s without quoting the key', async (query, expected) => {
  const message = await refusalOf(`eventhubs:///events?${query}`);
  expect(message).toContain(expected);
  expect(message).not.toContain(HUB_KEY);
});

test("finds the cause inside the SDK's empty AggregateError", () => {
  const busy = Object.assign(new Error('Busy.'), { code: 'ServerBusyError' });
  expect(eventHubsFailure(new AggregateError([busy]), 'hub')).toMatchObject({
    recovery: 'retry',
    message: expect.stringContaining('hub: ServerBusyError: Busy;'),
  });
});
