// Text that meets lengths, patterns and a format together.
import { InputError } from '../../core/errors.ts';
import { call, type Expr, expr } from '../expr.ts';
import type { Field } from '../fields.ts';
import { EXAMPLE_EMAIL, guessExpression } from '../guess.ts';
import { allOf, testsOf } from './domains.ts';
import type { Draw, Wish } from './draws.ts';
import type { Domain, Pattern } from './model.ts';

interface TextFormat extends Pattern {
  /** A better value than `sample` gives, and the lengths between which it lies. */
  readonly usual?: readonly [Expr, number, number];
}

const OCTET = '(25[0-5]|2[0-4][0-9]|1[0-9][0-9]|[1-9]?[0-9])';
const HOST = '([a-z]{1,40}\\.){0,5}(example\\.(com|org|net)|[a-z]{1,3}\\.test)';
const whole = (sample: string, test = sample): Pattern => ({ sample, test: `^(?:${test})$` });
const URI: TextFormat = {
  ...whole(`https?://${HOST}(/[a-z]+)*`, "[a-z][a-z0-9+.-]*:[\\w.~:/?#@!$&'()*+,;=-]+"),
  usual: [call('regex', 'https://example\\.com/[a-z]{3,10}'), 23, 30],
};

// biome-ignore format: a table
export const TEXT_FORMATS: ReadonlyMap<string, TextFormat> = new Map(Object.entries({
  email: { ...whole(`[a-z]{1,40}@${HOST}`, '[\\w+-]+(\\.[\\w+-]+)*@([A-Za-z\\d]+([.-][A-Za-z\\d]+)*)\\.[A-Za-z]{2,}'), usual: [EXAMPLE_EMAIL, 14, 64] },
  uuid: { ...whole('[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}'), usual: [call('uuid'), 36, 36] },
  uri: URI,
  url: URI,
  hostname: { ...whole(HOST, '[A-Za-z\\d]+([.-][A-Za-z\\d]+)*'), usual: [call('regex', '[a-z]{3,10}\\.example\\.(com|org|net)'), 15, 22] },
  ipv4: { ...whole(`${OCTET}(\\.${OCTET}){3}`), usual: [call('internet.ipv4'), 7, 15] },
  ipv6: whole('[0-9a-f]{1,4}(:[0-9a-f]{1,4}){7}'),
  phone: whole('\\+1[2-9][0-9]{2}55501[0-9]{2}', '\\+?[\\d ().-]{5,}'),
  password: { ...whole('[A-Za-z0-9]+', '.+'), usual: [call('randomText', 16), 16, 16] },
  // Hex digits in fours are base64 too, which is what OpenAPI means by these.
  byte: { ...whole('([0-9a-f]{4})+', '[\\w+/]*=*'), usual: [call('hex', 32), 32, 32] },
  binary: { ...whole('([0-9a-f]{4})+', '.*'), usual: [call('hex', 32), 32, 32] },
  json: whole('\\{"[a-z]{3,8}": [1-9][0-9]{0,3}\\}'),
  date: { ...whole('202[0-4]-0[1-9]-1[0-9]', '\\d{4}-\\d\\d-\\d\\d'), usual: [call('toText', call('date')), 10, 10] },
  'date-time': { ...whole('202[0-4]-0[1-9]-1[0-9]T1[0-9](:[0-5][0-9]){2}Z', '\\d{4}-\\d\\d-\\d\\dT.+'), usual: [call('toText', call('timestamp')), 24, 24] },
}));

