// The list of importers, and how their files are told apart. All else about a format is loaded on first use.
import { childOf, type Node, valuesOf } from '../core/document.ts';
import type { Importer } from './importer.ts';
import { isSyntrend } from './syntrend/recognize.ts';

function hasAny(node: Node | undefined, ...keys: string[]): boolean {
  return keys.some((key) => childOf(node, key) !== undefined);
}

/** Keys under which other formats list the user's own names, one of which may well be "schema". */
const NAME_LISTS = /^(properties|patternProperties|\$defs|definitions|depend\w+|columns|objects|config|default|const)$/;

/** Whether a file is in one of the two native layouts, which no importer may then claim. */
export function isNative(root: Node | undefined, text: string): boolean {
  if (!root) return /^(records|Master|Source):/m.test(text) && !/!syntrend\/|!include /.test(text);
  if (root.kind !== 'map' || hasAny(root, '_meta')) return false;
  const records = childOf(root, 'records');
  if (records && !hasAny(records, 'type', 'method')) return true;
  if ([childOf(root, 'Master'), childOf(root, 'Source')].some((node) => hasAny(node, 'schema', 'use'))) return true;
  if (hasAny(root, '$schema', 'apiVersion')) return false;
  return [...root.entries].some(([key, { node }]) => {
    const fields = childOf(node, 'schema');
    return fields?.kind === 'list' || (fields?.kind === 'map' && !NAME_LISTS.test(key));
  });
}

