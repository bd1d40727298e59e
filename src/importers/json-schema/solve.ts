// Searches a formula's choices for sets of facts from which values can be built. Every value is valid by construction.
import { InputError } from '../../core/errors.ts';
import { keyOf, Random } from '../../core/random.ts';
import { buildAll, combine } from './build.ts';
import { type Choice, Facts } from './facts.ts';
import { holds } from './judge.ts';
import { isMade, type Job, type Made, mergeNotes, type Outcome, Refusal, type Spot, type Style } from './made.ts';
import { rulesOfProperty } from './objects.ts';
import { all, ofType, type Rule } from './rules.ts';
import { languageOf } from './strings.ts';

/** With more combinations of alternatives than this, a sample of them is used. */
const MOST_ALTERNATIVES = 64;
/** How many facts may be weighed for one schema, over all the sets of them that are tried. */
const MAX_WORK = 2_000_000;
const MAX_OPEN_CHOICES = 1000;
const NAME_LIKE = '^[a-z]{4,8}$';

export class TooIntricate extends InputError {}

/** The rules that hold for certain wherever this one does. */
function conjunctsOf(rule: Rule): Rule[] {
  if (rule.kind === 'all') return rule.rules.flatMap(conjunctsOf);
  return rule.kind === 'ref' || rule.kind === 'unevaluated' ? conjunctsOf(rule.rule) : [rule];
}

/** Whether the type, or a property that tells the variants of a union apart, breaks the rule already. */
function rulesOut(facts: Facts, rule: Rule): boolean {
  const isObject = facts.types.every((type) => type === 'object');
  const names = isObject ? facts.holding('required').flatMap((atom) => atom.names) : [];
  return conjunctsOf(rule).some((part) => {
    if (part.kind === 'type') return !part.types.some((type) => facts.types.includes(type));
    if (part.kind !== 'properties') return false;
    return names.some((name) => {
      const theirs = part.rules.get(name);
      const ours = theirs && rulesOfProperty(facts, name).flatMap(conjunctsOf);
      return ours?.some(
        (own) => own.kind === 'values' && !own.values.some((value) => holds(theirs as Rule, value, false)),
      );
    });
  });
}

/** How much it distorts a value to break a rule this way. Leaving out what was never declared does not at all. */
function harmOf(option: Rule, declared: ReadonlySet<string>): number {
  const isDeclared = (name: string): boolean => declared.has(name);
  const broken = option.kind === 'not' ? option.rule : conjunctsOf(option).at(-1);
  if (broken?.kind === 'required') return broken.names.every(isDeclared) ? 2 : 0;
  if (broken?.kind === 'properties') return [...broken.rules.keys()].some(isDeclared) ? 1 : 3;
  return broken?.kind === 'type' ? 0 : 1;
}

/** What one search has to go by, and what it has had to give up. */
interface Search {
  readonly rule: Rule;
  readonly spot: Spot;
  readonly refusals: Refusal[];
  /** The option of a choice to begin with. */
  first(choice: Choice): number;
}

export class Solver {
  readonly #style: Style;
  readonly #ids = new Map<Rule, number>();
  readonly #solved = new Map<string, Outcome>();
  #work = 0;

  constructor(style: Style) {
    this.#style = style;
  }

