// From settled facts to fields, and from the fields of all alternatives to one.
import { type Node, toPlain } from '../../core/document.ts';
import { usualRange } from '../guess.ts';
import { buildArray } from './arrays.ts';
import type { Facts } from './facts.ts';
import { either, isMade, type Job, listed, type Made, mergeNotes, type Outcome, Refusal, type Style } from './made.ts';
import { buildNumber } from './numbers.ts';
import { buildObject, FORBIDDEN } from './objects.ts';
import { type JsonType, type Measure, subjectOf } from './rules.ts';
import { buildString } from './strings.ts';

type Kind = Measure | 'boolean' | 'null';

function fromValues({ allows, spot }: Job, values: readonly unknown[]): Outcome {
  const allowed = values.filter(allows);
  if (allowed.length > 0) return listed(allowed);
  return new Refusal('none of the values that it lists satisfies its other constraints', spot.place);
}

const BUILDERS: Readonly<Record<Kind, (job: Job) => Outcome>> = {
  string: buildString,
  number: buildNumber,
  boolean: (job) => fromValues(job, [false, true]),
  object: buildObject,
  array: buildArray,
  null: (job) => fromValues(job, [null]),
};

const kindOf = (type: JsonType): Kind => (type === 'integer' || type === 'fraction' ? 'number' : type);

function labelled(outcome: Outcome, { facts, spot }: Job): Outcome {
  if (!isMade(outcome)) return outcome;
  const types = outcome.types.includes('fraction') && outcome.types.length <= 2 ? ['number'] : outcome.types;
  const format = facts.hint('format');
  const declared = { types: types.length === 1 ? types : [], format: format && String(toPlain(format)) };
  return { ...outcome, field: { ...outcome.field, declared, place: spot.place } };
}

/** An outcome for each type that the facts state. Without a stated type, for those that their keywords are about. */
export function buildAll(job: Job): Outcome[] {
  const { facts, spot } = job;
  const [values] = facts.holding('values');
  if (values) return [labelled(fromValues(job, values.values), job)];
  const kinds = [...new Set(facts.types.map(kindOf))];
  if (kinds.length === 0) return [new Refusal(FORBIDDEN, spot.place)];
  const isStated = facts.holding('type').length > 0;
  const subjects = new Set<Kind | undefined>(facts.yes.map(subjectOf));
  if (!kinds.some((kind) => subjects.has(kind)) && usualRange(spot.name)) subjects.add('number');
  const build = (kind: Kind): Outcome => labelled(BUILDERS[kind](job), job);
  const outcomes = kinds.filter((kind) => isStated || subjects.has(kind)).map(build);
  for (const kind of isStated ? [] : kinds) {
    if (!outcomes.some(isMade) && !subjects.has(kind)) outcomes.push(build(kind));
  }
  return outcomes;
}

/** Python's names of types, as DataSynthTool's `subdomain` spells them. */
const SUBDOMAINS: Readonly<Record<string, RegExp>> = {
  null: /None/,
  integer: /\bint\b/,
  number: /\bfloat\b/,
  string: /\b(str|datetime)\b/,
  boolean: /\bbool\b/,
};

function weightIn(subdomain: Node, type: string | undefined): number {
  const entries = subdomain.kind === 'map' ? [...subdomain.entries] : [];
  const [, entry] = entries.find(([name]) => SUBDOMAINS[type ?? '']?.test(name)) ?? [];
  return entry ? Number(toPlain(entry.node)) : 0;
}

function asFactor(made: Made, facts: Facts): Made {
  const flag = facts.hint('$pairwise');
  if (!flag || toPlain(flag) !== true) return made;
  const { place } = flag;
  const { value } = made.field;
  const isPattern = value && 'text' in value && value.text.startsWith('regex(') && made.variety() <= 10_000;
  if (made.values || isPattern) return { ...made, factors: [{ path: [], place }] };
  const message =
    '$pairwise has no effect here; it needs a boolean, an enum, a repository or a pattern with few matches';
  return { ...made, notes: [...made.notes, { message, place }] };
}

/** One field for all the alternatives. Listed values become one list, and null a chance. */
export function combine(options: readonly Made[], facts: Facts, style: Style): Made {
  const lists = options.filter(({ values }) => values);
  const values = lists.flatMap((list) => list.values ?? []);
  const present = values.filter((value) => value !== null);
  const relisted = (kept: readonly unknown[]): Made => {
    const made = listed(kept);
    const source = lists.find((list) => list.values?.includes(kept[0])) ?? lists[0];
    const types = made.types.length === 1 ? made.types : source.field.declared?.types;
    const field = { ...made.field, place: source.field.place, declared: { ...source.field.declared, types } };
    return { ...made, field, notes: mergeNotes(lists.flatMap(({ notes }) => notes)) };
  };
  const parts = [...new Set(options)].filter((option) => !option.values);
  if (present.length > 0) parts.push(relisted(present));
  if (parts.length === 0) return relisted([null]);

  const subdomain = facts.hint('subdomain', 'subDomain');
  const weightOf = subdomain && (({ field }: Made) => weightIn(subdomain, field.declared?.types?.[0]));
  const made = asFactor(either(parts, weightOf), facts);
  // A plan could not cover the fields of an object that is null.
  if (present.length === values.length || made.factors.some(({ path }) => path.length > 0)) return made;
  const none = subdomain && weightIn(subdomain, 'null');
  const nulls =
    none === undefined
      ? style.nullPercent
      : (100 * none) / parts.reduce((sum, part) => sum + (weightOf?.(part) ?? 0), none);
  return {
    ...made,
    field: { ...made.field, nulls, nullable: true },
    types: [...made.types, 'null'],
    values: made.values && [...made.values, null],
  };
}
