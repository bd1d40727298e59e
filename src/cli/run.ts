import { existsSync } from 'node:fs';
import { packagePath } from '../core/package-path.ts';
import type { Ports } from '../daemon.ts';
import { type CliCommand, EVENT_SETTINGS, OUTPUT_SETTINGS, schemaPath } from './command.ts';
import { raiseInliningLimit } from './inlining.ts';
import { finish, prepareReport, showProgress } from './summary.ts';

/** Where Fibber keeps its schema. */
const CUSTOMARY_SCHEMA = 'schema/config.yaml';
const DEMO_SCHEMA = packagePath('schemas/demo.yaml');

function hints({ data, management, api }: Ports, host = 'localhost'): string[] {
  return [
    ...(management === null ? [] : [`Steer it: nc ${host} ${management}, then type help, source stop 3 or rate 100`]),
    ...(data === null ? [] : [`Read the events: nc ${host} ${data}`]),
    ...(api === null ? [] : [`Watch it: http://${host}:${api}/`]),
    'Stop it: Ctrl-C',
  ];
}

export const run: CliCommand = {
  name: 'run',
  args: '[schema]',
  summary: `Stream events in real time and take commands. Without a schema: ${CUSTOMARY_SCHEMA}, or else a demo fleet.`,
  settings: [
    ...EVENT_SETTINGS,
    'speed',
    'timeout',
    'noStart',
    ...OUTPUT_SETTINGS,
    'port',
    'mgmtPort',
    'apiPort',
    'cors',
    'host',
    'token',
  ],
  examples: [
    'run',
    'run fleet.yaml --to kafka://localhost:9092/readings --rate 5000',
    'run fleet.yaml -i 1000 -t 1',
    'run fleet.yaml --start -7d --to file:history.ndjson',
  ],
  async run([argument], settings, { clock, terminal, env, trapSignals }) {
    const { Daemon } = await import('../daemon.ts');
    const path = schemaPath(argument, settings, existsSync(CUSTOMARY_SCHEMA) ? CUSTOMARY_SCHEMA : DEMO_SCHEMA);
    prepareReport(settings);
    const daemon = await Daemon.open(path, settings, 'live', {
      ...{ clock, env, log: terminal, ...trapSignals() },
      onProgress: (controls) => showProgress(controls, terminal),
    });
    raiseInliningLimit();
    const { ports } = daemon;
    const { seed, startMs } = daemon.controls.simulation.settings;
    const lines = hints(ports, settings.host);
    const what = path === DEMO_SCHEMA ? 'a demo fleet' : path;
    const fields = { ports, seed, start: new Date(startMs).toISOString(), hint: lines.join('. ') };
    terminal.tell([`Headwater is running ${what} with seed ${seed}.`, ...lines].join('\n  '), 'ready', fields);
    return finish(await daemon.run(), settings.report, terminal);
  },
};
