import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { NO_PORTS } from '../support/cli.ts';
import { masterNamed, numberedValues } from '../support/events.ts';
import { MAIN, NUMBERED_SCHEMA, scratchFolder } from '../support/sink-contract.ts';
import { openSinks } from '../support/sink-harness.ts';

function start(...args) {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'schema.yaml'), NUMBERED_SCHEMA);
  const child = spawn(process.execPath, [MAIN, ...args, 'schema.yaml', '--report', 'report.json'], { cwd });
  onTestFinished(() => child.kill('SIGKILL'));
  const [chunks, log] = [[], []];
  child.stdout.on('data', (chunk) => chunks.push(chunk));
  child.stderr.on('data', (chunk) => log.push(chunk));
  const result = once(child, 'close').then(([code]) => ({
    code,
    log: log.join(''),
    sink: JSON.parse(readFileSync(join(cwd, 'report.json'), 'utf8')).sinks[0],
    values: () => Buffer.concat(chunks).toString().split('\n').slice(0, -1).map(JSON.parse),
  }));
  return { child, result };
}

test('a slow reader gets every event', async () => {
  const { child, result } = start('generate', '--rows', '10000');
  child.stdout.on('data', () => child.stdout.pause() && setTimeout(() => child.stdout.resume(), 10));
  const { code, sink, values } = await result;
  expect([code, sink]).toMatchObject([0, { type: 'stdout', offered: 10_000, delivered: 10_000 }]);
  expect(values()).toEqual(numberedValues(10_000));
});

test('SIGTERM leaves whole lines, as many as are reported', async () => {
  const { child, result } = start('run', '--rate', '10000', ...NO_PORTS);
  await once(child.stdout, 'data');
  child.kill('SIGTERM');
  const { code, sink, values } = await result;
  expect([code, sink.delivered]).toEqual([0, sink.offered]);
  expect(values()).toEqual(numberedValues(sink.delivered));
});

test('a closed pipe ends the run quietly', async () => {
  const { child, result } = start('generate', '--rows', '1000000000');
  await once(child.stdout, 'data');
  child.stdout.destroy();
  const { code, sink, log } = await result;
  expect([code, sink.failed, sink.delivered + sink.dropped]).toEqual([0, 0, sink.offered]);
  expect(log).not.toMatch(/EPIPE|error|warn/i);
});

test('two tables do not fit one stream', async () => {
  const masters = [masterNamed('a'), masterNamed('b')];
  await expect(openSinks('stdout?format=csv', { masters })).rejects.toThrow(/one csv table.*\(a, b\).*master=a/);
});
