import { type Node, toPlain } from '../../core/document.ts';
import { InputError, show } from '../../core/errors.ts';
import { escapePattern } from '../../core/pattern-automaton.ts';
import { type Language, type TextRules, textLanguage } from '../../core/text-language.ts';
import { DAY_MS, parseIsoTime } from '../../core/units.ts';
import { call, type Expr, expr } from '../expr.ts';
import { fitText, guessExpression } from '../guess.ts';
import type { Facts } from './facts.ts';
import { isMade, type Job, type Made, type Outcome, Refusal, scalar } from './made.ts';
import { STRING_FORMATS } from './string-formats.ts';
import { TAP_TEXTS } from './tap-generators.ts';

/** What `regex()` cannot make: lookarounds, backreferences, word boundaries, and anchors but those at the ends. */
const BEYOND_REGEX = /\(\?<?[=!]|\\[1-9kbB]|[^[|\\]\^|(?<!\\)\$(?!$|\|)/;
/** At least how many values a guess from a name has. Some are one of a few words. */
const GUESS_VARIETY = 2;

const text = (value: Expr, variety: number | (() => number)): Made => scalar({ value }, ['string'], variety);
const finite = (max: number): number | undefined => (max < 2 ** 31 ? max : undefined);
const plainHint = (node: Node | undefined): unknown => node && toPlain(node);

/** The patterns and lengths that the facts come to, apart from formats that must hold. */
function textRulesOf(facts: Facts): TextRules {
  const exactly = (value: string): string => `^${escapePattern(value)}$`;
  const excluded = facts.excluded.filter((value) => typeof value === 'string');
  const { min, max } = facts.lengths('string');
  return {
    must: [...new Set(facts.holding('pattern').map(({ source }) => source))],
    mustNot: [
      ...facts.failing('pattern').map(({ source }) => source),
      ...facts.failing('format').map(({ name }) => STRING_FORMATS.get(name)?.outline ?? ''),
      ...excluded.filter((value) => value !== '').map(exactly),
    ],
    min: excluded.includes('') ? Math.max(1, min) : min,
    max,
  };
}

/** The rules to try in turn: with formats, from their most realistic values to the widest. */
function attemptsOf(facts: Facts): TextRules[] {
  const rules = textRulesOf(facts);
  const names = new Set(facts.holding('format').map(({ name }) => name));
  if (names.size === 0 && rules.must.length === 0 && plainHint(facts.hint('contentEncoding')) === 'base64') {
    names.add('byte');
  }
  const safes = [...names].map((name) => STRING_FORMATS.get(name)?.safe ?? []);
  return Array.from({ length: Math.max(1, ...safes.map(({ length }) => length)) }, (_, i) => ({
    ...rules,
    must: [...rules.must, ...new Set(safes.map((safe) => safe[Math.min(i, safe.length - 1)]))],
  }));
}

/** The texts that the facts allow, with the words of `preferred` if they can be. */
export function languageOf(facts: Facts, preferred: string): Language | undefined {
  const attempts = attemptsOf(facts);
  const wholes = attempts.map((rules) => ({ ...rules, must: rules.must.map((pattern) => `^(?:${pattern})$`) }));
  for (const rules of [{ ...attempts[0], must: [...attempts[0].must, preferred] }, ...wholes, ...attempts]) {
    try {
      const language = textLanguage(rules);
      if (language && (language.size > 1 || attempts.includes(rules))) return language;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }
  return undefined;
}

function fromPatterns(rules: TextRules): Made | undefined {
  const { must, mustNot, min, max } = rules;
  if (must.length === 1 && mustNot.length === 0 && !BEYOND_REGEX.test(must[0])) {
    const whole = (): Language | undefined => textLanguage({ ...rules, must: [`^(?:${must[0]})$`] });
    const value = call('regex', must[0], min || (finite(max) === undefined ? undefined : 0), finite(max));
    // Without bounds `regex()` repeats only a few times, so few of its values are sure to turn up.
    const variety = (): number => {
      const size = whole()?.size ?? 1;
      return /[*+]|,\}/.test(must[0]) && size < 1000 ? Math.min(size, 3) : size;
    };
    if ((min === 0 && max === Infinity) || whole()) return text(value, variety);
  }
  const language = textLanguage(rules);
  return language && text(call('regexAll', must, mustNot, min, finite(max)), language.size);
}

/** A bound of a date: ISO text, or as the Singer tap has it, a number of days from today. */
function timeBound(facts: Facts, side: 'Minimum' | 'Maximum', stepMs: number): string | number | undefined {
  const [open, closed] = side === 'Minimum' ? ['gt', 'ge'] : ['lt', 'le'];
  const exclusive = facts.hint(`formatExclusive${side}`, `exclusive${side}`, open);
  const node = facts.hint(`format${side}`, side.toLowerCase(), closed) ?? exclusive;
  const value = plainHint(node);
  if (Number.isInteger(value) && stepMs === DAY_MS && node !== exclusive) return value as number;
  if (typeof value !== 'string') return undefined;
  const ms = parseIsoTime(value);
  if (ms === undefined) throw new InputError(`expected an ISO 8601 date or time, found ${show(value)}`, node?.place);
  return new Date(ms + (node === exclusive ? stepMs * (side === 'Minimum' ? 1 : -1) : 0)).toISOString();
}

function timeText({ facts, spot }: Job, type: 'date' | 'timestamp'): Made {
  const stepMs = type === 'date' ? DAY_MS : 1;
  const bounds = [timeBound(facts, 'Minimum', stepMs), timeBound(facts, 'Maximum', stepMs)];
  // To a validator, bounds that are numbers say nothing of text, even if they contradict each other.
  const [min, max] = Number(bounds[0]) > Number(bounds[1]) ? [] : bounds;
  const msOf = (edge: string | number): number => (typeof edge === 'number' ? edge * DAY_MS : Date.parse(edge));
  const shifted = (edge: string | number, days: number): string =>
    typeof edge === 'number'
      ? `${edge + days < 0 ? '' : '+'}${edge + days}d`
      : new Date(msOf(edge) + days * DAY_MS).toISOString();
  let value = guessExpression(spot.name, type) ?? call(type);
  let variety = 365;
  if (min !== undefined && max !== undefined) {
    value = call(type, shifted(min, 0), shifted(max, 0));
    variety = typeof min === typeof max ? Math.floor((msOf(max) - msOf(min)) / stepMs) + 1 : 1;
  } else if (min !== undefined) {
    const isPast = typeof min === 'number' && min < 0;
    value = call(type, shifted(min, 0), isPast ? 'now' : shifted(min, 365));
    variety = isPast ? -min : 365;
  } else if (max !== undefined) {
    value = call(type, shifted(max, -365), shifted(max, 0));
  }
  return text(type === 'date' ? value : call('toText', value), variety);
}

/** What a `$generator`, a `domain` or a `synthesizer` asks for, if it fits the lengths. */
function askedText({ facts }: Job, rules: TextRules): Expr | undefined {
  const generator = TAP_TEXTS.get(String(plainHint(facts.hint('$generator'))));
  if (generator) return fitText(generator, rules);
  const isName = /^(name|SynthesizeName)$/.test(String(plainHint(facts.hint('synthesizer', 'domain'))));
  return isName && !facts.hint('sql') ? fitText([expr`person.firstName()`], rules) : undefined;
}

function freeText(job: Job, rules: TextRules): Made {
  const { min, max } = rules;
  const { facts, spot } = job;
  // What a name suggests may be too few values for a key.
  const guess =
    askedText(job, rules) ??
    (facts.hint('synthesizer', 'sql') ? undefined : guessExpression(spot.name, 'string', rules));
  if (guess) return text(guess, max === 0 ? 1 : GUESS_VARIETY);
  const least = Math.max(min, Math.min(max, 3));
  const most = Math.min(max, Math.max(12, least + 8));
  return text(
    call('letters', min > 0 || max < 3 ? Math.max(min, Math.min(max, 1)) : least, most),
    52 ** Math.min(most, 5),
  );
}

function plainOrFormatted(job: Job, rules: TextRules): Made | undefined {
  const { facts } = job;
  if (rules.must.length > 0 || rules.mustNot.length > 0) return undefined;
  const names = [...new Set(facts.holding('format').map(({ name }) => name))];
  if (names.length === 0) return facts.hint('contentEncoding') ? undefined : freeText(job, rules);
  const { usual } = STRING_FORMATS.get(names[0]) ?? {};
  const value = usual && fitText(usual, rules);
  if (names.length > 1 || !value) return undefined;
  if (names[0] === 'date' || names[0] === 'date-time') return timeText(job, names[0] === 'date' ? 'date' : 'timestamp');
  return text(value, 10_000);
}

export function buildString(job: Job): Outcome {
  const { facts, spot } = job;
  const rules = textRulesOf(facts);
  if (rules.min > rules.max) return new Refusal(`no text has ${rules.min} to ${rules.max} characters`, spot.place);
  let made = plainOrFormatted(job, rules);
  const timeLimit = facts.hint(
    ...['Minimum', 'Maximum'].flatMap((side) => [`format${side}`, `formatExclusive${side}`]),
  );
  if (timeLimit && !made) {
    const message = 'this bound works only on a date or a date-time without other constraints';
    return new Refusal(message, timeLimit.place, 'unsupported');
  }
  try {
    for (const attempt of attemptsOf(facts)) made ??= fromPatterns(attempt);
  } catch (error) {
    if (error instanceof InputError) return new Refusal(error.message, spot.place, 'unsupported');
    throw error;
  }
  if (!isMade(made)) return new Refusal('no text satisfies all of its patterns, formats and lengths', spot.place);
  const generator = facts.hint('$generator');
  if (!generator) return made;
  const isUsed =
    rules.must.length + rules.mustNot.length + facts.holding('format').length === 0 && askedText(job, rules);
  const message = '$generator is not used, because its values might break the constraints beside it';
  return isUsed ? made : { ...made, notes: [{ message, place: generator.place }] };
}
