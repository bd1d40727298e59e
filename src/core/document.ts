import type { z } from 'zod';
import { InputError, type Place, type Problems, show } from './errors.ts';
import { suggestion } from './suggest.ts';

/** How deep lists and mappings may nest in any document. */
export const MAX_NESTING = 200;

/** A value of a YAML or JSON document, with its place. */
export type Node = ScalarNode | ListNode | MapNode;

export interface ScalarNode {
  readonly kind: 'scalar';
  /** An integer beyond ±2^53 is a bigint. */
  readonly value: string | number | bigint | boolean | null;
  readonly place: Place;
  /** The column at which the text starts, when it stands on one line exactly as `value` reads. */
  readonly textColumn?: number;
}

export interface ListNode {
  readonly kind: 'list';
  readonly items: readonly Node[];
  readonly place: Place;
}

export interface MapNode {
  readonly kind: 'map';
  readonly entries: ReadonlyMap<string, Entry>;
  readonly place: Place;
}

export interface Entry {
  readonly keyPlace: Place;
  readonly node: Node;
}

/** A document from plain data, all of it at one place. Nodes inside `value` are not supported. */
export function toNode(value: unknown, place: Place, depth = 0): Node {
  if (depth > MAX_NESTING) throw new InputError(`nested more than ${MAX_NESTING} levels deep`, place);
  if (Array.isArray(value)) return { kind: 'list', items: value.map((item) => toNode(item, place, depth + 1)), place };
  if (value instanceof Date) return { kind: 'scalar', value: value.toJSON(), place };
  if (typeof value === 'function' || typeof value === 'symbol') {
    throw new InputError(`expected plain data, found a ${typeof value}`, place);
  }
  if (typeof value !== 'object' || value === null) {
    return { kind: 'scalar', value: (value ?? null) as ScalarNode['value'], place };
  }
  const entries = new Map<string, Entry>();
  for (const [key, inner] of Object.entries(value)) {
    if (inner !== undefined) entries.set(key, { keyPlace: place, node: toNode(inner, place, depth + 1) });
  }
  return { kind: 'map', entries, place };
}

export function toPlain(node: Node): unknown {
  if (node.kind === 'scalar') return node.value;
  if (node.kind === 'list') return node.items.map(toPlain);
  return Object.fromEntries([...node.entries].map(([key, entry]) => [key, toPlain(entry.node)]));
}

/** The node under a key or an index, if there is one. */
export function childOf(node: Node | undefined, key: PropertyKey): Node | undefined {
  if (node?.kind === 'map') return node.entries.get(String(key))?.node;
  return node?.kind === 'list' ? node.items[Number(key)] : undefined;
}

/** The data under a key, if there is any. */
export function plainAt(node: Node | undefined, key: string): unknown {
  const child = childOf(node, key);
  return child && toPlain(child);
}

/** The nodes under the keys of a mapping. Anything else has none. */
export function valuesOf(node: Node | undefined): Node[] {
  return node?.kind === 'map' ? [...node.entries.values()].map((entry) => entry.node) : [];
}

/** The mapping that `schema` declares at `path`, looked up through optional values, lists and unions. */
function knownKeys(schema: z.core.$ZodType | undefined, path: readonly PropertyKey[]): string[] {
  const def = (schema as z.core.$ZodTypes | undefined)?._zod.def;
  if (!def) return [];
  if ('innerType' in def) return knownKeys(def.innerType, path);
  if (def.type === 'pipe') return [...knownKeys(def.in, path), ...knownKeys(def.out, path)];
  if (def.type === 'union') return def.options.flatMap((option) => knownKeys(option, path));
  if (def.type === 'array') return knownKeys(def.element, path.slice(1));
  if (def.type === 'record') return knownKeys(def.valueType, path.slice(1));
  if (def.type !== 'object') return [];
  return path.length === 0 ? Object.keys(def.shape) : knownKeys(def.shape[String(path[0])], path.slice(1));
}

const TYPE_NAMES: Readonly<Record<string, string>> = {
  object: 'a mapping',
  record: 'a mapping',
  array: 'a list',
  tuple: 'a list',
  string: 'text',
  number: 'a number',
  int: 'a whole number',
  boolean: 'true or false',
};

/** Words zod's findings as ours: what was expected, and what was found. */
export function wordIssue(issue: z.core.$ZodRawIssue): string | undefined {
  const found = `found ${show(issue.input)}`;
  if (issue.code === 'invalid_type') {
    const expected = `expected ${TYPE_NAMES[issue.expected] ?? issue.expected}`;
    return issue.input === undefined ? `is missing; ${expected}` : `${expected}, ${found}`;
  }
  if (issue.code === 'invalid_value') {
    const choices = `expected one of: ${issue.values.join(', ')}`;
    return issue.input === undefined ? `is missing; ${choices}` : `${found}; ${choices}`;
  }
  const unit = { array: ' items', string: ' characters' }[String(issue.origin)] ?? '';
  if (issue.code === 'too_small') {
    return `expected ${issue.inclusive ? 'at least' : 'more than'} ${issue.minimum}${unit}, ${found}`;
  }
  if (issue.code === 'too_big') {
    return `expected ${issue.inclusive ? 'at most' : 'less than'} ${issue.maximum}${unit}, ${found}`;
  }
  return undefined;
}

/** Checks a node against a declaration. Each finding goes to `problems` at its own place, and undefined is returned. */
export function checkNode<T>(schema: z.ZodType<T>, node: Node, problems: Problems, label = ''): T | undefined {
  const result = schema.safeParse(toPlain(node), { error: wordIssue });
  if (result.success) return result.data;
  for (const issue of result.error.issues) {
    const at = issue.path.reduce<Node>((outer, key) => childOf(outer, key) ?? outer, node);
    const name = [label, ...issue.path.map(String)].filter((part) => part !== '').join('.');
    if (issue.code !== 'unrecognized_keys') {
      const joint = issue.message.startsWith('is missing') ? ' ' : ': ';
      problems.add(name === '' ? issue.message : name + joint + issue.message, at.place);
      continue;
    }
    for (const key of issue.keys) {
      const place = at.kind === 'map' ? at.entries.get(key)?.keyPlace : undefined;
      problems.add(`unknown key ${show(key)}${suggestion(key, knownKeys(schema, issue.path))}`, place ?? at.place);
    }
  }
  return undefined;
}
