// The benchmark. It prints a Markdown table for each part; docs/performance.md tells how they are measured.
import { parseArgs } from 'node:util';
import { discard, faults, memory, ndjson, shop, workers } from './parts/files.mjs';
import { kafka } from './parts/kafka.mjs';
import { fleet, idle, rate, startup } from './parts/live.mjs';
import { eventum, randEngine } from './parts/peers.mjs';
import { core } from './support/processes.mjs';
import { figure, hardware, table } from './support/report.mjs';

const NODE_ONLY = { startup, ndjson, discard, shop, workers, faults, memory, fleet, idle, rate };
const PARTS = { ...NODE_ONLY, kafka, eventum, 'rand-engine': randEngine };
const USAGE = `Usage: npm run bench -- [PART ... | all] [--runs N] [--scale FACTOR]

  The default parts need only Node: ${Object.keys(NODE_ONLY).join(', ')}.
  kafka needs Java and Maven; eventum and rand-engine need Python 3.13.
  --runs    how many times each side runs, for the median (3)
  --scale   multiplies the sizes, for a quick look; the targets are meant for 1`;

function readArguments() {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { runs: { type: 'string', default: '3' }, scale: { type: 'string', default: '1' } },
  });
  const [runs, scale] = [Number(values.runs), Number(values.scale)];
  if (!Number.isInteger(runs) || runs < 1) throw new Error(`--runs: expected a count, found "${values.runs}"`);
  if (!(scale > 0 && scale < Infinity)) throw new Error(`--scale: expected a number above 0, found "${values.scale}"`);
  const names = positionals.flatMap((name) => (name === 'all' ? Object.keys(PARTS) : name));
  const unknown = names.find((name) => !Object.hasOwn(PARTS, name));
  if (unknown) throw new Error(`there is no part "${unknown}"`);
  return { runs, scale, names: names.length > 0 ? names : Object.keys(NODE_ONLY) };
}

async function measure({ runs, scale, names }) {
  const notes = [
    `${hardware()}.`,
    `Runs for each median: ${runs}.`,
    ...(scale === 1 ? [] : [`Sizes are scaled by ${scale}.`]),
    ...(core === undefined ? ['There is no taskset here, so nothing is held to one core.'] : []),
  ];
  console.log(`${notes.join(' ')}\n`);
  for (const name of names) {
    const begunMs = performance.now();
    const text = await PARTS[name]({ runs, scaled: (size) => Math.ceil(size * scale) }).then(table, (error) => {
      process.exitCode = 1;
      return `Failed: ${error.message}`;
    });
    console.log(`### ${name} (${figure((performance.now() - begunMs) / 1000)} s)\n\n${text}\n`);
  }
}

try {
  await measure(readArguments());
} catch (error) {
  console.error(`${error.message}\n\n${USAGE}`);
  process.exitCode = 2;
}
// A part that failed may have left a daemon running, which is killed at the exit.
process.exit();
