// Every key of the schema language, declared once: for checking, for suggestions and for the editor's JSON Schema.
import { z } from 'zod';
import { byteSize, chance, duration, flag, number, parsed, text, wholeNumber } from '../core/options.ts';
import type { DataType } from '../core/types.ts';
import { parseDuration } from '../core/units.ts';

export const MAX_SOURCES = 10_000_000;
/** How many values one event or row may hold, array elements included. */
export const MAX_VALUES = 1_000_000;

const TYPE_NAMES = ['string', 'int', 'int64', 'float', 'boolean', 'timestamp', 'date', 'bytes', 'any'] as const;

function parseType(value: unknown): DataType | undefined {
  const name = String(value).trim().toLowerCase();
  const decimal = /^decimal\(\s*(\d+)\s*(?:,\s*(\d+)\s*)?\)$/.exec(name);
  if (decimal) {
    const [precision, scale] = [Number(decimal[1]), Number(decimal[2] ?? 0)];
    return precision >= 1 && precision <= 38 && scale <= precision ? { kind: 'decimal', precision, scale } : undefined;
  }
  const kind = TYPE_NAMES.find((known) => known === (name === 'bool' ? 'boolean' : name));
  return kind && { kind, nullable: kind === 'any' || undefined };
}

/** A key whose value has a reader of its own, which needs the places inside it. */
const nested = (description: string) => z.unknown().optional().describe(description);
const optional = <T extends z.ZodType>(schema: T, description: string) => schema.optional().describe(description);

const names = z.union([text.transform((name) => [name]), z.array(text).min(1)], {
  error: 'expected a name or a list of names',
});
const seed = parsed('a number or text', (value) => (typeof value === 'boolean' ? undefined : value));
const locale = optional(names, 'A locale such as de, de_DE or DE, or a list from which each row takes one.');
const use = optional(names, 'Field groups whose fields come before those of `schema`.');
const description = optional(text, 'A note for readers. It has no effect.');

export const fileKeys = z.strictObject({
  seed: optional(seed, 'The seed, unless --seed gives one.'),
  locale,
  description,
  include: optional(names, 'Schema files that this one is merged over, relative to it.'),
  providers: nested('Named lists, weighted lists, dependent lists and templates, called like functions.'),
  groups: nested('Named sets of fields, for `use`.'),
  records: nested('The Refs, Sources and Masters: a list, or a mapping by name.'),
  faults: nested('Faults to inject.'),
});

export const fieldKeys = z.strictObject({
  value: nested('An expression, or a mapping that describes each element of an array.'),
  const: nested('A fixed value of any kind.'),
  schema: nested('The fields of a nested object.'),
  use,
  one_of: nested('A list of field descriptions, of which one is chosen each time.'),
  weights: optional(z.array(number), 'The relative weight of each choice in `one_of`.'),
  tuple: nested('A list of field descriptions, one for each position of an array.'),
  transitions: nested('A state machine: from each state, the chance in percent of moving to others.'),
  start: optional(text, 'The first state; by default the first in `transitions`.'),
  namespace: optional(text, 'A faker namespace, or `ref`.'),
  function: optional(text, 'A faker function, or the name of a Ref.'),
  args: nested('The arguments of `function`.'),
  let: nested('Named values that only this field can read, each worked out once.'),
  count: nested('Makes an array: a number, [min, max] or an expression.'),
  where: nested('An expression over `$value`. The value is drawn again until it is true.'),
  unique: optional(flag, 'No value repeats: over all rows, or within the array.'),
  unique_by: optional(z.array(z.array(text).min(1)).min(1), 'Lists of fields of an object, each unique together.'),
  nulls: optional(chance, 'The chance of null, in percent.'),
  omit: optional(chance, 'The chance that the field is left out, in percent.'),
  round: optional(wholeNumber(-15, 15), 'Decimal places to round to.'),
  min: optional(number, 'A smaller number is raised to this.'),
  max: optional(number, 'A larger number is lowered to this.'),
  hidden: optional(flag, 'Other fields can read it, but it is not sent.'),
  type: optional(parsed(`one of ${TYPE_NAMES.join(', ')}, "decimal(p,s)"`, parseType), 'Converts the value.'),
  anomaly: optional(
    z.strictObject({ magnitude: number, frequency: chance }),
    'Multiplies the number by `magnitude` in `frequency` percent of events.',
  ),
  locale,
  description,
});

