// What the readers of records, fields and faults share. Each reports its problems and goes on.
import type { z } from 'zod';
import { checkNode, type Entry, type MapNode, type Node, toPlain } from '../core/document.ts';
import { type Problems, show } from '../core/errors.ts';
import { suggestion } from '../core/suggest.ts';
import { MAX_VALUES } from './declarations.ts';
import { constant, type Expression, parseExpression } from './expression.ts';
import type { Count } from './model.ts';

export function showNode(node: Node): string {
  return show(toPlain(node));
}

/** The entries of a mapping; none, with a problem, for anything else. */
export function entriesOf(node: Node | undefined, expected: string, problems: Problems): ReadonlyMap<string, Entry> {
  if (node?.kind === 'map') return node.entries;
  if (node) problems.add(`expected ${expected}, found ${showNode(node)}`, node.place);
  return new Map();
}

/** The items of a list that is not empty; none, with a problem, for anything else. */
export function itemsOf(node: Node, expected: string, problems: Problems): readonly Node[] {
  if (node.kind === 'list' && node.items.length > 0) return node.items;
  problems.add(`expected ${expected}, found ${showNode(node)}`, node.place);
  return [];
}

export function withEntries(node: Node, entries: Iterable<readonly [string, Entry]>): MapNode {
  return { kind: 'map', entries: new Map(entries), place: node.place };
}

/** Checks a mapping key by key, so that one bad value hides no other problem. Keys that start with `x-` are free. */
export function readKeys<Keys extends z.ZodObject>(
  keys: Keys,
  node: Node,
  problems: Problems,
): Partial<z.output<Keys>> {
  const values: Record<string, unknown> = {};
  const entries = entriesOf(node, 'a mapping', problems);
  for (const [key, entry] of entries) {
    if (Object.hasOwn(keys.shape, key)) values[key] = checkNode(keys.shape[key], entry.node, problems, key);
    else if (/[)\]]$/.test(key)) problems.add(CUT_AT_COMMA, entry.keyPlace);
    else if (!key.startsWith('x-')) {
      problems.add(`unknown key ${show(key)}${suggestion(key, Object.keys(keys.shape))}`, entry.keyPlace);
    }
  }
  for (const [key, schema] of Object.entries<z.ZodType>(keys.shape)) {
    if (node.kind === 'map' && !entries.has(key) && schema._zod.optin !== 'optional') {
      problems.add(`the key "${key}" is missing`, node.place);
    }
  }
  return values as Partial<z.output<Keys>>;
}

const CUT_AT_COMMA = 'inside { }, YAML ends a value at a comma; put the whole value in quotes';

/** Text is an expression, and any other scalar is a constant. */
export function readExpression(node: Node, problems: Problems): Expression {
  const { place } = node;
  if (node.kind !== 'scalar') {
    problems.add(`expected an expression, found ${showNode(node)}; put it in quotes`, place);
    return { kind: 'invalid', place };
  }
  const { value, textColumn } = node;
  if (typeof value !== 'string') return constant(value, place);
  return problems.attempt(() => parseExpression(value, place, textColumn)) ?? { kind: 'invalid', place };
}

export function readCount(node: Node, problems: Problems): Count {
  if (node.kind === 'scalar' && typeof node.value === 'string') return { expression: readExpression(node, problems) };
  const plain = toPlain(node);
  const bounds = Array.isArray(plain) ? plain : [plain, plain];
  const [min, max] = bounds;
  if (bounds.length !== 2 || !bounds.every((bound) => Number.isInteger(bound) && bound >= 0 && bound <= MAX_VALUES)) {
    const expected = `a whole number from 0 to ${MAX_VALUES}, [min, max] or an expression`;
    problems.add(`count: expected ${expected}, found ${show(plain)}`, node.place);
  } else if (min > max) {
    problems.add(`count: min ${min} is above max ${max}; swap them`, node.place);
  } else {
    return { min, max };
  }
  return { min: 1, max: 1 };
}