/** How much of a CSV file's start is searched for a row that tells its format. */
const HEAD_LENGTH = 8192;
const FLUFF_ROW =
  /functionExpr|^[ |"]*\d+"? *[,;|\t:~^#!@].*[,;|\t:~^#!@] *"?(\$\w+|(uuid|range|list|date|const|bool) *\()/im;
const SNOWFLAKE_ROW =
  /column[ _]?cardinality|^([^,;\t|\n]*[,;\t|]){3}( *"?-?\d[\d.e+]*"? *[,;\t|]){2} *"?[a-z]+"? *[,;\t|]/im;

function isCsvWith(row: RegExp): Importer['recognizes'] {
  return (root, text) =>
    (root?.kind ?? 'scalar') === 'scalar' &&
    !/^\s*(--|[{[])|^\s*create\s/im.test(text.slice(0, HEAD_LENGTH)) &&
    row.test(text.slice(0, HEAD_LENGTH));
}

/** Most of its values have a `method`, or are specs themselves. */
function isRandEngine(root: Node | undefined, mayNest = true): boolean {
  const values = valuesOf(root);
  const columns = values.filter(
    (node) => childOf(node, 'method')?.kind === 'scalar' || (mayNest && isRandEngine(node, false)),
  );
  return columns.length > 0 && columns.length * 2 >= values.length && values.every((node) => node.kind === 'map');
}

const CREATE_TABLE = /\bcreate\s+(?:[a-z]+\s+){0,3}table\s/i;
const AVRO_ONLY_TYPES = ['int', 'long', 'double', 'bytes'];
/** The key that makes each of Avro's complex types unmistakable. */
const AVRO_KEYS = new Map(Object.entries({ record: 'fields', enum: 'symbols', map: 'values', fixed: 'size' }));

/** SQL can pass for YAML, but not for a list, or for a mapping that begins with a plain key. */
function isSql(root: Node | undefined, text: string): boolean {
  const [firstKey = ''] = root?.kind === 'map' ? root.entries.keys() : [];
  return root?.kind !== 'list' && !/^[\w$.]+$/.test(firstKey) && !/^\s*[{[]/.test(text) && CREATE_TABLE.test(text);
}

function isContract(root: Node | undefined): boolean {
  const kind = childOf(root, 'kind');
  return (
    (kind?.kind === 'scalar' && /^DataContract$/i.test(String(kind.value))) || hasAny(root, 'dataContractSpecification')
  );
}

function isAvroType(node: Node | undefined): boolean {
  if (node?.kind === 'list') return node.items.some(isAvroType);
  const type = node?.kind === 'map' ? childOf(node, 'type') : node;
  const name = type?.kind === 'scalar' ? String(type.value) : '';
  if (name === 'array') return childOf(node, 'items')?.kind === 'scalar' || isAvroType(childOf(node, 'items'));
  return AVRO_ONLY_TYPES.includes(name) || hasAny(node, 'logicalType', AVRO_KEYS.get(name) ?? 'arg.properties');
}

/** A schema, which may have comments and so be no document, or the config of the Datagen connector. */
function isAvro(root: Node | undefined, text: string): boolean {
  if (hasAny(root, '$schema', 'properties')) return false;
  const config = childOf(root, 'config') ?? root;
  if (isAvroType(root) || hasAny(config, 'quickstart', 'schema.string', 'schema.filename', 'kafka.topic')) return true;
  if (/^\s*connector\.class\s*=/m.test(text)) return true;
  return /^\s*[{[/]/.test(text) && /"type"\s*:\s*"record"|"arg\.properties"/.test(text);
}

const SCHEMA_KEYWORDS =
  /^(\$(schema|id|ref|defs|dynamicRef|generator|pairwise)|definitions|type|enum|const|(all|any|one)Of|not|if|required|format|pattern|multipleOf|contains|propertyNames|dependen(cies|t\w+)|(exclusiveM|m)(in|ax)(imum|Length)|\w*([pP]roperties|[iI]tems))$/;

/** A schema, a list of them, or the config file of the Singer test tap. */
function isJsonSchema(root: Node | undefined, text: string): boolean {
  if (root?.kind === 'list') return root.items.length > 0 && root.items.every((item) => hasAny(item, 'properties'));
  if (root?.kind !== 'map') return root?.value === true || (!root && /"\$schema"/.test(text));
  const isKeyword = (key: string): boolean => key === 'schema_dir' || SCHEMA_KEYWORDS.test(key);
  // A lone native record, with its `type` and `schema`, gets the native message.
  return !hasAny(root, 'schema') && [...root.entries.keys()].some(isKeyword);
}

/**
 * The first that recognizes a file gets it, so the order is from the most to the least distinctive: Spark Fluff,
 * Snowflake, SQL, ODCS, Materialize, Avro, fauxdata, Rand Engine, Syntrend, JSON Schema.
 */
export const importers: readonly Importer[] = [
  { name: 'spark-fluff', recognizes: isCsvWith(FLUFF_ROW), load: () => import('./spark-fluff/index.ts') },
  { name: 'snowflake', recognizes: isCsvWith(SNOWFLAKE_ROW), load: () => import('./snowflake/index.ts') },
  { name: 'sql', recognizes: isSql, load: () => import('./sql-ddl/index.ts') },
  { name: 'odcs', recognizes: isContract, load: () => import('./odcs/index.ts') },
  {
    name: 'materialize',
    recognizes: (root) => hasAny(root, '_meta') || hasAny(childOf(root, 0), '_meta'),
    load: () => import('./materialize/index.ts'),
  },
  { name: 'avro', recognizes: isAvro, load: () => import('./avro/index.ts') },
  {
    name: 'fauxdata',
    recognizes: (root) =>
      childOf(root, 'columns')?.kind === 'map' &&
      !hasAny(root, 'type', '_meta') &&
      valuesOf(childOf(root, 'columns')).some((column) => hasAny(column, 'type', 'preset')),
    load: () => import('./fauxdata/index.ts'),
  },
  { name: 'rand-engine', recognizes: (root) => isRandEngine(root), load: () => import('./rand-engine/index.ts') },
  { name: 'syntrend', recognizes: isSyntrend, load: () => import('./syntrend/index.ts') },
  { name: 'json-schema', recognizes: isJsonSchema, load: () => import('./json-schema/index.ts') },
];
