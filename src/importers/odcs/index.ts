import { type Node, toPlain } from '../../core/document.ts';
import { Problems, show } from '../../core/errors.ts';
import type { ImportContext, SchemaFile, Translation } from '../importer.ts';
import { tablesOf } from '../relational/index.ts';
import type { Relation } from '../relational/model.ts';
import { Keys } from './keys.ts';
import { PropertyReader } from './properties.ts';
import { addQualityRules } from './quality.ts';
import { addRelationships, type ContractTable } from './relationships.ts';

const NULL_PERCENT = 10;

function readTable(name: string, node: Node, reader: PropertyReader, context: ImportContext): ContractTable {
  const keys = new Keys('a table', node);
  const columns = new Map(reader.columns(keys).map((column) => [column.name, column]));
  if (keys.list('properties').length === 0)
    context.warn(`${name} has no properties, so its rows are empty`, node.place);
  const positionOf = (own: Keys): number =>
    Math.max(0, Number(own.plain('primaryKeyPosition')) || 0) || Number.MAX_VALUE;
  const marked = reader.all.filter((property) => !property.outer && property.keys.flag('primaryKey'));
  const listed = keys.list('primaryKey').map((item) => String(toPlain(item)));
  if (listed.some((column) => !columns.has(column))) keys.refuse('primaryKey', `some of ${show([...columns.keys()])}`);
  const ordered = marked.toSorted((a, b) => positionOf(a.keys) - positionOf(b.keys)).map(({ column }) => column.name);
  const primaryKey = listed.length > 0 ? listed : ordered;
  const topic = keys.text('physicalType')?.toLowerCase() === 'topic' ? keys.text('physicalName') : undefined;
  const relation: Relation = { name, place: node.place, topic, columns, primaryKey, keys: [], links: [], checks: [] };
  return { relation, keys, properties: reader.all };
}

export function translate(file: SchemaFile, context: ImportContext): Translation {
  const root = file.document();
  const problems = new Problems();
  const tables = new Keys('a data contract', root)
    .named('schema', 'a table')
    .flatMap(
      ([name, node]) =>
        problems.attempt(() => readTable(name, node, new PropertyReader(root, problems, context), context)) ?? [],
    );
  problems.throwIfAny();
  for (const table of tables) {
    addQualityRules(table, context);
    problems.attempt(() => addRelationships(table, tables, context));
    for (const { name, unique } of table.relation.columns.values()) if (unique) table.relation.keys.push([name]);
  }
  problems.throwIfAny();
  return {
    tables: tablesOf(
      tables.map(({ relation }) => relation),
      NULL_PERCENT,
      context,
    ),
  };
}
