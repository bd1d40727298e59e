// A fauxdata schema: one flat table, with rules that judge it.
import { z } from 'zod';
import { childOf, toNode } from '../../core/document.ts';
import { Problems } from '../../core/errors.ts';
import { text, wholeNumber } from '../../core/options.ts';
import { entriesOf } from '../../schema/reading.ts';
import { Expr } from '../expr.ts';
import { Built } from '../fields.ts';
import type { ImportContext, OutputDefaults, SchemaFile, Translation } from '../importer.ts';
import { readOptions } from '../options.ts';
import { type Column, readColumn } from './columns.ts';
import { fieldsOf, type Layout } from './fields.ts';
import { countryOf, DETAILED_COUNTRIES } from './presets.ts';
import { Validation } from './rules.ts';

const rootKeys = z.object({
  ...{ name: text, description: text.optional(), rows: wholeNumber(0).default(100), locale: text.default('US') },
  seed: z.union([z.number(), z.string(), z.bigint().transform(String)]).optional(),
  ...{ columns: z.looseObject({}), validation: z.array(z.unknown()).optional(), output: z.looseObject({}).optional() },
});
const outputKeys = z.object({
  format: text
    .transform((name) => name.toLowerCase())
    .pipe(z.enum(['csv', 'parquet', 'json', 'jsonl', 'jsonlines']))
    .default('csv'),
  path: text.optional(),
});

/** Which columns never repeat by themselves, and which do not together. Smaller sets make larger ones needless. */
function distinctness(
  columns: readonly Column[],
  validation: Validation,
  rows: number,
  context: ImportContext,
): Pick<Layout, 'unique' | 'tuples'> {
  const single = validation.distinct.flatMap((set) => (set.columns.length === 1 ? set.columns : []));
  const unique = new Set<Column>();
  for (const column of columns.filter((one) => one.options.unique || single.includes(one))) {
    const { name, choices = rows, place } = column;
    if (choices >= rows) unique.add(column);
    else context.warn(`${name} has ${choices} values for ${rows} rows, so it cannot be unique`, place);
  }
  const tuples: Layout['tuples'][number][] = [];
  for (const set of validation.distinct.toSorted((a, b) => a.columns.length - b.columns.length)) {
    const implied =
      set.columns.some((column) => unique.has(column) && column.options.null_probability === 0) ||
      tuples.some((smaller) => smaller.columns.every((column) => set.columns.includes(column)));
    if (implied || set.columns.length === 1) continue;
    tuples.push(set);
    context.warn('generated rows keep this rule, but `validate` checks distinctness only column by column', set.place);
  }
  return { unique, tuples };
}

export function translate(file: SchemaFile, context: ImportContext): Translation {
  const root = file.document();
  const { name, description, rows, seed, locale } = readOptions(rootKeys, root, context);
  const at = (key: string) => childOf(root, key);
  const problems = new Problems();
  const byName = new Map<string, Column>();
  for (const [key, { node }] of entriesOf(at('columns'), 'a mapping from name to column', problems)) {
    problems.attempt(() => byName.set(key, readColumn(key, node, context)), node.place);
  }
  if (problems.all.length === 0 && byName.size === 0) problems.add('"columns" is empty', at('columns')?.place);
  problems.throwIfAny();

  const validation = new Validation(byName);
  const listed = at('validation');
  for (const node of listed?.kind === 'list' ? listed.items : [])
    problems.attempt(() => validation.add(node, context), node.place);
  const given = at('output');
  const written = problems.attempt(() =>
    readOptions(outputKeys, given?.kind === 'map' ? given : toNode({}, root.place), context),
  );
  problems.throwIfAny();

  const columns = [...byName.values()];
  const country = countryOf(locale);
  for (const { source, options, place } of DETAILED_COUNTRIES.includes(country) ? [] : columns) {
    if (source instanceof Expr || !['region', 'postcode'].includes(source.key ?? '')) continue;
    context.warn(`a ${options.preset} fits the row's city only in ${DETAILED_COUNTRIES.join(', ')}`, place);
  }
  const layout = { columns, country, ...distinctness(columns, validation, context.rowCount(rows), context) };
  const rules = validation.rules.size > 0 ? validation.rules : undefined;
  const output: OutputDefaults = {
    format: written?.format === 'jsonlines' ? 'jsonl' : written?.format,
    path: written?.path,
  };
  return {
    settings: { description, seed, locale: new Built(toNode(country, (at('locale') ?? root).place)) },
    tables: [{ name, place: root.place, rows, fields: fieldsOf(layout, context), native: { rules } }],
    output,
  };
}
