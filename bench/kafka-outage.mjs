// Kills the broker under a run at `--rate max`, keeps it down, and starts it again. It reports Headwater's peak memory,
// and checks that the run resumes by itself and that the topic holds as many records as were generated.
//
//   npm run build && node bench/kafka-outage.mjs [SECONDS_DOWN]
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { runTool, startKafka } from '../scripts/kafka-cluster.mjs';

const MAIN = fileURLToPath(new URL('../dist/main.js', import.meta.url));
const LIMIT_MB = 300;
const ROWS = 10_000_000;
const KILL_AFTER_MS = 2000;
const FINISH_WITHIN_MS = 300_000;
const SCHEMA = `records:
  - type: Source
    count: 1000
    schema:
      device_id: { value: "int(1000, 9999999)", unique: true }
      sensor_type: pick(['Temp', 'Vibration', 'Pressure'])
  - type: Master
    schema:
      value: int(20, 50)
      temp: { value: "float(20, 50)", round: 2 }
      status: pick(['ok', 'warning', 'error'])
`;
/** Loaded into the run, to print its peak resident memory in KiB as it ends. */
const PEAK_REPORTER = "data:text/javascript,process.on('exit',()=>console.log(process.resourceUsage().maxRSS))";

const secondsDown = Number(process.argv[2] ?? 120);
if (!(secondsDown >= 0)) throw new Error(`expected a number of seconds, found "${process.argv[2]}"`);

process.on('SIGINT', () => process.exit(130));
const folder = mkdtempSync(join(tmpdir(), 'headwater-outage-'));
writeFileSync(join(folder, 'schema.yaml'), SCHEMA);
const kafka = await startKafka({ log: console.error });
const [broker] = kafka.brokers;

const flags = `--rows ${ROWS} --rate max --ids --report report.json --port off --mgmt-port off --api-port off`;
const command = [MAIN, 'run', 'schema.yaml', '--to', `kafka://${kafka.bootstrap}/events?partitions=6`];
const run = spawn(process.execPath, ['--import', PEAK_REPORTER, ...command, ...flags.split(' ')], { cwd: folder });
process.on('exit', () => {
  run.kill('SIGKILL');
  rmSync(folder, { recursive: true, force: true });
});
const peakKiB = once(run.stdout, 'data');
const closed = once(run, 'close');
const ready = new Promise((resolve) => run.stderr.on('data', (chunk) => chunk.includes('"ready"') && resolve()));
run.stderr.pipe(process.stderr);

await Promise.race([ready, closed]);
await sleep(KILL_AFTER_MS);
if (run.exitCode !== null) throw new Error('the run ended before the outage');
await broker.kill();
await sleep(secondsDown * 1000);
const waited = run.exitCode === null;
await broker.start();
setTimeout(() => run.kill('SIGTERM'), FINISH_WITHIN_MS).unref();
const [exitCode] = await closed;

const { generated, sinks } = JSON.parse(readFileSync(join(folder, 'report.json'), 'utf8'));
const offsets = await runTool('GetOffsetShell', ['--bootstrap-server', kafka.bootstrap, '--topic', 'events']);
const stored = [...offsets.matchAll(/:(\d+)$/gm)].reduce((sum, [, offset]) => sum + Number(offset), 0);
await kafka.stop();

const peakMB = Math.round((Number(await peakKiB) * 1024) / 1e6);
const resumed = waited && exitCode === 0 && [generated, sinks[0].delivered, stored].every((count) => count === ROWS);
console.log(JSON.stringify({ secondsDown, peakMB, resumed, generated, delivered: sinks[0].delivered, stored }));
process.exitCode = resumed && peakMB < LIMIT_MB ? 0 : 1;
