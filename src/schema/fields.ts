import type { z } from 'zod';
import { parseExactJson } from '../core/data/exact-json.ts';
import { childOf, type Entry, MAX_NESTING, type Node, toPlain } from '../core/document.ts';
import { InputError, type Problems } from '../core/errors.ts';
import { suggestion } from '../core/suggest.ts';
import { fieldKeys } from './declarations.ts';
import { constant, type Expression } from './expression.ts';
import { BODY_KEYS, fieldsByName, mergeFields } from './merge.ts';
import type { Body, Fields, Locales, Shape } from './model.ts';
import { itemsOf, readCount, readExpression, readKeys, showNode, withEntries } from './reading.ts';
import { readStateMachine } from './state-machine.ts';

/** How many fields a schema may have once its groups are expanded. */
const MAX_FIELDS = 50_000;

type FieldKeys = Partial<z.output<typeof fieldKeys>>;

/** Keys that mean something only beside another. */
const COMPANIONS = { weights: 'one_of', start: 'transitions', namespace: 'function', args: 'function' } as const;

export function localesAt(node: Node, names: readonly string[] | undefined): Locales | undefined {
  return names && { names, place: (childOf(node, 'locale') ?? node).place };
}

/** In Fibber's `args`, text that parses as JSON stands for that value. */
function readArgument(node: Node): Expression {
  const value = toPlain(node);
  try {
    return constant(typeof value === 'string' ? parseExactJson(value) : value, node.place);
  } catch {
    return constant(value, node.place);
  }
}

function readFibberCall(node: Node, { namespace, function: name = '' }: FieldKeys): Expression {
  const { place } = childOf(node, 'function') ?? node;
  if (namespace === 'ref') return { kind: 'call', name: 'ref', args: [constant(name, place)], place };
  const given = childOf(node, 'args');
  const args = given?.kind === 'list' ? given.items : given && toPlain(given) !== null ? [given] : [];
  return { kind: 'call', namespace, name, args: args.map(readArgument), place };
}

export class FieldReader {
  readonly #problems: Problems;
  readonly #groups: ReadonlyMap<string, Entry>;
  #depth = 0;
  #total = 0;

  constructor(groups: ReadonlyMap<string, Entry>, problems: Problems) {
    this.#groups = groups;
    this.#problems = problems;
  }

  /** The fields of a record or a nested object: those of the groups in `use`, then those of `schema`. */
  fields(owner: Node, use: readonly string[] = []): Fields {
    const problems = this.#problems;
    const layers = use.flatMap((name) => {
      const group = this.#groups.get(name);
      if (group) return [group.node];
      problems.add(`unknown group "${name}"${suggestion(name, this.#groups.keys())}`, childOf(owner, 'use')?.place);
      return [];
    });
    layers.push(childOf(owner, 'schema') ?? withEntries(owner, []));
    const merged = layers.reduce((base, over) => mergeFields(base, over, problems));
    return this.#named(merged);
  }

  #named(fields: Node): Fields {
    const entries = [...fieldsByName(fields, this.#problems).entries];
    return new Map(entries.map(([name, { node }]) => [name, this.shape(node)]));
  }

  shape(node: Node): Shape {
    if (++this.#total > MAX_FIELDS) throw new InputError(`a schema may have ${MAX_FIELDS} fields`, node.place);
    if (++this.#depth > MAX_NESTING / 2) {
      throw new InputError(`fields nest more than ${MAX_NESTING / 2} deep; does a group use itself?`, node.place);
    }
    const shape = node.kind === 'map' ? this.#described(node) : { place: node.place, body: this.#short(node) };
    this.#depth--;
    return shape;
  }

  #invalid(message: string, { place }: Node): Body {
    this.#problems.add(message, place);
    return { kind: 'expression', expression: { kind: 'invalid', place } };
  }

  #short(node: Node): Body {
    if (node.kind !== 'list') return { kind: 'expression', expression: readExpression(node, this.#problems) };
    return this.#invalid(`found the list ${showNode(node)}; write pick([...]) to choose, or { const: [...] }`, node);
  }

  #described(node: Node): Shape {
    const problems = this.#problems;
    const keys = readKeys(fieldKeys, node, problems);
    const { unique, nulls, omit, round, min, max, hidden, type, anomaly } = keys;
    if (min !== undefined && max !== undefined && min > max) {
      problems.add(`min ${min} is above max ${max}; swap them`, childOf(node, 'min')?.place);
    }
    for (const [key, needed] of Object.entries(COMPANIONS)) {
      const child = childOf(node, key);
      if (child && !childOf(node, needed)) problems.add(`"${key}" needs "${needed}" beside it`, child.place);
    }
    const [count, bindings, where] = ['count', 'let', 'where'].map((key) => childOf(node, key));
    const modifiers = { unique, nulls, omit, round, min, max, hidden, type, anomaly };
    const locales = localesAt(node, keys.locale);
    return {
      place: node.place,
      body: this.#body(node, keys),
      bindings: bindings && this.#named(bindings),
      count: count && readCount(count, problems),
      locales,
      ...modifiers,
      ...(where && { where: readExpression(where, problems) }),
      ...(keys.unique_by && { unique: true, uniqueBy: keys.unique_by }),
    };
  }

  #body(node: Node, keys: FieldKeys): Body {
    const given = BODY_KEYS.filter((key) => childOf(node, key) || (key === 'schema' && keys.use));
    if (given.length > 1) return this.#invalid(`a field takes only one of ${given.join(' and ')}`, node);
    const child = childOf(node, given[0] ?? '') ?? node;
    switch (given[0]) {
      case 'value':
        return child.kind === 'map' ? { kind: 'nested', shape: this.shape(child) } : this.#short(child);
      case 'const':
        return { kind: 'expression', expression: constant(toPlain(child), child.place) };
      case 'function':
        return { kind: 'expression', expression: readFibberCall(node, keys) };
      case 'schema':
        return { kind: 'object', fields: this.fields(node, keys.use) };
      case 'transitions':
        return readStateMachine(node, keys.start, this.#problems);
      case 'tuple':
        return { kind: 'tuple', items: this.#shapes(child) };
      case 'one_of':
        return this.#choice(node, this.#shapes(child), keys.weights);
      default: {
        const mend = 'add "value" with an expression, such as "int(1, 10)", or "schema" for a nested object';
        return this.#invalid(`${showNode(node)} does not say how the value is made; ${mend}`, node);
      }
    }
  }

  #shapes(list: Node): Shape[] {
    return itemsOf(list, 'a list of field descriptions', this.#problems).map((item) => this.shape(item));
  }

  #choice(node: Node, options: Shape[], weights: number[] | undefined): Body {
    if (options.length === 0) return { kind: 'expression', expression: { kind: 'invalid', place: node.place } };
    if (weights && weights.length !== options.length) {
      return this.#invalid(`${weights.length} weights for ${options.length} choices; give one for each`, node);
    }
    return { kind: 'choice', options, weights };
  }
}
