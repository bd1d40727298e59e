// Several models in one file, and the keys that DataSynthTool puts on their properties.
import { parse } from 'node:path';
import { childOf, type Node, plainAt } from '../../core/document.ts';
import { InputError, type Place, show } from '../../core/errors.ts';
import { suggestion } from '../../core/suggest.ts';
import { reference } from '../expr.ts';
import type { Field } from '../fields.ts';
import type { ImportContext } from '../importer.ts';
import type { Table } from '../tables.ts';
import { ASSERTING_KEYWORDS } from './keywords.ts';
import { textAt } from './resources.ts';
import { ofType, type Rule } from './rules.ts';

const SYNTHESIZERS: Readonly<Record<string, readonly Rule[]>> = {
  SynthesizeString: [ofType('string')],
  SynthesizeName: [ofType('string')],
  SynthesizeInteger: [ofType('integer')],
  SynthesizeFloat: [ofType('integer', 'fraction')],
  SynthesizeDate: [ofType('string'), { kind: 'format', name: 'date-time' }],
  SynthesizeNone: [ofType('null')],
};

interface Model {
  readonly name: string;
  readonly node: Node;
  /** The document that it stands in. */
  readonly root: Node;
}

/** A property with an `sql` key. `parent` is what a foreign key refers to. */
interface Key {
  readonly column: string;
  readonly node: Node;
  readonly place: Place;
  readonly parent?: { readonly table: string; readonly column: string };
}

function entriesOf(node: Node | undefined): [string, Node][] {
  return node?.kind === 'map' ? [...node.entries].map(([name, entry]) => [name, entry.node]) : [];
}

export function usesSynthKeys({ node }: Model): boolean {
  const keys = ['sql', 'domain', 'synthesizer', 'distribution', 'subdomain', 'subDomain'];
  return entriesOf(childOf(node, 'properties')).some(([, inner]) => keys.some((key) => childOf(inner, key)));
}

/** The rules of a `synthesizer`. What is unknown of DataSynthTool's keys is warned of. */
export function synthRules(node: Node, context: ImportContext): readonly Rule[] {
  const choices = { distribution: ['uniform', 'normal'], domain: ['name'], synthesizer: Object.keys(SYNTHESIZERS) };
  for (const [key, known] of Object.entries(choices)) {
    const value = textAt(node, key);
    if (value === undefined || known.includes(value)) continue;
    context.warn(`the ${key} "${value}" is unknown, so it is ignored${suggestion(value, known)}`, node.place);
  }
  const name = textAt(node, 'synthesizer') ?? '';
  return Object.hasOwn(SYNTHESIZERS, name) ? SYNTHESIZERS[name] : [];
}

/** A list holds a model in each item, and a file of only definitions one in each that is an object. */
export function modelsOf(root: Node): Model[] {
  const fileName = parse(root.place.file).name.replace(/\.schema$/, '');
  const named = (node: Node, fallback: string): Model => {
    const title = textAt(node, 'title');
    return { name: title !== undefined && /^[\w.-]+$/.test(title) ? title : fallback, node, root: node };
  };
  if (root.kind === 'list') return root.items.map((item, i) => named(item, `${fileName}${i + 1}`));
  const definitions = entriesOf(childOf(root, '$defs') ?? childOf(root, 'definitions'))
    .filter(([, node]) => childOf(node, 'properties'))
    .map(([name, node]) => ({ name, node, root }));
  const isOnlyDefinitions = definitions.length > 0 && !ASSERTING_KEYWORDS.some((key) => childOf(root, key));
  return isOnlyDefinitions ? definitions : [named(root, fileName)];
}

export function keysOf({ node: model }: Model): Key[] {
  return entriesOf(childOf(model, 'properties')).flatMap(([column, node]): Key[] => {
    const sql = childOf(node, 'sql');
    if (sql?.kind !== 'map') return [];
    const { place } = sql;
    const kind = plainAt(sql, 'key') ?? 'primary';
    if (kind === 'primary') return [{ column, node, place }];
    const [, table, target] = /^(.+)\.([^.]+)$/.exec(textAt(sql, 'reference') ?? '') ?? [];
    if (kind === 'foreign' && target) return [{ column, node, place, parent: { table, column: target } }];
    throw new InputError(
      `expected the key "primary", or "foreign" with a reference such as "Model.id"; found ${show(kind)}`,
      place,
    );
  });
}

/** The models, and those that their foreign keys name, from the definitions or from a file `Name.json` beside them. */
export function withParents(given: readonly Model[], context: ImportContext): Model[] {
  const models = [...given];
  for (const model of models) {
    for (const { parent, place } of keysOf(model)) {
      if (!parent || models.some(({ name }) => name === parent.table)) continue;
      const { table: name } = parent;
      const defined = childOf(childOf(model.root, '$defs') ?? childOf(model.root, 'definitions'), name);
      const isItsFile = (file: string): boolean =>
        file.toLowerCase().replace(/(\.schema)?\.json$/, '/') === `${name.toLowerCase()}/`;
      const file = defined ? undefined : context.listFolder('.', place)?.find(isItsFile);
      const root = file ? context.readFile(file, place).document() : model.root;
      if (defined || file) models.push({ name, node: defined ?? root, root });
      else context.warn(`there is no model "${name}" here or in ${name}.json, so these values refer to nothing`, place);
    }
  }
  return models;
}

/** `keys` are those that are primary or whose parent is there. */
export function withKeys(table: Table, keys: readonly Key[]): Table {
  if (keys.length === 0) return table;
  if (!table.fields) throw new InputError('a model with keys must be one kind of object', keys[0].place);
  const fields = new Map(table.fields);
  for (const { column, parent, place } of keys) {
    const { nulls, nullable, omit, ...own } = fields.get(column) as Field;
    const foreign = parent && { value: reference(parent.table, parent.column), nulls, nullable, omit, place };
    fields.set(column, foreign ?? { ...own, unique: true });
  }
  return { ...table, fields, key: keys.filter(({ parent }) => !parent).map(({ column }) => column) };
}
