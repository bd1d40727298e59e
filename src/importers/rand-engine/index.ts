// A Rand Engine spec, written as JSON or YAML. A mapping from table name to spec holds several.
import { parse } from 'node:path';
import { z } from 'zod';
import { childOf, type Node } from '../../core/document.ts';
import { InputError, type Place, Problems } from '../../core/errors.ts';
import { text } from '../../core/options.ts';
import { entriesOf } from '../../schema/reading.ts';
import { call, member, reference, sibling } from '../expr.ts';
import type { Field } from '../fields.ts';
import type { ImportContext, SchemaFile, Translation } from '../importer.ts';
import { entryNamed, freeName, readOptions } from '../options.ts';
import type { Table } from '../tables.ts';
import { MAP_METHODS, mappedColumns } from './maps.ts';
import { columnOf, METHODS, methodNameOf, type Reading } from './methods.ts';

const free = z.unknown().optional();
const columnKeys = z.object({
  ...{ method: free, kwargs: free, parms: free, args: free, splitable: free, sep: free, description: free },
  cols: z.array(text).min(1).optional(),
  transformers: free,
  pk: z.object({ name: text }).optional(),
});
const constraintKeys = z.object({
  name: text,
  tipo: text.transform((kind) => kind.toUpperCase()).pipe(z.enum(['PK', 'FK'])),
  // A primary key's fields have their SQL type after the name.
  fields: z.array(text.transform((field) => field.trim().split(/\s+/)[0])).min(1),
  watermark: free,
});

type Constraint = z.output<typeof constraintKeys> & { readonly place: Place };

interface Spec {
  readonly name: string;
  readonly place: Place;
  readonly fields: Map<string, Field>;
  readonly constraints: Constraint[];
}

function addColumns({ fields, constraints }: Spec, label: string, node: Node, reading: Reading): void {
  const { place } = node;
  const method = methodNameOf(node);
  entryNamed({ ...METHODS, ...MAP_METHODS }, method, 'method', childOf(node, 'method'));
  const { cols: names = [label], transformers, pk } = readOptions(columnKeys, node, reading.context);
  const columns: Field[] = Object.hasOwn(MAP_METHODS, method)
    ? mappedColumns(method, node, names, reading).map((value) => ({ value }))
    : [columnOf(node, reading)];
  if (columns.length !== names.length) throw new InputError(`${method} makes one column; "cols" names ${names.length}`);
  if (transformers !== undefined && !(Array.isArray(transformers) && transformers.length === 0)) {
    reading.context.warn(`${label}: transformers are Python code and are left out; see --overrides`, place);
  }
  if (pk) constraints.push({ name: pk.name, tipo: 'PK', fields: names, place });
  for (const [i, name] of names.entries()) {
    if (fields.has(name)) throw new InputError(`the column "${name}" is made twice; rename one`);
    fields.set(name, { ...columns[i], place, declared: { types: [method] } });
  }
}

function readSpec(name: string, root: Node, reading: Reading, problems: Problems): Spec {
  const spec: Spec = { name, place: root.place, fields: new Map(), constraints: [] };
  for (const [label, { node }] of entriesOf(root, 'a mapping from column name to method', problems)) {
    if (label !== 'constraints' || childOf(node, 'method')) {
      problems.attempt(() => addColumns(spec, label, node, reading), node.place);
      continue;
    }
    for (const { node: entry } of entriesOf(node, 'a mapping of constraints', problems).values()) {
      const keys = problems.attempt(() => readOptions(constraintKeys, entry, reading.context));
      if (keys) spec.constraints.push({ ...keys, place: entry.place });
    }
  }
  return spec;
}

/** Adds or replaces the columns of a foreign key. Gives the table that `--ref` must fill, if no spec has the key. */
function link(child: Spec, key: Constraint, specs: readonly Spec[], context: ImportContext): Table[] {
  const { name, fields, place } = key;
  const isKey = (other: Constraint): boolean => other.tipo === 'PK' && other.name === name;
  const parent = specs.find(({ constraints }) => constraints.some(isKey));
  if (!parent && !context.isGiven(name)) {
    const mend = `add its spec to this file, or its rows with --ref ${name}=FILE`;
    context.warn(`no spec here has the primary key "${name}", so this foreign key is left out; ${mend}`, place);
    return [];
  }
  const targets = parent?.constraints.find(isKey)?.fields ?? fields;
  if (targets.length !== fields.length) {
    throw new InputError(`"${name}" has ${targets.length} fields, and this foreign key ${fields.length}`, place);
  }
  const table = parent?.name ?? name;
  if (fields.length === 1) child.fields.set(fields[0], { value: reference(table, targets[0]), place });
  else {
    const row = freeName(name, child.fields);
    child.fields.set(row, { value: call('ref', table), hidden: true, place });
    for (const [i, field] of fields.entries())
      child.fields.set(field, { value: member(sibling(row), targets[i]), place });
  }
  return parent ? [] : [{ name, place }];
}

function keyReader(file: SchemaFile): Reading['keyValue'] {
  const lines = file.text.split('\n');
  return (key, { line, column = 1 }) => {
    if (line === undefined || /["']/.test(lines[line - 1][column - 1])) return key;
    if (/^(true|false)$/i.test(key)) return key.toLowerCase() === 'true';
    return /^-?(0|[1-9]\d{0,14})(\.\d+)?$/.test(key) ? Number(key) : key;
  };
}

export function translate(file: SchemaFile, context: ImportContext): Translation {
  const root = file.document();
  const problems = new Problems();
  const reading = { context, keyValue: keyReader(file) };
  const entries = [...entriesOf(root, 'a mapping from column name to method', problems)];
  const isSpec = (node: Node): boolean =>
    node.kind === 'map' && [...node.entries.values()].some((entry) => childOf(entry.node, 'method')?.kind === 'scalar');
  const specs = isSpec(root)
    ? [readSpec(parse(file.name).name, root, reading, problems)]
    : entries.map(([name, { node }]) => readSpec(name, node, reading, problems));
  problems.throwIfAny();
  const outside = specs.flatMap((spec) =>
    spec.constraints.filter(({ tipo }) => tipo === 'FK').flatMap((key) => link(spec, key, specs, context)),
  );
  const tables = specs.map(({ constraints, ...table }) => ({
    ...table,
    key: constraints.find(({ tipo }) => tipo === 'PK')?.fields,
  }));
  return { tables: [...new Map(outside.map((table) => [table.name, table])).values(), ...tables] };
}
