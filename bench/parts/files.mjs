// Generating into files.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { devNull } from 'node:os';
import { join } from 'node:path';
import { fromFile, generating, inTurns, ratioRow, roundedRate } from '../support/compare.mjs';
import { headwater, inRepo, onOneCore, probed, runToEnd, scratch, workload } from '../support/processes.mjs';
import { figure, judged } from '../support/report.mjs';

export async function ndjson({ runs, scaled }) {
  const rows = [];
  for (const [name, count, target] of [
    ['sensor', scaled(10e6), 8],
    ['people', scaled(1e6), 4],
  ]) {
    const command = onOneCore([process.execPath, inRepo('bench/peers/baseline.mjs'), name, count, 'out.ndjson']);
    const baseline = { command, rows: count, collect: fromFile('out.ndjson') };
    const [ours, theirs] = await inTurns([generating(workload(name), count), baseline], runs);
    rows.push(ratioRow(`\`${name}.yaml\` to NDJSON, one core`, 'faker and `JSON.stringify`', ours, theirs, target));
  }
  return rows;
}

/** Without the kernel's cost of a file. Nothing can be counted here; `ndjson` counts the same loops' rows. */
export async function discard({ runs, scaled }) {
  const rows = scaled(10e6);
  const sides = [
    headwater('generate', workload('sensor'), '--rows', rows),
    [process.execPath, inRepo('bench/peers/baseline.mjs'), 'sensor', rows, devNull],
  ].map((command) => ({ command: onOneCore(command), rows }));
  const [ours, theirs] = await inTurns(sides, runs);
  return [ratioRow('`sensor.yaml` to the null device, one core', 'faker and `JSON.stringify`', ours, theirs, 8)];
}

export async function shop({ runs, scaled }) {
  // Its children come on top of `--rows`.
  const side = { ...generating(inRepo('schemas/shop.yaml'), scaled(1e6)), rows: undefined };
  const [ours] = await inTurns([{ ...side, command: [...side.command, '--seed', 1] }], runs);
  return [{ Work: '`shop.yaml` to NDJSON, one core', Rows: figure(ours.rows), 'A second': roundedRate(ours) }];
}

export async function workers({ runs, scaled }) {
  const withWorkers = (count) =>
    generating(workload('people'), scaled(5e6), ['--workers', count], (command) => command);
  const [two, one] = await inTurns([withWorkers(2), withWorkers(1)], runs);
  return [ratioRow('`people.yaml` to NDJSON, two workers', 'one worker', two, one, 1.6)];
}

export async function memory({ scaled }) {
  const peaks = [];
  for (const rows of [1e6, 10e6, 50e6].map(scaled)) {
    const { logs } = await runToEnd(probed('generate', workload('sensor'), '--rows', rows));
    const [{ delivered }] = logs.summary.sinks;
    if (delivered !== rows) throw new Error(`${delivered} events were delivered, not ${rows}`);
    peaks.push([rows, logs.usage.peakMB]);
  }
  return peaks.map(([rows, peakMB], i) => ({
    '`sensor.yaml` to stdout, events': figure(rows),
    'Peak resident MB': figure(peakMB),
    Target: i === 0 ? '' : judged('within 20% of the first', peakMB <= 1.2 * peaks[0][1]),
  }));
}

/** How often a run asks a fault rule whether it strikes, by V8's own count of calls. */
async function ruleCalls(schema, rows) {
  const folder = join(scratch, `coverage-${schema}`);
  await runToEnd(headwater('generate', schema, '--rows', rows), { env: { NODE_V8_COVERAGE: folder } });
  const scripts = readdirSync(folder).flatMap((name) => JSON.parse(readFileSync(join(folder, name), 'utf8')).result);
  const asked = scripts
    .flatMap(({ functions }) => functions)
    .filter(({ functionName }) => functionName === 'mayStrike');
  return asked.reduce((sum, { ranges }) => sum + ranges[0].count, 0);
}

export async function faults({ runs, scaled }) {
  const COUNTED_ROWS = 10_000;
  const plain = readFileSync(workload('sensor'), 'utf8').replace(/, anomaly: \{.*?\}/, '');
  const variants = {
    'no faults': '',
    'a fault that almost never strikes': 'faults: [{ kind: spike, field: temp, chance: 0.000001% }]',
    'a fault on 1% of events': 'faults: [{ kind: spike, field: temp, chance: 1% }]',
  };
  const files = Object.values(variants).map((declaration, i) => {
    writeFileSync(join(scratch, `faults-${i}.yaml`), plain + declaration);
    return `faults-${i}.yaml`;
  });
  const results = await inTurns(
    files.map((file) => generating(file, scaled(5e6))),
    runs,
  );
  const rows = [];
  for (const [i, name] of Object.keys(variants).entries()) {
    rows.push({
      '`sensor.yaml` without its anomaly, and with': name,
      'Events a second': roundedRate(results[i]),
      'CPU time': `${figure(results[0].cpuRate / results[i].cpuRate, 2)}x`,
      [`Rules consulted in ${figure(COUNTED_ROWS)} events`]: figure(await ruleCalls(files[i], COUNTED_ROWS)),
    });
  }
  return rows;
}
