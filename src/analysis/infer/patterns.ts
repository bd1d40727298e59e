// The form of ids and codes, as a regular expression that keeps their separators and shared prefixes.

import { groupBy } from '../../core/collections.ts';
import { escapePattern } from '../../core/pattern-automaton.ts';
import { wordsOf } from '../../importers/guess.ts';
import type { Learner } from './learner.ts';
import { isFirstName, isLastName, isPersonName, isSecretName } from './names.ts';

const LONGEST = 200;
const MOST_FORMS = 3;
const WORD = /([\p{L}\p{M}\p{N}]+)/u;
const USUAL_PREFIX = /^(?:[A-Z]{1,4}|[a-z]{1,3}|sensor|device|order|node|host|item|cust|user|acct|sess|prod|machine)$/;

interface Pattern {
  readonly source: string;
  /** How many texts match, if all have one length. */
  readonly size: number;
}

/** Whether letters that start every id may be copied: they are shared by many, or are no more than a usual label. */
export function mayKeepPrefix(letters: string, distinct: number, name: string, { minCount }: Learner): boolean {
  if (wordsOf(name).split('_').includes(letters.toLowerCase())) return true;
  if (isFirstName(letters) || isLastName(letters) || isSecretName(name)) return false;
  return distinct >= minCount || (USUAL_PREFIX.test(letters) && !isPersonName(name) && !/zip|post|plate/i.test(name));
}

function classOf(parts: readonly string[]): [source: string, size: number] {
  const all = parts.join('');
  const [digits, upper, lower] = [/\d/, /\p{Lu}/u, /[^\d\p{Lu}]/u].map((kind) => kind.test(all));
  if (!upper && !lower) return ['[0-9]', 10];
  if (digits && /^[\da-f]+$/.test(all)) return ['[0-9a-f]', 16];
  if (digits && /^[\dA-F]+$/.test(all) && all.length >= 8) return ['[0-9A-F]', 16];
  const source = `[${upper ? 'A-Z' : ''}${lower ? 'a-z' : ''}${digits ? '0-9' : ''}]`;
  return [source, 26 * (Number(upper) + Number(lower)) + 10 * Number(digits)];
}

function runOf(parts: readonly string[]): Pattern {
  const lengths = [...new Set(parts.map(({ length }) => length))];
  const [least, most] = [Math.min(...lengths), Math.max(...lengths)];
  const repeated = (source: string, less: number): string => {
    const [from, to] = [least - less, most - less];
    if (to === 0) return '';
    return source + (from === to ? (to === 1 ? '' : `{${to}}`) : `{${from},${to}}`);
  };
  const [source, size] = classOf(parts);
  const count = least === most ? size ** least : 0;
  if (least > 0 && parts.every((part) => /^[1-9]\d*$/.test(part)))
    return { source: `[1-9]${repeated(source, 1)}`, size: 0.9 * count };
  if (most > 1 && parts.every((part) => /^\p{Lu}\p{Ll}*$/u.test(part)))
    return { source: `[A-Z]${repeated('[a-z]', 1)}`, size: 0 };
  return { source: repeated(source, 0), size: count };
}

const joined = (parts: readonly Pattern[]): Pattern => ({
  source: parts.map(({ source }) => source).join(''),
  size: parts.reduce((product, { size }) => product * size, 1),
});

/** `texts` are distinct and have the same separators. */
function formOf(texts: readonly string[], name: string, learner: Learner): Pattern {
  const split = texts.map((text) => text.split(WORD));
  const hasMore = /\d/.test(texts[0]) || texts.length >= learner.minCount;
  const word = (parts: readonly string[], isFirst: boolean): Pattern => {
    const isShared = parts.every((part) => part === parts[0]) && (isFirst || texts.length >= learner.minCount);
    const mayKeep = /\d/.test(parts[0])
      ? texts.length >= learner.minCount && !isSecretName(name)
      : hasMore && mayKeepPrefix(parts[0], texts.length, name, learner);
    if (isShared && mayKeep) return { source: parts[0], size: 1 };
    const halves = parts.map((part) => /^(\D+)(\d+)$/.exec(part));
    if (!halves.every((half) => half !== null)) return runOf(parts);
    return joined([
      word(
        halves.map((half) => half[1]),
        isFirst,
      ),
      runOf(halves.map((half) => half[2])),
    ]);
  };
  return joined(
    split[0].map((piece, i) =>
      i % 2 === 0
        ? { source: escapePattern(piece), size: 1 }
        : word(
            split.map((pieces) => pieces[i]),
            i === 1,
          ),
    ),
  );
}

/** Undefined unless a few forms cover most of the distinct `texts`. */
export function patternOf(texts: readonly string[], name: string, learner: Learner): Pattern | undefined {
  const short = texts.filter((text) => text.length <= LONGEST && WORD.test(text) && !text.includes('@'));
  const groups = [
    ...groupBy(short, (text) =>
      text
        .split(WORD)
        .map((piece, i) => (i % 2 ? 'a' : piece))
        .join(''),
    ).values(),
  ]
    .sort((a, b) => b.length - a.length)
    .filter(({ length }) => length >= texts.length / 10)
    .slice(0, MOST_FORMS);
  if (groups.reduce((sum, { length }) => sum + length, 0) < 0.7 * texts.length) return undefined;
  const forms = groups.map((group) => formOf(group, name, learner));
  return forms.length === 1 ? forms[0] : { source: forms.map(({ source }) => source).join('|'), size: 0 };
}
