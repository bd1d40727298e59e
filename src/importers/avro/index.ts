import { childOf, type Node, plainAt, toPlain } from '../../core/document.ts';
import { InputError, show } from '../../core/errors.ts';
import { suggestion } from '../../core/suggest.ts';
import { Built } from '../fields.ts';
import type { ImportContext, SchemaFile, Translation } from '../importer.ts';
import { type Connector, parseProperties, readConnector } from './connector.ts';
import { parseJsonWithComments } from './files.ts';
import { HINTS_KEY } from './hints.ts';
import { type AvroType, readAvroType, shortName } from './types.ts';
import { fieldOfType } from './values.ts';

function hasHints(node: Node): boolean {
  if (node.kind === 'list') return node.items.some(hasHints);
  return node.kind === 'map' && [...node.entries].some(([key, entry]) => key === HINTS_KEY || hasHints(entry.node));
}

function keyOf(root: AvroType, key: Node | undefined): string[] | undefined {
  const name = key && toPlain(key);
  if (name === undefined || name === null) return undefined;
  const names = root.kind === 'record' ? root.fields.map((field) => field.name) : [];
  if (names.includes(String(name))) return [String(name)];
  throw new InputError(`the schema has no key field ${show(name)}${suggestion(String(name), names)}`, key?.place);
}

export function translate(file: SchemaFile, context: ImportContext): Translation {
  const isProperties = /^\s*(connector\.class|kafka\.topic)\s*=/m.test(file.text);
  const document = isProperties ? parseProperties(file) : parseJsonWithComments(file.text, file.name);
  const connector = readConnector(document, context);
  const { schema, topic, key, rows, seed, pacing }: Connector = connector ?? { schema: document };
  const root = readAvroType(schema);
  const field = fieldOfType(root, connector !== undefined || hasHints(schema), context);
  const written = plainAt(schema, 'name');
  // Avro output needs JSON, which the name of a primitive alone is not.
  const original = schema.kind === 'scalar' ? { type: schema.value } : new Built(schema);
  const table = {
    name: topic ?? (typeof written === 'string' ? shortName(written) : 'events'),
    place: (childOf(schema, 'name') ?? schema).place,
    ...(field.schema && !field.nullable ? { fields: field.schema } : { value: field }),
    rows,
    key: keyOf(root, key),
    native: { ...pacing, avro_schema: original },
  };
  return { tables: [table], settings: { seed } };
}
