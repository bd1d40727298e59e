// The keywords of one schema object, checked and turned into rules.
import { childOf, type MapNode, type Node, plainAt, toPlain } from '../../core/document.ts';
import { InputError, type Place, Problems, show } from '../../core/errors.ts';
import { readPattern } from '../../core/pattern-automaton.ts';
import { closest, suggestion } from '../../core/suggest.ts';
import {
  ALWAYS,
  all,
  any,
  bound,
  type JsonType,
  type Measure,
  NEVER,
  not,
  ofType,
  oneOfValues,
  type Rule,
  required,
  typesOf,
} from './rules.ts';
import { STRING_FORMATS } from './string-formats.ts';

const TYPE_NAMES = ['string', 'integer', 'number', 'boolean', 'object', 'array', 'null'];
const NUMBER_FORMATS: Readonly<Record<string, readonly Rule[]>> = {
  int32: [bound('number', 'min', -(2 ** 31)), bound('number', 'max', 2 ** 31 - 1), { kind: 'multiple', step: 1 }],
  int64: [{ kind: 'multiple', step: 1 }],
  float: [],
  double: [],
};
/** They came with draft 2019-09 or later, and mean nothing in a schema that declares an earlier one. */
const NEWER = /^(prefixItems|m..Contains|dependent(Required|Schemas)|unevaluated(Items|Properties))$/;

/** One schema object while it is read. */
export interface Reading {
  readonly node: MapNode;
  readonly draft: number | undefined;
  /** The rule of a schema within it. */
  inner(node: Node): Rule;
  warn(message: string, place: Place): void;
}

type Keyword = (value: Node, reading: Reading) => Rule | Rule[];

function expected(what: string, node: Node): never {
  throw new InputError(`expected ${what}, found ${show(toPlain(node))}`, node.place);
}

function numberOf(node: Node): number {
  const value = toPlain(node);
  return typeof value === 'bigint' || Number.isFinite(value) ? Number(value) : expected('a number', node);
}

function countOf(node: Node): number {
  const count = numberOf(node);
  return Number.isInteger(count) && count >= 0 ? count : expected('a whole number of at least 0', node);
}

const textOf = (node: Node): string =>
  node.kind === 'scalar' && typeof node.value === 'string' ? node.value : expected('text', node);
const listOf = (node: Node): readonly Node[] => (node.kind === 'list' ? node.items : expected('a list', node));
const entriesOf = (node: Node) => (node.kind === 'map' ? [...node.entries] : expected('a mapping', node));
const namesAt = (node: MapNode, key: string) => (childOf(node, key) ? entriesOf(childOf(node, key) as Node) : []);

function patternRule(source: string, place: Place): Rule {
  const problems = new Problems();
  const test = problems.attempt(() => readPattern(source), place);
  problems.throwIfAny();
  return { kind: 'pattern', source, test: test as RegExp };
}

/** The value of a keyword, unless the schema's draft does not have it. */
export function keywordOf({ node, draft = 2020 }: Reading, key: string): Node | undefined {
  return draft <= 7 && NEWER.test(key) ? undefined : childOf(node, key);
}

function size(of: Measure, side: 'min' | 'max'): Keyword {
  return (value) => bound(of, side, countOf(value));
}

/** In draft 4 an exclusive bound is a flag beside the inclusive one. Text is a bound of a date, and a hint. */
function limit(side: 'min' | 'max', flag?: string): Keyword {
  return (value, { node }) => {
    const given = typeof toPlain(value);
    if ((given === 'boolean' && !flag) || (given === 'string' && childOf(node, 'format'))) return [];
    return bound(
      'number',
      side,
      given === 'bigint' ? (toPlain(value) as bigint) : numberOf(value),
      !flag || plainAt(node, flag) === true,
    );
  };
}

function tuple(value: Node, { inner }: Reading): Rule[] {
  return listOf(value).map((item, from) => ({ kind: 'items', from, to: from + 1, rule: inner(item) }));
}

function itemsAfter(prefix: Node | undefined, rule: Rule): Rule {
  return { kind: 'items', from: prefix ? listOf(prefix).length : 0, to: Infinity, rule };
}

const dependencies: Keyword = (value, { inner }) =>
  entriesOf(value).map(([name, { node }]) => {
    const then = node.kind === 'list' ? required(...node.items.map(textOf)) : inner(node);
    const present = all(ofType('object'), required(name));
    return any(all(present, then), not(present));
  });

