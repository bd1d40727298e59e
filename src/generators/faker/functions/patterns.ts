// Faker's small pattern languages repeat and loop without a limit, so patterns are checked before it sees them.
import { InputError } from '../../../core/errors.ts';
import { refuse } from '../../params.ts';
import { type Check, MAX_ITEMS, textUpTo } from '../options.ts';

const REPEAT = /\{(\d+)(?:,(\d+))?\}/g;
/** What `*` and `+` may repeat up to. In faker they have no bound, and no finite mean. */
const OPEN_REPEATS = 8;

const patternText = textUpTo(1000);

/** Text in which `x{3}` and `x{3,5}` repeat a character. */
export const repeating: Check<string> = (value, name) => {
  const pattern = patternText(value, name);
  if (pattern.replace(REPEAT, '').includes('{')) refuse(name, 'braces only as {3} or {3,5}', pattern);
  const repeats = [...pattern.matchAll(REPEAT)].reduce((sum, [, min, max = min]) => sum + Math.max(+min, +max), 0);
  return repeats <= MAX_ITEMS ? pattern : refuse(name, `at most ${MAX_ITEMS} repeats in all`, pattern);
};

export const regExp: Check<string> = (value, name) => {
  const bounded = patternText(value, name).replace(/\[[^\]]+\]|(?<=[.A-Za-z\d\]}*+?])[*+]/g, (match) =>
    match.length > 1 ? match : `{${match === '*' ? 0 : 1},${OPEN_REPEATS}}`,
  );
  return repeating(bounded, name);
};

/** One class of characters, of which some are printable ASCII. Faker draws until it meets one. */
export const characterClass: Check<RegExp> = (value, name) => {
  const source = patternText(value, name).replace(/^\/(.*)\/$/, '$1');
  if (!/^(?:\\[wWdDS]|\.|\[(?:\\.|[^\\\]])+\])$/.test(source)) refuse(name, 'a class such as "[a-z0-9]"', value);
  let pattern: RegExp;
  try {
    pattern = new RegExp(source);
  } catch {
    return refuse(name, 'a valid class of characters', value);
  }
  for (let code = 33; code < 127; code++) if (pattern.test(String.fromCharCode(code))) return pattern;
  throw new InputError(`${name}: ${source} holds no printable ASCII character`);
};
