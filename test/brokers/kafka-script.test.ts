import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { scratchFolder } from '../support/sink-contract.ts';
import { until } from '../support/sink-harness.ts';
import { startProxy } from '../support/sink-proxy.ts';
import { kcat } from './support/kafka.ts';

const SCRIPT = fileURLToPath(new URL('../../scripts/kafka.mjs', import.meta.url));

function runScript(args, env = process.env) {
  const { status, stderr } = spawnSync(process.execPath, [SCRIPT, ...args], { env, encoding: 'utf8' });
  return [status, stderr.trim().split('\n').at(-1)];
}

test('`npm run kafka` refuses a port in use, serves a free one, and leaves nothing after Ctrl-C', async () => {
  const squatter = await startProxy(0);
  const args = ['--port', String(squatter.port)];
  const address = `127.0.0.1:${squatter.port}`;
  expect(runScript(args)).toEqual([1, expect.stringContaining(`Port ${squatter.port} is in use`)]);
  await squatter.stop();

  const folder = scratchFolder();
  const child = spawn(process.execPath, [SCRIPT, ...args], { env: { ...process.env, TMPDIR: folder } });
  onTestFinished(() => child.kill());
  let log = '';
  child.stderr.on('data', (chunk) => {
    log += chunk;
  });
  await until(() => log.includes('Ctrl-C') || child.exitCode !== null, 200_000);
  expect(log).toContain(`--to kafka://${address}/events`);
  expect(await kcat(address, ['-L'])).toContain(`broker 1 at ${address}`);
  expect(readdirSync(folder)).toHaveLength(1);

  child.kill('SIGINT');
  expect(await once(child, 'close')).toEqual([0, null]);
  expect(readdirSync(folder)).toEqual([]);
  await expect(kcat(address, ['-L', '-m', '1'])).rejects.toThrow('Failed to acquire metadata');
});

test('without Java it says what to install', () => {
  expect(runScript([], { PATH: scratchFolder() })).toEqual([
    1,
    expect.stringContaining('Kafka needs Java 17 or later'),
  ]);
});
