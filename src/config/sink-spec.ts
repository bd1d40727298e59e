// Checks one sink's flat settings, wherever they came from, and splits them among delivery, the format and the sink.
import { z } from 'zod';
import { checkNode, type Entry, type MapNode, type Node, toNode, toPlain } from '../core/document.ts';
import type { Format } from '../core/encoder.ts';
import { InputError, type Place, Problems, show } from '../core/errors.ts';
import { byteSize, duration, text } from '../core/options.ts';
import type { SinkType } from '../core/sink.ts';
import { closest, suggestion } from '../core/suggest.ts';
import type { SinkSpec } from '../delivery/spec.ts';
import { findFormat, formats } from '../encoders/index.ts';
import { splitExtension } from '../sinks/documents/naming.ts';
import { hideInProblems, metaOf, redact, type Shape } from './sink-secrets.ts';

/** The options that every sink has. */
export const deliveryOptions = z.strictObject({
  name: text.optional().meta({ description: 'The name in logs and reports; by default the type' }),
  format: text.optional().meta({ description: 'How events are encoded' }),
  on_full: z
    .enum(['block', 'drop'])
    .default('block')
    .meta({ description: 'Whether a full queue slows the run or drops events' }),
  queue_bytes: byteSize
    .refine((bytes) => bytes > 0, 'expected a size above 0')
    .prefault('32MiB')
    .meta({ description: 'How much may wait for this sink' }),
  connect_timeout: duration
    .refine((ms) => ms > 0, 'expected a duration above 0')
    .prefault('10s')
    .meta({ description: 'How long to try to reach it at the start' }),
  master: z
    .union([text.transform((names) => names.split(',').map((name) => name.trim())), z.array(text).min(1)], {
      error: 'expected the name of a Master, or a list of them',
    })
    .optional()
    .meta({ description: 'Take only the events of these Masters' }),
});

/** What the command line says about all sinks. A sink's own settings win. */
export interface SinkDefaults {
  readonly format?: string;
  /** Sink and format options, such as `pretty` or `files`. Each goes to the sinks that have an option of its name. */
  readonly options?: Readonly<Record<string, unknown>>;
}

export interface SinkReading {
  readonly defaults?: SinkDefaults;
  /** The settings arrived over the network, so they may not name local files or variables. */
  readonly fromNetwork?: boolean;
  /** The kinds of sink to choose from; by default all. */
  readonly types?: readonly SinkType[];
}

/** One sink as the user wrote it. */
export interface SinkDraft {
  readonly type: SinkType;
  readonly scheme?: string;
  readonly settings: MapNode;
}

function formatNamed(name: string, place: Place): Format {
  const format = findFormat(name);
  if (format) return format;
  const known = formats.map((each) => each.name);
  throw new InputError(`unknown format ${show(name)}${suggestion(name, known)}`, place);
}

/** Extensions that promise something other than any format gives, and what to write instead. */
const UNWRITTEN: readonly (readonly [RegExp, string])[] = [
  [/^(xlsx?|ods)$/, 'a spreadsheet opens .csv'],
  [/^(db|sqlite3?|duckdb)$/, 'for a database, use --to sqlite:PATH or --to duckdb:PATH'],
  [/^(zip|zstd?|bz2|xz|lz4|snappy|7z|tar|tgz)$/, 'to compress, end the path in .gz'],
  [/^(orc|arrow|feather|ya?ml|html?|md)$/, 'use another format, such as .parquet or .csv'],
];

/** An extension that means nothing, such as `.log`, gets the first format. One that would mislead is refused. */
function formatOfPath(path: Node): Format {
  const extension = splitExtension(String(toPlain(path)))
    .extension.slice(1)
    .toLowerCase();
  const format = findFormat(extension);
  if (format || extension === '') return format ?? formats[0];
  const similar = closest(
    extension,
    formats.flatMap(({ extensions }) => extensions),
  );
  const mend = UNWRITTEN.find(([pattern]) => pattern.test(extension))?.[1] ?? (similar && `did you mean .${similar}?`);
  if (!mend) return formats[0];
  throw new InputError(`no format has the extension .${extension} (${mend}); to keep it, set the format`, path.place);
}

