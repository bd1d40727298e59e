// Runs with a truth log, in this process and in a folder of their own.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { verify } from '../../src/analysis/verify/index.ts';
import { systemClock } from '../../src/core/clock.ts';
import { silentLogger } from '../../src/core/log.ts';
import { Daemon } from '../../src/daemon.ts';
import { folderWith, parseLines } from './cli.ts';

export const FLEET = `records:
  - { type: Source, name: pump, count: 10, interval: 100ms, schema: { n: $index } }
  - type: Master
    name: r
    schema: { temp: "normal(70, 1)", level: "walk(0, 1)", note: "pick(['ok', 'é, \\"x\\"\\\\ny', '007'])" }
`;

export const FAULTY_FLEET = `${FLEET}faults:
  - { kind: drop, chance: 2% }
  - { kind: duplicate, chance: 2% }
  - { kind: late, chance: 2%, by: 1s }
  - { kind: spike, field: temp, chance: 2% }
`;

const PATHS = ['out', 'truth', 'replay', 'checkpoint'];
const NO_PORTS = { port: 'off', mgmtPort: 'off', apiPort: 'off' };

/** A folder with the schema as fleet.yaml. All its functions take names within it. */
export function workplace(schema = FAULTY_FLEET, files = {}) {
  const folder = folderWith({ 'fleet.yaml': schema, ...files });
  const at = (name) => (name.includes(':') ? name : join(folder, name));
  const text = (name) => readFileSync(at(name), 'utf8');

  async function open(given, mode = 'bounded') {
    const settings = { ...NO_PORTS, ...given };
    for (const name of PATHS) if (given[name]) settings[name] = at(given[name]);
    const stop = new AbortController();
    const quit = new AbortController().signal;
    const surroundings = { clock: systemClock, log: silentLogger, env: {}, stop: stop.signal, quit };
    const daemon = await Daemon.open(settings.replay ?? at('fleet.yaml'), settings, mode, surroundings);
    return Object.assign(daemon, { stop: () => stop.abort() });
  }

  async function generate(settings) {
    const outcome = await (await open(settings)).run();
    if (outcome.error) throw outcome.error;
    return outcome;
  }

  return {
    ...{ folder, at, text, open, generate },
    lines: (name) => text(name).split('\n').slice(0, -1),
    values: (name) => parseLines(text(name)),
    write: (name, content) => writeFileSync(at(name), Array.isArray(content) ? `${content.join('\n')}\n` : content),
    record: (settings = {}) =>
      generate({
        seed: 1,
        start: '2026-01-01',
        rows: 1000,
        ids: true,
        truth: 'truth',
        out: 'sent.ndjson',
        ...settings,
      }),
    verify: (received, { truth = ['truth'], alerts, ...options } = {}) =>
      verify({
        ...{ truth: truth.map(at), received: [received].flat().map(at), alerts: alerts && at(alerts) },
        ...{ deduplicated: false, ordered: false, anyOrder: false, limit: 1000, ignoredFields: [], plugins: [] },
        ...options,
      }),
  };
}

/** The sorts of a verdict that have findings, each with them. */
export const found = (sorts) =>
  Object.fromEntries(
    Object.entries(sorts).flatMap(([sort, { events }]) => (events.length > 0 ? [[sort, events]] : [])),
  );
