// Streams into Kafka with faults on, samples the daemon's memory, and then verifies the topic against the truth log.
//
//   npm run build && node bench/soak.mjs [--minutes 20] [--rate 20000]
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { openKafka } from './support/kafka.mjs';
import { FREE_PORTS, headwater, probed, scratch, start, workload } from './support/processes.mjs';
import { figure, hardware, judged, median, table } from './support/report.mjs';

const PERIODS = 5;
const SAMPLES_PER_PERIOD = 24;
/** From the peak of the first two periods to that of the last. Peaks, because V8 shrinks and regrows its heap in steps. */
const MOST_GROWTH = 0.1;
const FAULTS = `faults:
  - { kind: duplicate, chance: 0.5% }
  - { kind: drop, chance: 0.2% }
  - { kind: late, chance: 0.5%, by: 5s }
  - { kind: "null", field: status, chance: 0.2% }
  - { kind: corrupt, chance: 0.05% }
  - { kind: drift, field: temp, by: 0.05, chance: 0.01%, for: 20s }
  - { kind: offline, where: "$source.factory_id == 2", at: 30s, for: 10s, every: 2m, then: flush }
`;

const { values } = parseArgs({
  options: { minutes: { type: 'string', default: '20' }, rate: { type: 'string', default: '20000' } },
});
console.log(`${values.minutes} minutes at ${values.rate} events a second. ${hardware()}\n`);
writeFileSync(join(scratch, 'soak.yaml'), readFileSync(workload('sensor'), 'utf8') + FAULTS);
const kafka = await openKafka();
await kafka.create('soak');

const flags = ['--rate', values.rate, '--ids', '--truth', 'truth.ndjson', ...FREE_PORTS];
const daemon = start(probed('run', 'soak.yaml', '--to', kafka.urlOf('soak'), ...flags));
await daemon.logged('ready');
const periodMinutes = Number(values.minutes) / PERIODS;
const periods = [];
while (periods.length < PERIODS) {
  const samples = [];
  while (samples.length < SAMPLES_PER_PERIOD) {
    await sleep((periodMinutes * 60_000) / SAMPLES_PER_PERIOD);
    samples.push((await daemon.usage()).residentMB);
  }
  periods.push(samples);
}
daemon.child.kill('SIGTERM');
const { summary } = (await daemon.ended).logs;

const growth = Math.max(...periods.at(-1)) / Math.max(...periods[0], ...periods[1]) - 1;
const rows = periods.map((samples, i) => ({
  'Up to minute': figure((i + 1) * periodMinutes, 1),
  'Median resident MB': figure(median(samples)),
  'Most resident MB': figure(Math.max(...samples)),
}));
console.log(`${table(rows)}\n`);
console.log(
  `Growth of the peak: ${figure(100 * growth, 1)}%; ${judged(`under ${100 * MOST_GROWTH}%`, growth < MOST_GROWTH)}.`,
);
console.log(`Generated ${figure(summary.generated)}; delivered ${figure(summary.sinks[0].delivered)}.`);
console.log(`The topic holds ${figure(await kafka.count('soak'))}. Injected: ${JSON.stringify(summary.injected)}\n`);

const verify = start(headwater('verify', '--truth', 'truth.ndjson', kafka.urlOf('soak')), { stdout: 'pipe' });
try {
  await Promise.all([text(verify.child.stdout).then(console.log), verify.ended]);
} finally {
  await kafka.stop();
}
process.exitCode = growth < MOST_GROWTH ? 0 : 1;
