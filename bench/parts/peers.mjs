// Other generators, written in Python. They are installed into .cache/ on first use.
import { execFileSync } from 'node:child_process';
import { copyFileSync, existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { countLines, fromFile, generating, inTurns, ratioRow } from '../support/compare.mjs';
import { headwater, inRepo, onOneCore, scratch, workload } from '../support/processes.mjs';

const EVENTUM = '2.2.0';
const RAND_ENGINE = '0.8.0';

/** The path of a program in the peers' virtual environment. */
function installed(program) {
  const folder = inRepo('.cache/peers');
  if (!existsSync(join(folder, 'bin/eventum'))) {
    const packages = [`eventum-generator==${EVENTUM}`, `rand-engine==${RAND_ENGINE}`];
    console.error(`Installing ${packages.join(' and ')}. They need Python 3.13; PYTHON names the interpreter.`);
    const options = { stdio: ['ignore', 2, 2] };
    execFileSync(process.env.PYTHON ?? 'python3.13', ['-m', 'venv', folder], options);
    execFileSync(join(folder, 'bin/pip'), ['install', '--quiet', ...packages], options);
  }
  return join(folder, 'bin', program);
}

export async function eventum({ runs, scaled }) {
  // Eventum can deadlock when its whole input fits one batch of 10,000.
  const rows = Math.max(30e3, scaled(250e3));
  const { devices } = await import('../peers/events.mjs');
  // Eventum is given its devices as finished JSON, which is the least work for it.
  const params = { sources: devices.map((device) => JSON.stringify(device)) };
  const config = {
    input: [{ static: { count: rows } }],
    event: { template: { mode: 'all', params, templates: [{ sensor: { template: 'sensor.jinja' } }] } },
    output: [{ file: { path: join(scratch, 'out.ndjson') } }],
  };
  writeFileSync(join(scratch, 'eventum.yml'), JSON.stringify(config));
  copyFileSync(inRepo('bench/peers/sensor.jinja'), join(scratch, 'sensor.jinja'));
  const flags = ['--id', 'bench', '--path', join(scratch, 'eventum.yml'), '--live-mode', 'false'];
  const peer = {
    command: onOneCore([installed('eventum'), 'generate', ...flags]),
    rows,
    collect: fromFile('out.ndjson'),
  };
  const [ours, theirs] = await inTurns([generating(workload('sensor'), scaled(10e6)), peer], runs);
  return [ratioRow('`sensor.yaml` to a file, one core', `Eventum ${EVENTUM}`, ours, theirs, 100)];
}

async function countParquetRows(path) {
  const { asyncBufferFromFile, parquetMetadataAsync } = await import('hyparquet');
  return Number((await parquetMetadataAsync(await asyncBufferFromFile(path))).num_rows);
}

const FORMATS = [
  { label: 'NDJSON', format: 'ndjson', peerFormat: 'json', count: countLines, target: 8 },
  { label: 'CSV', format: 'csv', count: async (path) => (await countLines(path)) - 1, target: 2 },
  { label: 'Parquet', format: 'parquet', count: countParquetRows, target: 1 },
];

export async function randEngine({ runs, scaled }) {
  const rows = scaled(5e6);
  const results = [];
  for (const { label, format, peerFormat = format, count, target } of FORMATS) {
    const side = (command, file) => ({ command: onOneCore([...command, file]), rows, collect: fromFile(file, count) });
    const sides = [
      side(headwater('generate', workload('columns'), '--rows', rows, '-o'), `out.${format}`),
      side([installed('python'), inRepo('bench/peers/columns.py'), peerFormat, rows], `out.${peerFormat}`),
    ];
    const [ours, theirs] = await inTurns(sides, runs);
    results.push(ratioRow(`8 flat columns to ${label}, one core`, `Rand Engine ${RAND_ENGINE}`, ours, theirs, target));
  }
  return results;
}