/** In one letter case, since a database may not tell the two apart. */
const CODE_LETTERS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ';
const CODE_SYMBOLS = `${CODE_LETTERS}0123456789`;
const CODE_LENGTH = 10;
const SUFFIX_LENGTH = 6;
/** Guesses with values enough for any key. */
const AMPLE_GUESS = /uuid\(|identity\(|ipv4|mac\(|iban|regex\(|mask\('\?|randomText|timestamp/;
/** How many there are of the kind that is kept for fiction. */
const PHONE_NUMBERS = 100_000;
/** From this length on, a maximum is only a limit, and does not say how long values are. */
const AMPLE_LENGTH = 64;
const VALUE = expr`$value`;

/** A pattern as JSON Schema and SQL mean it: where it has no anchor, text may go on. */
export function patternOf(test: string, padded: boolean): Pattern {
  const [starts, ends] = [test.startsWith('^'), /(?<!\\)\$$/.test(test)];
  const isChoice = test.replace(/\\.|\[[^\]]*\]|\([^()]*\)/g, '').includes('|');
  if (isChoice || (starts === ends && (starts || !padded))) return { test, sample: test };
  return { test, sample: `${starts ? '' : '[a-z]*'}${test}${ends ? '' : '[a-z]*'}` };
}

function sampleOf({ sample }: Pattern, min: number, max: number): Field {
  if (max < AMPLE_LENGTH || (max < Infinity && !/[*+]|,\}/.test(sample)))
    return { value: call('regex', sample, min, max) };
  const value = call('regex', sample, min || undefined);
  return max === Infinity ? { value } : { value, where: expr`length(${VALUE}) <= ${max}` };
}

function freeText(name: string, min: number, max: number, { room, neutral }: Wish): Draw {
  const guess = neutral ? undefined : guessExpression(name, 'string', { min, max });
  if (guess && AMPLE_GUESS.test(guess.text) && (max >= 16 || room === 1))
    return { field: { value: guess }, size: Infinity };
  if (guess?.text.startsWith('mask(') && room <= PHONE_NUMBERS / 2)
    return { field: { value: guess }, size: PHONE_NUMBERS };
  if (guess && room === 1) return { field: { value: guess }, size: 2 };
  const stem =
    max >= 4 * SUFFIX_LENGTH && guess && guessExpression(name, 'string', { min, max: max - SUFFIX_LENGTH - 1 });
  if (stem) {
    const suffix = call('randomText', SUFFIX_LENGTH, SUFFIX_LENGTH, CODE_SYMBOLS);
    return { field: { value: expr`${stem} + '-' + ${suffix}` }, size: Infinity };
  }
  if (room === 1 && min <= 1 && max > 4) {
    return { field: { value: max < 20 ? call('slice', call('lorem.word'), 0, max) : call('lorem.word') }, size: 20 };
  }
  const length = Math.max(min, Math.min(max, CODE_LENGTH));
  const symbols = CODE_LETTERS.length ** length >= room && length <= 4 ? CODE_LETTERS : CODE_SYMBOLS;
  return { field: { value: call('randomText', length, length, symbols) }, size: symbols.length ** length };
}

function patternedText(name: string, domain: Domain, min: number, max: number): Field {
  const { patterns = [] } = domain;
  const format = TEXT_FORMATS.get(domain.format ?? '');
  const [usual, shortest = 0, longest = 0] = format?.usual ?? [];
  if (format && shortest === longest && usual?.text === 'uuid()' && (min > shortest || max < longest)) {
    throw new InputError(`a UUID has ${shortest} characters, and here ${min} to ${max} are allowed`);
  }
  if (format && patterns.length === 0) {
    return usual && min <= shortest && longest <= max ? { value: usual } : sampleOf(format, min, max);
  }
  const isEmail = guessExpression(name, 'string')?.text === EXAMPLE_EMAIL.text;
  const preferred = usual ?? (isEmail ? EXAMPLE_EMAIL : undefined);
  const samples = patterns.map((pattern) => sampleOf(pattern, min, max));
  if (samples.length === 1 && !preferred && !format) return samples[0];
  const where = allOf(testsOf({ ...domain, patterns: [...patterns, ...(format ? [format] : [])] }, VALUE));
  if (!preferred) return { one_of: samples, where };
  return { one_of: [{ value: preferred }, ...samples], weights: [20, ...samples.map(() => 1)], where };
}

export function textDraw(name: string, domain: Domain, wish: Wish): Draw {
  const { minLength: min = 0, maxLength: max = Infinity, patterns, format, letterCase } = domain;
  if (min > max) throw new InputError(`its least length, ${min}, is above its greatest, ${max}`);
  if (patterns || format) {
    const field = patternedText(name, domain, min, max);
    if (!letterCase) return { field, size: Infinity };
    const where = allOf(testsOf(domain, VALUE));
    return { field: { let: new Map([['text', field]]), value: call(letterCase, expr`text`), where }, size: Infinity };
  }
  const { field, size } = freeText(name, min, max, wish);
  return { field: letterCase ? { value: call(letterCase, field.value) } : field, size };
}
