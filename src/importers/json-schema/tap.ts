// The config file of the Singer test tap: a folder of schemas, each of which is a stream.
import { resolve } from 'node:path';
import { z } from 'zod';
import { checkNode, childOf, type Node, plainAt, toPlain } from '../../core/document.ts';
import { InputError, Problems } from '../../core/errors.ts';
import { chance, flag, text, wholeNumber } from '../../core/options.ts';
import { suggestion } from '../../core/suggest.ts';
import { call, type Expr, member, sibling } from '../expr.ts';
import type { ImportContext, Translation } from '../importer.ts';
import type { Table } from '../tables.ts';
import { holds } from './judge.ts';
import { SchemaReader } from './read.ts';
import { all, oneOfValues, property, type Rule, required } from './rules.ts';
import { tableOf, USUAL_STYLE, withCover } from './table.ts';
import { type Folder, generatorRules } from './tap-generators.ts';

const PLANS = { pairwise: 'pairwise', all_combinations: 'all', every_value_at_least_once: 'each' } as const;
const HASH = 'pairwise_hash';

const streamKeys = z
  .strictObject({
    record_number: wholeNumber(0),
    apply_record_number_on_pairwise: flag,
    generate_pairwise_hash: flag,
    data_locale_list: z.array(text),
    null_percent: chance,
    pair_generation_mode: z.enum(['pairwise', 'all_combinations', 'every_value_at_least_once']),
  })
  .partial();

const configKeys = streamKeys.extend({
  schema_dir: text,
  metadata_dir: text.optional(),
  object_repository_dir: text.optional(),
  static_input_dir: text.optional(),
  stream_configs: z.record(z.string(), streamKeys).optional(),
});

type StreamSettings = z.output<typeof streamKeys>;

/** The tap starts from the working folder. The config's own is tried too, with less and less of the path. */
function findFolder(config: Node, key: string, context: ImportContext): (Folder & { files: string[] }) | undefined {
  const [given, { place }] = [String(plainAt(config, key) ?? ''), childOf(config, key) ?? config];
  if (given === '') return undefined;
  const steps = given.split('/').filter((step) => step !== '');
  for (const path of [given, resolve(given), ...steps.map((_step, from) => steps.slice(from).join('/'))]) {
    const files = context.listFolder(path, place);
    if (files) return { path, place, files };
  }
  context.warn(`there is no folder ${given}`, place);
  return undefined;
}

function isSelected(metadata: Node): boolean {
  const entries = metadata.kind === 'list' ? metadata.items : [];
  const whole = entries.find((entry) => childOf(childOf(entry, 'breadcrumb'), 0) === undefined);
  return plainAt(childOf(whole, 'metadata'), 'selected') === true;
}

/** Given records are a table of their own, with the stream's topic. All get the same fields, so gaps are null. */
function staticTable(name: string, file: Node, rule: Rule): Table[] {
  const list = childOf(file, name);
  if (list?.kind !== 'list') throw new InputError(`expected a list of records under "${name}"`, (list ?? file).place);
  const names = new Set(list.items.flatMap((item) => (item.kind === 'map' ? [...item.entries.keys()] : [])));
  const rows = list.items.map((item) => {
    const row = Object.fromEntries(
      [...names].map((key) => [key, toPlain(childOf(item, key) ?? { kind: 'scalar', value: null, place: item.place })]),
    );
    if (item.kind === 'map' && holds(rule, row, false)) return row;
    throw new InputError(`this record is not valid for "${name}", with null for the fields that it lacks`, item.place);
  });
  return rows.length > 0
    ? [{ name: `${name}_static`, place: list.place, type: 'Ref', native: { topic: name, rows } }]
    : [];
}

function hashOf(factors: readonly (readonly string[])[]): Expr {
  const values = factors.map(([first, ...rest]) => call('toJson', rest.reduce(member, sibling(first))));
  return call('md5', call('join', ['[', call('join', values, ', '), ']']));
}

function streamTable(
  name: string,
  schema: Node,
  reader: SchemaReader,
  settings: StreamSettings,
  context: ImportContext,
): Table {
  const { record_number, apply_record_number_on_pairwise, null_percent, data_locale_list } = settings;
  const style = {
    omitPercent: 0,
    nullPercent: null_percent === undefined ? USUAL_STYLE.nullPercent : null_percent * 100,
  };
  const rules = [reader.read(schema)];
  const subject = { name, place: schema.place, rules, isRecursive: reader.isRecursive, style };
  let { table, factors } = tableOf(subject, context);
  if (settings.generate_pairwise_hash && factors.length > 0) {
    // Solving again with a stand-in refuses a schema that has no room for the hash.
    const standIn = all(required(HASH), property(HASH, oneOfValues(['0f'.repeat(16)])));
    ({ table, factors } = tableOf({ ...subject, rules: [...rules, standIn] }, context));
    table = { ...table, fields: table.fields && new Map([...table.fields, [HASH, { value: hashOf(factors) }]]) };
  }
  const rows = factors.length === 0 || apply_record_number_on_pairwise ? record_number : undefined;
  const native = { locale: data_locale_list?.length ? data_locale_list : undefined };
  return withCover({ ...table, rows, native }, factors, PLANS[settings.pair_generation_mode ?? 'pairwise']);
}

export function translateTapConfig(root: Node, context: ImportContext): Translation {
  const problems = new Problems();
  const config = checkNode(configKeys, root, problems);
  if (!config) throw new InputError(problems.all);
  const [schemas, metadata, repositories, statics] = ['schema', 'metadata', 'object_repository', 'static_input'].map(
    (kind) => findFolder(root, `${kind}_dir`, context),
  );
  if (!schemas) throw new InputError(`there is no folder ${config.schema_dir}`, childOf(root, 'schema_dir')?.place);
  const open = (folder: typeof schemas | undefined, file: string): Node | undefined =>
    folder?.files.includes(file) ? context.readFile(`${folder.path}/${file}`, folder.place).document() : undefined;
  const names = schemas.files.filter((file) => file.endsWith('.json')).map((file) => file.slice(0, -'.json'.length));
  const streams = new Map(Object.entries(config.stream_configs ?? {}));
  for (const name of [...streams.keys()].filter((stream) => !names.includes(stream))) {
    const { place } = childOf(childOf(root, 'stream_configs'), name) ?? root;
    context.warn(`there is no stream "${name}"${suggestion(name, names)}`, place);
  }
  const tables = names.flatMap((name): Table[] => {
    const marks = open(metadata, `${name}.json`);
    if (metadata && !marks) context.warn(`the stream "${name}" has no metadata file, so it is skipped`, metadata.place);
    if (metadata && !(marks && isSelected(marks))) return [];
    const schema = open(schemas, `${name}.json`) as Node;
    const reader = new SchemaReader(context, (node) => generatorRules(node, context, repositories));
    const given = open(statics, `${name}.json`);
    return [
      ...(given ? staticTable(name, given, new SchemaReader(context, () => []).read(schema)) : []),
      streamTable(name, schema, reader, { ...config, ...streams.get(name) }, context),
    ];
  });
  return { tables };
}
