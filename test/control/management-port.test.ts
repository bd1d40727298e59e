import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { Access } from '../../src/control/access.ts';
import { commands } from '../../src/control/commands.ts';
import { ManagementPort } from '../../src/control/management-port.ts';
import { silentLogger } from '../../src/core/log.ts';
import { Runner } from '../../src/engine/runner.ts';
import { parseLines, steering } from '../support/cli.ts';
import { FakeClock } from '../support/fake-clock.ts';
import { START, simulate } from '../support/simulate.ts';

const SCHEMA = `
pump: { type: Source, count: 10, schema: { site: $index % 3, city: "when($index == 4, 'New York', 'Oslo')" } }
fan: { type: Source, count: 2, schema: {} }
flow: { type: Master, source: pump, schema: { temp: "int(1, 9)" } }
air: { type: Master, source: fan, schema: { rpm: 1 } }
`;

async function open(token) {
  const { simulation } = simulate(SCHEMA);
  const clock = new FakeClock(START);
  const destination = { accept: () => true, flush() {}, room: () => clock.sleep(0) };
  const runner = new Runner(simulation, destination, clock, { speed: 1, originMs: START, steered: true });
  const running = runner.run();
  const internalErrors = [];
  const controls = {
    simulation,
    runner,
    sinks: { status: () => [] },
    actualRate: () => 0,
    uptimeMs: () => 0,
    reload: async () => ({}),
  };
  const server = new ManagementPort(controls, new Access('127.0.0.1', token), {
    ...silentLogger,
    error: (line) => internalErrors.push(line),
  });
  const port = await server.open(0);
  onTestFinished(() => {
    server.close();
    runner.stop();
    return running;
  });
  /** Writes the pieces, closes its own side as a piped `nc` does, and gives all replies. */
  const pipe = async (...pieces) => {
    const socket = connect(port, '127.0.0.1').setNoDelay();
    for (const piece of pieces) await new Promise((written) => socket.write(piece, written));
    return parseLines(await text(socket.end()));
  };
  return { port, pipe, internalErrors, send: steering(port) };
}

test.each([
  ['3', 1],
  ['3-9', 7],
  ['1,4-6', 4],
  ['all', 12],
  ['site=1', 3],
  ['city="New York"', 1],
  ['fan:all', 2],
  ['fan:1', 1],
])('source stop %s stops %i', async (selector, changed) => {
  const { send } = await open();
  expect(await send(`source stop ${selector}`)).toMatchObject({ ok: true, changed });
  expect(await send('source count')).toBe(12 - changed);
  expect(await send('source list stopped')).toMatchObject({ total: changed });
  expect(await send(`source start ${selector}`)).toMatchObject({ changed, running: 12 });
});

test('status follows the commands', async () => {
  const { send } = await open();
  await send('source add 3 fan');
  await send('rate 300');
  expect(await send('status')).toMatchObject({
    rate: { target: 300 },
    sources: { total: 15 },
    masters: [{ intervalMs: 50 }, { intervalMs: 50 }],
  });
  await send('source interval 2s');
  expect((await send('status')).rate.target).toBe(7.5);
  expect((await send('source show 4')).source).toMatchObject({
    id: 4,
    state: 'running',
    fields: { city: 'New York' },
    seq: { flow: 1 },
  });
});

test('faults are injected, listed and cleared', async () => {
  const { send } = await open();
  expect(await send('fault inject spike site=2 field=temp magnitude=8 where="temp > 3" for=10s')).toMatchObject({
    ok: true,
    id: 1,
  });
  expect(await send('fault inject null chance=5%')).toMatchObject({ id: 2 });
  expect(await send('fault clear 2')).toMatchObject({ cleared: 1 });
  const sources = [
    {
      fleet: 'pump',
      ranges: [
        [2, 2],
        [5, 5],
        [8, 8],
      ],
    },
  ];
  expect((await send('fault list')).faults).toEqual([
    { id: 1, origin: 'live', kind: 'spike', field: 'temp', magnitude: 8, where: 'temp > 3', for: '10s', sources },
  ]);
});