/** The sink's own format, else the command line's, else the one that its path shows, else the first. */
export function chooseFormat(type: SinkType, { entries, place }: MapNode, defaults: SinkDefaults = {}): Format {
  const own = entries.get('format')?.node;
  if (type.carrier === 'rows') {
    if (own) throw new InputError(`a ${type.name} sink writes rows, so it has no format`, own.place);
    return formats[0];
  }
  const path = type.carrier === 'documents' ? entries.get('path')?.node : undefined;
  let format = formats[0];
  if (own) format = formatNamed(String(toPlain(own)), own.place);
  else if (defaults.format !== undefined) format = formatNamed(defaults.format, { file: '--format' });
  else if (path) format = formatOfPath(path);
  if (format.carriers.includes(type.carrier)) return format;
  const usable = formats.filter(({ carriers }) => carriers.includes(type.carrier)).map(({ name }) => name);
  const message = `a ${type.name} sink cannot carry ${format.name}; set its format to one of: ${usable.join(', ')}`;
  throw new InputError(message, own?.place ?? place);
}

/** Gives each key our name for it. */
function respell({ type, settings }: SinkDraft, problems: Problems): MapNode {
  const entries = new Map<string, Entry>();
  for (const [written, entry] of settings.entries) {
    const key = type.spellings && Object.hasOwn(type.spellings, written) ? type.spellings[written] : written;
    if (entries.has(key)) problems.add(`"${key}" is set twice; remove one`, entry.keyPlace);
    entries.set(key, entry);
  }
  return { ...settings, entries };
}

function unknownKey(key: string, known: readonly string[], format: Format): string {
  const owner = formats.find(({ options }) => Object.hasOwn(options.shape, key));
  if (owner) return `"${key}" is an option of the format ${owner.name}, and this sink writes ${format.name}`;
  return `unknown key ${show(key)}${suggestion(key, known)}`;
}

/** Throws an InputError with every problem of these settings. */
export function checkSink(draft: SinkDraft, { defaults, fromNetwork }: SinkReading = {}): SinkSpec {
  const { type } = draft;
  const problems = new Problems();
  const settings = respell(draft, problems);
  const format = chooseFormat(type, settings, defaults);
  const shape: Shape = { ...format.options.shape, ...type.options.shape, ...deliveryOptions.shape };

  if (fromNetwork && (type.tap || type.name === 'stdout')) {
    problems.add(`a ${type.name} sink cannot be added over the network`, settings.place);
  }
  for (const [key, { keyPlace }] of settings.entries) {
    if (!Object.hasOwn(shape, key)) problems.add(unknownKey(key, Object.keys(shape), format), keyPlace);
    else if (fromNetwork && metaOf(shape[key]).localFile) {
      problems.add(`"${key}" names a file on this host, so it cannot be set over the network`, keyPlace);
    }
  }

  const { shown, secrets } = redact(toPlain(settings) as Record<string, unknown>, shape);
  const check = <T>(schema: z.ZodType<T> & { readonly shape: Shape }): T | undefined => {
    const entries = new Map<string, Entry>();
    for (const key of Object.keys(schema.shape)) {
      const entry = settings.entries.get(key) ?? defaultEntry(key, defaults);
      if (entry) entries.set(key, entry);
    }
    return checkNode(schema, { ...settings, entries }, problems);
  };
  const [delivery, options, formatOptions] = [check(deliveryOptions), check(type.options), check(format.options)];
  if (!delivery || !options || !formatOptions || problems.all.length > 0) {
    throw new InputError(hideInProblems(problems.all, shape, secrets));
  }

  const leavesQueueToType = delivery.on_full === 'block' && !settings.entries.has('queue_bytes');
  const scheme = draft.scheme ?? type.schemes[0] ?? type.name;
  return {
    name: delivery.name ?? scheme,
    scheme,
    type,
    options,
    format,
    formatOptions,
    onFull: type.tap ? 'drop' : delivery.on_full,
    queueBytes: (leavesQueueToType && type.blockingQueueBytes) || delivery.queue_bytes,
    connectTimeoutMs: delivery.connect_timeout,
    masters: delivery.master,
    shown: type.carrier === 'rows' ? shown : { ...shown, format: format.name },
    secrets,
  };
}

function defaultEntry(key: string, defaults: SinkDefaults | undefined): Entry | undefined {
  const value = defaults?.options?.[key];
  return value === undefined ? undefined : entryAt(value, { file: `--${key.replaceAll('_', '-')}` });
}

export function entryAt(value: unknown, place: Place): { keyPlace: Place; node: Node } {
  return { keyPlace: place, node: toNode(value, place) };
}

/** Settings from plain values, all at one place. */
export function settingsAt(values: Readonly<Record<string, unknown>>, place: Place): MapNode {
  return toNode(values, place) as MapNode;
}
