// Flags and variables become one checked object. A flag beats its variable, and both beat the schema.
import { z } from 'zod';
import { checkNode, toNode } from '../core/document.ts';
import { Problems } from '../core/errors.ts';
import { chance, duration, flag, number, parsed, text, wholeNumber } from '../core/options.ts';
import { parseDuration, parseTime } from '../core/units.ts';
import { MAX_SOURCES } from '../schema/declarations.ts';
import type { Environment } from './sink-fibber.ts';

const MINUTE_MS = 60_000;
const MAX_WORKERS = 256;

const within = (least: number, most: number, value = Number.NaN): number | undefined =>
  value >= least && value <= most ? value : undefined;
// A live change waits for the millisecond under way, so a faster pace than these would leave no way to slow it again.
export const interval = parsed('milliseconds from 0.001, or a duration such as 2s', (value) =>
  within(0.001, Number.POSITIVE_INFINITY, parseDuration(value)),
);
export const rate = parsed('events a second, from 0.000001 to 1000000000, or max', (value) =>
  value === 'max' ? value : within(1e-6, 1e9, Number(value)),
);
const port = parsed('a port from 0 to 65535, or off', (value) => {
  if (String(value).toLowerCase() === 'off') return 'off' as const;
  return /^\d{1,5}$/.test(String(value)) && Number(value) <= 65_535 ? Number(value) : undefined;
});
/** A year, a day without hyphens and epoch seconds would all pass for milliseconds in January 1970. */
const NOT_MILLISECONDS = /^((19|20)\d\d(\d{4})?|[1-4]\d{9})$/;

