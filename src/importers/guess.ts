// A sensible expression for a field of which only the name and the type are known.
import { call, Expr, expr } from './expr.ts';

interface Bounds {
  /** Both included: of a number its value, and of text its length in code points. */
  readonly min?: number;
  readonly max?: number;
}

/** An address on a reserved example domain. */
export const EXAMPLE_EMAIL = expr`identity().email`;
export const EMAIL_TEXT: TextSource = [EXAMPLE_EMAIL, 13, 254];

/** A name's words in lower case, joined by `_`: `createdAt` and `Created At` give `created_at`. */
export function wordsOf(name: string): string {
  const spaced = name.replace(/([a-z\d])([A-Z])/g, '$1 $2').replace(/([A-Z])([A-Z][a-z])/g, '$1 $2');
  return (spaced.toLowerCase().match(/[\p{L}\d]+/gu) ?? []).join('_');
}

/** Matches names that end in one of the `|`-separated words, where `_` may be missing. */
export const endsIn = (words: string): RegExp => new RegExp(`(^|_)(${words.replaceAll('_', '_?')})\\d*$`);

const MOMENT = /(^|_)(at|time|timestamp|datetime|ts|created|updated|modified)$/;
const BIRTH = /(^|_)(birth|birthday|birthdate|dob|born)(_|$)/;
const FUTURE = /(^|_)(expir[a-z]*|due|deadline|until)(_|$)/;

/** The name, the expression, and the lengths between which it lies. Without lengths it may be cut or padded. */
// biome-ignore format: a table
const TEXTS: readonly (readonly [RegExp, string, number?, number?])[] = [
  [endsIn('e_mail|email_address|mail'), EXAMPLE_EMAIL.text, EMAIL_TEXT[1], EMAIL_TEXT[2]],
  [endsIn('first_name|given_name|forename'), 'person.firstName()'],
  [endsIn('last_name|family_name|surname'), 'person.lastName()'],
  [endsIn('user_name|login|nickname|handle'), 'identity().username'],
  [endsIn('(company|employer|organi[sz]ation|vendor|supplier|merchant|brand|manufacturer)(_name)?'), 'company.name()'],
  [endsIn('product|product_name|item_name'), 'commerce.productName()'],
  [endsIn('file_name'), 'system.commonFileName()'],
  [endsIn('host|host_name|domain|domain_name'), "regex('[a-z]{3,10}\\\\.example\\\\.(com|org|net)')", 15, 22],
  [endsIn('country_code|country_iso'), 'location.countryCode()', 2, 2],
  [endsIn('country(_name)?'), 'location.country()'],
  [endsIn('(city|town)(_name)?'), 'location.city()'],
  [endsIn('province|state_name'), 'location.state()'],
  [endsIn('zip|zip_code|post_code|postal_code'), 'location.zipCode()'],
  [endsIn('ip|ip_address|ip_addr|ipv4'), 'internet.ipv4()', 7, 15],
  [endsIn('mac|mac_address'), 'internet.mac()', 17, 17],
  [endsIn('street|address|street_name|address_line_?'), 'location.streetAddress()'],
  [/^((full|display|customer|contact|person|employee|author|owner)_?)?name$|^author$/, 'person.fullName()'],
  [endsIn('(phone|telephone|mobile|tel|fax)(_number)?'), "mask('+1-###-555-01##')", 15, 15],
  [endsIn('url|uri|website|homepage|link'), "regex('https://example\\\\.com/[a-z]{3,10}')", 23, 30],
  [endsIn('currency|currency_code'), 'finance.currencyCode()', 3, 3],
  [endsIn('iban'), 'finance.iban()', 15, 34],
  [endsIn('time_zone|tz'), 'location.timeZone()', 3, 40],
  [endsIn('language|lang|language_code'), "pick(['en', 'de', 'fr', 'es', 'pt', 'ja'])", 2, 2],
  [endsIn('colou?r'), 'color.human()'],
  [endsIn('gender|sex'), "pick(['female', 'male'])", 4, 6],
  [endsIn('job|job_title|occupation'), 'person.jobTitle()'],
  [endsIn('department|category'), 'commerce.department()'],
  [endsIn('status'), "pick(['active', 'pending', 'closed'])", 6, 7],
  [endsIn('user_agent'), 'internet.userAgent()'],
  [endsIn('password|secret|token'), 'randomText(16)'],
  [endsIn('version'), 'system.semver()', 5, 8],
  [endsIn('sku|code'), "mask('???-#####')", 9, 9],
  [endsIn('title|subject|headline'), 'capitalize(lorem.words(3))'],
  [endsIn('description|comments?|notes?|summary|message|text|body|bio|content'), 'lorem.sentence()'],
  [endsIn('id|uuid|guid'), 'uuid()', 36, 36],
  [BIRTH, "toText(date('-80y', '-18y'))", 10, 10],
  [endsIn('date|day'), 'toText(date())', 10, 10],
  [MOMENT, 'toText(timestamp())', 24, 24],
];

