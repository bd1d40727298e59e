// The config of Confluent's Datagen connector, as JSON or as a .properties file.
import { childOf, type Entry, type Node, toNode, toPlain } from '../../core/document.ts';
import { InputError, type Place, Problems, show } from '../../core/errors.ts';
import { call } from '../expr.ts';
import type { ImportContext, SchemaFile } from '../importer.ts';
import { parseJsonWithComments, readNamedFile } from './files.ts';

const SCHEMA_KEYS = ['schema.string', 'schema.filename', 'quickstart'];
const DEFAULT_MAX_INTERVAL_MS = 500;
/** The connector has these key fields in its code, and not in its schemas. */
// biome-ignore format: a table
const QUICKSTART_KEYS = new Map(Object.entries({
  orders: 'orderid', pageviews: 'viewtime', users: 'userid', stock_trades: 'symbol', clickstream: 'ip',
  clickstream_codes: 'code', ratings: 'rating_id', product: 'id', purchases: 'id', inventory: 'id',
  pizza_orders: 'store_id', gaming_player_activity: 'player_id', campaign_finance: 'candidate_id',
  fleet_mgmt_description: 'vehicle_id', fleet_mgmt_location: 'vehicle_id', fleet_mgmt_sensors: 'vehicle_id',
}));

export interface Connector {
  readonly schema: Node;
  readonly topic?: string;
  readonly key?: Node;
  readonly rows?: number;
  readonly seed?: string;
  /** Native keys of the record. */
  readonly pacing?: Readonly<Record<string, unknown>>;
}

export function parseProperties({ name: file, text }: SchemaFile): Node {
  const entries = new Map<string, Entry>();
  let line = 1;
  for (const written of text.split(/(?<!\\)\n/)) {
    const [, key, value] = /^\s*([\w.]+)\s*[=:]\s*(.*)$/s.exec(written) ?? [];
    const place = { file, line };
    if (key) entries.set(key, { keyPlace: place, node: toNode(value.replace(/\\\n\s*|\\(.)/g, '$1').trim(), place) });
    line += written.split('\n').length;
  }
  return { kind: 'map', entries, place: { file, line: 1 } };
}

function wholeAt(config: Node, key: string): number | undefined {
  const node = childOf(config, key);
  if (!node) return undefined;
  const value = toPlain(node);
  if (/^-?\d{1,15}$/.test(String(value))) return Number(value);
  throw new InputError(`${key}: expected a whole number, found ${show(value)}`, node.place);
}

function quickstartFile(name: string, place: Place, context: ImportContext): string {
  const stem = name.toLowerCase();
  const here = context.listFolder('.', place) ?? [];
  const found = [`${stem}_schema.avro`, `${stem}.avro`, `${stem.replace(/s$/, '')}.avro`].find((it) =>
    here.includes(it),
  );
  if (found) return found;
  const mend = `save the connector's schema as ${stem}.avro beside this file`;
  throw new InputError(`the quickstart ${show(name)} is not part of Headwater; ${mend}`, place);
}

function schemaOf(key: string, node: Node, context: ImportContext): Node {
  const { place } = node;
  const text = String(toPlain(node));
  if (key === 'schema.string') {
    if (node.kind !== 'scalar') return node;
    const problems = new Problems();
    const schema = problems.attempt(() => parseJsonWithComments(text, place.file));
    if (schema) return toNode(toPlain(schema), place);
    throw new InputError(`schema.string: ${problems.all[0].message}`, place);
  }
  const file = readNamedFile(key === 'quickstart' ? quickstartFile(text, place, context) : text, place, context);
  return parseJsonWithComments(file.text, file.name);
}

/** Undefined if `root` is no connector's config. */
export function readConnector(root: Node, context: ImportContext): Connector | undefined {
  const config = childOf(root, 'config') ?? root;
  const [first, second] = SCHEMA_KEYS.flatMap((key) => {
    const node = childOf(config, key);
    return node ? [{ key, node }] : [];
  });
  if (!first && !childOf(config, 'connector.class')) return undefined;
  if (!first || second) {
    throw new InputError(`expected exactly one of ${SCHEMA_KEYS.join(', ')}`, (second?.node ?? config).place);
  }
  const transforms = childOf(config, 'transforms');
  if (transforms) context.warn('transforms are not applied', transforms.place);
  const textAt = (key: string): string | undefined => {
    const node = childOf(config, key);
    return (node && String(toPlain(node) ?? '')) || undefined;
  };
  const impliedKey = QUICKSTART_KEYS.get(textAt('quickstart')?.toLowerCase() ?? '');
  const iterations = wholeAt(config, 'iterations') ?? -1;
  const longestMs = (wholeAt(config, 'max.interval') ?? DEFAULT_MAX_INTERVAL_MS) - 1;
  return {
    schema: schemaOf(first.key, first.node, context),
    topic: textAt('kafka.topic'),
    key: textAt('schema.keyfield') ? childOf(config, 'schema.keyfield') : toNode(impliedKey, first.node.place),
    rows: iterations > 0 ? iterations : undefined,
    seed: textAt('random.seed'),
    pacing: { interval: longestMs > 0 ? call('int', 0, longestMs) : 1 },
  };
}