  /** A field for the values that satisfy all the rules. Throws TooIntricate. */
  solve(rules: readonly Rule[], spot: Spot): Outcome {
    const key = JSON.stringify([rules.map((rule) => this.#idOf(rule)), spot.name, spot.recursions, spot.levels]);
    const outcome = this.#solved.get(key) ?? this.#solve(all(...rules), spot);
    // A refusal without a place of its own takes that of whoever asks.
    if (isMade(outcome) || outcome.place !== spot.place) this.#solved.set(key, outcome);
    return outcome;
  }

  #idOf(rule: Rule): string {
    if (rule.kind === 'not') return `!${this.#idOf(rule.rule)}`;
    if (!this.#ids.has(rule)) this.#ids.set(rule, this.#ids.size);
    return String(this.#ids.get(rule));
  }

  #solve(rule: Rule, spot: Spot): Outcome {
    const facts = new Facts().with(rule);
    const search: Search = { rule, spot, refusals: [], first: () => 0 };
    const widest = Math.max(0, ...facts.open.map(({ options, breaks }) => (breaks ? 0 : options.length)));
    const most = spot.levels > 0 ? Math.max(MOST_ALTERNATIVES, 2 * widest) : 1;
    let leaves: Made[][] = [];
    for (const leaf of this.#leaves(facts, search)) if (leaves.push(leaf) > most - Number(most === 1)) break;
    if (leaves.length > most) {
      const random = Random.from(keyOf('alternatives'));
      leaves = Array.from({ length: most / 2 }, (_, turn) => {
        const first = ({ options: { length } }: Choice): number =>
          length > 2 && turn < length ? turn : random.below(length);
        const [leaf = []] = this.#leaves(facts, { ...search, first });
        return leaf;
      });
    }
    const { refusals } = search;
    const unsupported = refusals.filter(({ cause }) => cause === 'unsupported');
    if (leaves.length === 0) {
      const place = facts.holding('hints')[0]?.node.place ?? spot.place;
      const general = new Refusal('no value satisfies all of these constraints together', place);
      const only = new Set(refusals.map(({ message }) => message)).size === 1 ? refusals[0] : general;
      return unsupported[0] ?? refusals.find(({ cause }) => cause === 'recursion') ?? only;
    }
    const made = combine(leaves.flat(), facts, this.#style);
    const notes = unsupported.map(({ message, place }) => ({
      message: `${message}; so this alternative is never used`,
      place,
    }));
    return notes.length > 0 ? { ...made, notes: mergeNotes([...made.notes, ...notes]) } : made;
  }

  #build(facts: Facts, { rule, spot: outer }: Search, levels = outer.levels): Outcome[] {
    const place = facts.holding('hints')[0]?.node.place ?? outer.place;
    this.#work += 1 + facts.yes.length + facts.open.length;
    if (this.#work > MAX_WORK || facts.open.length > MAX_OPEN_CHOICES) {
      throw new TooIntricate('this schema has too many combinations of alternatives to search', place);
    }
    if (facts.recursion && outer.recursions === 0) {
      return [new Refusal('every value would have to contain another of its kind', facts.recursion, 'recursion')];
    }
    const spot = { ...outer, place, levels };
    const within = {
      place,
      recursions: outer.recursions - Number(Boolean(facts.recursion)),
      levels: Math.max(0, levels - 1),
    };
    const job: Job = {
      ...{ facts, spot, style: this.#style },
      solve: (rules, name) => this.solve(rules, { ...within, name }),
      texts: (rules, count) => this.#texts(all(ofType('string'), ...rules), count, spot),
      allows: (value) => holds(rule, value),
    };
    return buildAll(job);
  }

  /** The fields of each combination of choices that works, with the facts that it came to. */
  *#settled(given: Facts, search: Search): Generator<{ facts: Facts; made: Made[] }> {
    const facts = given.with(all());
    // Listed values are judged by the whole formula, so no choice is left to make.
    const isListed = facts.holding('values').length > 0;
    facts.open = isListed ? [] : facts.open.filter(({ breaks }) => !breaks || !rulesOut(facts, breaks));
    const choice = facts.open.find(({ breaks }) => !breaks) ?? facts.open[0];
    // While choices are open, building the least value only serves to leave a dead end early.
    const outcomes = choice ? this.#build(facts, search, 0) : this.#build(facts.closed(), search);
    const refusals = outcomes.filter((outcome) => outcome instanceof Refusal);
    const made = outcomes.filter(isMade);
    if (!choice || (made.length === 0 && refusals.every(({ cause }) => cause !== 'unsupported'))) {
      search.refusals.push(...refusals);
      if (made.length > 0) yield { facts, made };
      return;
    }
    const { options, breaks } = choice;
    const first = breaks ? 0 : search.first(choice);
    const ordered = [...options.slice(first), ...options.slice(0, first)];
    const declared = new Set(facts.declared);
    if (breaks) ordered.sort((a, b) => harmOf(a, declared) - harmOf(b, declared));
    for (const option of ordered) {
      let isFound = false;
      for (const leaf of this.#settled(facts.with(option, choice), search)) {
        isFound = true;
        yield leaf;
      }
      if (isFound && breaks) return;
    }
  }

  *#leaves(facts: Facts, search: Search): Generator<Made[]> {
    for (const { made } of this.#settled(facts, search)) yield made;
  }

  #texts(rule: Rule, count: number, spot: Spot): string[] {
    const found = new Set<string>();
    const random = Random.from(keyOf(spot.name));
    for (const { facts, made } of this.#settled(new Facts().with(rule), { rule, spot, refusals: [], first: () => 0 })) {
      for (const value of made[0].values ?? []) found.add(value as string);
      const language = made[0].values ? undefined : languageOf(facts, NAME_LIKE);
      for (let left = 20 * count; language && left > 0 && found.size < count; left--) found.add(language.draw(random));
      if (found.size >= count) break;
    }
    return [...found].slice(0, count);
  }
}
