// Text is copied only as a category: common, and not personal. All other text is made up in the same form.
import { call, Expr, expr } from '../../importers/expr.ts';
import type { Field } from '../../importers/fields.ts';
import { EXAMPLE_EMAIL, guessExpression } from '../../importers/guess.ts';
import { type Learner, percentOf, pickField, type Spot, totalOf } from './learner.ts';
import { isFirstName, isFullName, isIdName, isLastName, isPersonName, isSecretName } from './names.ts';
import { FEWEST_FITTED, sequenceOf } from './numbers.ts';
import { mayKeepPrefix, patternOf } from './patterns.ts';
import type { Column } from './sample.ts';
import { learnTimes, readTimes } from './times.ts';

const MOST_CATEGORIES = 250;
const LONGEST_CATEGORY = 200;
/** With fewer possible ids than this, a long run would use up a `unique` field. */
const FEWEST_UNIQUE = 1e7;
export const EMAIL = /[^\s@]@[^\s@]+\.\p{L}{2}/u;
export const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i;
const IPV4 = /^(?:\d{1,3}\.){3}\d{1,3}$/;
const PHONE = /^(?:\+\d[\d ().-]{7,18}|\(\d{3}\) ?\d{3}-\d{4}|\d{3}-\d{3}-\d{4})$/;
/** Guesses from a name that say less than the values do. */
const VAGUE_GUESS = /^(?:uuid|toText|randomText|mask\('\?|location\.zipCode)/;

const byName = (name: string): Expr => guessExpression(name, 'string') ?? expr`lorem.word()`;

/** Kinds of value that are told by their form, and are never copied. */
const FORMS: readonly (readonly [RegExp, Expr])[] = [
  [/^[^\s@]+@[^\s@]+\.[^\s@]+$/, EXAMPLE_EMAIL],
  [/^[\da-f]{8}-[\da-f]{4}-7[\da-f]{3}-[\da-f]{4}-[\da-f]{12}$/, expr`uuid(7)`],
  [new RegExp(UUID.source), expr`uuid()`],
  [UUID, expr`upper(uuid())`],
  [/^https?:\/\/\S+$/, byName('url')],
  [IPV4, byName('ip')],
  [/^(?:[\da-f]{2}:){5}[\da-f]{2}$/i, byName('mac')],
  [/^(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d$/, expr`timeOfDay()`],
  [/^(?:[01]\d|2[0-3]):[0-5]\d$/, expr`slice(timeOfDay(), 0, 5)`],
  [/^(?=.*::|(?:.*:){7})[\da-f:]{3,39}$/i, expr`internet.ipv6()`],
  [PHONE, byName('phone')],
];

const shareOf = (texts: readonly string[], test: (text: string) => boolean): number =>
  texts.filter(test).length / texts.length;

function isPersonal(text: string): boolean {
  return (
    text.length > LONGEST_CATEGORY ||
    EMAIL.test(text) ||
    isFullName(text) ||
    [IPV4, PHONE, UUID].some((form) => form.test(text))
  );
}

/** A part of `identity()`, if the name or the values say that these are people. */
function personOf(texts: readonly string[], name: string): Expr | undefined {
  const part = (member: string): Expr => new Expr(`identity().${member}`);
  const guess = guessExpression(name, 'string')?.text;
  const stated = /^(?:person|identity\(\))\.(firstName|lastName|username)/.exec(guess ?? '')?.[1];
  if (stated) return part(stated);
  const isCapitalised = shareOf(texts, (text) => /^\p{Lu}[^\d]*$/u.test(text)) > 0.5;
  const isOneWord = shareOf(texts, (text) => !text.includes(' ')) > 0.5;
  if (isPersonName(name)) {
    if (isCapitalised) return part(isOneWord ? 'firstName' : 'fullName');
    return isOneWord && shareOf(texts, (text) => /^[\p{L}._]+$/u.test(text)) > 0.5 ? part('username') : undefined;
  }
  // Towns and companies are often named after people.
  if (guess && /^(?:location|company|color)\./.test(guess)) return undefined;
  if (shareOf(texts, isFullName) > 0.5) return part('fullName');
  if (shareOf(texts, isFirstName) > 0.6) return part(isCapitalised ? 'firstName' : 'username');
  return isCapitalised && texts.length > 2 && shareOf(texts, isLastName) > 0.6 ? part('lastName') : undefined;
}

function counterOf({ values, rows }: Column<string>, { name, isRepeated }: Spot, learner: Learner): Expr | undefined {
  const [, prefix, digits] = (values[0].length <= 64 && /^(|.*\D)(\d{1,15})$/s.exec(values[0])) || [];
  if (isRepeated || digits === undefined || values.length < 3 || isSecretName(name) || prefix.includes('@'))
    return undefined;
  const tails = values.map((text) => (text.startsWith(prefix) ? text.slice(prefix.length) : ''));
  const words = prefix.match(/[\p{L}\d]+/gu) ?? [];
  if (
    !tails.every((tail) => /^\d+$/.test(tail)) ||
    !words.every((word) => mayKeepPrefix(word, values.length, name, learner))
  )
    return undefined;
  const sequence = sequenceOf({ values: tails.map(Number), rows });
  return sequence && call('paddedId', prefix, sequence, digits.length);
}

function proseOf(texts: readonly string[]): Expr {
  const counts = texts.map((text) => text.trim().split(/\s+/).length).sort((a, b) => a - b);
  const [least, most] = [0.05, 0.95].map((share) => Math.min(1000, counts[Math.floor(share * counts.length)]));
  const words =
    most === 1 ? expr`lorem.word()` : call('lorem.words', least === most ? least : call('int', least, most));
  const cased = shareOf(texts, (text) => /^\p{Lu}/u.test(text)) > 0.5 ? call('capitalize', words) : words;
  return shareOf(texts, (text) => text.endsWith('.')) > 0.5 ? expr`${cased} + '.'` : cased;
}

/**
 * Text like these distinct ones, by the field's name where that fits them, and else by their form. A pattern with
 * `uniqueFrom` matches or more gives none twice.
 */
function madeUp(texts: readonly string[], name: string, learner: Learner, uniqueFrom = Infinity): Field {
  const isCode = shareOf(texts, (text) => /^[A-Z]{2,3}$/.test(text)) > 0.9;
  const hasDigits = shareOf(texts, (text) => /\d/.test(text)) > 0.5;
  const hasSpaces = shareOf(texts, (text) => /\p{L} \p{L}/u.test(text)) > 0.3;
  const guess = guessExpression(isCode ? `${name.replace(/_?code$/i, '')}_code` : name, 'string');
  const suits = !isPersonName(name) && (!hasDigits || hasSpaces || isSecretName(name) || /version/i.test(name));
  if (guess && suits && !VAGUE_GUESS.test(guess.text)) return { value: guess };
  const isWords = hasSpaces || (!hasDigits && shareOf(texts, (text) => /^\p{L}\p{Ll}+$/u.test(text)) > 0.5);
  const pattern = isWords ? undefined : patternOf(texts, name, learner);
  if (pattern) return { value: call('regex', pattern.source), unique: pattern.size >= uniqueFrom };
  if (isWords) return { value: proseOf(texts) };
  const lengths = texts.map(({ length }) => length).sort((a, b) => a - b);
  return { value: call('randomText', lengths[0], lengths.at(-1)) };
}

function learnFilled(column: Column<string>, spot: Spot, learner: Learner): Field {
  const { values } = column;
  const { name } = spot;
  const written = readTimes(values);
  if (written) return { value: learnTimes({ values: written.times, rows: column.rows }, spot, written.format) };
  const texts = [...new Set(values)];
  const repeats = values.length >= 2 * FEWEST_FITTED && texts.length <= values.length / 2;
  const asOften = (field: Field): Field => (repeats ? { value: learner.pooled(field, texts.length, spot) } : field);
  const short = texts.map((text) => text.slice(0, 2000).trim());
  const known = FORMS.find(([form]) => shareOf(short, (text) => form.test(text)) > 0.8)?.[1] ?? personOf(short, name);
  if (known) return asOften({ value: known });
  const counter = counterOf(column, spot, learner);
  if (counter) return { value: counter };

  const isPrivate = isPersonName(name) || isSecretName(name) || isIdName(name);
  const common = isPrivate
    ? []
    : learner
        .tally(values)
        .common.filter(({ value }) => !isPersonal(value))
        .slice(0, MOST_CATEGORIES);
  const share = percentOf(totalOf(common), values.length);
  if (share >= 90) return pickField(common);
  const mustDiffer =
    isIdName(name) && !spot.isRepeated && texts.length === values.length && texts.length >= FEWEST_FITTED;
  const uniqueFrom = mustDiffer ? FEWEST_UNIQUE : repeats ? 4 * texts.length : Infinity;
  if (share < 50) return asOften(madeUp(texts, name, learner, uniqueFrom));
  const kept = new Set(common.map(({ value }) => value));
  const rest = texts.filter((text) => !kept.has(text));
  if (rest.length === 0) return pickField(common);
  return {
    one_of: [pickField(common), madeUp(rest, name, learner)],
    weights: [Math.round(share), 100 - Math.round(share)],
  };
}

export function learnTexts({ values, rows }: Column<string>, spot: Spot, learner: Learner): Field {
  const isFilled = (_: unknown, i: number): boolean => values[i].trim() !== '';
  const filled = { values: values.filter(isFilled), rows: rows.filter(isFilled) };
  if (filled.values.length === 0) return { const: '' };
  const field = learnFilled(filled, spot, learner);
  if (filled.values.length === values.length) return field;
  const share = learner.rate(filled.values.length, values.length);
  return { one_of: [field, { const: '' }], weights: [share, Number((100 - share).toFixed(3))] };
}
