// The string formats. Each is known from both sides, so that it can be combined with patterns and be negated.
import { expr } from '../expr.ts';
import { EMAIL_TEXT, type TextSource } from '../guess.ts';

interface StringFormat {
  /** Realistic values, and the lengths between which they lie. */
  readonly usual?: TextSource;
  /** Patterns whose matches are all valid, from the most realistic to the widest. */
  readonly safe: readonly string[];
  /** A pattern that all valid values match. */
  readonly outline: string;
}

const r = String.raw;
const LEAP_YEAR = r`(\d\d(0[48]|[2468][048]|[13579][26])|([02468][048]|[13579][26])00)`;
const MONTH_DAY = r`((0[1-9]|1[0-2])-(0[1-9]|1\d|2[0-8])|(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31)`;
const DATE = r`(\d{4}-${MONTH_DAY}|${LEAP_YEAR}-02-29)`;
const NEAR_DATE = r`20[12]\d-${MONTH_DAY}`;
const CLOCK = r`([01]\d|2[0-3]):[0-5]\d:[0-5]\d`;
const TIME = r`${CLOCK}(\.\d{1,9})?(Z|[+-](0\d|1[0-2]):[03]0)`;
const ANY_TIME = r`([01]\d|2[0-3]):[0-5]\d:([0-5]\d|60)(\.\d+)?([Zz]|[+-]\d\d(:?\d\d)?)`;
const LABEL = '[a-z0-9]([a-z0-9-]{0,20}[a-z0-9])?';
const EXAMPLE = r`example\.(com|org|net)`;
const OCTET = r`(25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)`;
const PATH = r`((/[\w.~-]*)+(\?[\w=&-]+)?)?`;
const BASE64 = '[A-Za-z0-9+/]';
const URI_TEXT = r`[^\s"<>\\^${'`'}{|}]*`;
const POINTER = '(/([^~/]|~[01])*)*';

function format(outline: string, safe: readonly string[], usual?: StringFormat['usual']): StringFormat {
  return { outline: `^(${outline})$`, safe: safe.map((pattern) => `^(${pattern})$`), usual };
}

const email = format(
  r`[^\s@]+@[^\s@.]+(\.[^\s@.]+)+`,
  [`[a-z]+@${EXAMPLE}`, r`[\w+-]+(\.[\w+-]+)?@${EXAMPLE}`, r`[\w+-]+(\.[\w+-]+)?@(${LABEL}\.){1,3}[a-z]{2,10}`],
  EMAIL_TEXT,
);
const hostname = format(r`[\p{L}\d][\p{L}\d-]*(\.[\p{L}\d][\p{L}\d-]*)*\.?`, [
  r`([a-z]{3,10}\.)?${EXAMPLE}`,
  r`${LABEL}(\.${LABEL}){0,4}`,
]);
const WEB = [`https://${EXAMPLE}/[a-z]{3,10}`, `https?://${EXAMPLE}${PATH}`];
const HOST = r`([a-z][a-z0-9]*\.)+[a-z]{2,10}`;
const URIS = [...WEB, r`[a-z][a-z0-9]*://[a-z0-9]+([.-][a-z0-9]+)*(:\d{1,4})?${PATH}|[a-z]+:[\w-][\w:@.-]*`];
const uri = format(r`[A-Za-z][A-Za-z\d+.-]*:${URI_TEXT}`, URIS);
const reference = format(URI_TEXT, ['(/[a-z]{3,10}){1,3}', ...URIS, r`[\w./-]*(#[\w/-]*)?`]);
const anything = (safe: string): StringFormat => format('[^]*', [safe, '[^]*']);

// biome-ignore format: a table
export const STRING_FORMATS: ReadonlyMap<string, StringFormat> = new Map(Object.entries({
  'date-time': format(`${DATE}[Tt ]${ANY_TIME}`, [`${NEAR_DATE}T${CLOCK}Z`, `${NEAR_DATE}T${TIME}`, `${DATE}T${TIME}`], [expr`toText(timestamp())`, 24, 24]),
  date: format(DATE, [NEAR_DATE, DATE], [expr`date()`, 10, 10]),
  time: format(ANY_TIME, [`${CLOCK}Z`, TIME]),
  duration: format(r`P(\d+W|(\d+[YMD])+(T(\d+[HMS])+)?|T(\d+[HMS])+)`, [r`P[1-9]DT[1-9]H|PT[1-5]\dM`, r`P\d+[YMWD]|PT\d+[HMS]|P\d+DT\d+H(\d+M(\d+S)?)?`]),
  email,
  'idn-email': email,
  hostname,
  'idn-hostname': hostname,
  ipv4: format(r`${OCTET}(\.${OCTET}){3}`, [r`${OCTET}(\.${OCTET}){3}`], [expr`internet.ipv4()`, 7, 15]),
  ipv6: format(r`[\dA-Fa-f]*:[\dA-Fa-f]*:[\dA-Fa-f:.]*`, ['2001:db8(:[0-9a-f]{4}){6}', '[0-9a-f]{1,4}(:[0-9a-f]{1,4}){7}|([0-9a-f]{1,4})?::[0-9a-f]{1,4}']),
  uri,
  iri: uri,
  url: format(r`(https?|ftp)://\S+`, [...WEB, `(https?|ftp)://${HOST}(/[a-z0-9]+)*`]),
  'uri-reference': reference,
  'iri-reference': reference,
  'uri-template': format(r`([^\s{}]|\{[^\s{}]+\})*`, [r`https://${EXAMPLE}/[a-z]{3,10}/\{[a-z]{2,6}\}`, r`([\w/:.-]|\{[a-z]+\})*`]),
  uuid: format(r`(urn:uuid:)?[\dA-Fa-f]{8}(-[\dA-Fa-f]{4}){3}-[\dA-Fa-f]{12}`, ['[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}', '[0-9A-F]{8}(-[0-9A-F]{4}){3}-[0-9A-F]{12}'], [expr`uuid()`, 36, 36]),
  'json-pointer': format(POINTER, ['(/[a-z]{3,8}){1,3}', r`(/[\w-]*)*`]),
  'relative-json-pointer': format(r`(0|[1-9]\d*)(#|${POINTER})`, ['[0-3](/[a-z]{3,8}){1,2}', r`\d(/[\w-]*)*`]),
  regex: format('[^]*', [r`\^[a-z]{2,6}\[0-9\]\+\$`, r`\w*`]),
  byte: format(`(${BASE64}{4})*(${BASE64}{2}==|${BASE64}{3}=)?`, [`(${BASE64}{4}){2,6}`, `(${BASE64}{4})*`]),
  password: anything('[A-Za-z0-9]{12,16}'),
  binary: anything('[A-Za-z0-9]{8,24}'),
}));
