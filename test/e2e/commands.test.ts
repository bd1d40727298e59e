// The executable as a user meets it: flags, variables, exit codes and signals.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { folderWith, headwater, inRepo, launch, MAIN, parseLines, startDaemon, waitFor } from '../support/cli.ts';

const FLEET = 'Source: { count: 3, schema: { id: $index } }\nMaster: { schema: { n: $seq } }\n';
const files = { 's.yaml': FLEET };
const NO_API = ['--api-port', 'off'];
const readJson = ({ cwd }, name) => JSON.parse(readFileSync(join(cwd, name), 'utf8'));

describe('generate', () => {
  test('gives ten events and the report, and logs the seed that repeats them', async () => {
    const demo = inRepo('schemas/demo.yaml');
    const run = await headwater(['generate', demo, '--ids', '--report', 'out/report.json']);
    const report = readJson(run, 'out/report.json');
    expect([run.code, run.events().length, run.events()[1]._id]).toEqual([0, 10, 'readings/1/0']);
    expect(report).toMatchObject({
      generated: 10,
      sinks: [{ name: 'stdout', type: 'stdout', offered: 10, delivered: 10, failed: 0, dropped: 0, pending: 0 }],
    });
    expect(run.logs().at(-1)).toMatchObject({ msg: 'summary', seed: report.seed });
    const again = await headwater(['generate', demo, '--ids', '--seed', String(report.seed), '--start', report.start]);
    expect(again.stdout).toBe(run.stdout);
  });

  test('the bytes are the same under any time zone and locale', async () => {
    const schema = {
      's.yaml': `${readFileSync(inRepo('schemas/people.yaml'))}      born: date.birthdate()\n      at: formatTime(now(), 'EEE HH:mm')\n`,
    };
    const under = (env) =>
      headwater(['generate', 's.yaml', '-r', '200', '--seed', 'x', '--start', '2026-03-29 00:30', '-c'], {
        files: schema,
        env,
      });
    const runs = await Promise.all(
      [
        { TZ: 'UTC' },
        { TZ: 'Pacific/Chatham', LC_ALL: 'tr_TR.UTF-8' },
        { TZ: 'America/St_Johns', LC_ALL: 'de_DE.UTF-8' },
      ].map(under),
    );
    expect(runs[0].stdout.split('\n')).toHaveLength(202);
    expect(new Set(runs.map(({ stdout }) => stdout)).size).toBe(1);
  });

  test('a flag beats a variable, which beats .env', async () => {
    const gap = async (args, env) => {
      const run = await headwater(['generate', 's.yaml', ...args], {
        files: { ...files, '.env': '\uFEFFRECORD_INTERVAL=10\r\n' },
        env,
      });
      return run.events()[3].eventtime - run.events()[0].eventtime;
    };
    expect(
      await Promise.all([gap([]), gap([], { RECORD_INTERVAL: '20' }), gap(['-i', '30'], { RECORD_INTERVAL: '20' })]),
    ).toEqual([10, 20, 30]);
  });

  test('--until leaves out the end, -n the time, and --pretty makes one array', async () => {
    const run = await headwater(['generate', '-s', 's.yaml', '--until', '+5s', '-n', '--pretty'], { files });
    expect(JSON.parse(run.stdout)).toHaveLength(15);
    expect(run.stdout).toMatch(/^\[\n {2}\{\n {4}"n": 0,\n {4}"source"/);
  });

  test('--model leaves the other Masters out of a document, also of its header', async () => {
    const { stdout } = await headwater(['generate', inRepo('schemas/shop.yaml'), '-m', 'products,views', '-f', 'sql']);
    expect([...stdout.matchAll(/CREATE TABLE IF NOT EXISTS "(\w+)"/g)].map(([, name]) => name)).toEqual([
      'products',
      'views',
    ]);
  });

  test('a closed pipe ends quietly', async () => {
    const run = launch(['generate', 's.yaml', '--rows', '1000000000'], { files });
    await once(run.child.stdout, 'data');
    run.child.stdout.destroy();
    expect(await run.exited).toMatchObject({ code: 0, stderr: '' });
  });

  test('Ctrl-C leaves a whole file', async () => {
    const run = launch(['generate', 's.yaml', '--rows', '1000000000', '-o', 'a.json', '--report', 'r.json'], { files });
    await waitFor(() => expect(readdirSync(run.cwd)).toContain('a.json.part'));
    run.child.kill('SIGINT');
    expect((await run.exited).code).toBe(0);
    expect(readJson(run, 'a.json')).toHaveLength(readJson(run, 'r.json').generated);
  });

  test('--watch prints again on each save, and outlives a mistake', async () => {
    const run = launch(['generate', 's.yaml', '--watch', '-r', '1'], { files });
    await waitFor(() => expect(run.events()).toHaveLength(1));
    writeFileSync(join(run.cwd, 's.yaml'), FLEET.replace('$seq', 'nope()'));
    await waitFor(() => expect(run.errors()).toHaveLength(1));
    writeFileSync(join(run.cwd, 's.yaml'), FLEET.replace('$seq', '$seq, more: 1'));
    await waitFor(() => expect(run.events()).toEqual([run.events()[0], { ...run.events()[0], more: 1 }]));
  });

  test('a format that cannot carry a fault says so before any event', async () => {
    const faulty = { 's.yaml': `${FLEET}faults:\n  - { kind: wrong_type, chance: 1 }` };
    const run = await headwater(['generate', 's.yaml', '-o', 'a.avro'], { files: faulty });
    expect([run.code, run.errors(), readdirSync(run.cwd)]).toEqual([
      2,
      [expect.stringContaining('s.yaml:4:5: avro cannot carry a wrong_type fault')],
      ['s.yaml'],
    ]);
  });
});

test.each([
  [['generate', 'missing.yaml'], 'cannot read missing.yaml: there is no such file'],
  [['generate'], 'name a schema file'],
  [['genrate', 's.yaml'], 'did you mean "generate"?'],
  [['generate', 's.yaml', '--rowz', '3'], 'Did you mean --rows?'],
  [['generate', 's.yaml', '--rows', 'many'], '--rows: expected a whole number of at least 0, found "many"'],
  [['generate', 's.yaml', '--shard', '2/2'], '--shard: expected I/N'],
  [['generate', 's.yaml', '--until', '2020-01-01'], 'is not after the start'],
  [['run', 's.yaml', '--rate', '5', '-i', '5'], '--rate: cannot be combined with --interval'],
  [['init', 'shopp'], 'did you mean "shop"?'],
])('%j is bad input', async (args, message) => {
  const run = await headwater(args, { files });
  expect([run.code, run.stdout, run.errors()]).toEqual([2, '', [expect.stringContaining(message)]]);
});

test('check shows the fields, or every problem', async () => {
  const [good, bad] = await Promise.all(
    [FLEET, 'Master:\n  kye: a\n  schema: { a: b }'].map((text) =>
      headwater(['check', 's.yaml'], { files: { 's.yaml': text } }),
    ),
  );
  expect(good.stdout).toMatch(/Master events \(from source, every 1s\)\n {2}n +int\n/);
  expect([good.code, bad.code, bad.errors().map((line) => line.split(': ')[0])]).toEqual([
    0,
    2,
    ['s.yaml:2:3', 's.yaml:3:16'],
  ]);
});

test('init lists the examples, copies one, and overwrites nothing', async () => {
  const { cwd, stdout } = await headwater(['init']);
  expect(stdout).toMatch(/^shop +A web shop/m);
  expect((await headwater(['init', 'shop'], { cwd })).code).toBe(0);
  expect(readFileSync(join(cwd, 'shop.yaml'))).toEqual(readFileSync(inRepo('schemas/shop.yaml')));
  expect((await headwater(['init', 'people', 'shop.yaml'], { cwd })).errors()[0]).toContain('it exists');
});

describe('run', () => {
  test('with no schema the demo streams to stdout and to the data port, and says how to steer it', async () => {
    const run = await startDaemon(['--rate', '200', ...NO_API]);
    const socket = connect(run.ports.data, '127.0.0.1').setEncoding('utf8');
    const [line] = (await once(socket, 'data'))[0].split('\n');
    socket.destroy();
    expect((await run.stop('SIGINT')).code).toBe(0);
    expect(run.stdout).toContain(line);
    expect(run.logs()[0].hint).toContain(`nc localhost ${run.ports.management}`);
  });

  test("schema/config.yaml runs with Fibber's flags, and a timeout ends it after a whole round, never past its time", async () => {
    const run = await headwater(['-i', '100', '-t', '0.01', '-p', 'off', '-a', 'off'], {
      files: { 'schema/config.yaml': FLEET },
      env: { MGMT_PORT: 'off' },
    });
    expect(run.code).toBe(0);
    expect(run.events().length).toBeLessThanOrEqual(18);
    expect(run.events().length % 3).toBe(0);
    expect(run.logs()[0].ports).toEqual({ data: null, management: null, api: null });
  });

  test('--no-start waits for a command, and --rows ends the run', async () => {
    const run = await startDaemon(['s.yaml', '--no-start', '-i', '10', '--rows', '4', ...NO_API], { files });
    expect(await run.send('source count')).toBe(0);
    await run.send('source start 1');
    expect((await run.exited).code).toBe(0);
    expect(run.events().map(({ n, source }) => [n, source.id])).toEqual([0, 1, 2, 3].map((n) => [n, 1]));
  });

  test('--watch reloads on a save, and a bad schema changes nothing and returns its errors', async () => {
    const run = await startDaemon(['s.yaml', '--watch', '-i', '20', ...NO_API], { files });
    const save = (fields) => writeFileSync(join(run.cwd, 's.yaml'), FLEET.replace('$seq', fields));
    await waitFor(() => expect(run.events().length).toBeGreaterThan(0));
    save('$seq, a: nope(), b: nah');
    expect(await run.send('reload')).toMatchObject({
      ok: false,
      errors: [expect.stringMatching(/^s.yaml:2:33/), expect.stringMatching(/^s.yaml:2:44/)],
    });
    save('$seq, more: 1');
    await waitFor(() => expect(run.events().at(-1).more).toBe(1));
    await run.stop();
    const counts = run.events().flatMap(({ n, source }) => (source.id === 0 ? n : []));
    expect(counts).toEqual(counts.map((_, i) => i));
  });

  test.each(['--port', '--mgmt-port', '--api-port'])('%s in use names the flag, and leaves no file', async (flag) => {
    const server = createServer().listen(0, '127.0.0.1');
    onTestFinished(() => server.close());
    await once(server, 'listening');
    const others = ['--port', '--mgmt-port', '--api-port'].flatMap((name) => [
      name,
      name === flag ? String(server.address().port) : 'off',
    ]);
    const run = await headwater(['s.yaml', '-o', 'a.csv', ...others], { files });
    expect([run.code, run.errors(), readdirSync(run.cwd)]).toEqual([
      2,
      [expect.stringContaining(`is in use; choose another with ${flag} N`)],
      ['s.yaml'],
    ]);
  });

  test('a reader that never reads makes a stop fail in bounded time, with every event accounted for', async () => {
    const cwd = folderWith({ 's.yaml': 'Master: { pad_to: 1MB, schema: {} }' });
    const args = [
      MAIN,
      's.yaml',
      '--rate',
      'max',
      '--drain-timeout',
      '200ms',
      '--report',
      'r.json',
      '-p',
      'off',
      '--mgmt-port',
      'off',
      ...NO_API,
    ];
    const child = spawn(process.execPath, args, { cwd });
    onTestFinished(() => child.kill('SIGKILL'));
    await once(child.stdout, 'readable');
    child.kill('SIGTERM');
    expect((await once(child, 'exit'))[0]).toBe(1);
    const [{ offered, delivered, failed, dropped, pending }] = readJson({ cwd }, 'r.json').sinks;
    expect([delivered + failed + dropped, pending, failed > 0]).toEqual([offered, 0, true]);
  });
});

test('the library is imported by its name, and gives what the command gives', async () => {
  const script = `import { generate } from 'headwater';
    for await (const event of generate('schemas/people.yaml', { seed: 3, start: new Date(0), rows: 3 })) console.log(JSON.stringify(event));`;
  const child = spawn(process.execPath, ['--input-type=module', '-e', script], { cwd: inRepo('') });
  const printed = (await child.stdout.toArray()).join('');
  const run = await headwater([
    'generate',
    inRepo('schemas/people.yaml'),
    '--seed',
    '3',
    '--start',
    '1970-01-01',
    '-r',
    '3',
  ]);
  expect([parseLines(printed).length, printed]).toEqual([3, run.stdout]);
});
