// A JSON Schema as a formula. The keywords of all drafts come down to these few rules.
import type { MapNode } from '../../core/document.ts';
import type { Place } from '../../core/errors.ts';
import { toJson } from '../../core/json.ts';

/** A `fraction` is a number that is not whole, so that no two types overlap. */
export const TYPES = ['string', 'integer', 'fraction', 'boolean', 'object', 'array', 'null'] as const;
export type JsonType = (typeof TYPES)[number];

/** What a bound measures: a number itself, or the length of a string, an array or an object. */
export type Measure = 'number' | 'string' | 'array' | 'object';

export type Rule =
  | { readonly kind: 'all' | 'any'; readonly rules: readonly Rule[] }
  | { readonly kind: 'not'; readonly rule: Rule }
  /** A reference back to a schema that encloses it, set once that is read. Every cycle has one. */
  | { readonly kind: 'ref'; rule: Rule; readonly place: Place }
  /** `rule`, and then `properties` and `items` for whatever it has not looked at. */
  | { readonly kind: 'unevaluated'; readonly rule: Rule; readonly properties?: Rule; readonly items?: Rule }
  | Atom;

/** A rule about one type holds for all values of other types. */
export type Atom =
  /** Always holds. It carries the keywords that only steer generation. */
  | { readonly kind: 'hints'; readonly node: MapNode }
  | { readonly kind: 'type'; readonly types: readonly JsonType[] }
  | { readonly kind: 'values'; readonly values: readonly unknown[] }
  | {
      readonly kind: 'bound';
      readonly of: Measure;
      readonly side: 'min' | 'max';
      /** A bigint where a number cannot hold it. */
      readonly limit: number | bigint;
      readonly exclusive: boolean;
    }
  | { readonly kind: 'multiple'; readonly step: number }
  | { readonly kind: 'pattern'; readonly source: string; readonly test: RegExp }
  | { readonly kind: 'format'; readonly name: string }
  | { readonly kind: 'unique' }
  /** For each item from position `from` up to, but without, `to`. */
  | { readonly kind: 'items'; readonly from: number; readonly to: number; readonly rule: Rule }
  /** For `min` to `max` of those items. */
  | {
      readonly kind: 'contains';
      readonly from: number;
      readonly to: number;
      readonly rule: Rule;
      readonly min: number;
      readonly max: number;
    }
  | { readonly kind: 'required'; readonly names: readonly string[] }
  | { readonly kind: 'properties'; readonly rules: ReadonlyMap<string, Rule> }
  /** For each property whose name satisfies `names`. */
  | { readonly kind: 'members'; readonly names: Rule; readonly rule: Rule; readonly keyword?: string };

export type RuleOf<Kind extends Rule['kind']> = Extract<Rule, { kind: Kind }>;

export const ALWAYS: Rule = { kind: 'all', rules: [] };
export const NEVER: Rule = { kind: 'any', rules: [] };

export const all = (...rules: Rule[]): Rule => (rules.length === 1 ? rules[0] : { kind: 'all', rules });
export const any = (...rules: Rule[]): Rule => (rules.length === 1 ? rules[0] : { kind: 'any', rules });
export const not = (rule: Rule): Rule => ({ kind: 'not', rule });
export const ofType = (...types: JsonType[]): Rule => ({ kind: 'type', types });
export const oneOfValues = (values: readonly unknown[]): Rule => ({ kind: 'values', values });
export const required = (...names: string[]): Rule => ({ kind: 'required', names });
export const property = (name: string, rule: Rule): Rule => ({ kind: 'properties', rules: new Map([[name, rule]]) });

export function bound(of: Measure, side: 'min' | 'max', limit: number | bigint, exclusive = false): Rule {
  return { kind: 'bound', of, side, limit, exclusive };
}

export function typesOf(measure: Measure): JsonType[] {
  return measure === 'number' ? ['integer', 'fraction'] : [measure];
}

/** The one kind of value that a rule is about, if there is one. */
export function subjectOf(atom: Atom): Measure | undefined {
  if (atom.kind === 'bound') return atom.of;
  if (atom.kind === 'multiple') return 'number';
  if (atom.kind === 'pattern' || atom.kind === 'format') return 'string';
  if (atom.kind === 'unique' || atom.kind === 'items' || atom.kind === 'contains') return 'array';
  return atom.kind === 'required' || atom.kind === 'properties' || atom.kind === 'members' ? 'object' : undefined;
}

export function typeOfValue(value: unknown): JsonType {
  if (value === null) return 'null';
  if (Array.isArray(value)) return 'array';
  if (typeof value === 'number') return Number.isInteger(value) ? 'integer' : 'fraction';
  return typeof value === 'bigint' ? 'integer' : (typeof value as JsonType);
}

/** Equal for values that JSON Schema holds equal. */
export function identityOf(value: unknown): string {
  if (typeof value !== 'object' || value === null) return toJson(value);
  if (Array.isArray(value)) return `[${value.map(identityOf)}]`;
  const members = Object.entries(value).map(([name, inner]) => `${toJson(name)}:${identityOf(inner)}`);
  return `{${members.sort()}}`;
}