const time = parsed('a time such as 2026-01-31, 2026-01-31T08:00:00Z, epoch milliseconds, now, -7d or +1h', (value) =>
  parseTime(value, 0) === undefined || NOT_MILLISECONDS.test(String(value)) ? undefined : String(value),
);
const shard = parsed('I/N with I from 0 to N - 1, such as 0/4', (value) => {
  const [index, count] = /^(\d{1,6})\/(\d{1,6})$/.exec(String(value))?.slice(1).map(Number) ?? [];
  return index < count ? { index, count } : undefined;
});
const seed = text.transform((value) => (/^(0|-?[1-9]\d{0,14})$/.test(value) ? Number(value) : value));
const ratio = parsed('a share from 0 to 1, or a percentage such as 10%', (value) => {
  const share = /^[\d.]+%?$/.test(String(value)) ? Number(String(value).replace('%', 'e-2')) : Number.NaN;
  return share <= 1 ? share : undefined;
});
const list = text.transform((value) => value.split(',').map((item) => item.trim()));
const origin = parsed('an origin such as http://localhost:5173, or *', (value) => {
  if (value === '*') return value;
  return /^https?:\/\/[^/?#@*]+\/?$/i.test(String(value)) && URL.canParse(String(value))
    ? new URL(String(value)).origin
    : undefined;
});
const origins = z.preprocess((given) => String(given).split(/\s*,\s*/), z.array(origin));

interface Declaration {
  /** As commander spells it. Without this, only a variable sets it. */
  readonly flags?: string;
  /** The first that is set counts. */
  readonly variables?: readonly string[];
  readonly schema: z.ZodType;
  readonly help: string;
  readonly repeatable?: boolean;
}

/** Every setting, declared once: for `--help`, for checking and for the reference page. */
// biome-ignore format: a table
export const SETTINGS = {
  schemafile: { flags: '-s, --schemafile <file>', schema: text, help: 'the schema, in place of the argument' },
  from: { flags: '--from <format>', schema: text, help: "the schema's format, such as json-schema or avro; by default its content tells" },
  scale: { flags: '--scale <factor>', schema: number.pipe(z.number().positive()), help: 'multiply the row counts and key cardinalities of an imported schema' },
  ref: { flags: '--ref <table=file>', schema: z.array(text), repeatable: true, help: 'take a parent table of an imported schema from existing data; repeatable' },
  overrides: { flags: '--overrides <file>', schema: text, help: 'expressions for some fields, types or formats of an imported schema' },
  functions: { flags: '--functions <file>', schema: text, help: 'the functions file of a Spark Fluff schema; by default one beside it' },
  nullableRatio: { flags: '--nullable-ratio <share>', schema: ratio, help: 'how often the nullable fields of an imported schema are null, from 0 to 1' },
  example: { flags: '--example <sample>', schema: text, help: 'make records like those of this data file, in place of a schema' },
  llm: { flags: '--llm <url>', schema: text, help: 'an OpenAI-compatible endpoint, to improve an inferred schema and to fill providers that have a prompt' },
  llmModel: { flags: '--llm-model <name>', variables: ['HEADWATER_LLM_MODEL'], schema: text, help: 'the model to ask there' },
  llmKey: { variables: ['HEADWATER_LLM_KEY'], schema: text, help: 'the key for --llm' },
  seed: { flags: '--seed <seed>', schema: seed, help: 'the same seed and start give the same bytes; by default one is drawn' },
  start: { flags: '--start <time>', schema: time, help: 'the time of the first event: ISO 8601, epoch ms, or an offset such as -7d' },
  since: { flags: '--since <time>', schema: time, help: 'send nothing before this event time; +1h counts from the start' },
  until: { flags: '--until <time>', schema: time, help: 'stop before this event time; +1h counts from the start' },
  rows: { flags: '-r, --rows <n>', schema: wholeNumber(0), help: 'stop after this many events of each Master' },
  interval: { flags: '-i, --interval <ms>', schema: interval, help: 'the time between the events of one source; replaces constant intervals' },
  defaultInterval: { variables: ['RECORD_INTERVAL', 'INTERVAL'], schema: interval, help: 'the interval of records that state none (default 1000)' },
  rate: { flags: '--rate <n|max>', schema: rate, help: 'events a second over all sources, or max for full speed' },
  speed: { flags: '--speed <factor>', schema: number.pipe(z.number().positive()), help: 'run event time this many times as fast as the clock' },
  timeout: { flags: '-t, --timeout <minutes>', schema: parsed('minutes, or a duration such as 30s', (value) => parseDuration(value, MINUTE_MS)), help: 'stop after this many minutes, or a duration such as 30s' },
  drainTimeout: { flags: '--drain-timeout <duration>', schema: duration, help: 'how long the sinks get at the end (default 10s after a stop, else 30s without progress)' },
  noStart: { flags: '--no-start', schema: flag, help: 'begin with all sources stopped' },
  dummySources: { flags: '-g, --dummy-sources <n>', schema: wholeNumber(1, MAX_SOURCES), help: 'give each Master that has no Source this many sources' },
  locale: { flags: '--locale <locale>', schema: list, help: 'such as de, de_DE or DE; several with commas' },
  ids: { flags: '--ids', schema: flag, help: 'add "_id":"<master>/<source>/<seq>" to each event' },
  noeventtime: { flags: '-n, --noeventtime', schema: flag, help: 'leave eventtime out of the events' },
  edgeCases: { flags: '--edge-cases <percent>', schema: chance, help: 'mix in valid extremes, such as bounds and leap days' },
  noise: { flags: '--noise <percent>', schema: chance, help: 'give this share of all values a quality fault' },
  plugin: { flags: '--plugin <module>', schema: z.array(text), repeatable: true, help: 'load functions from a JavaScript file or package; repeatable' },
  shard: { flags: '--shard <i/n>', schema: shard, help: 'make only share i of n, counted from 0' },
  workers: { flags: '--workers <n>', schema: wholeNumber(1, MAX_WORKERS), help: 'build events in this many threads; the output is the same' },
  to: { flags: '--to <url>', schema: z.array(text), repeatable: true, help: 'a sink, such as kafka://localhost:9092/events or file:out.csv; repeatable' },
  out: { flags: '-o, --out <file>', schema: text, help: 'write to this file; - is stdout' },
  sinkConfig: { flags: '-k, --sink-config <file>', schema: text, help: 'a YAML list of sinks' },
  model: { flags: '-m, --model <name>', schema: text, help: 'send only this Master or table; several with commas' },
  format: { flags: '-f, --format <format>', schema: text, help: "ndjson, json, csv, avro, parquet, ...; by default a file's extension, else ndjson" },
  csv: { flags: '-c, --csv', schema: flag, help: 'the same as --format csv' },
  pretty: { flags: '--pretty', schema: flag, help: 'write one indented JSON array' },
  files: { flags: '--files <n>', schema: wholeNumber(1), help: 'split the output into this many files' },
  overwrite: { flags: '--overwrite', schema: flag, help: 'replace existing files' },
  report: { flags: '--report <file>', schema: text, help: 'write the closing summary as JSON' },
  truth: { flags: '--truth <file|url>', schema: text, help: 'log each injected fault and live command, for verify and --replay' },
  replay: { flags: '--replay <truth>', schema: text, help: 'repeat the run of a truth log, byte for byte' },
  checkpoint: { flags: '--checkpoint <file>', schema: text, help: 'keep the position here, and resume from it after a kill or a stop' },
  watch: { flags: '--watch', schema: flag, help: 'follow the schema file as it is saved' },
  port: { flags: '-p, --port <port>', variables: ['PORT'], schema: port, help: 'the data port (default 4000); 0 picks a free one, off opens none' },
  mgmtPort: { flags: '--mgmt-port <port>', variables: ['MGMT_PORT'], schema: port, help: 'the management port (default 4001)' },
  apiPort: { flags: '-a, --api-port <port>', variables: ['API_PORT'], schema: port, help: 'the HTTP port (default 3000)' },
  cors: { flags: '--cors <origin>', variables: ['HEADWATER_CORS'], schema: origins, repeatable: true, help: 'let pages from this origin, or * for any, use the mock API; repeatable' },
  host: { flags: '--host <address>', variables: ['HEADWATER_HOST'], schema: text, help: 'the address of all ports (default 127.0.0.1); any but loopback needs a token' },
  token: { variables: ['HEADWATER_TOKEN'], schema: text, help: 'the token for the management and HTTP ports' },
  validate: { flags: '--validate', schema: flag, help: 'check the events against the schema, as the validate command does, and exit 1 if one fails' },
  debug: { flags: '-d, --debug', schema: flag, help: 'log more' },
} as const satisfies Record<string, Declaration>;

export type SettingName = keyof typeof SETTINGS;
export type Settings = { readonly [Name in SettingName]?: z.output<(typeof SETTINGS)[Name]['schema']> };

export function declarationOf(name: SettingName): Declaration {
  return SETTINGS[name];
}

export function longFlag(name: SettingName): string {
  return /--[\w-]+/.exec(declarationOf(name).flags ?? '')?.[0] ?? name;
}

/** Settings that would each undo the other. */
const RIVALS: readonly (readonly [SettingName, SettingName])[] = [
  ['csv', 'format'],
  ['csv', 'pretty'],
  ['example', 'schemafile'],
  ['example', 'replay'],
  ['replay', 'checkpoint'],
  ['since', 'truth'],
  ['since', 'replay'],
  ['since', 'checkpoint'],
];

/** Checks the settings called `names`. `given` holds what the command line gave. Throws one InputError. */
export function readSettings(
  names: readonly SettingName[],
  given: Readonly<Record<string, unknown>>,
  env: Environment,
): Settings {
  const problems = new Problems();
  const settings: Record<string, unknown> = {};
  for (const name of names) {
    const { schema, variables = [] } = declarationOf(name);
    const variable = variables.find((candidate) => env[candidate]?.trim());
    const [file, value] =
      given[name] === undefined && variable ? [variable, env[variable]?.trim()] : [longFlag(name), given[name]];
    if (value !== undefined) settings[name] = checkNode(schema, toNode(value, { file }), problems);
  }
  const rivals = RIVALS.filter(
    (pair) => pair.every((name) => settings[name]) && !(pair[0] === 'csv' && settings.format === 'csv'),
  );
  if (typeof settings.rate === 'number' && settings.interval) rivals.push(['rate', 'interval']);
  for (const rival of ['replay', 'checkpoint', 'validate'] as const) {
    if (Number(settings.workers) > 1 && settings[rival]) rivals.push(['workers', rival]);
  }
  if (settings.rate === 'max' && settings.speed) rivals.push(['rate', 'speed']);
  for (const [one, other] of rivals)
    problems.add(`cannot be combined with ${longFlag(other)}; keep one`, { file: longFlag(one) });
  problems.throwIfAny();
  return settings;
}
