// Sinks as Fibber sets them: by environment variables, and with one type for local files and S3.

import { type Entry, type MapNode, toPlain } from '../core/document.ts';
import { InputError, Problems, show } from '../core/errors.ts';
import { flag } from '../core/options.ts';
import { suggestion } from '../core/suggest.ts';
import type { SinkSpec } from '../delivery/spec.ts';
import { file } from '../sinks/file.ts';
import { sinkTypes } from '../sinks/index.ts';
import { s3 } from '../sinks/s3.ts';
import { checkSink, chooseFormat, entryAt, type SinkDraft, type SinkReading } from './sink-spec.ts';

export type Environment = Readonly<Record<string, string | undefined>>;

/** For each switch, the type of sink and the variable of each of its options. */
const SWITCHES: Readonly<Record<string, { type: string; variables: Readonly<Record<string, string>> }>> = {
  SINKS_CONSOLE: { type: 'stdout', variables: {} },
  SINKS_KAFKA: {
    type: 'kafka',
    variables: {
      brokers: 'KAFKA_BROKERS',
      topic: 'KAFKA_TOPIC',
      username: 'KAFKA_USERNAME',
      password: 'KAFKA_PASSWORD',
      sasl: 'KAFKA_SASL',
      tls: 'KAFKA_TLS',
    },
  },
  SINKS_KINESIS: {
    type: 'kinesis',
    variables: { stream: 'KINESIS_STREAM_NAME', region: 'KINESIS_REGION', endpoint: 'KINESIS_ENDPOINT' },
  },
  SINKS_PUBSUB: {
    type: 'pubsub',
    variables: { project: 'PUBSUB_PROJECT_ID', topic: 'PUBSUB_TOPIC', endpoint: 'PUBSUB_ENDPOINT' },
  },
  SINKS_EVENTS_HUB: {
    type: 'eventhubs',
    variables: { connection_string: 'EVENT_HUB_CONN_STRING', namespace: 'EVENT_HUB_NAMESPACE', hub: 'EVENT_HUB_NAME' },
  },
  SINKS_FILE: {
    type: 'file',
    variables: {
      path: 'FILE_SINK_PATH',
      max_records: 'FILE_SINK_MAX_RECORDS',
      max_files: 'NO_OF_FILES',
      overwrite: 'FILE_SINK_OVERWRITE',
      destination: 'FILE_SINK_TYPE',
      bucket: 'S3_BUCKET_NAME',
    },
  },
};

/** How many events go in a file when nothing says when it is full. */
const RECORDS_PER_FILE = 1000;

/** Turns `destination` into the type of sink, and makes the files `<path>_<n>.json`, with an event on each line. */
export function fibberFileSink(settings: MapNode, { defaults }: SinkReading): SinkDraft {
  const entries = new Map(settings.entries);
  const destination = entries.get('destination')?.node;
  const where = destination ? String(toPlain(destination)) : 'LOCAL';
  if (!/^(local|s3)$/i.test(where))
    throw new InputError(`expected LOCAL or S3, found ${show(where)}`, destination?.place);
  const type = /^s3$/i.test(where) ? s3 : file;
  entries.delete('destination');
  if (type === file) entries.delete('bucket');
  if (!['max_records', 'max_bytes', 'max_age'].some((key) => entries.has(key))) {
    entries.set('max_records', entryAt(RECORDS_PER_FILE, settings.place));
  }

  const path = entries.get('path')?.node;
  entries.delete('path');
  const format = chooseFormat(type, { ...settings, entries }, defaults);
  if (!entries.has('format')) entries.set('format', entryAt(format.name, settings.place));
  const extension = format.name === 'ndjson' ? 'json' : format.extensions[0];
  if (path) entries.set('path', entryAt(`${toPlain(path)}.${extension}`, path.place));
  return { type, settings: { ...settings, entries } };
}

function sinkOfSwitch(name: string, env: Environment, reading: SinkReading): SinkSpec {
  const { type: typeName, variables } = SWITCHES[name];
  const entries = new Map<string, Entry>();
  for (const [option, variable] of Object.entries(variables)) {
    const value = env[variable];
    if (value?.trim()) entries.set(option, entryAt(option === 'password' ? value : value.trim(), { file: variable }));
  }
  const settings: MapNode = { kind: 'map', entries, place: { file: name } };
  const type = (reading.types ?? sinkTypes).find((each) => each.name === typeName);
  if (!type) throw new InputError(`there is no ${typeName} sink`, settings.place);
  try {
    return checkSink(type === file ? fibberFileSink(settings, reading) : { type, settings }, reading);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const nameVariable = (option: string): string => (Object.hasOwn(variables, option) ? variables[option] : option);
    throw new InputError(
      error.problems.map(({ message, place }) => ({
        message: message.replace(/^\w+(?= is missing)/, nameVariable),
        place,
      })),
    );
  }
}

/** A mistyped switch would leave its sink off, and send the events to stdout with no word about it. */
function isOn(name: string, env: Environment, problems: Problems): boolean {
  const value = env[name]?.trim();
  if (!value) return false;
  const { data } = flag.safeParse(value);
  if (data === undefined) problems.add(`expected Y or N, found ${show(value)}`, { file: name });
  return data ?? false;
}

/** The sinks whose switch is on. The variables of the others are not read. Throws an InputError. */
export function sinksFromEnv(env: Environment, reading: SinkReading = {}): SinkSpec[] {
  const problems = new Problems();
  const switches = Object.keys(SWITCHES);
  for (const name of Object.keys(env).filter((one) => one.startsWith('SINKS_') && !switches.includes(one))) {
    if (flag.safeParse(env[name]?.trim()).data)
      problems.add(`unknown switch${suggestion(name, switches)}`, { file: name });
  }
  const specs = switches
    .filter((name) => isOn(name, env, problems))
    .flatMap((name) => problems.attempt(() => sinkOfSwitch(name, env, reading)) ?? []);
  problems.throwIfAny();
  return specs;
}
