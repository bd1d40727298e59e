import type { Problem } from '../../core/errors.ts';
import type { Facts } from './facts.ts';
import { holds } from './judge.ts';
import { either, isMade, type Job, type Made, mergeNotes, type Outcome, Refusal, total } from './made.ts';
import { ALWAYS, NEVER, not, oneOfValues, type Rule } from './rules.ts';

/** How many names are made up for each `patternProperties`, and for an object that is only a map. */
const MADE_UP_NAMES = 3;
/** How many different selections of optional properties are used when `maxProperties` leaves no room for all. */
const MOST_SELECTIONS = 12;
const MAX_MADE_UP_NAMES = 1000;

/** The rules for the value of one property. */
export function rulesOfProperty(facts: Facts, name: string): Rule[] {
  return [
    ...facts.holding('properties').flatMap(({ rules }) => rules.get(name) ?? []),
    ...facts.holding('members').flatMap(({ names, rule }) => (holds(names, name) ? rule : [])),
    ...facts.failing('required').flatMap(({ names }) => (names[0] === name ? NEVER : [])),
  ];
}

class ObjectBuilder {
  readonly #job: Job;
  /** In the order of the output. */
  readonly #declared: string[];
  readonly #present = new Map<string, Made>();
  readonly #optional = new Map<string, Made>();
  readonly #notes: Problem[] = [];
  /** Further rules for some properties, by which they break a rule that must not hold. */
  readonly #breaking = new Map<string, Rule[]>();

  constructor(job: Job) {
    this.#job = job;
    this.#declared = job.facts.declared;
  }

  build(): Outcome {
    const { facts, spot } = this.#job;
    const { min, max } = facts.lengths('object');
    for (const name of facts.holding('required').flatMap(({ names }) => names)) {
      const outcome = this.#solve(name);
      if (isMade(outcome)) this.#present.set(name, outcome);
      else if (outcome.place !== spot.place) return outcome;
      else return new Refusal(`the property "${name}" is required, and no value of it is allowed`, spot.place);
    }
    if (!facts.failing('members').every(({ names, rule }) => this.#break(names, rule))) {
      return new Refusal('no property can be made that the schema asks for by negation', spot.place);
    }
    if (spot.levels > 0 || this.#present.size < min) this.#addOptional(min);
    if (Math.max(min, this.#present.size) > Math.min(max, this.#present.size + this.#optional.size)) {
      return new Refusal('its properties cannot be as many, or as few, as the schema asks', spot.place);
    }
    const room = spot.levels > 0 ? max : Math.max(min, this.#present.size);
    const isCrowded = spot.levels > 0 && this.#present.size < room && this.#present.size + this.#optional.size > room;
    const turns = isCrowded ? Math.min(MOST_SELECTIONS, this.#optional.size) : 1;
    return either(Array.from({ length: turns }, (_, turn) => this.#select(turn / turns, min, room)));
  }

  #solve(name: string, more: readonly Rule[] = []): Outcome {
    const rules = [...rulesOfProperty(this.#job.facts, name), ...(this.#breaking.get(name) ?? []), ...more];
    return this.#job.solve(rules, name);
  }

  /** Names that satisfy `names`, are not taken, and are not forbidden outright. */
  #madeUp(names: Rule, count: number): string[] {
    const { facts, texts } = this.#job;
    const forbidden = facts.holding('members').flatMap((atom) => (atom.rule === NEVER ? not(atom.names) : []));
    const taken = new Set([...this.#declared, ...this.#present.keys(), ...this.#optional.keys()]);
    const fresh = (rules: Rule[]): string[] =>
      texts([names, ...forbidden, ...rules], Math.min(count, MAX_MADE_UP_NAMES)).filter((name) => !taken.has(name));
    const found = fresh([]);
    return found.length >= count ? found : fresh([not(oneOfValues([...taken]))]);
  }

  #break(names: Rule, rule: Rule): boolean {
    const known = [...this.#present.keys(), ...this.#declared].filter((name) => holds(names, name));
    return [...known, ...this.#madeUp(names, MADE_UP_NAMES)].some((name) => {
      const outcome = this.#solve(name, [not(rule)]);
      if (!isMade(outcome)) return false;
      this.#breaking.set(name, [...(this.#breaking.get(name) ?? []), not(rule)]);
      return this.#present.set(name, outcome);
    });
  }

  #offer(name: string): void {
    if (this.#present.has(name)) return;
    const outcome = this.#solve(name);
    if (isMade(outcome)) {
      this.#optional.set(name, outcome);
      return;
    }
    const rules = rulesOfProperty(this.#job.facts, name);
    const contradictsItself = outcome.cause === 'impossible' && rules.length === 1 && outcome.message !== FORBIDDEN;
    if (outcome.cause === 'unsupported' || contradictsItself) {
      this.#notes.push({ message: `${outcome.message}; so "${name}" is always left out`, place: outcome.place });
    }
  }

  #addOptional(min: number): void {
    for (const name of this.#declared) this.#offer(name);
    const members = this.#job.facts.holding('members').filter(({ rule }) => rule !== NEVER);
    const isMap = this.#declared.length === 0;
    const described = members
      .filter(({ keyword }) => isMap || keyword === 'patternProperties')
      .map(({ names }) => names);
    if (isMap && members.length === 0 && this.#job.facts.hint('propertyNames')) described.push(ALWAYS);
    for (const names of described) for (const name of this.#madeUp(names, MADE_UP_NAMES)) this.#offer(name);
    for (const names of [...described, ALWAYS]) {
      const lacking = min - this.#present.size - this.#optional.size;
      for (const name of lacking > 0 ? this.#madeUp(names, lacking) : []) this.#offer(name);
    }
  }

  /** An object with `min` to `max` properties. The optional ones are taken from `share` of the way along their list. */
  #select(share: number, min: number, max: number): Made {
    const { facts, style } = this.#job;
    const optional = [...this.#optional];
    const start = Math.floor(share * optional.length);
    const chosen = new Map([...this.#present, ...optional.slice(start), ...optional.slice(0, start)].slice(0, max));
    const sure = new Set([...chosen.keys()].slice(0, Math.max(min, this.#present.size)));
    // A schema that requires nothing has not told its properties apart, so all are sent.
    const omit = facts.hint('required') || this.#declared.length === 0 ? style.omitPercent : 0;
    const names = [...new Set([...this.#declared, ...chosen.keys()])].filter((name) => chosen.has(name));
    const parts = names.map((name) => {
      const made = chosen.get(name) as Made;
      return { name, made, omit: sure.has(name) || made.factors.length > 0 ? 0 : omit };
    });
    const all = parts.map(({ made }) => made);
    return {
      field: { schema: new Map(parts.map(({ name, made, omit }) => [name, { ...made.field, omit }])) },
      types: ['object'],
      variety: () => all.reduce((product, made) => (product > 1e6 ? product : product * made.variety()), 1),
      size: 1 + total(all, ({ size }) => size),
      weight: 1 + total(all, ({ weight }) => weight),
      notes: mergeNotes([...this.#notes, ...all.flatMap(({ notes }) => notes)]),
      factors: parts.flatMap(({ name, made }) =>
        made.factors.map(({ path, place }) => ({ path: [name, ...path], place })),
      ),
    };
  }
}

export const FORBIDDEN = 'this schema allows no value';

export function buildObject(job: Job): Outcome {
  return new ObjectBuilder(job).build();
}
