// Follows a schema's references and gives its rule.
import { childOf, type MapNode, type Node, toPlain } from '../../core/document.ts';
import { InputError, show } from '../../core/errors.ts';
import type { ImportContext } from '../importer.ts';
import { keywordOf, keywordRules, type Reading } from './keywords.ts';
import { Resources, textAt } from './resources.ts';
import { ALWAYS, all, NEVER, type Rule, type RuleOf } from './rules.ts';

/** How many schemas may lie within one another, with references followed. */
const MAX_CHAIN = 400;

/** By name, the outermost dynamic anchor on the way to a schema. */
type Anchors = ReadonlyMap<string, Node>;

interface Slot {
  readonly anchors: Anchors;
  /** Undefined while the schema is being read. */
  rule?: Rule;
  readonly waiting: RuleOf<'ref'>[];
}

/** The rules that apply to the same value as this one. */
function partsOf(rule: Rule): readonly Rule[] {
  if (rule.kind === 'all' || rule.kind === 'any') return rule.rules;
  return rule.kind === 'not' || rule.kind === 'ref' || rule.kind === 'unevaluated' ? [rule.rule] : [];
}

/** A schema that applies itself to the same value has no meaning. */
function checkDescends(reference: RuleOf<'ref'>): void {
  const reached = new Set([reference.rule]);
  for (const rule of reached) for (const part of partsOf(rule)) reached.add(part);
  if (!reached.has(reference)) return;
  throw new InputError('this reference leads back to itself without entering a property or an item', reference.place);
}

export class SchemaReader {
  /** Whether any schema that was read contains itself. */
  isRecursive = false;
  readonly #context: ImportContext;
  readonly #resources: Resources;
  readonly #extension: (node: MapNode) => Rule[];
  readonly #slots = new Map<Node, Slot[]>();
  #chain = 0;

  /** `extension` gives the rules of a schema's keywords that are not standard. */
  constructor(context: ImportContext, extension: (node: MapNode) => Rule[]) {
    this.#context = context;
    this.#resources = new Resources(context);
    this.#extension = extension;
  }

  /** The rule of a schema in the document `root`. Throws an InputError. */
  read(node: Node, root = node): Rule {
    this.#resources.add(root);
    return this.#rule(node, new Map());
  }

  #rule(node: Node, outer: Anchors, from = node): Rule {
    if (node.kind === 'scalar' && typeof node.value === 'boolean') return node.value ? ALWAYS : NEVER;
    if (node.kind !== 'map') {
      throw new InputError(
        `expected a schema, which is a mapping, true or false; found ${show(toPlain(node))}`,
        node.place,
      );
    }
    const anchors = new Map([...this.#resources.ownerOf(node).dynamicAnchors, ...outer]);
    const slots = this.#slots.get(node) ?? [];
    const known = slots.find(
      (slot) => slot.anchors.size === anchors.size && [...anchors].every(([name, at]) => slot.anchors.get(name) === at),
    );
    if (known?.rule) return known.rule;
    if (known) {
      this.isRecursive = true;
      known.waiting.push({ kind: 'ref', rule: ALWAYS, place: from.place });
      return known.waiting[known.waiting.length - 1];
    }
    const slot: Slot = { anchors, waiting: [] };
    this.#slots.set(node, [...slots, slot]);
    if (++this.#chain > MAX_CHAIN) throw new InputError(`schemas nest more than ${MAX_CHAIN} deep`, node.place);
    slot.rule = this.#object(node, anchors);
    this.#chain--;
    for (const reference of slot.waiting) reference.rule = slot.rule;
    slot.waiting.forEach(checkDescends);
    return slot.rule;
  }

  #object(node: MapNode, anchors: Anchors): Rule {
    const reading: Reading = {
      node,
      draft: this.#resources.ownerOf(node).draft,
      inner: (inner) => this.#rule(inner, anchors),
      warn: (message, place) => this.#context.warn(message, place),
    };
    const references = ['$ref', '$dynamicRef', '$recursiveRef'].flatMap((key) => this.#follow(node, key, anchors));
    const rule = all({ kind: 'hints', node }, ...references, ...keywordRules(reading), ...this.#extension(node));
    const [properties, items] = ['unevaluatedProperties', 'unevaluatedItems']
      .map((key) => keywordOf(reading, key))
      .map((inner) => inner && reading.inner(inner));
    return properties || items ? { kind: 'unevaluated', rule, properties, items } : rule;
  }

  #follow(node: MapNode, key: string, anchors: Anchors): Rule[] {
    const [at, reference] = [childOf(node, key), textAt(node, key)];
    if (!at) return [];
    if (reference === undefined) throw new InputError(`expected an address, found ${show(toPlain(at))}`, at.place);
    const target = this.#resources.resolve(reference, node, at.place);
    const name = reference.split('#')[1] ?? '';
    const isDynamic = key !== '$ref' && this.#resources.ownerOf(target).dynamicAnchors.get(name) === target;
    return [this.#rule((isDynamic && anchors.get(name)) || target, anchors, at)];
  }
}
