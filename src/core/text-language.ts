// The texts that match some patterns and avoid others, within bounds on their length.
import { type Automaton, Patterns, tooIntricate } from './pattern-automaton.ts';
import type { Random } from './random.ts';

/** How much longer than it must a text may be. */
const LENGTH_SPREAD = 16;
/** The most entries of the table of counts, which has one for each state and length. */
const MAX_COUNTS = 4_000_000;
const PRINTABLE = Array.from({ length: 95 }, (_, index) => String.fromCharCode(32 + index));
/** Tried only if printable ASCII will not do. */
const OTHERS = [...'\n\téÉαΩжЖאبकกあア中한😀'];

export interface TextRules {
  readonly must: readonly string[];
  readonly mustNot: readonly string[];
  /** In code points, both included. `max` may be infinite. */
  readonly min: number;
  readonly max: number;
}

export interface Language {
  /** How many texts `draw` can give. */
  readonly size: number;
  draw(random: Random): string;
}

/** Letters and digits are preferred, so that free stretches look like names. */
function weightOf(character: string): number {
  if (/[a-z]/.test(character)) return 80;
  return /[A-Z\d]/.test(character) ? 20 : 1;
}

function languageOf({ classes, moves, accepting }: Automaton, { min, max }: TextRules): Language | undefined {
  // counts[n][state] is the number of texts of n characters that lead from that state to acceptance.
  const counts = [Float64Array.from(accepting, Number)];
  const lengths: number[] = [];
  // If there is any text of at least `min` characters, there is one within as many more as there are states.
  for (let length = 0, last = min + moves.length; length <= Math.min(last, max); length++) {
    const shorter = counts[length - 1];
    if (length > 0) {
      if (length * moves.length > MAX_COUNTS) throw tooIntricate();
      const sum = (total: number, next: number, i: number): number => total + classes[i].length * (shorter[next] ?? 0);
      counts.push(Float64Array.from(moves, (row) => Math.min(Number.MAX_SAFE_INTEGER, row.reduce(sum, 0))));
    }
    if (length >= min && counts[length][0] > 0 && lengths.push(length) === 1) last = length + LENGTH_SPREAD;
  }
  if (lengths.length === 0) return undefined;

  const weights = classes.map((characters) => characters.map(weightOf));
  const totals = weights.map((each) => each.reduce((sum, weight) => sum + weight));
  const draw = (random: Random): string => {
    let text = '';
    for (let left = lengths[random.below(lengths.length)], state = 0; left > 0; left--) {
      const row = moves[state];
      const open = (group: number): number => (counts[left - 1][row[group]] > 0 ? totals[group] : 0);
      let share = random.below(row.reduce((sum, _next, group) => sum + open(group), 0));
      let [group, index] = [0, 0];
      while (share >= open(group)) share -= open(group++);
      while (share >= weights[group][index]) share -= weights[group][index++];
      text += classes[group][index];
      state = row[group];
    }
    return text;
  };
  return { size: lengths.reduce((sum, length) => sum + counts[length][0], 0), draw };
}

/** Undefined if there is no such text. Throws an InputError for a pattern that cannot be generated. */
export function textLanguage(rules: TextRules): Language | undefined {
  if (rules.min > rules.max) return undefined;
  const patterns = new Patterns();
  for (const pattern of rules.must) patterns.add(pattern, true);
  for (const pattern of rules.mustNot) patterns.add(pattern, false);
  return (
    languageOf(patterns.over(PRINTABLE), rules) ??
    languageOf(patterns.over(new Set([...PRINTABLE, ...patterns.mentioned, ...OTHERS])), rules)
  );
}
