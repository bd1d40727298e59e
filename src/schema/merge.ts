import { childOf, type Entry, type MapNode, type Node } from '../core/document.ts';
import type { Problems } from '../core/errors.ts';
import { entriesOf, showNode, withEntries } from './reading.ts';

/** The keys that say how a field's value is made. The rest only modify it. */
export const BODY_KEYS = ['value', 'const', 'schema', 'one_of', 'tuple', 'transitions', 'function'] as const;
const BODY_PARTS: ReadonlySet<string> = new Set([...BODY_KEYS, 'use', 'namespace', 'args', 'weights', 'start']);

/** A `schema` by field name, whether it was written as a mapping or as Fibber's list. */
export function fieldsByName(node: Node, problems: Problems): MapNode {
  if (node.kind !== 'list') return withEntries(node, entriesOf(node, 'fields, as a mapping or a list', problems));
  const fields = new Map<string, Entry>();
  for (const item of node.items) {
    const name = childOf(item, 'name');
    if (item.kind !== 'map' || name?.kind !== 'scalar' || name.value === null) {
      problems.add(`a field in a list needs a "name", found ${showNode(item)}`, item.place);
    } else if (fields.has(String(name.value))) {
      problems.add(`the field "${name.value}" is declared twice; rename one`, name.place);
    } else {
      const rest = [...item.entries].filter(([key]) => key !== 'name');
      fields.set(String(name.value), { keyPlace: name.place, node: withEntries(item, rest) });
    }
  }
  return withEntries(node, fields);
}

/** Merges two mappings key by key. Anything else is replaced by `over`. */
export function mergeMaps(base: Node, over: Node, mergeValue: (base: Node, over: Node, key: string) => Node): Node {
  if (base.kind !== 'map' || over.kind !== 'map') return over;
  const entries = new Map(base.entries);
  for (const [key, entry] of over.entries) {
    const older = entries.get(key);
    entries.set(key, older ? { keyPlace: entry.keyPlace, node: mergeValue(older.node, entry.node, key) } : entry);
  }
  return withEntries(over, entries);
}

export function mergeDeep(base: Node, over: Node): Node {
  return mergeMaps(base, over, mergeDeep);
}

/** Merges two records, or two fields that are made the same way. */
export function mergeDefinitions(base: Node, over: Node, problems: Problems): Node {
  return mergeMaps(base, over, (older, newer, key) => {
    if (key === 'schema') return mergeFields(older, newer, problems);
    return key === 'const' ? newer : mergeDeep(older, newer);
  });
}

/** A field that is given another body keeps its modifiers; one that is given only modifiers keeps its body. */
function mergeField(base: Node, over: Node, problems: Problems): Node {
  if (over.kind !== 'map') return over;
  const older = base.kind === 'map' ? base : withEntries(base, [['value', { keyPlace: base.place, node: base }]]);
  const newBody = BODY_KEYS.some((key) => over.entries.has(key) && !older.entries.has(key));
  const kept = [...older.entries].filter(([key]) => !(newBody && BODY_PARTS.has(key)));
  return mergeDefinitions(withEntries(older, kept), over, problems);
}

export function mergeFields(base: Node, over: Node, problems: Problems): Node {
  return mergeMaps(fieldsByName(base, problems), fieldsByName(over, problems), (older, newer) =>
    mergeField(older, newer, problems),
  );
}