/** The name, the usual range, and the decimals that a fractional type gets. */
const NUMBERS: readonly (readonly [RegExp, number, number, number])[] = [
  [endsIn('age'), 18, 90, 0],
  [endsIn('price|cost|amount|total|subtotal|fee|balance|revenue|tax'), 1, 1000, 2],
  [endsIn('salary|income'), 20_000, 150_000, 2],
  [endsIn('quantity|qty|count'), 1, 20, 0],
  [endsIn('lat|latitude'), -90, 90, 6],
  [endsIn('lon|lng|longitude'), -180, 180, 6],
  [endsIn('year'), 1990, 2030, 0],
  [endsIn('month'), 1, 12, 0],
  [endsIn('day'), 1, 28, 0],
  [endsIn('hour'), 0, 23, 0],
  [endsIn('rating|stars'), 1, 5, 1],
  [endsIn('percent|percentage|pct|score|humidity|discount'), 0, 100, 1],
  [endsIn('temp|temperature'), -10, 40, 1],
  [endsIn('weight|height|width|length'), 1, 200, 1],
  [endsIn('port'), 1024, 65_535, 0],
  [endsIn('id'), 1, 1_000_000, 0],
];

/** The range and decimals that a number of this name usually has. */
export function usualRange(name: string): { min: number; max: number; decimals: number } | undefined {
  const words = wordsOf(name);
  const [, min, max, decimals] = NUMBERS.find(([pattern]) => pattern.test(words)) ?? [];
  return min === undefined || max === undefined || decimals === undefined ? undefined : { min, max, decimals };
}

/** Free text is padded up to this length at most; a longer minimum means that the name misleads. */
const MOST_PADDING = 10;

/** An expression for text, and the lengths between which it lies. Without lengths it may be cut or padded. */
export type TextSource = readonly [value: Expr, shortest?: number, longest?: number];

/** The text within bounds on its length, or undefined if that would spoil it. */
export function fitText([value, shortest, longest]: TextSource, { min = 0, max = Infinity }: Bounds): Expr | undefined {
  if (value.text === EXAMPLE_EMAIL.text && min <= 13 && max >= 20 && max < 254) {
    // An address must not end in a dot before its @, as one that is cut might.
    return expr`slice(replace(identity().username, '.', '_'), 0, ${max - 12}) + '@example.com'`;
  }
  if (shortest !== undefined && longest !== undefined) return min <= shortest && longest <= max ? value : undefined;
  if (min > MOST_PADDING) return undefined;
  const padded = min > 1 ? call('padEnd', value, min, 'a') : value;
  return Number.isFinite(max) ? call('slice', padded, 0, max) : padded;
}

function guessText(words: string, bounds: Bounds): Expr | undefined {
  const [, text, shortest, longest] = TEXTS.find(([pattern]) => pattern.test(words)) ?? [];
  return text === undefined ? undefined : fitText([new Expr(text), shortest, longest], bounds);
}

/** Undefined if the name says nothing, or if what it suggests does not fit the bounds. */
export function guessExpression(
  name: string,
  type: 'string' | 'int' | 'float' | 'timestamp' | 'date',
  bounds: Bounds = {},
): Expr | undefined {
  const words = wordsOf(name);
  if (type === 'string') return guessText(words, bounds);
  if (type === 'timestamp' || type === 'date') {
    if (BIRTH.test(words)) return call(type, '-80y', '-18y');
    if (FUTURE.test(words)) return call(type, 'now', '+1y');
    return MOMENT.test(words) ? call(type) : undefined;
  }
  const usual = usualRange(name);
  if (!usual) return undefined;
  const min = Math.max(usual.min, Math.ceil(bounds.min ?? usual.min));
  const max = Math.min(usual.max, Math.floor(bounds.max ?? usual.max));
  if (min >= max) return undefined;
  return type === 'int' ? call('int', min, max) : call('float', min, max, usual.decimals);
}
