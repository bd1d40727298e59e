// The sink config file: a list of `{name, config: {type, ...}}`.
import { z } from 'zod';
import { checkNode, childOf, type Entry, type MapNode, type Node, toPlain } from '../core/document.ts';
import { InputError, Problems, show } from '../core/errors.ts';
import { text } from '../core/options.ts';
import type { SinkType } from '../core/sink.ts';
import { suggestion } from '../core/suggest.ts';
import { readTextFile } from '../core/text.ts';
import { parseYaml } from '../core/yaml.ts';
import type { SinkSpec } from '../delivery/spec.ts';
import { sinkTypes } from '../sinks/index.ts';
import { type Environment, fibberFileSink } from './sink-fibber.ts';
import { checkSink, type SinkReading } from './sink-spec.ts';

const ENTRY = 'a mapping such as {name: out, config: {type: kafka, brokers: localhost:9092}}';

const entrySchema = z.strictObject({ name: text.optional(), config: z.unknown().optional() });

/** `$${` stands for the text `${`. */
const VARIABLE = /\$(\$?)\{([A-Za-z_]\w*)(?::-([^}]*))?\}/g;

const FIBBER_FILE_KEYS: Readonly<Record<string, string>> = {
  baseName: 'path',
  batchSize: 'max_records',
  numOfFiles: 'max_files',
  s3BucketName: 'bucket',
};

interface ConfigReading extends SinkReading {
  /** The values of `${NAME}`. It is not used for what arrives over the network. */
  readonly env?: Environment;
}

/** Replaces `${NAME}` and `${NAME:-default}` in values. It happens after parsing, so a value cannot add keys. */
function expand(node: Node, reading: ConfigReading, problems: Problems): Node {
  if (node.kind === 'list') return { ...node, items: node.items.map((item) => expand(item, reading, problems)) };
  if (node.kind === 'map') {
    const expandEntry = (entry: Entry): Entry => ({ ...entry, node: expand(entry.node, reading, problems) });
    return { ...node, entries: new Map([...node.entries].map(([key, entry]) => [key, expandEntry(entry)])) };
  }
  if (typeof node.value !== 'string') return node;
  const value = node.value.replace(VARIABLE, (written, escaped: string, name: string, fallback?: string) => {
    if (escaped) return written.slice(1);
    if (reading.fromNetwork) {
      problems.add(`\${${name}} cannot be used over the network; give the value itself`, node.place);
      return written;
    }
    const set = reading.env && Object.hasOwn(reading.env, name) ? reading.env[name] : undefined;
    const found = set || (fallback ?? set);
    if (found === undefined) problems.add(`the variable ${name} is not set; set it, or put it in .env`, node.place);
    return found ?? written;
  });
  return { ...node, value };
}

function typeNamed({ node }: Entry, types: readonly SinkType[]): SinkType {
  const written = String(toPlain(node));
  const type = types.find(({ name, aliases = [], schemes }) =>
    [name, ...aliases, schemes[0]].some((each) => each?.toLowerCase() === written.toLowerCase()),
  );
  if (type) return type;
  const names = types.filter(({ tap }) => !tap).map(({ name }) => name);
  throw new InputError(`unknown type of sink ${show(written)}${suggestion(written, names)}`, node.place);
}

/** Fibber has one type for local files and S3. */
function fromFibberFile({ entries, place }: MapNode, reading: SinkReading): SinkSpec {
  const rename = (key: string): string => (Object.hasOwn(FIBBER_FILE_KEYS, key) ? FIBBER_FILE_KEYS[key] : key);
  const renamed = new Map([...entries].map(([key, entry]) => [rename(key), entry]));
  return checkSink(fibberFileSink({ kind: 'map', entries: renamed, place }, reading), reading);
}

/** One `{name, config}`, from the config file or from a request. Throws an InputError. */
export function sinkFromEntry(written: Node, reading: ConfigReading = {}): SinkSpec {
  const problems = new Problems();
  const entry = expand(written, reading, problems);
  const config = childOf(entry, 'config');
  if (entry.kind !== 'map' || config?.kind !== 'map') throw new InputError(`expected ${ENTRY}`, entry.place);
  checkNode(entrySchema, entry, problems);
  problems.throwIfAny();

  const types = reading.types ?? sinkTypes;
  const typeEntry = config.entries.get('type');
  if (!typeEntry) throw new InputError(`type is missing; expected ${ENTRY}`, config.place);
  const entries = new Map([...config.entries].filter(([key]) => key !== 'type'));
  const name = entry.entries.get('name');
  if (name) entries.set('name', name);
  const settings = { ...config, entries };
  if (/^filesink$/i.test(String(toPlain(typeEntry.node)))) return fromFibberFile(settings, reading);
  return checkSink({ type: typeNamed(typeEntry, types), settings }, reading);
}

/** Throws an InputError with the problems of all its sinks. */
export function sinksFromFile(path: string, reading: ConfigReading = {}): SinkSpec[] {
  const list = parseYaml(readTextFile(path, { file: '--sink-config' }), path);
  if (list.kind !== 'list' || list.items.length === 0) {
    throw new InputError(`expected a list of sinks, each starting with "- " and ${ENTRY}`, list.place);
  }
  const problems = new Problems();
  const specs = list.items.flatMap((item) => problems.attempt(() => sinkFromEntry(item, reading)) ?? []);
  problems.throwIfAny();
  return specs;
}
