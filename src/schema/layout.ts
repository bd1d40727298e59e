// Brings every way of laying out a file to one: `records` as a mapping from name to a record that states its type.
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { childOf, type Entry, type MapNode, type Node, toNode } from '../core/document.ts';
import { InputError, type Problems } from '../core/errors.ts';
import { suggestion } from '../core/suggest.ts';
import { readTextFile } from '../core/text.ts';
import { parseYaml } from '../core/yaml.ts';
import { fileKeys } from './declarations.ts';
import { mergeDeep, mergeDefinitions, mergeFields, mergeMaps } from './merge.ts';
import { entriesOf, readKeys, showNode, withEntries } from './reading.ts';

const RECORD_TYPES = ['Ref', 'Source', 'Master'] as const;
const DEFAULT_NAMES: Readonly<Record<string, string | undefined>> = { Source: 'source', Master: 'events' };
const MAX_INCLUDES = 200;

/** Which files a schema may name: any, none, or these. One from the network may name no new file. */
export type FileAccess = boolean | readonly string[];

export interface Origin {
  readonly problems: Problems;
  readonly mayReadFiles: FileAccess;
  /** Collects the files that are read. */
  readonly files: string[];
}

/** The path of a file that a schema names, relative to that schema. */
export function namedFile(name: string, at: Node, origin: Origin): string {
  const path = isAbsolute(name) ? name : join(dirname(at.place.file), name);
  const { mayReadFiles: access } = origin;
  if (typeof access === 'boolean' ? !access : !access.includes(path))
    throw new InputError('a schema sent over the network cannot name a file', at.place);
  origin.files.push(path);
  return path;
}

function textAt(node: Node, key: string): string | undefined {
  const child = childOf(node, key);
  return child?.kind === 'scalar' && child.value !== null ? String(child.value) : undefined;
}

/** The record's name, and the record with its `type` spelled out. `label` is its key in a mapping. */
function nameRecord(node: Node, label: string | undefined, problems: Problems): [string, MapNode] | undefined {
  if (node.kind !== 'map') {
    const hint = label === undefined ? '' : ` for "${label}"${suggestion(label, Object.keys(fileKeys.shape))}`;
    problems.add(`expected a record with a "schema", found ${showNode(node)}${hint}`, node.place);
    return undefined;
  }
  const labelIsType = label === 'Source' || label === 'Master';
  const stated = textAt(node, 'type') ?? (labelIsType ? label : undefined);
  const type = RECORD_TYPES.find((known) => known.toLowerCase() === stated?.toLowerCase());
  if (!type && (stated !== undefined || label === undefined)) {
    const found = stated === undefined ? 'this record has no "type"' : `unknown record type "${stated}"`;
    problems.add(found + suggestion(stated ?? '', RECORD_TYPES), (childOf(node, 'type') ?? node).place);
    return undefined;
  }
  const name = textAt(node, 'name') ?? (labelIsType ? undefined : label) ?? DEFAULT_NAMES[type ?? 'Ref'];
  if (!name) {
    problems.add('a Ref needs a "name", by which ref() finds it', node.place);
    return undefined;
  }
  const rest = [...node.entries].filter(([key]) => key !== 'type' && key !== 'name');
  const typeEntry = toNode(type, node.place);
  return [name, withEntries(node, type ? [['type', { keyPlace: node.place, node: typeEntry }], ...rest] : rest)];
}

function recordsByName(node: Node, problems: Problems): MapNode {
  const labelled: [string | undefined, Node][] =
    node.kind === 'list'
      ? node.items.map((item) => [undefined, item])
      : [...entriesOf(node, 'a list of records', problems)].map(([label, entry]) => [label, entry.node]);
  const records = new Map<string, Entry>();
  for (const [label, item] of labelled) {
    const named = nameRecord(item, label, problems);
    if (!named) continue;
    if (records.has(named[0]))
      problems.add(`two records are called "${named[0]}"; give each its own "name"`, item.place);
    else records.set(named[0], { keyPlace: item.place, node: named[1] });
  }
  return withEntries(node, records);
}

/** In a file without `records`, every key that is not one of the file's own names a record. */
function withRecordsKey(root: MapNode, problems: Problems): MapNode {
  const settings = new Map(root.entries);
  let records = settings.get('records')?.node;
  if (!records) {
    const isRecord = ([key, { node }]: [string, Entry]): boolean =>
      !key.startsWith('x-') && (!Object.hasOwn(fileKeys.shape, key) || childOf(node, 'schema') !== undefined);
    const entries = [...settings].filter(isRecord);
    for (const [key] of entries) settings.delete(key);
    records = withEntries(root, entries);
  }
  settings.set('records', { keyPlace: root.place, node: recordsByName(records, problems) });
  return withEntries(root, settings);
}

function mergeFiles(base: Node, over: Node, problems: Problems): Node {
  return mergeMaps(base, over, (older, newer, key) => {
    if (key === 'records') return mergeMaps(older, newer, (a, b) => mergeDefinitions(a, b, problems));
    if (key === 'groups') return mergeMaps(older, newer, (a, b) => mergeFields(a, b, problems));
    return mergeDeep(older, newer);
  });
}

/** The document in the one layout, merged over the files that it includes. A record without a `type` is a Ref. */
export function normalize(root: Node, origin: Origin, including: readonly string[] = []): MapNode {
  const { problems } = origin;
  if (root.kind !== 'map') {
    const found = root.kind === 'scalar' && root.value === null ? 'an empty file' : showNode(root);
    throw new InputError(`expected a schema with "records", found ${found}`, root.place);
  }
  const own = withRecordsKey(root, problems);
  const chain = [...including, resolve(root.place.file)];
  const at = childOf(own, 'include') ?? own;
  const bases = (readKeys(fileKeys, own, problems).include ?? []).flatMap((name) => {
    const read = (): MapNode => {
      const path = namedFile(name, at, origin);
      if (chain.includes(resolve(path))) throw new InputError(`"${name}" includes this file in turn; break the cycle`);
      if (origin.files.length > MAX_INCLUDES) throw new InputError(`a schema may include ${MAX_INCLUDES} files in all`);
      return normalize(parseYaml(readTextFile(path), path), origin, chain);
    };
    return problems.attempt(read, at.place) ?? [];
  });
  const merged = [...bases, own].reduce((base, over) => mergeFiles(base, over, problems) as MapNode);
  return withEntries(
    merged,
    [...merged.entries].filter(([key]) => key !== 'include'),
  );
}