test.each([
  ['sorce stop 3', 'did you mean "source stop"?'],
  ['source', 'expected one of: source start'],
  ['source stop', 'write: source stop <id'],
  ['source stop 10', 'the ids are 0 to 9'],
  ['source stop 5-2', 'runs backwards'],
  ['source stop -1', 'expected <id'],
  ['source stop stie=1', 'did you mean "site"?'],
  ['source stop site=9', 'no source has site = "9"'],
  ['source stop "3', 'is not closed'],
  ['source interval 0', 'expected milliseconds from 0.001'],
  ['source interval 1e-9', 'expected milliseconds from 0.001'],
  ['source interval 9007199254740993', 'or a duration such as 2s, found'],
  ['rate 1e300', 'from 0.000001 to 1000000000, or max'],
  ['source count 3', 'write: source count'],
  ['rate fast', 'expected events a second'],
  ['fault inject spike field=tmp', 'did you mean "temp"?'],
  ['fault inject spike 3 magnitud=2', 'magnitude'],
  ['fault clear 7', 'there is no fault 7'],
  ['\u0000\u00ff{"a', 'is not closed'],
])('%j is refused with its mend, and the connection goes on', async (line, message) => {
  const { send } = await open();
  expect(await send(line)).toEqual({ ok: false, error: expect.stringContaining(message) });
  expect(await send('source count')).toBe(12);
});

test('piped commands are answered in order: CRLF, split packets, blank lines and no last line break', async () => {
  const { pipe } = await open();
  expect(await pipe('SOURCE st', 'op 3\r', '\n\r\n  source   count \nsource ', 'count')).toMatchObject([
    { ok: true },
    11,
    11,
  ]);
});

test('help names every command, and exit closes only the connection', async () => {
  const { pipe, send } = await open();
  const [help, ...rest] = await pipe('help\nexit\nsource stop all\n');
  for (const { name } of commands) expect(Object.keys(help.commands).join()).toContain(name);
  expect([rest, await send('source count')]).toEqual([[{ ok: true }], 12]);
});

test.each([
  ['HTTP', 'POST / HTTP/1.1\r\nHost: localhost\r\n\r\n', 'not HTTP'],
  ['an oversize line', `${'x'.repeat(200_000)}\n`, 'a line may have'],
])('%s closes the connection before what follows is run', async (_name, bytes, message) => {
  const { pipe, send } = await open();
  expect(await pipe(`${bytes}source stop all\n`)).toEqual([{ ok: false, error: expect.stringContaining(message) }]);
  expect(await send('source count')).toBe(12);
});

test('with a token, commands need auth, and guessing is cut off', async () => {
  const { pipe } = await open('open  sesame');
  expect(await pipe('source count\nauth open  sesame\r\nsource count\n')).toMatchObject([
    { ok: false },
    { ok: true },
    12,
  ]);
  expect(await pipe('auth a\nauth b\nauth c\nauth open  sesame\n')).toEqual(
    Array(3).fill({ ok: false, error: 'wrong token' }),
  );
});

test('any address but loopback gets a token', () => {
  expect(
    ['127.0.0.1', 'localhost', '::1', '0.0.0.0', '127.example.com'].map((host) => new Access(host).needsToken),
  ).toEqual([false, false, false, true, true]);
});

test('any line gets one reply, and none an internal error', async () => {
  const { send, internalErrors } = await open();
  const words = [
    '3',
    '0-1',
    'all',
    'site=1',
    'fan:',
    'fan:x=',
    '=',
    '1e999',
    'spike',
    'stuck',
    'field=temp',
    'value=x',
    'by=0',
    'where=(',
    '__proto__',
    'kind=null',
    'é',
  ];
  const lines = fc.tuple(
    fc.constantFrom(...commands.map(({ name }) => name)),
    fc.array(fc.constantFrom(...words), { maxLength: 4 }),
  );
  const property = fc.asyncProperty(lines, async ([name, rest]) => {
    const reply = await send([name, ...rest].join(' '));
    expect(typeof (reply.ok ?? reply)).toMatch(/boolean|number/);
  });
  await fc.assert(property, { seed: 1, numRuns: 400 });
  expect(internalErrors).toEqual([]);
});
