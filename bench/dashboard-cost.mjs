// What an open dashboard costs the stream, in the daemon's CPU time for each event. In each round two new daemons run
// at full speed on one core (it needs Linux's taskset). Both are measured, then Chromium opens the page of one, and
// both are measured again. The other daemon shows how the core's own speed changed meanwhile. Sharing a core makes
// the page's requests weigh more than they do on a core of one's own. It fails if the median round costs 5% or more.
//
//   npm run build && node bench/dashboard-cost.mjs [ROUNDS] [SOURCES] [PERCENT_OF_EVENTS_WITH_A_FAULT]
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { devNull, tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { launchChromium } from '../scripts/chromium.mjs';

const MAIN = fileURLToPath(new URL('../dist/main.js', import.meta.url));
const LIMIT = 0.05;
const WARM_UP_MS = 3000;
const MEASURE_MS = 8000;
/** Loaded into each daemon, to tell its CPU time when asked. */
const CPU_REPORTER = "data:text/javascript,process.on('message',()=>process.send(process.cpuUsage()))";

const [rounds = 9, sources = 100_000, faultPercent = 1] = process.argv.slice(2).map(Number);
if (!(rounds >= 1 && sources >= 1 && faultPercent >= 0)) throw new Error('expected up to three numbers');

const folder = mkdtempSync(join(tmpdir(), 'headwater-dashboard-'));
writeFileSync(
  join(folder, 'schema.yaml'),
  `records:
  - type: Source
    count: ${sources}
    schema:
      device_id: $index + 1000
      sensor_type: pick(['Temp', 'Vibration', 'Pressure'])
  - type: Master
    schema:
      value: int(20, 50)
      temp: { value: "float(20, 50)", round: 2 }
      status: pick(['ok', 'warning', 'error'])
faults:
  - { kind: spike, field: value, chance: ${faultPercent}% }
`,
);
const children = [];
process.on('SIGINT', () => process.exit(130));
process.on('exit', () => {
  for (const child of children) child.kill('SIGKILL');
  rmSync(folder, { recursive: true, force: true });
});

async function startDaemon() {
  const ports = ['--port', 'off', '--mgmt-port', 'off', '--api-port', '0'];
  const args = ['run', 'schema.yaml', '--seed', '1', '--rate', 'max', '--to', `file:${devNull}`, ...ports];
  const stdio = ['ignore', 'ignore', 'pipe', 'ipc'];
  const child = spawn('taskset', ['-c', '0', process.execPath, '--import', CPU_REPORTER, MAIN, ...args], {
    cwd: folder,
    stdio,
  });
  children.push(child);
  for await (const line of createInterface({ input: child.stderr })) {
    const log = JSON.parse(line);
    if (log.msg === 'ready') return { child, url: `http://127.0.0.1:${log.ports.api}/` };
    console.error(line);
  }
  throw new Error('the daemon did not start');
}

async function reading({ child, url }) {
  const { generated } = await (await fetch(`${url}status`)).json();
  child.send('cpu');
  const [{ user, system }] = await once(child, 'message');
  return { generated, cpuNs: (user + system) * 1000 };
}

async function nanosecondsPerEvent(daemon) {
  const before = await reading(daemon);
  await sleep(MEASURE_MS);
  const after = await reading(daemon);
  return (after.cpuNs - before.cpuNs) / (after.generated - before.generated);
}

/** The CPU time that the page's main thread takes in each second, in milliseconds. */
async function pageLoad(page) {
  const session = await page.context().newCDPSession(page);
  await session.send('Performance.enable', { timeDomain: 'threadTicks' });
  const busyMs = async () => {
    const { metrics } = await session.send('Performance.getMetrics');
    return 1000 * metrics.find(({ name }) => name === 'TaskDuration').value;
  };
  const before = await busyMs();
  await sleep(MEASURE_MS);
  return ((await busyMs()) - before) / (MEASURE_MS / 1000);
}

async function round(browser) {
  const daemons = await Promise.all([startDaemon(), startDaemon()]);
  const measure = () => daemons.map(nanosecondsPerEvent);
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
  await sleep(WARM_UP_MS);
  const [before, otherBefore] = await Promise.all(measure());
  await page.goto(daemons[0].url);
  // The tap is at work once the chart and the tail have data.
  await page.locator('#series-caption', { hasText: 'Latest' }).waitFor();
  await page.locator('#tail-list li').first().waitFor();
  await sleep(WARM_UP_MS);
  const [open, otherAfter, pageMs] = await Promise.all([...measure(), pageLoad(page)]);
  await page.close();
  for (const { child } of daemons) child.kill('SIGKILL');
  const closed = (before * otherAfter) / otherBefore;
  return { open, closed, pageMs, cost: 1 - closed / open };
}

const median = (numbers) => numbers.toSorted((a, b) => a - b)[Math.floor(numbers.length / 2)];
const describe = ({ closed, open, cost, pageMs }) =>
  `no page ${closed.toFixed(0)} ns/event, page open ${open.toFixed(0)} ns/event, ` +
  `throughput lost ${(100 * cost).toFixed(1)}%, page busy ${pageMs.toFixed(0)} ms/s`;

const browser = await launchChromium();
const results = [];
for (let i = 0; i < rounds; i++) {
  results.push(await round(browser));
  console.log(`round ${i + 1}: ${describe(results.at(-1))}`);
}
await browser.close();
const medians = Object.fromEntries(Object.keys(results[0]).map((key) => [key, median(results.map((one) => one[key]))]));
console.log(`medians, ${sources} sources, faults on ${faultPercent}%: ${describe(medians)}`);
process.exit(medians.cost < LIMIT ? 0 : 1);
