// What is known of one value once some of a formula's choices are made.
import { childOf, type Node } from '../../core/document.ts';
import type { Place } from '../../core/errors.ts';
import {
  type Atom,
  all,
  any,
  bound,
  type JsonType,
  type Measure,
  not,
  ofType,
  oneOfValues,
  property,
  type Rule,
  type RuleOf,
  required,
  subjectOf,
  TYPES,
  typeOfValue,
  typesOf,
} from './rules.ts';

type Closer = RuleOf<'unevaluated'>;

/** Rules of which one must hold. */
export interface Choice {
  readonly options: readonly Rule[];
  /** The `unevaluated` rules that it stands within. */
  readonly within: readonly Closer[];
  /** Set if the options are the ways to break this rule. Then one way is enough. */
  readonly breaks?: Rule;
}

/** An array or an object as a rule that only it satisfies. */
function likenessOf(value: object): Rule {
  const of = Array.isArray(value) ? 'array' : 'object';
  const parts = Object.entries(value).map(([name, part], from): Rule => {
    const rule = oneOfValues([part]);
    return of === 'array' ? { kind: 'items', from, to: from + 1, rule } : all(required(name), property(name, rule));
  });
  return all(ofType(of), ...parts, bound(of, 'min', parts.length), bound(of, 'max', parts.length));
}

function ruleOfNames(rule: Rule): Rule[] {
  if (rule.kind === 'properties') return [oneOfValues([...rule.rules.keys()])];
  return rule.kind === 'members' && rule.keyword ? [rule.names] : [];
}

export class Facts {
  types: readonly JsonType[] = TYPES;
  /** The rules that hold, and those that do not. Of `required` in `no`, the one name is absent. */
  yes: Atom[] = [];
  no: Atom[] = [];
  open: Choice[] = [];
  /** A reference back to an enclosing schema, if one was followed. */
  recursion: Place | undefined;
  /** Each rule that has looked at properties or items on behalf of an `unevaluated`, which lists itself too. */
  #looks: { readonly closer: Closer; readonly rule: Rule }[] = [];

  /** These facts and one more rule, with one choice taken off. */
  with(rule: Rule, settled?: Choice): Facts {
    const next = Object.assign(new Facts(), this, { yes: [...this.yes], no: [...this.no] });
    next.open = this.open.filter((choice) => choice !== settled);
    next.#looks = [...this.#looks];
    next.#affirm(rule, settled?.within ?? []);
    return next;
  }

  /** These facts with each `unevaluated` applied. A branch that holds unplanned only evaluates more, which is safe. */
  closed(): Facts {
    const rules = [...new Set(this.#looks.map(({ closer }) => closer))].flatMap((closer): Rule[] => {
      const looks = this.#looks.flatMap((look) => (look.closer === closer && look.rule !== closer ? look.rule : []));
      const inner = looks.filter((rule) => rule.kind === 'unevaluated');
      const names = not(any(oneOfValues([]), ...looks.flatMap(ruleOfNames)));
      const from = Math.max(0, ...looks.map((rule) => (rule.kind === 'items' ? rule.to : 0)));
      const { properties, items } = closer;
      return [
        ...(properties && !inner.some((rule) => rule.properties)
          ? [{ kind: 'members', keyword: 'unevaluatedProperties', names, rule: properties } as const]
          : []),
        ...(items && from < Infinity && !inner.some((rule) => rule.items)
          ? [{ kind: 'items', from, to: Infinity, rule: items } as const]
          : []),
      ];
    });
    return rules.length > 0 ? this.with(all(...rules)) : this;
  }

  holding<Kind extends Atom['kind']>(kind: Kind): RuleOf<Kind>[] {
    return this.yes.filter((atom): atom is Atom & RuleOf<Kind> => atom.kind === kind);
  }

  failing<Kind extends Atom['kind']>(kind: Kind): RuleOf<Kind>[] {
    return this.no.filter((atom): atom is Atom & RuleOf<Kind> => atom.kind === kind);
  }

  /** The names under `properties`, in order. */
  get declared(): string[] {
    return [...new Set(this.holding('properties').flatMap(({ rules }) => [...rules.keys()]))];
  }

  /** The scalars that the value must not be. */
  get excluded(): unknown[] {
    return this.failing('values').flatMap(({ values }) => values);
  }

