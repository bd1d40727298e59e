// The options that change any importer's result: --nullable-ratio, --overrides and --ref.
import { resolve } from 'node:path';
import { childOf, type Node, toPlain } from '../core/document.ts';
import { InputError, type Place, Problems, show } from '../core/errors.ts';
import { suggestion } from '../core/suggest.ts';
import { readTextFile } from '../core/text.ts';
import { parseYaml } from '../core/yaml.ts';
import { entriesOf } from '../schema/reading.ts';
import { Expr, literal } from './expr.ts';
import type { Field } from './fields.ts';
import type { ImportContext } from './importer.ts';
import { mapTable, type Table } from './tables.ts';

export function withNullableRatio(tables: readonly Table[], ratio: number): Table[] {
  const nulls = Number((ratio * 100).toPrecision(12));
  return tables.map((table) => mapTable(table, (field) => (field.nullable ? { ...field, nulls } : field)));
}

/** `given` holds each `TABLE=FILE`. Such a table is read, and not sent again. */
export function withGivenTables(tables: readonly Table[], given: readonly string[]): Table[] {
  const place = { file: '--ref' };
  const names = tables.map(({ name }) => name);
  const files = new Map<string, string>();
  for (const pair of given) {
    const [, name, file] = /^([^=]+)=(.+)$/s.exec(pair) ?? [];
    if (!file) throw new InputError(`expected TABLE=FILE, found ${show(pair)}`, place);
    if (!names.includes(name)) throw new InputError(`there is no table "${name}"${suggestion(name, names)}`, place);
    if (files.has(name)) throw new InputError(`"${name}" is given twice; keep one`, place);
    files.set(name, resolve(file));
  }
  return tables.map((table) => {
    const file = files.get(table.name);
    return file ? { name: table.name, place, type: 'Ref', native: { emit: undefined, file } } : table;
  });
}

const SECTIONS = ['fields', 'formats', 'types'] as const;
type Section = (typeof SECTIONS)[number];

interface Override {
  readonly section: Section;
  readonly name: string;
  readonly value: Expr;
  readonly place: Place;
}

function readOverrides(root: Node): Override[] {
  const problems = new Problems();
  const expected = `a mapping with ${SECTIONS.join(', ')}`;
  for (const [key, { keyPlace }] of entriesOf(root, expected, problems)) {
    if (!SECTIONS.some((known) => known === key))
      problems.add(`unknown key ${show(key)}${suggestion(key, SECTIONS)}`, keyPlace);
  }
  const overrides = SECTIONS.flatMap((section) =>
    [...entriesOf(childOf(root, section), 'a mapping from name to expression', problems)].map(([name, { node }]) => {
      const plain = toPlain(node);
      if (node.kind !== 'scalar')
        problems.add(`expected an expression, found ${show(plain)}; put it in quotes`, node.place);
      return { section, name, value: typeof plain === 'string' ? new Expr(plain) : literal(plain), place: node.place };
    }),
  );
  problems.throwIfAny();
  return overrides;
}

/** What an override may call a field, from the most to the least specific. */
function namesOf({ declared }: Field, path: readonly string[], named: boolean): [Section, string][] {
  const tails = named ? path.map((_part, from) => path.slice(from).join('.')) : [];
  return [
    ...tails.map((tail): [Section, string] => ['fields', tail]),
    ...(declared?.format ? [['formats', declared.format] as [Section, string]] : []),
    ...(declared?.types ?? []).map((type): [Section, string] => ['types', type]),
  ];
}

/** An overridden field keeps only how often it is null, left out or repeated, and whether it is sent. */
export function withOverrides(tables: readonly Table[], path: string, context: ImportContext): Table[] {
  const overrides = readOverrides(parseYaml(readTextFile(path, { file: '--overrides' }), path));
  const idOf = (section: Section, name: string): string =>
    `${section} ${section === 'fields' ? name : name.toLowerCase()}`;
  const byId = new Map(overrides.map((override) => [idOf(override.section, override.name), override]));
  const seen: Record<Section, Set<string>> = { fields: new Set(), formats: new Set(), types: new Set() };
  const matched = new Set<Override | undefined>();
  const change = (field: Field, at: readonly string[], named: boolean): Field => {
    const names = namesOf(field, at, named);
    for (const [section, name] of names) seen[section].add(name);
    const matches = names.flatMap(([section, name]) => byId.get(idOf(section, name)) ?? []);
    for (const match of matches) matched.add(match);
    if (matches.length === 0) return field;
    const [{ value, place }] = matches;
    const { nulls, omit, hidden, unique, count } = field;
    return { value, place, nulls, omit, hidden, unique: unique && count === undefined };
  };
  const changed = tables.map((table) => mapTable(table, change));
  for (const { section, name, place } of overrides.filter((override) => !matched.has(override))) {
    context.warn(`none of the schema's ${section} is called "${name}"${suggestion(name, seen[section])}`, place);
  }
  return changed;
}
