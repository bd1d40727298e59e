// An object puts keys such as "404" first and sorts them, but their written order decides columns and weighted draws.
// So a resolved schema lists the order of each such mapping, and reading it puts that order back.
import { z } from 'zod';
import { checkNode, type Entry, type Node } from '../core/document.ts';
import type { Problems } from '../core/errors.ts';

export const KEY_ORDER = 'key_order';

const keyOrders = z.array(z.strictObject({ path: z.array(z.string()), keys: z.array(z.string()) }));

type KeyOrder = z.output<typeof keyOrders>[number];

/** The mappings within `node` whose order an object would lose. */
export function keyOrdersOf(node: Node, path: string[] = [], found: KeyOrder[] = []): KeyOrder[] {
  if (node.kind === 'scalar') return found;
  const children =
    node.kind === 'list' ? node.items.entries() : [...node.entries].map(([key, entry]) => [key, entry.node] as const);
  const keys = node.kind === 'map' ? [...node.entries.keys()] : [];
  if (keys.some((key) => /^\d+$/.test(key))) {
    const plain = Object.keys(Object.fromEntries(keys.map((key) => [key, true])));
    if (plain.some((key, i) => key !== keys[i])) found.push({ path: [...path], keys });
  }
  for (const [key, child] of children) {
    path.push(String(key));
    keyOrdersOf(child, path, found);
    path.pop();
  }
  return found;
}

function reordered(node: Node, [step, ...path]: readonly string[], keys: readonly string[]): Node {
  if (node.kind === 'scalar') return node;
  if (node.kind === 'list') {
    return { ...node, items: node.items.map((item, i) => (String(i) === step ? reordered(item, path, keys) : item)) };
  }
  const order = step === undefined ? keys.filter((key) => node.entries.has(key)) : [];
  const entries = new Map([...order.map((key) => [key, node.entries.get(key) as Entry] as const), ...node.entries]);
  const entry = entries.get(step);
  if (entry) entries.set(step, { ...entry, node: reordered(entry.node, path, keys) });
  return { ...node, entries };
}

/** `read` gets the document without its `key_order`, and what it gives is put in that order. */
export function inKeyOrder<Read extends Node>(root: Node, problems: Problems, read: (document: Node) => Read): Read {
  const listed = root.kind === 'map' ? root.entries.get(KEY_ORDER)?.node : undefined;
  if (root.kind !== 'map' || listed?.kind !== 'list') return read(root);
  const document = read({ ...root, entries: new Map([...root.entries].filter(([key]) => key !== KEY_ORDER)) });
  const orders = checkNode(keyOrders, listed, problems, KEY_ORDER) ?? [];
  return orders.reduce((node, { path, keys }) => reordered(node, path, keys) as Read, document);
}
