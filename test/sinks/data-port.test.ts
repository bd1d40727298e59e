import { once } from 'node:events';
import { connect } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { readSinks } from '../../src/config/sinks.ts';
import { numberedValues } from '../support/events.ts';
import { openSinks, until } from '../support/sink-harness.ts';

const portSpec = (port, defaults) => readSinks({ dataPort: { port }, defaults }).at(-1);

/** Connects, and gives the port a few turns to accept. */
async function join(run) {
  const socket = connect({ port: run.status().port, host: '127.0.0.1', allowHalfOpen: true });
  onTestFinished(() => socket.destroy());
  const chunks = [];
  socket.on('data', (chunk) => chunks.push(chunk)).on('error', () => {});
  const ended = once(socket, 'end');
  await once(socket, 'connect');
  for (let turn = 0; turn < 3; turn++) await new Promise(setImmediate);
  return { socket, lines: () => ended.then(() => Buffer.concat(chunks).toString().split('\n').slice(0, -1)) };
}

test('each client gets the events from when it connects, even with its own side closed', async () => {
  const run = await openSinks(portSpec(0));
  await run.send(5);
  const first = await join(run);
  first.socket.end('ignored\n');
  await run.send(5000);
  await run.settled();
  const second = await join(run);
  await run.send(5000);
  expect(await run.close()).toMatchObject({ type: 'data-port', delivered: 10_000, dropped: 5 });
  expect((await first.lines()).map(JSON.parse)).toEqual(numberedValues(10_005, 5));
  expect((await second.lines()).map(JSON.parse)).toEqual(numberedValues(10_005, 5005));
});

test('a late client gets the header first', async () => {
  const run = await openSinks(portSpec(0, { format: 'csv' }));
  await join(run);
  await run.send(2);
  await run.settled();
  const late = await join(run);
  await run.send(1);
  await run.close();
  expect(await late.lines()).toEqual(['n,text', '2,"event ""2"", é😀"']);
});

test('a client that does not read loses whole events, and holds up nobody', async () => {
  const run = await openSinks(portSpec(0));
  const [quick, stuck] = [await join(run), await join(run)];
  stuck.socket.pause();
  const change = (n) => ({ value: { n, text: 'x'.repeat(10_000) } });
  while (run.status().dropped === 0) {
    await run.send(50, { change });
    await run.settled();
  }
  await run.send(50, { change });
  await run.settled();
  stuck.socket.resume();
  const { offered, delivered, failed } = await run.close();
  expect([failed, run.delivery.undelivered]).toEqual([0, false]);
  expect(await quick.lines()).toHaveLength(offered);
  expect((await stuck.lines()).map(JSON.parse)).toHaveLength(delivered);
});

test('a client that vanishes is forgotten', async () => {
  const run = await openSinks(portSpec(0));
  (await join(run)).socket.resetAndDestroy();
  await until(() => run.send(1).then(() => run.status().dropped > 0));
  expect(await run.close()).toMatchObject({ state: 'closed', failed: 0 });
});

test('connections past the limit are closed', async () => {
  const spec = portSpec(0);
  const run = await openSinks({ ...spec, options: { ...spec.options, max_clients: 1 } });
  await join(run);
  expect(await (await join(run)).lines()).toEqual([]);
  expect(run.logs).toMatchObject([{ level: 'warn', message: 'a client was turned away: the limit is 1' }]);
});

test('a port in use names the flag', async () => {
  const { port } = (await openSinks(portSpec(0))).status();
  await expect(openSinks(portSpec(port))).rejects.toThrow(
    `--port: the data port ${port} on 127.0.0.1 is in use; choose`,
  );
});
