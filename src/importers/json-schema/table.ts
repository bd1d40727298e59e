// One schema becomes one table, as rich as the limits of a native schema allow.
import { InputError, type Place } from '../../core/errors.ts';
import type { ImportContext } from '../importer.ts';
import type { Table } from '../tables.ts';
import { isMade, type Made, type Outcome, type Style } from './made.ts';
import { not, ofType, type Rule } from './rules.ts';
import { Solver, TooIntricate } from './solve.ts';

/** How often a schema may lie within itself, and how many levels get what is optional. Each is tried in turn. */
// biome-ignore format: a table
const EFFORTS = [[3, 24], [2, 24], [1, 24], [2, 6], [2, 4], [2, 3], [2, 2], [2, 1], [3, 0]] as const;
/** The most field descriptions. A recursive schema could fill any limit, so it gets fewer. */
const MOST_FIELDS = { plain: 20_000, recursive: 2000 };
const MOST_VALUES = 100_000;

export const USUAL_STYLE: Style = { nullPercent: 5, omitPercent: 20 };

interface Subject {
  readonly name: string;
  readonly place: Place;
  readonly rules: readonly Rule[];
  readonly isRecursive: boolean;
  readonly style: Style;
}

function attempt({ place, rules, style }: Subject, recursions: number, levels: number): Outcome {
  const solver = new Solver(style);
  const spot = { name: '', place, recursions, levels };
  // An event that is null would be a tombstone, so it is made only if nothing else is allowed.
  const outcome = solver.solve([...rules, not(ofType('null'))], spot);
  return isMade(outcome) ? outcome : solver.solve(rules, spot);
}

function solveRoot(subject: Subject, context: ImportContext): Made {
  const most = MOST_FIELDS[subject.isRecursive ? 'recursive' : 'plain'];
  const efforts = EFFORTS.filter(([, levels], i) => subject.isRecursive || levels !== EFFORTS[i - 1]?.[1]);
  let failure: unknown;
  // A search that is given up has taken seconds, so it gets only one more chance, with little that is optional.
  let mostLevels = Infinity;
  for (const [recursions, levels] of efforts) {
    if (levels > mostLevels) continue;
    let outcome: Outcome;
    try {
      outcome = attempt(subject, recursions, levels);
    } catch (error) {
      if (!(error instanceof TooIntricate)) throw error;
      failure = error;
      mostLevels = levels > 2 ? 2 : -1;
      continue;
    }
    if (!isMade(outcome)) {
      failure = new InputError(`cannot generate valid data: ${outcome.message}`, outcome.place);
      if (recursions === EFFORTS[0][0]) break;
    } else if (outcome.size > (levels > 1 ? most : MOST_FIELDS.plain) || (levels > 0 && outcome.weight > MOST_VALUES)) {
      failure = new InputError(`even its least record needs more than ${MOST_FIELDS.plain} fields`, subject.place);
    } else {
      if (levels < EFFORTS[0][1]) {
        context.warn(`this schema is so large that what is optional is left out below level ${levels}`, subject.place);
      }
      return outcome;
    }
  }
  throw failure;
}

/** The table, and the paths of its `$pairwise` fields. Throws an InputError if no valid record can be guaranteed. */
export function tableOf(subject: Subject, context: ImportContext): { table: Table; factors: (readonly string[])[] } {
  const { name, place } = subject;
  const { field, notes, factors } = solveRoot(subject, context);
  for (const note of notes) context.warn(note.message, note.place ?? place);
  return {
    table: field.schema ? { name, place, fields: field.schema } : { name, place, value: field },
    factors: factors.map(({ path }) => path).filter((path) => path.length > 0),
  };
}

export function withCover(table: Table, factors: readonly (readonly string[])[], plan = 'pairwise'): Table {
  if (factors.length === 0) return table;
  return { ...table, native: { ...table.native, cover: { fields: factors.map((path) => path.join('.')), plan } } };
}
