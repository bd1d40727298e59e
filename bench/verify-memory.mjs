// Generates events with faults, verifies them, and reports the peak memory and CPU time of `headwater verify`.
//
//   npm run build && node bench/verify-memory.mjs [EVENTS]
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const MAIN = fileURLToPath(new URL('../dist/main.js', import.meta.url));
const LIMIT_MB = 300;
const EVENTS = Number(process.argv[2] ?? 10_000_000);
const SCHEMA = `records:
  - type: Source
    count: 1000
    schema:
      device_id: { value: "int(1000, 9999999)", unique: true }
  - type: Master
    key: $source.device_id
    schema:
      temp: { value: "normal(70, 2)", round: 2 }
      status: pick(['ok', 'warning', 'error'])
faults:
  - { kind: drop, chance: 1% }
  - { kind: duplicate, chance: 1% }
  - { kind: late, chance: 1% }
  - { kind: spike, field: temp, chance: 1% }
`;
/** Loaded into the process that is measured. It reports on descriptor 3. */
const PROBE = `data:text/javascript,import { writeSync } from 'node:fs';
process.on('exit', () => writeSync(3, JSON.stringify(process.resourceUsage())));`;

const folder = mkdtempSync(join(tmpdir(), 'headwater-bench-'));

function headwater(args) {
  const options = { cwd: folder, stdio: ['ignore', 'pipe', 'pipe', 'pipe'], encoding: 'utf8' };
  const { status, output } = spawnSync(process.execPath, ['--import', PROBE, MAIN, ...args], options);
  if (status !== 0) throw new Error(`headwater ${args.join(' ')} exited with ${status}:\n${output[1]}${output[2]}`);
  return { stdout: output[1], usage: JSON.parse(output[3]) };
}

try {
  writeFileSync(join(folder, 'fleet.yaml'), SCHEMA);
  for (const flags of [['--ids'], []]) {
    const outputs = ['--truth', 'truth.ndjson', '--out', 'events.ndjson', '--overwrite'];
    headwater(['generate', 'fleet.yaml', '--seed', '1', '--rows', String(EVENTS), ...outputs, ...flags]);
    const { stdout, usage } = headwater([
      'verify',
      '--truth',
      'truth.ndjson',
      'events.ndjson',
      '--json',
      '--limit',
      '0',
    ]);
    const peakMb = Math.round((usage.maxRSS * 1024) / 1e6);
    console.log({
      matchedBy: flags.length > 0 ? 'id' : 'content',
      records: JSON.parse(stdout).received,
      fileMb: Math.round(statSync(join(folder, 'events.ndjson')).size / 1e6),
      peakMb,
      cpuSeconds: Math.round((usage.userCPUTime + usage.systemCPUTime) / 1e5) / 10,
    });
    if (peakMb >= LIMIT_MB) process.exitCode = 1;
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}
