import { childOf, type Node, toPlain } from '../core/document.ts';
import type { Problems } from '../core/errors.ts';
import { fileKeys } from './declarations.ts';
import { readFault } from './faults.ts';
import { FieldReader, localesAt } from './fields.ts';
import { inKeyOrder, KEY_ORDER, keyOrdersOf } from './key-order.ts';
import { type FileAccess, normalize } from './layout.ts';
import type { RecordDefinition, Schema } from './model.ts';
import { readProviders } from './providers.ts';
import { entriesOf, readKeys, showNode } from './reading.ts';
import { readRecord } from './records.ts';

/** The document with each Ref's file replaced by its rows. */
function resolve(document: Node, records: readonly RecordDefinition[]): Record<string, unknown> {
  const plain = toPlain(document) as { records: Record<string, Record<string, unknown>> };
  for (const record of records) {
    const { file, ...written } = plain.records[record.name];
    const rows = record.type === 'Ref' && file !== undefined ? { rows: record.rows } : {};
    // The name is stated, so that a record called Source or Master is read back under it.
    plain.records[record.name] = { type: record.type, name: record.name, ...written, ...rows };
  }
  const orders = keyOrdersOf(document);
  return {
    ...plain,
    records: records.map(({ name }) => plain.records[name]),
    ...(orders.length > 0 && { [KEY_ORDER]: orders }),
  };
}

/**
 * Checks a document and builds the model. Problems are collected, not thrown, and the model is complete enough to
 * compile even then, so that the compiler can add its own. Relative paths start from the file of their node.
 */
export function readSchema(root: Node, problems: Problems, mayReadFiles: FileAccess): Schema {
  const origin = { problems, mayReadFiles, files: [] };
  const document = inKeyOrder(root, problems, (written) => normalize(written, origin));
  const { seed, locale } = readKeys(fileKeys, document, problems);
  const groups = entriesOf(childOf(document, 'groups'), 'a mapping from name to fields', problems);
  const context = { ...origin, fields: new FieldReader(groups, problems) };
  const named = entriesOf(childOf(document, 'records'), 'records', problems);
  const records = [...named].map(([name, { node }]) => readRecord(name, node, context));
  if (records.length === 0 && problems.all.length === 0) problems.add('this schema has no records', root.place);

  const faults = childOf(document, 'faults');
  if (faults && faults.kind !== 'list')
    problems.add(`expected a list of faults, found ${showNode(faults)}`, faults.place);
  return {
    seed,
    locales: localesAt(document, locale),
    providers: readProviders(childOf(document, 'providers'), problems),
    records,
    faults: (faults?.kind === 'list' ? faults.items : []).flatMap((item) => readFault(item, problems) ?? []),
    resolved: resolve(document, records),
    files: origin.files,
  };
}