export const promptKeys = z.strictObject({ prompt: text, count: wholeNumber(1, 5000).default(50) });

export const correlationKeys = z.strictObject({ fields: z.array(text).min(2), matrix: z.array(z.array(number)) });
export const coverKeys = z.strictObject({
  fields: z.array(text).min(1),
  plan: z.enum(['pairwise', 'all', 'each']).default('pairwise'),
});

const recordKeys = {
  type: optional(text, 'Ref, Source or Master.'),
  name: optional(text, "The record's name."),
  schema: nested('The fields: a mapping by name, or a list.'),
  use,
  locale,
  description,
  seed: optional(seed, 'Changes the values of this record alone.'),
  cover: nested('A plan that covers the values of some fields: { fields, plan: pairwise | all | each }.'),
  correlate: nested('Fields drawn together: { fields, matrix }, or a list of those.'),
};

const addressingKeys = {
  key: nested('An expression for the message key; null for none. By default the index of the source.'),
  headers: nested('Message headers: a mapping from name to expression.'),
  topic: optional(text, 'The topic or table, where the sink names none.'),
  rules: nested('Expressions that `validate` expects to be true of each row: a list, or a mapping by name.'),
  avro_schema: nested('The Avro schema that Avro output uses.'),
};

const pacingKeys = {
  interval: nested('The time between the events of one source: a duration, or an expression that gives one.'),
  rate: nested('A load profile: events a second over all sources, as an expression of time.'),
  rate_step: optional(duration, 'How often `rate` is worked out anew; 1s by default.'),
};

export const refKeys = z.strictObject({
  ...recordKeys,
  ...addressingKeys,
  count: optional(wholeNumber(1), 'The number of rows. Without it, a new row is drawn at each use.'),
  file: optional(text, 'A CSV or JSON file with the rows, relative to the schema.'),
  rows: optional(z.array(z.record(z.string(), z.unknown())).min(1), 'The rows themselves.'),
  emit: optional(flag, 'Also send the rows, once, before all events.'),
  resizable: optional(flag, '--rows replaces `count`, as it does on a Master.'),
});

export const sourceKeys = z.strictObject({
  ...recordKeys,
  ...pacingKeys,
  count: optional(wholeNumber(1, MAX_SOURCES), 'The number of sources; 1 by default.'),
  stagger: optional(flag, 'Spread the sources over the interval. By default they all fire together.'),
  respawn: optional(
    parsed('true, false or a duration', (value) => (typeof value === 'boolean' ? value : parseDuration(value))),
    'Replace a source that has ended by a new one, at once or after a duration.',
  ),
  failure_simulation: optional(
    z.strictObject({
      probability: chance.describe('The chance in percent that a running source fails, each interval.'),
      min_source_recs: optional(wholeNumber(0), 'No source fails while only this many run.'),
      recover_after: optional(duration, 'How long a failure lasts; by default until `source start`.'),
    }),
    'Makes sources fail at random.',
  ),
});

export const perKeys = z.strictObject({
  parent: text.describe('The Master whose events get children.'),
  count: nested('Children for each parent: a number, [min, max] or an expression; 1 by default.'),
  delay: nested('How long after its parent a child comes: a duration or an expression.'),
});

export const masterKeys = z.strictObject({
  ...recordKeys,
  ...addressingKeys,
  ...pacingKeys,
  value: nested('An expression or field description for the whole event, in place of `schema`.'),
  source: optional(text, 'The Source that sends these events, or false for none.'),
  count: optional(wholeNumber(0), 'Stop after this many events.'),
  when: nested('An expression: the event is sent only if it is true.'),
  until: nested('An expression: when it is true, the source ends after this event.'),
  per: nested('Makes these events the children of another Master: { parent, count, delay }.'),
  changes: optional(
    z.strictObject({
      delete: optional(chance, 'The chance in percent that a change is a delete.'),
      envelope: optional(z.enum(['none', 'debezium']), 'The shape of each event.'),
      tombstones: optional(flag, 'Follow each delete with a tombstone.'),
    }),
    'Makes a change feed, in which each source is an entity that is inserted, updated and deleted.',
  ),
  eventtime: optional(flag, 'False leaves out `eventtime`.'),
  include_source: optional(flag, 'False leaves out `source`.'),
  pad_to: optional(byteSize, 'Adds a `padding` field that brings the JSON to this size.'),
  retain: optional(wholeNumber(1, 10_000_000), 'How many past events ref() reaches if they must be kept.'),
});
