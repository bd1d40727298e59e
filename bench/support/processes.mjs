// Starts and times the processes that are measured.
import { spawn, spawnSync } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

const LONGEST_RUN_MS = 180_000;

export const inRepo = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
export const workload = (name) => inRepo(`bench/workloads/${name}.yaml`);
export const FREE_PORTS = ['--port', '0', '--mgmt-port', '0', '--api-port', '0'];

/** The working folder of every process. It is removed at the end. */
export const scratch = mkdtempSync(join(tmpdir(), 'headwater-bench-'));

const running = new Set();
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(130));
process.on('exit', () => {
  for (const child of running) child.kill('SIGKILL');
  rmSync(scratch, { recursive: true, force: true, maxRetries: 5 });
});

/** The last core that this process may use, or undefined where there is no `taskset`. */
export const core = /(\d+)\s*$/.exec(spawnSync('taskset', ['-cp', `${process.pid}`]).stdout ?? '')?.[1];

export const onOneCore = (command) => (core === undefined ? command : ['taskset', '-c', core, ...command]);
export const headwater = (...args) => [process.execPath, inRepo('dist/main.js'), ...args];
/** The same, logging its use of memory and CPU. */
export const probed = (...args) => headwater(...args).toSpliced(1, 0, '--import', import.meta.resolve('./probe.mjs'));

/** The CPU time of all children that have ended. Only Linux tells it, in hundredths of a second. */
function childCpuSeconds() {
  if (!existsSync('/proc/self/stat')) return Number.NaN;
  const fields = readFileSync('/proc/self/stat', 'utf8').split(') ')[1].split(' ');
  return (Number(fields[13]) + Number(fields[14])) / 100;
}

/**
 * Starts a command with a bare environment, so that no setting of the shell reaches either side of a comparison.
 * `ended` rejects unless the exit code is 0. `logged(msg)` gives the next JSON line of stderr with that `msg`.
 */
export function start(command, { stdout = 'ignore', env } = {}) {
  const [program, ...args] = command.map(String);
  const { PATH, HOME } = process.env;
  const [cpuBefore, begunMs] = [childCpuSeconds(), performance.now()];
  const child = spawn(program, args, { cwd: scratch, env: { PATH, HOME, ...env }, stdio: ['ignore', stdout, 'pipe'] });
  running.add(child);

  const lines = [];
  const logs = {};
  const arrivals = new EventEmitter();
  createInterface({ input: child.stderr }).on('line', (line) => {
    lines.push(line);
    if (!line.startsWith('{"msg":')) return;
    const log = JSON.parse(line);
    logs[log.msg] = log;
    arrivals.emit(log.msg, log);
  });
  const sinceStartMs = () => performance.now() - begunMs;
  const ended = once(child, 'close').then(([code, signal]) => {
    running.delete(child);
    if (code !== 0)
      throw new Error(`${command.join(' ')} ended with ${code ?? signal}:\n${lines.slice(-20).join('\n')}`);
    return { seconds: sinceStartMs() / 1000, cpuSeconds: childCpuSeconds() - cpuBefore, logs };
  });
  const logged = (msg) =>
    Promise.race([
      once(arrivals, msg).then(([log]) => log),
      ended.then(() => Promise.reject(new Error(`${command.join(' ')} ended before it logged "${msg}"`))),
    ]);
  const usage = () => {
    child.kill('SIGUSR2');
    return logged('usage');
  };
  return { child, ended, logged, usage, sinceStartMs };
}

/** Kills a process that hangs, so that its part fails and the others still run. */
export function runToEnd(command, options) {
  const { child, ended } = start(command, options);
  const limit = setTimeout(() => child.kill('SIGKILL'), LONGEST_RUN_MS);
  return ended.finally(() => clearTimeout(limit));
}
