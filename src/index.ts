// The library's whole public surface.

import { loadSchema } from './analysis/load-schema.ts';
import { runSettingsOf } from './config/run.ts';
import { readSettings } from './config/settings.ts';
import { systemClock } from './core/clock.ts';
import { formatProblem, InputError } from './core/errors.ts';
import type { Event } from './core/event.ts';
import { suggestion } from './core/suggest.ts';
import { stallError } from './engine/runner.ts';
import { readDocument, Simulation } from './engine/simulation.ts';
import type { SchemaInput } from './importers/index.ts';

export { InputError };

export interface GenerateOptions {
  /** Events of each Master. By default its `count`, or else 10. */
  readonly rows?: number;
  /** The same seed and start give the same events. By default the schema's, or else a random one. */
  readonly seed?: number | string;
  /** The time of the first event: a Date, epoch milliseconds or ISO 8601. By default now. */
  readonly start?: Date | number | string;
  readonly locale?: string | readonly string[];
  /** Adds `_id` to each event. */
  readonly ids?: boolean;
  /** Gives only the events of this Master or table. */
  readonly model?: string;
  /** The schema's format, such as `json-schema` or `avro`. By default its content tells. */
  readonly from?: string;
}

/** Each iteration runs the schema from its start. */
export interface Events<Value> extends AsyncIterable<Value> {
  toArray(): Promise<Value[]>;
}

const OPTIONS = ['rows', 'seed', 'start', 'locale', 'ids', 'model', 'from'] as const;

function inputOf(schema: string | object): SchemaInput {
  if (typeof schema !== 'string') return { value: schema, name: 'schema' };
  return /\n|: |^\s*([{[]|create table .*\()/i.test(schema) ? { text: schema, name: 'schema' } : { path: schema };
}

/** A copy that the caller may change, without hidden and omitted fields. */
function detach(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Date) return new Date(value);
  if (Array.isArray(value)) return value.map(detach);
  return Object.fromEntries(
    Object.entries(value).flatMap(([name, inner]) => (inner === undefined ? [] : [[name, detach(inner)]])),
  );
}

async function simulate(schema: string | object, options: GenerateOptions): Promise<Simulation> {
  for (const name of Object.keys(options)) {
    if (!OPTIONS.some((known) => known === name))
      throw new InputError(`unknown option "${name}"${suggestion(name, OPTIONS)}`);
  }
  const settings = readSettings(OPTIONS, { ...options, locale: options.locale && String(options.locale) }, {});
  const { document, warnings } = await loadSchema(inputOf(schema), settings);
  for (const warning of warnings) process.emitWarning(formatProblem(warning), 'HeadwaterWarning');
  const read = readDocument(document, true);
  return new Simulation(read, runSettingsOf(settings, read.schema, 'bounded', systemClock.now()));
}

async function* eventsOf(schema: string | object, options: GenerateOptions): AsyncGenerator<unknown> {
  const simulation = await simulate(schema, options);
  const names = simulation.masters.map(({ name }) => name);
  const { model } = options;
  if (names.length === 0) throw new InputError('this schema has no Master, so there are no events');
  if (model !== undefined && !names.includes(model))
    throw new InputError(`there is no Master "${model}"${suggestion(model, names)}`);
  const made: unknown[] = [];
  const accept = ({ master, value }: Event): boolean => {
    if (model === undefined || names[master] === model) made.push(detach(value));
    return true;
  };
  for (let done = false; !done; ) {
    done = simulation.advance(Number.POSITIVE_INFINITY, { accept }) === 'done';
    yield* made.splice(0);
    if (simulation.stalled) throw stallError();
    if (simulation.schedule.dormant) simulation.end();
  }
}

/**
 * The events of a schema, given as a file's path, as text or as an object. They come at full speed on a virtual
 * clock, and are those of `headwater generate`. A timestamp is a Date, and a 64-bit integer a bigint. Iterating
 * throws an InputError, before the first event, if the schema has problems.
 */
export function generate<Value = Record<string, unknown>>(
  schema: string | object,
  options: GenerateOptions = {},
): Events<Value> {
  const iterate = () => eventsOf(schema, options) as AsyncGenerator<Value>;
  return {
    [Symbol.asyncIterator]: iterate,
    async toArray() {
      const all: Value[] = [];
      for await (const event of iterate()) all.push(event);
      return all;
    },
  };
}
