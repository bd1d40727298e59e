// The daemon on the real clock, seen from outside.
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { FREE_PORTS, headwater, probed, scratch, start, workload } from '../support/processes.mjs';
import { figure, judged, median } from '../support/report.mjs';

const FLEET_INTERVAL_MS = 10_000;
const ASK_EVERY_MS = 100;
/** The clock of a run starts before its ports open, so it begins by catching up. That is reported apart. */
const CATCH_UP_MS = 1000;

export async function rate({ scaled }) {
  const [sources, intervalMs] = [1000, 100];
  const rounds = scaled(600);
  const flags = ['--interval', intervalMs, '--timeout', `${rounds * intervalMs}ms`, ...FREE_PORTS];
  const daemon = start(headwater('run', workload('sensor'), ...flags), { stdout: 'pipe' });
  const bySource = new Map();
  createInterface({ input: daemon.child.stdout }).on('line', (line) => {
    const id = JSON.parse(line).source.device_id;
    bySource.set(id, (bySource.get(id) ?? 0) + 1);
  });
  const { seconds } = await daemon.ended;
  const counts = [...bySource.values()];
  const events = counts.reduce((sum, count) => sum + count, 0);
  const [fewest, most] = [Math.min(...counts), Math.max(...counts)];
  const holds = Math.abs(events / (sources * rounds) - 1) <= 0.001 && counts.length === sources && fewest === most;
  return [
    {
      Work: `${figure(sources)} sources at ${intervalMs} ms for ${(rounds * intervalMs) / 1000} s`,
      Events: figure(events),
      'From each source': `${fewest} to ${most}`,
      'Whole process, s': figure(seconds, 1),
      Target: judged('within 0.1%, the same from each', holds),
    },
  ];
}

/** Counts the events on a stream by how many milliseconds after their own time they are read. */
class Lateness {
  events = 0;
  /** Earlier events count only towards `worstAtStartMs`. */
  steadyFrom = Number.POSITIVE_INFINITY;
  worstAtStartMs = 0;
  #counts = [];
  #rest = '';

  add(chunk) {
    const now = Date.now();
    const text = this.#rest + chunk;
    const end = text.lastIndexOf('\n') + 1;
    this.#rest = text.slice(end);
    for (const [, digits] of text.slice(0, end).matchAll(/"eventtime":(\d+)/g)) {
      const lateMs = Math.max(0, now - Number(digits));
      if (Number(digits) >= this.steadyFrom) this.#counts[lateMs] = (this.#counts[lateMs] ?? 0) + 1;
      else this.worstAtStartMs = Math.max(this.worstAtStartMs, lateMs);
      this.events++;
    }
  }

  percentile(share) {
    let left = share * this.#counts.reduce((sum, count) => sum + count, 0);
    return this.#counts.findIndex((count = 0) => {
      left -= count;
      return left <= 0;
    });
  }
}

/** Asks for the status again and again until `untilMs`, and gives how long each reply took. */
async function replyTimes(port, untilMs) {
  const socket = connect({ port, host: '127.0.0.1', noDelay: true });
  const replies = createInterface({ input: socket })[Symbol.asyncIterator]();
  const times = [];
  while (Date.now() < untilMs) {
    const askedAt = performance.now();
    socket.write('status\n');
    const { value } = await replies.next();
    times.push(performance.now() - askedAt);
    if (!JSON.parse(value).ok) throw new Error(`the management port said ${value}`);
    await sleep(ASK_EVERY_MS);
  }
  socket.destroy();
  return times;
}

async function fleetRow(sources, durationMs) {
  const schema = readFileSync(workload('sensor'), 'utf8').replace('count: 1000', `count: ${sources}\n  stagger: true`);
  writeFileSync(join(scratch, 'fleet.yaml'), schema);
  const flags = ['--interval', FLEET_INTERVAL_MS, '--timeout', `${durationMs}ms`, ...FREE_PORTS];
  const daemon = start(probed('run', 'fleet.yaml', ...flags), { stdout: 'pipe' });
  const lateness = new Lateness();
  daemon.child.stdout.setEncoding('latin1').on('data', (chunk) => lateness.add(chunk));
  const ready = await daemon.logged('ready');
  lateness.steadyFrom = Date.now() + CATCH_UP_MS;
  const readySeconds = daemon.sinceStartMs() / 1000;
  const replies = await replyTimes(ready.ports.management, Date.parse(ready.start) + durationMs - 1000);
  const { logs, seconds, cpuSeconds } = await daemon.ended;

  const expected = (sources * durationMs) / FLEET_INTERVAL_MS;
  if (lateness.events !== expected) throw new Error(`${lateness.events} events were read, not ${expected}`);
  const bounded = (value, limit, places) => `${figure(value, places)}${value < limit ? '' : ` (missed: ${limit})`}`;
  return {
    'Staggered sources at 10 s': figure(sources),
    'Ready, s': bounded(readySeconds, 5, 2),
    'Peak MB': bounded(logs.usage.peakMB, 400),
    'Worst lateness at the start, ms': figure(lateness.worstAtStartMs),
    'Median lateness, ms': figure(lateness.percentile(0.5)),
    '99th percentile, ms': bounded(lateness.percentile(0.99), 20),
    'Median reply, ms': figure(median(replies), 1),
    'Slowest reply, ms': bounded(Math.max(...replies), 50, 1),
    'Share of a core': `${figure((100 * cpuSeconds) / seconds)}%`,
  };
}

export async function fleet({ scaled }) {
  return [await fleetRow(scaled(100e3), 2 * FLEET_INTERVAL_MS), await fleetRow(scaled(1e6), 2 * FLEET_INTERVAL_MS)];
}

async function firstRowMs(name) {
  const run = start(headwater('generate', workload(name)), { stdout: 'pipe' });
  const [ms] = await Promise.all([once(run.child.stdout, 'data').then(run.sinceStartMs), run.ended]);
  return ms;
}

export async function startup({ runs }) {
  const rows = [];
  for (const name of ['sensor', 'people']) {
    const times = [];
    while (times.length < 3 * runs) times.push(await firstRowMs(name));
    const ms = median(times);
    rows.push({ '`generate`': `\`${name}.yaml\``, 'First row, ms': figure(ms), Target: judged('300', ms < 300) });
  }
  return rows;
}

export async function idle({ scaled }) {
  const daemon = start(probed('run', workload('sensor'), '--no-start', ...FREE_PORTS));
  await daemon.logged('ready');
  await sleep(1000);
  const before = await daemon.usage();
  await sleep(scaled(60_000));
  const after = await daemon.usage();
  daemon.child.kill('SIGTERM');
  await daemon.ended;
  const percent = (100 * (after.cpuMs - before.cpuMs)) / (after.atMs - before.atMs);
  return [
    {
      Work: 'all ports open, all sources stopped, for the first minute',
      'Share of a core': `${figure(percent, 2)}%`,
      Target: judged('under 1%', percent < 1),
    },
  ];
}
