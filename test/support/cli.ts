// Runs the built executable as a user would, each time in a folder of its own.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { onTestFinished, vi } from 'vitest';

export const inRepo = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
export const MAIN = inRepo('dist/main.js');
export const NO_PORTS = ['--port', 'off', '--mgmt-port', 'off', '--api-port', 'off'];
const FREE_PORTS = ['--port', '0', '--mgmt-port', '0', '--api-port', '0'];

export const parseLines = (text) =>
  text
    .split('\n')
    .filter((line) => line !== '')
    .map((line) => JSON.parse(line));

export const waitFor = (condition) => vi.waitFor(condition, { timeout: 45_000, interval: 20 });

/** A folder with these files, removed when the test ends. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'headwater-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/**
 * Starts `headwater ARGS`. `stdout` and `stderr` grow as it runs, and `exited` gives them with the exit code. `shell` is
 * a script that starts it as "$@", to set limits or redirect it.
 */
export function launch(args, { files, cwd = folderWith(files), env = {}, input, shell } = {}) {
  const { PATH, AWS_EC2_METADATA_DISABLED, METADATA_SERVER_DETECTION } = process.env;
  const [program, ...rest] = [...(shell ? ['sh', '-c', shell, 'sh'] : []), process.execPath, MAIN, ...args];
  const child = spawn(program, rest, {
    cwd,
    env: { PATH, AWS_EC2_METADATA_DISABLED, METADATA_SERVER_DETECTION, ...env },
  });
  onTestFinished(() => child.kill('SIGKILL'));
  child.stdin.on('error', () => {}).end(input);
  const run = { child, cwd, stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => {
      run[name] += text;
    });
  }
  const whole = (text) => parseLines(text.slice(0, text.lastIndexOf('\n') + 1));
  run.events = () => whole(run.stdout);
  run.logs = () => whole(run.stderr);
  run.errors = () => run.logs().flatMap(({ level, msg }) => (level === 'error' ? msg : []));
  run.exited = once(child, 'close').then(([code]) => Object.assign(run, { code }));
  return run;
}

/** Runs `headwater ARGS` to its end. */
export const headwater = (args, options) => launch(args, options).exited;

/** A connection to a management port: `send` gives the parsed reply. */
export function steering(port) {
  const socket = connect(port, '127.0.0.1').on('error', () => {});
  onTestFinished(() => socket.destroy());
  const replies = createInterface({ input: socket })[Symbol.asyncIterator]();
  return async (line) => {
    socket.write(`${line}\n`);
    return JSON.parse((await replies.next()).value);
  };
}

/** Starts the daemon on free ports and waits until it is ready. */
export async function startDaemon(args, options) {
  const run = launch(['run', ...FREE_PORTS, ...args], options);
  const { ports } = await waitFor(() => {
    const ready = run.logs().find(({ msg }) => msg === 'ready');
    if (!ready) throw new Error(`not ready: ${run.stderr}`);
    return ready;
  });
  const stop = (signal = 'SIGTERM') => {
    run.child.kill(signal);
    return run.exited;
  };
  return Object.assign(run, { ports, stop, send: ports.management ? steering(ports.management) : undefined });
}
