// Changes the records in a schema's text, in any of its layouts, and keeps the comments of all that stays.
import { isDeepStrictEqual } from 'node:util';
import {
  Document,
  isCollection,
  isMap,
  isNode,
  isPair,
  isScalar,
  isSeq,
  Pair,
  parseDocument,
  visit,
  type YAMLMap,
  type YAMLSeq,
} from 'yaml';
import { fieldOf } from '../../../core/columns.ts';
import { isRecord } from '../../../core/data/restore.ts';
import { toNode } from '../../../core/document.ts';
import { InputError, type Problem } from '../../../core/errors.ts';
import { toJson } from '../../../core/json.ts';
import { parseYaml } from '../../../core/yaml.ts';
import { yamlOf } from '../../../importers/print.ts';
import { fileKeys } from '../../../schema/declarations.ts';
import { ConflictError } from '../../errors.ts';
import { fieldPlace, pathAt } from '../fields.ts';
import type { Draft } from './file.ts';
import { isTypeLabel, type Records, recordsIn, type Written } from './records.ts';

/** By name: the record as it is to be, or undefined to remove it. */
export type Changes = ReadonlyMap<string, Written | undefined>;

const keyOf = ({ key }: Pair): string => String(isScalar(key) ? (key.source ?? key.value) : key);
const plainOf = (node: unknown, document: Document): unknown =>
  isNode(node) ? node.toJS(document, { maxAliasCount: -1 }) : node;

const nodeOf = (value: unknown, key?: string) => yamlOf(toNode(value, { file: 'schema' }), key);

/** The node that holds `value`: `node` itself, changed in place, where its kind allows that. */
function patch(node: unknown, value: unknown, document: Document, key?: string): unknown {
  if (toJson(plainOf(node, document)) === toJson(value)) return node;
  if (isMap(node) && isRecord(value)) return patchMap(node, value, document);
  if (isSeq(node) && Array.isArray(value)) return patchList(node, value, document);
  const fresh = nodeOf(value, key);
  if (!isNode(node)) return fresh;
  return Object.assign(fresh, {
    comment: node.comment,
    commentBefore: node.commentBefore,
    spaceBefore: node.spaceBefore,
  });
}

function patchMap(map: YAMLMap, value: Written, document: Document): YAMLMap {
  const pairs = new Map(map.items.map((pair) => [keyOf(pair), pair]));
  map.items = Object.entries(value).map(([key, inner]) => {
    const pair = pairs.get(key) ?? new Pair(nodeOf(key), nodeOf(null));
    pair.value = patch(pair.value, inner, document, key);
    return pair;
  });
  return map;
}

/** Fields in a list are matched by name, so that a comment follows its field. */
function patchList(list: YAMLSeq, value: readonly unknown[], document: Document): YAMLSeq {
  const named = new Map(
    list.items.flatMap((item) => (isMap(item) && item.has('name') ? [[item.get('name'), item] as const] : [])),
  );
  const byPosition = named.size === 0;
  const older = (item: unknown, i: number): unknown => {
    if (byPosition) return list.items[i];
    const name = isRecord(item) ? item.name : undefined;
    const found = named.get(name);
    named.delete(name);
    return found;
  };
  list.items = value.map((item, i) => patch(older(item, i), item, document));
  return list;
}

/** The name of the record that stands under `label`, or in a list. */
function nameOf(record: unknown, label: string | undefined): string | undefined {
  if (!isRecord(record)) return undefined;
  if (record.name !== undefined) return String(record.name);
  if (label !== undefined && !isTypeLabel(label)) return label;
  return /^source$/i.test(String(record.type ?? label)) ? 'source' : 'events';
}

/** The record's own keys stay in the order of the file, and `type` and `name` stay unsaid where they were. */
function spelled(name: string, record: Written, older: Written, label: string | undefined): Written {
  const implied = label !== undefined && isTypeLabel(label) ? label : 'Ref';
  const { type, ...rest } = record;
  const all: Record<string, unknown> = { ...(label === undefined || older.type || type !== implied ? { type } : {}) };
  if (older.name !== undefined || nameOf(all, label) !== name || (label === undefined && type === 'Ref'))
    all.name = name;
  Object.assign(all, rest);
  const order = [...Object.keys(older), ...Object.keys(all)].filter((key) => Object.hasOwn(all, key));
  return Object.fromEntries(order.map((key) => [key, all[key]]));
}

/** Whether a key at the top of a file means something else than the record of that name. */
const isReserved = (label: string): boolean => label.startsWith('x-') || Object.hasOwn(fileKeys.shape, label);

