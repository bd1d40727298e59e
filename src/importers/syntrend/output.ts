// Syntrend's output settings: how many rows each object has, how they are paced, and where they go.
import { join } from 'node:path';
import { z } from 'zod';
import { groupBy } from '../../core/collections.ts';
import { childOf, type Node, plainAt, toPlain } from '../../core/document.ts';
import { InputError, type Place, show } from '../../core/errors.ts';
import { flag, text, wholeNumber } from '../../core/options.ts';
import { suggestion } from '../../core/suggest.ts';
import { call, type Expr, expr, member, sibling } from '../expr.ts';
import type { ImportContext, OutputDefaults } from '../importer.ts';
import { readOptions } from '../options.ts';
import { propertiesOf } from './paths.ts';

const CONSOLE = '-';
const LAYOUT_KEYS = [
  'console_event_format',
  'console_collection_format',
  'header_separator',
  'column_separator',
  'row_separator',
];

const outputKeys = z.object({
  count: wholeNumber(0).default(1),
  format: text
    .transform((name) => name.toLowerCase())
    .pipe(z.enum(['json', 'csv', 'sql', 'table', 'xml']))
    .default('json'),
  collection: flag.default(false),
  directory: text.default(CONSOLE),
  filename_format: text.optional(),
  time_field: text.optional(),
  xml_tag: text.optional(),
  ...Object.fromEntries(LAYOUT_KEYS.map((key) => [key, z.unknown().optional()])),
});

export type Output = z.output<typeof outputKeys> & { readonly place: Place };

export interface ProjectObject {
  readonly name: string;
  readonly definition: Node;
  readonly output: Output;
}

export function readOutput(node: Node, context: ImportContext): Output {
  for (const key of LAYOUT_KEYS) {
    const given = childOf(node, key);
    if (given) context.warn(`${key} has no effect; the console and tables have one layout`, given.place);
  }
  return { ...readOptions(outputKeys, node, context), place: node.place };
}

/** The wait after a row: the step that its time field took to reach it. The next step is not known yet. */
export function intervalOf({ name, definition, output }: ProjectObject): Expr | undefined {
  const { time_field: field, place } = output;
  if (field === undefined) return undefined;
  const properties = propertiesOf(definition);
  const property = properties.get(field)?.node;
  if (!property)
    throw new InputError(
      `time_field: ${name} has no property "${field}"${suggestion(field, properties.keys())}`,
      place,
    );
  const [type, format] = ['type', 'format'].map((key) => plainAt(property, key));
  const ms = (value: Expr): Expr =>
    type === 'datetime' ? call('toEpoch', format ? call('parseTime', value, format) : value) : expr`${value} * 1000`;
  const [now, before] = [ms(sibling(field)), ms(member(expr`$prev`, field))];
  const fromClock = (type === 'timestamp' || type === 'datetime') && !childOf(property, 'start');
  const first = fromClock ? call('max', 1000, expr`${now} - $time`) : 1000;
  return call('when', expr`$prev === null`, first, call('max', 1, expr`${now} - ${before}`));
}

export function isMarked(definition: Node, key: string): boolean {
  const marked = childOf(definition, key);
  return marked !== undefined && flag.safeParse(toPlain(marked)).data === true;
}

/** The names of the properties that are XML attributes, joined by dots where they are nested. */
function attributesOf(definition: Node): string[] {
  return [...propertiesOf(definition)].flatMap(([name, { node }]) => {
    return isMarked(node, 'xml_attr') ? [name] : attributesOf(node).map((inner) => `${name}.${inner}`);
  });
}

function xmlOptions(objects: readonly ProjectObject[], context: ImportContext): Record<string, string> {
  const tagOf = ({ name, definition, output }: ProjectObject): string => {
    const own = childOf(definition, 'xml_tag');
    return output.xml_tag ?? (own ? String(toPlain(own)) : name);
  };
  const tags = new Set(objects.map(tagOf));
  if (tags.size > 1 && objects.some((object) => tagOf(object) !== object.name)) {
    context.warn("the objects differ in xml_tag, so each one's name is its tag", objects[0].output.place);
  }
  const attributes = [...new Set(objects.flatMap(({ definition }) => attributesOf(definition)))].join(',');
  return { root_tag: 'data', ...(tags.size === 1 && { row_tag: [...tags][0] }), ...(attributes && { attributes }) };
}

/** Where an object's rows go; undefined for the console. */
function pathOf({ name, output }: ProjectObject, context: ImportContext): string | undefined {
  const { directory, collection, count, format, filename_format: pattern = '{name}.{format}' } = output;
  if (directory === CONSOLE) return undefined;
  if (!collection && count > 1) context.warn('all rows of an object go to one file, not to a file each', output.place);
  const file = pattern
    .replace(/[-_.]?\{id[^}]*\}/g, '')
    .replace(/\{(name|format)\}/g, (_part, key) => (key === 'name' ? name : format));
  const path = join(directory, file);
  if (path.includes('?')) throw new InputError(`the path ${show(path)} has a "?"; remove it`, output.place);
  return path;
}

/** The URL of a sink for objects that share a destination, in the format of the first. */
function sinkOf(
  path: string | undefined,
  objects: readonly ProjectObject[],
  all: number,
  context: ImportContext,
): string {
  const [{ output }] = objects;
  const other = objects.find((object) => object.output.format !== output.format);
  if (other) {
    const mend = 'give each a directory, or write one at a time with --model and --format';
    context.warn(
      `${path ?? 'the console'} takes one format, so ${other.name} is written as ${output.format} too; ${mend}`,
      other.output.place,
    );
  }
  const isArray = objects.length === 1 && output.collection;
  const options = {
    format: output.format === 'json' && !isArray ? 'ndjson' : output.format,
    ...(output.format === 'xml' && xmlOptions(objects, context)),
  };
  const masters = objects.length < all ? objects.map(({ name }) => ['master', name]) : [];
  const query = [...Object.entries(options), ...masters].map(([key, value]) => `${key}=${encodeURIComponent(value)}`);
  const address = path === undefined ? 'stdout' : `file:${path}`;
  return `${address}?${query.join('&')}`;
}

/** A hidden object is made for others to read, and no sink takes it. */
export function destinationsOf(objects: readonly ProjectObject[], context: ImportContext): OutputDefaults | undefined {
  const shown = objects.filter(({ definition }) => !isMarked(definition, 'hidden'));
  const groups = [...groupBy(shown, (object) => pathOf(object, context))];
  const urls = groups.map(([path, members]) => sinkOf(path, members, objects.length, context));
  return urls.length === 0 || urls.join() === 'stdout?format=ndjson' ? undefined : { urls };
}