  /** The value of a keyword that only steers generation, from the outermost schema that has it. */
  hint(...keys: string[]): Node | undefined {
    return this.holding('hints').flatMap(({ node }) => keys.flatMap((key) => childOf(node, key) ?? []))[0];
  }

  /** The least and the greatest length, both included. */
  lengths(of: Exclude<Measure, 'number'>): { min: number; max: number } {
    const limits = (side: 'min' | 'max'): number[] =>
      this.holding('bound')
        .filter((rule) => rule.of === of && rule.side === side)
        .map(({ limit, exclusive }) => Number(limit) + (exclusive ? (side === 'min' ? 1 : -1) : 0));
    return { min: Math.max(0, ...limits('min')), max: Math.min(Infinity, ...limits('max')) };
  }

  #keep(types: readonly JsonType[]): void {
    this.types = this.types.filter((type) => types.includes(type));
  }

  #affirm(rule: Rule, within: readonly Closer[]): void {
    if (['properties', 'members', 'items', 'unevaluated'].includes(rule.kind)) {
      for (const closer of within) this.#looks.push({ closer, rule });
    }
    switch (rule.kind) {
      case 'all':
        for (const part of rule.rules) this.#affirm(part, within);
        break;
      case 'any':
        if (rule.rules.length === 0) this.types = [];
        else this.open.push({ options: rule.rules, within });
        break;
      case 'not':
        this.#deny(rule.rule);
        break;
      case 'ref':
        this.recursion = rule.place;
        this.#affirm(rule.rule, within);
        break;
      case 'unevaluated':
        this.#looks.push({ closer: rule, rule });
        this.#affirm(rule.rule, [...within, rule]);
        break;
      default:
        if (rule.kind === 'type') this.#keep(rule.types);
        if (!this.yes.includes(rule)) this.yes.push(rule);
    }
  }

  #breakOne(rule: Rule, options: readonly Rule[]): void {
    if (options.length === 1) this.#affirm(options[0], []);
    else this.open.push({ options, within: [], breaks: rule });
  }

  #deny(rule: Rule): void {
    switch (rule.kind) {
      case 'all':
        this.#breakOne(rule, rule.rules.filter(({ kind }) => kind !== 'hints').map(not));
        break;
      case 'any':
        for (const part of rule.rules) this.#deny(part);
        break;
      case 'not':
        this.#affirm(rule.rule, []);
        break;
      case 'ref':
        this.recursion = rule.place;
        this.#deny(rule.rule);
        break;
      case 'unevaluated':
        this.#deny(rule.rule);
        break;
      default:
        this.#denyAtom(rule);
    }
  }

  #denyAtom(atom: Atom): void {
    const subject = subjectOf(atom);
    if (subject) this.#keep(typesOf(subject));
    switch (atom.kind) {
      case 'hints':
        this.types = [];
        break;
      case 'type':
        this.#keep(TYPES.filter((type) => !atom.types.includes(type)));
        break;
      case 'values': {
        const isComposite = (value: unknown): value is object => ['array', 'object'].includes(typeOfValue(value));
        this.no.push({ kind: 'values', values: atom.values.filter((value) => !isComposite(value)) });
        for (const value of atom.values.filter(isComposite)) this.#deny(likenessOf(value));
        break;
      }
      case 'bound':
        this.yes.push({ ...atom, side: atom.side === 'min' ? 'max' : 'min', exclusive: !atom.exclusive });
        break;
      case 'items':
        this.yes.push({ ...atom, kind: 'contains', rule: not(atom.rule), min: 1, max: Infinity });
        break;
      case 'contains':
        this.#breakOne(atom, [
          ...(atom.min > 0 ? [{ ...atom, min: 0, max: atom.min - 1 }] : []),
          ...(atom.max < Infinity ? [{ ...atom, min: atom.max + 1, max: Infinity }] : []),
        ]);
        break;
      case 'required':
        if (atom.names.length === 1) this.no.push(atom);
        else this.#breakOne(atom, atom.names.map((name) => not(required(name))).reverse());
        break;
      case 'properties':
        this.#breakOne(
          atom,
          [...atom.rules].map(([name, rule]) => all(required(name), property(name, not(rule)))),
        );
        break;
      default:
        this.no.push(atom);
    }
  }
}