function remove(holder: YAMLMap | YAMLSeq, index: number, document: Document): void {
  const [removed] = holder.items.splice(index, 1);
  // The comment above the first key is also the heading of the file.
  if (holder === document.contents && index === 0 && isPair(removed) && isNode(removed.key)) {
    document.commentBefore ??= removed.key.commentBefore ?? null;
  }
}

function change(document: Document, name: string, record: Written | undefined): void {
  const atTop = !document.has('records');
  const holder = atTop ? document.contents : document.get('records', true);
  if (!isCollection(holder)) throw new InputError('expected a list of records');
  const slots = isMap(holder)
    ? holder.items.map((pair) => ({ label: keyOf(pair), node: pair.value }))
    : holder.items.map((node) => ({ label: undefined, node }));
  const index = slots.findIndex(({ label, node }) => {
    const written = plainOf(node, document);
    const isSetting = atTop && isReserved(label ?? '') && (label?.startsWith('x-') || !fieldOf(written, 'schema'));
    return !isSetting && nameOf(written, label) === name;
  });
  if (!record) {
    if (index >= 0) remove(holder, index, document);
    return;
  }
  let free = name;
  while (isReserved(free) || isTypeLabel(free) || slots.some(({ label }) => label === free)) free = `_${free}`;
  const { label, node } = slots[index] ?? { label: isMap(holder) ? free : undefined, node: undefined };
  const patched = patch(node, spelled(name, record, (plainOf(node, document) ?? {}) as Written, label), document);
  if (isSeq(holder)) holder.items[index < 0 ? slots.length : index] = patched;
  else if (index < 0) holder.items.push(new Pair(nodeOf(free), patched));
  else holder.items[index].value = patched;
}

function rewrite({ text, path }: Draft, changes: Changes, keepAliases: boolean): string {
  const document = parseDocument(text, { intAsBigInt: true, merge: true });
  if (!keepAliases) {
    const copies = new Map<unknown, unknown>();
    const copyOf = (node: unknown) => nodeOf(plainOf(node, document));
    visit(document, { Alias: (_key, alias) => void copies.set(alias, copyOf(alias)) });
    visit(document, { Alias: (_key, alias) => copies.get(alias) as YAMLMap });
  }
  for (const [name, record] of changes) change(document, name, record);
  if (!/\.json$/i.test(path)) return document.toString({ lineWidth: 0, flowCollectionPadding: /[[{] \S/.test(text) });
  const asJson = { collectionStyle: 'flow', defaultStringType: 'QUOTE_DOUBLE', doubleQuotedAsJSON: true } as const;
  return new Document(document.toJS(), { aliasDuplicateObjects: false }).toString(asJson);
}

/** The text with these changes. It is read back, so that a change is either exact or refused. */
export function editRecords(draft: Draft, changes: Changes, files: readonly string[]): string {
  const read = (text: string): Records => recordsIn(parseYaml(text, draft.path), files);
  const wanted = new Map<string, Written | undefined>([
    ...readOrConflict(() => read(draft.text), draft.path),
    ...changes,
  ]);
  let missed = [...changes.keys()];
  // What an anchor shares must be copied if only one of its users changes.
  for (const keepAliases of [true, false]) {
    try {
      const text = rewrite(draft, changes, keepAliases);
      const found = read(text);
      missed = [...wanted.keys()].filter((name) => !isDeepStrictEqual(found.get(name), wanted.get(name)));
      if (missed.length === 0) return text;
    } catch (error) {
      if (!keepAliases) throw error;
    }
  }
  const why =
    files.length > 0 ? 'it would have to undo a part of an included file; edit that file' : 'use PUT /schema.yaml';
  throw new ConflictError(`the change to "${missed[0]}" cannot be saved exactly: ${why}`, fieldPlace([missed[0]]));
}

function readOrConflict(read: () => Records, path: string): Records {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new ConflictError(`${path} has been edited and no longer loads; mend it first: ${error.message}`);
  }
}

/** Words a problem in the edited text by the record and field that it is in, since the client never saw that text. */
export function byField({ text, path }: Draft): (problem: Problem) => Problem {
  const root = parseYaml(text, path);
  const document = parseDocument(text, { merge: true });
  return ({ message, place }) => {
    if (place?.file !== path || place.line === undefined) return { message };
    const steps = pathAt(root, place);
    const depth = document.has('records') ? 2 : 1;
    const label = isSeq(document.get('records')) ? undefined : steps[depth - 1];
    const name =
      depth === 1 || steps[0] === 'records'
        ? nameOf(plainOf(document.getIn(steps.slice(0, depth), true), document), label)
        : undefined;
    return { message, place: fieldPlace(name === undefined ? steps : [name, ...steps.slice(depth)]) };
  };
}
