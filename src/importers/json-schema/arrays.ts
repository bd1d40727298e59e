import { Expr, expr } from '../expr.ts';
import type { Field } from '../fields.ts';
import { isMade, type Job, listed, type Made, type Outcome, Refusal, total, unplannedNotes } from './made.ts';
import { identityOf, not, type Rule } from './rules.ts';

/** How many more items than it must an array may have, unless `maxItems` is at most `STATED_SPREAD` above that. */
const OPEN_SPREAD = 3;
const STATED_SPREAD = 20;
/** The most positions that may each need a field of their own. */
const MAX_POSITIONS = 150;

interface Layout {
  /** The field of each position, the last of which goes on if `isOpen`. */
  readonly parts: readonly Made[];
  readonly isOpen: boolean;
  /** The length that `contains` needs. */
  readonly needed: number;
  /** Why there is no further position. */
  readonly end?: Refusal;
}

/** Gives each `contains` the first positions that can satisfy it, and keeps the others from exceeding its maximum. */
function layOut({ facts, spot, solve }: Job, name: string): Layout | Refusal {
  const [items, counted] = [facts.holding('items'), facts.holding('contains')];
  const fixed = Math.max(0, ...[...items, ...counted].map(({ from, to }) => (to < Infinity ? to : from)));
  const found = counted.map(() => 0);
  const isShort = (): boolean => counted.some(({ min }, i) => found[i] < min);
  const parts: Made[] = [];
  let needed = 0;
  for (let at = 0; at < MAX_POSITIONS; at++) {
    const covers = ({ from, to }: { from: number; to: number }): boolean => from <= at && at < to;
    const rules = items.filter(covers).map(({ rule }) => rule);
    const before = [...found];
    const adopt = (rule: Rule): boolean => isMade(solve([...rules, rule], name)) && rules.push(rule) > 0;
    for (const [i, contains] of counted.entries()) {
      if (!covers(contains)) continue;
      if (found[i] < contains.min && adopt(contains.rule)) needed = at + 1;
      else if (contains.max === Infinity || adopt(not(contains.rule))) continue;
      else if (found[i] >= contains.max || !adopt(contains.rule)) {
        rules.push(not(contains.rule));
        continue;
      }
      found[i]++;
    }
    const part = solve(rules, name);
    const isSteady = at >= fixed && found.every((count, i) => count === before[i]);
    if (isMade(part)) parts.push(part);
    else found.splice(0, found.length, ...before);
    if (isMade(part) && !isSteady) continue;
    if (isShort()) return new Refusal('no items satisfy both "contains" and the other constraints', spot.place);
    return isMade(part) ? { parts, isOpen: true, needed } : { parts, isOpen: false, needed, end: part };
  }
  return new Refusal(`more than ${MAX_POSITIONS} positions would each need a rule`, spot.place, 'unsupported');
}

function mayCollide(a: Made, b: Made): boolean {
  if (!a.values || !b.values) return a.types.some((type) => b.types.includes(type));
  const taken = new Set(a.values.map(identityOf));
  return b.values.some((value) => taken.has(identityOf(value)));
}

/** How many positions are sure to find a value that no earlier one has taken. */
function uniqueReach({ parts, isOpen }: Layout): number {
  const spare = parts.map(
    (part, at) => part.variety() - parts.slice(0, at).filter((other) => mayCollide(other, part)).length,
  );
  const stuck = spare.findIndex((count) => count < 1);
  if (stuck >= 0) return stuck;
  return isOpen ? parts.length - 1 + spare[spare.length - 1] : parts.length;
}

/** One field that is each of `parts` in turn, and the last from then on. */
function byPosition(parts: readonly Made[]): Field {
  const runs = parts.flatMap((part, at) => (part === parts[at + 1] ? [] : [{ field: part.field, end: at + 1 }]));
  if (runs.length === 1) return runs[0].field;
  const tests = runs.map(({ end }, i) => (i < runs.length - 1 ? `$item < ${end} ? item${i} : ` : `item${i}`));
  return { let: new Map(runs.map(({ field }, i) => [`item${i}`, field])), value: new Expr(tests.join('')) };
}

function arrayField({ facts }: Job, parts: readonly Made[], min: number, max: number): Field {
  const unique = facts.holding('unique').length > 0;
  const count = min === max ? min : ([min, max] as const);
  if (facts.failing('unique').length > 0)
    return { let: new Map([['item', parts[0].field]]), value: { value: expr`item`, count } };
  if (min === parts.length && max === min && !unique) return { tuple: parts.map(({ field }) => field) };
  const field = { value: byPosition(parts), count, unique };
  const isOrdered = [...facts.holding('items'), ...facts.holding('contains')].some(
    ({ from, to }) => from > 0 || to < Infinity,
  );
  return parts.length > 1 && !isOrdered ? { let: new Map([['items', field]]), value: expr`shuffle(items)` } : field;
}

export function buildArray(job: Job): Outcome {
  const { facts, spot } = job;
  const [unique, repeats] = [facts.holding('unique').length > 0, facts.failing('unique').length > 0];
  const stated = facts.lengths('array');
  // A list of emails holds emails. What a name suggests may be too few values for a unique list.
  const name = unique && stated.min > 2 ? '' : spot.name.replace(/s$/, '');
  if (facts.holding('contains').some(({ min, max }) => min > max)) {
    return new Refusal('minContains is above maxContains', spot.place);
  }
  const layout = layOut(job, name);
  if (layout instanceof Refusal) return layout;
  const { isOpen, end } = layout;
  if (repeats && (unique || !isOpen || layout.parts.length > 1)) {
    return new Refusal(
      'cannot repeat an item beside these constraints',
      spot.place,
      unique ? 'impossible' : 'unsupported',
    );
  }
  const least = Math.max(stated.min, layout.needed, repeats ? 2 : 0);
  const reach = isOpen ? Infinity : layout.parts.length;
  const most = Math.min(stated.max, unique ? uniqueReach(layout) : reach);
  if (least > most) {
    if (end && least > reach) return end;
    const what = least > stated.max ? `at most ${stated.max} are allowed` : `only ${most} are sure to be different`;
    return new Refusal(`the array needs ${least} items, and ${what}`, spot.place);
  }
  const prefix = isOpen ? layout.parts.length - 1 : layout.parts.length;
  const hasTail = facts.holding('items').some(({ to }) => to === Infinity) || prefix === 0 || layout.needed > 0;
  const isLean = spot.levels <= 0;
  // An array is empty only where its schema says that it may be, and a tuple is complete if it can be.
  const min = isLean ? least : Math.max(least, Math.min(most, prefix || (facts.hint('minItems') ? 0 : 1)));
  const open = stated.max - min <= STATED_SPREAD ? stated.max : min + OPEN_SPREAD;
  const max = isLean || !hasTail ? min : Math.min(most, open);
  const notes =
    end?.cause === 'unsupported' ? [{ message: `${end.message}; so no such item is made`, place: end.place }] : [];
  if (max === 0) return { ...listed([[]]), notes };
  const parts = layout.parts.slice(0, max);
  const distinct = [...new Set(parts)];
  return {
    field: arrayField(job, parts, min, max),
    types: ['array'],
    variety: () => Math.max(max - min + 1, parts[0].variety()),
    size: 3 + total(parts, ({ size }) => size),
    weight: 1 + max * total(distinct, ({ weight }) => weight),
    notes: [...notes, ...unplannedNotes(distinct)],
    factors: [],
  };
}