/** In the order in which it is best to try to break them. */
const KEYWORDS: Readonly<Record<string, Keyword>> = {
  type(value, { node }) {
    const types = (value.kind === 'list' ? value.items : [value]).flatMap((item): JsonType[] => {
      // In YAML, a bare null is no text.
      const name = toPlain(item) === null ? 'null' : textOf(item);
      if (TYPE_NAMES.includes(name)) return typesOf(name as Measure);
      throw new InputError(`unknown type "${name}"${suggestion(name, TYPE_NAMES)}`, item.place);
    });
    return ofType(...types, ...(plainAt(node, 'nullable') === true ? (['null'] as const) : []));
  },
  const: (value) => oneOfValues([toPlain(value)]),
  enum: (value) => oneOfValues(listOf(value).map(toPlain)),
  properties: (value, { inner }) => ({
    kind: 'properties',
    rules: new Map(entriesOf(value).map(([name, { node }]) => [name, inner(node)])),
  }),
  required: (value) => required(...listOf(value).map(textOf)),
  minimum: limit('min', 'exclusiveMinimum'),
  maximum: limit('max', 'exclusiveMaximum'),
  exclusiveMinimum: limit('min'),
  exclusiveMaximum: limit('max'),
  multipleOf: (value) =>
    numberOf(value) > 0 ? { kind: 'multiple', step: numberOf(value) } : expected('a number above 0', value),
  pattern: (value) => patternRule(textOf(value), value.place),
  format(value, { warn }) {
    const name = textOf(value);
    if (STRING_FORMATS.has(name)) return { kind: 'format', name };
    if (Object.hasOwn(NUMBER_FORMATS, name)) return [...NUMBER_FORMATS[name]];
    const similar = closest(name, STRING_FORMATS.keys());
    const mend = similar ? `did you mean "${similar}"?` : 'give it an expression with --overrides';
    warn(`the format "${name}" is unknown, so values ignore it; ${mend}`, value.place);
    return [];
  },
  minLength: size('string', 'min'),
  maxLength: size('string', 'max'),
  minItems: size('array', 'min'),
  maxItems: size('array', 'max'),
  minProperties: size('object', 'min'),
  maxProperties: size('object', 'max'),
  prefixItems: tuple,
  items: (value, reading) =>
    value.kind === 'list' ? tuple(value, reading) : itemsAfter(keywordOf(reading, 'prefixItems'), reading.inner(value)),
  additionalItems(value, { node, inner }) {
    const prefix = childOf(node, 'items');
    return prefix?.kind === 'list' ? itemsAfter(prefix, inner(value)) : [];
  },
  contains(value, reading) {
    const [min, max] = ['minContains', 'maxContains'].map((key) => keywordOf(reading, key));
    const counts = { min: min ? countOf(min) : 1, max: max ? countOf(max) : Infinity };
    return { kind: 'contains', from: 0, to: Infinity, rule: reading.inner(value), ...counts };
  },
  uniqueItems(value) {
    if (typeof toPlain(value) !== 'boolean') expected('true or false', value);
    return toPlain(value) ? { kind: 'unique' } : [];
  },
  patternProperties: (value, { inner }) =>
    entriesOf(value).map(([source, { node, keyPlace }]) => ({
      ...{ kind: 'members', keyword: 'patternProperties' },
      ...{ names: patternRule(source, keyPlace), rule: inner(node) },
    })),
  additionalProperties(value, { node, inner }) {
    const named = oneOfValues(namesAt(node, 'properties').map(([name]) => name));
    const patterns = namesAt(node, 'patternProperties').map(([source, { keyPlace }]) => patternRule(source, keyPlace));
    return {
      kind: 'members',
      keyword: 'additionalProperties',
      names: not(any(named, ...patterns)),
      rule: inner(value),
    };
  },
  propertyNames: (value, { inner }) => ({ kind: 'members', names: not(inner(value)), rule: NEVER }),
  dependencies,
  dependentRequired: dependencies,
  dependentSchemas: dependencies,
  allOf: (value, { inner }) => listOf(value).map(inner),
  anyOf: (value, { inner }) => any(...listOf(value).map(inner)),
  oneOf(value, { inner }) {
    const rules = listOf(value).map(inner);
    const denied = rules.map(not);
    return any(...rules.map((rule, i) => all(rule, ...denied.toSpliced(i, 1))));
  },
  not: (value, { inner }) => not(inner(value)),
  if(value, { node, inner }) {
    const [yes, no] = ['then', 'else'].map((key) => childOf(node, key)).map((part) => (part ? inner(part) : ALWAYS));
    const test = inner(value);
    return any(all(test, yes), all(not(test), no));
  },
};

const ELSEWHERE = ['then', 'else', 'minContains', 'maxContains', 'unevaluatedItems', 'unevaluatedProperties', '$ref'];
export const ASSERTING_KEYWORDS = [...Object.keys(KEYWORDS), ...ELSEWHERE];

/** Other unknown keywords are the user's own annotations, as the standard allows. */
function warnOfTypos(reading: Reading): void {
  for (const [key, { keyPlace }] of reading.node.entries) {
    if (!keywordOf(reading, key)) {
      reading.warn(`draft ${reading.draft} has no "${key}", so it is ignored; change "$schema"`, keyPlace);
    } else if (key.length > 3 && !ASSERTING_KEYWORDS.includes(key) && !/^(\$|x-)/.test(key)) {
      const similar = closest(key, ASSERTING_KEYWORDS);
      if (similar)
        reading.warn(`the keyword "${key}" is unknown, so it is ignored; did you mean "${similar}"?`, keyPlace);
    }
  }
}

/** The rules of all keywords but references and `unevaluated...`. */
export function keywordRules(reading: Reading): Rule[] {
  warnOfTypos(reading);
  return Object.entries(KEYWORDS).flatMap(([key, read]) => {
    const value = keywordOf(reading, key);
    return value ? read(value, reading) : [];
  });
}
