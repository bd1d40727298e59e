// The functions that are left to faker. Those that only pick from a list or fill in a pattern become table look-ups.

import { toText } from '../../../core/json.ts';
import { ANY, arrayOf, type DataType, FLOAT, INT, type ObjectType, objectOf, STRING } from '../../../core/types.ts';
import { distinctOf } from '../../choice.ts';
import {
  converted,
  define,
  type FakerFunction,
  type FakerFunctions,
  type Known,
  type Prepared,
} from '../definition.ts';
import type { LocaleData } from '../locale-data.ts';
import {
  type Check,
  choose,
  count,
  flag,
  length,
  listOf,
  oneOf,
  record,
  sex,
  shortText,
  time,
  whole,
} from '../options.ts';
import { localePatterns, oneOfValues } from '../templates.ts';
import { characterClass } from './patterns.ts';
import { casing } from './strings.ts';

/** The functions that take nothing and give text. */
const PLAIN: Readonly<Record<string, string>> = {
  airline: 'aircraftType',
  animal: 'bear bird cat cetacean cow crocodilia dog fish horse insect lion petName rabbit rodent snake type',
  book: 'author format genre publisher series title',
  color: 'cssSupportedFunction cssSupportedSpace human space',
  commerce: 'department product productAdjective productDescription productMaterial productName',
  company: 'buzzAdjective buzzNoun buzzVerb catchPhraseAdjective catchPhraseDescriptor catchPhraseNoun',
  database: 'collation column engine mongodbObjectId type',
  date: 'timeZone',
  finance: `accountName creditCardCVV creditCardIssuer currencyCode currencyName currencyNumericCode currencySymbol
    ethereumAddress litecoinAddress routingNumber transactionDescription transactionType`,
  food: 'adjective description dish ethnicCategory fruit ingredient meat spice vegetable',
  git: 'branch commitMessage',
  hacker: 'abbreviation adjective ingverb noun phrase verb',
  image: 'avatar avatarGitHub',
  internet: 'domainName domainSuffix domainWord httpMethod ip ipv6 jwtAlgorithm protocol userAgent',
  location: 'continent country county postalAddress street timeZone',
  music: 'album artist genre songName',
  person: 'bio jobArea jobDescriptor jobTitle jobType sex suffix zodiacSign',
  phone: 'imei',
  system: 'commonFileExt commonFileType directoryPath filePath fileType mimeType semver',
  vehicle: 'bicycle color fuel manufacturer model type vehicle vin vrm',
};

function prepareCall(data: LocaleData, path: string, args: readonly unknown[], once: boolean): Prepared {
  const lookup = once ? undefined : data.lookupOf(path, args);
  if (lookup?.patterns?.length) return localePatterns(data, lookup.patterns);
  return lookup?.values?.length ? oneOfValues(lookup.values) : { draw: data.bridge(path, args) };
}

/** Declares a function at the path under which it is listed. */
type Declaration = (path: string) => FakerFunction;

/** A function that takes its options as one object. */
function taking(options: FakerFunction['options'], more: Partial<FakerFunction> = {}): Declaration {
  return (path) => ({ options, prepare: (given, data, once) => prepareCall(data, path, [given], once), ...more });
}

/** A function that takes one option, on its own. */
function takingOne(name: string, check: Check<unknown>): Declaration {
  return (path) => ({
    options: { [name]: check },
    prepare: (given, data, once) => prepareCall(data, path, [given[name]], once),
  });
}

/** A function that picks one of the locale's objects. Events get copies, so nothing can change faker's data. */
function objects(entry: string, textFields: string, more: Record<string, DataType> = {}): Declaration {
  const type: ObjectType = objectOf({ ...Object.fromEntries(textFields.split(' ').map((f) => [f, STRING])), ...more });
  const copy = (row: Record<string, unknown>): object =>
    Object.fromEntries(type.fields.map(({ name }) => [name, row[name]]));
  return () => ({
    options: {},
    type,
    prepare: (_options, data) => converted(oneOfValues(distinctOf(data.entry<object[]>(entry))), copy),
  });
}

function colorType(defaultFormat: string): (known: Known) => DataType {
  return ({ format }) => {
    if (format && !format.constant) return ANY;
    return (format?.value ?? defaultFormat) === 'decimal' ? arrayOf(FLOAT) : STRING;
  };
}

function color(options: FakerFunction['options'] = {}): Declaration {
  return taking({ format: oneOf('decimal', 'css', 'binary'), ...options }, { type: colorType('decimal') });
}

export const pixels = whole(1, 100_000);
const size = { width: pixels, height: pixels };
const abbreviated = taking({ abbreviated: flag });
const calendarName = taking({ abbreviated: flag, context: flag }, { renamed: { abbr: 'abbreviated' } });
const word = taking({ length, strategy: oneOf('fail', 'closest', 'shortest', 'longest', 'any-length') });
const someOf = (...choices: string[]): Check<string[]> => listOf(oneOf(...choices));

const DECLARED: Readonly<Record<string, Declaration>> = {
  'airline.airline': objects('airline.airline', 'name iataCode'),
  'airline.airplane': objects('airline.airplane', 'name iataTypeCode'),
  'airline.airport': objects('airline.airport', 'name iataCode'),
  'airline.flightNumber': taking({ length, addLeadingZeros: flag }),
  'airline.recordLocator': taking({ allowNumerics: flag, allowVisuallySimilarCharacters: flag }),
  'airline.seat': taking({ aircraftType: oneOf('narrowbody', 'regional', 'widebody') }),
  'color.cmyk': color(),
  'color.colorByCSSColorSpace': color({ space: oneOf('sRGB', 'display-p3', 'rec2020', 'a98-rgb', 'prophoto-rgb') }),
  'color.hsl': color({ includeAlpha: flag }),
  'color.hwb': color(),
  'color.lab': color(),
  'color.lch': color(),
  'color.rgb': taking(
    { format: oneOf('hex', 'decimal', 'css', 'binary'), includeAlpha: flag, prefix: shortText, casing },
    { type: colorType('hex') },
  ),
  'commerce.isbn': taking({
    variant: (value, name) => Number(choose(toText(value), name, ['10', '13'])),
    separator: shortText,
  }),
  'commerce.upc': taking({ prefix: shortText }),
  'date.month': calendarName,
  'date.weekday': calendarName,
  'finance.bic': taking({ includeBranchCode: flag }),
  'finance.bitcoinAddress': taking({
    type: oneOf('legacy', 'segwit', 'bech32', 'taproot'),
    network: oneOf('mainnet', 'testnet'),
  }),
  'finance.currency': objects('finance.currency', 'name code symbol numericCode'),
  'finance.iban': taking({ formatted: flag, countryCode: shortText }),
  'git.commitDate': taking({ refDate: time }),
  'git.commitEntry': taking({ merge: flag, eol: oneOf('LF', 'CRLF'), refDate: time }),
  'image.dataUri': taking({ ...size, color: shortText, type: oneOf('svg-uri', 'svg-base64') }),
  'image.personPortrait': taking({ sex, size: whole(32, 512) }),
  'image.url': taking(size),
  'image.urlPicsumPhotos': taking({ ...size, grayscale: flag, blur: whole(0, 10) }),
  'internet.displayName': taking({ firstName: shortText, lastName: shortText }),
  'internet.emoji': taking({
    types: someOf('smiley', 'body', 'person', 'nature', 'food', 'travel', 'activity', 'object', 'symbol', 'flag'),
  }),
  'internet.httpStatusCode': taking(
    { types: someOf('informational', 'success', 'clientError', 'serverError', 'redirection') },
    { type: INT },
  ),
  'internet.ipv4': taking({
    cidrBlock: shortText,
    network: oneOf(
      ...['any', 'loopback', 'private-a', 'private-b', 'private-c'],
      ...['test-net-1', 'test-net-2', 'test-net-3', 'link-local', 'multicast'],
    ),
  }),
  'internet.jwt': taking({ header: record, payload: record, refDate: time }, { positional: 0 }),
  'internet.mac': taking({ separator: oneOf(':', '-', '') }),
  'internet.password': taking({ length: whole(0, 1000), memorable: flag, pattern: characterClass, prefix: shortText }),
  'internet.port': taking({}, { type: INT }),
  'internet.url': taking({ appendSlash: flag, protocol: shortText }),
  'location.cardinalDirection': abbreviated,
  'location.countryCode': taking({ variant: oneOf('alpha-2', 'alpha-3', 'numeric') }),
  'location.direction': abbreviated,
  'location.language': objects('location.language', 'name alpha2 alpha3'),
  'location.ordinalDirection': abbreviated,
  'location.state': abbreviated,
  'location.streetAddress': taking({ useFullAddress: flag }),
  'lorem.slug': takingOne('count', count),
  'lorem.word': word,
  'number.romanNumeral': taking({ max: whole(1, 3999), min: whole(1, 3999) }, { positional: 1 }),
  'person.sexType': taking({ includeGeneric: flag }),
  'science.chemicalElement': objects('science.chemical_element', 'symbol name', { atomicNumber: INT }),
  'science.unit': objects('science.unit', 'name symbol'),
  'system.commonFileName': takingOne('extension', shortText),
  'system.cron': taking({ includeYear: flag, includeNonStandard: flag }),
  'system.fileName': taking({ extensionCount: count }),
  'system.networkInterface': taking({
    interfaceType: oneOf('en', 'wl', 'ww'),
    interfaceSchema: oneOf('index', 'slot', 'mac', 'pci'),
  }),
  'word.adjective': word,
  'word.adverb': word,
  'word.conjunction': word,
  'word.interjection': word,
  'word.noun': word,
  'word.preposition': word,
  'word.sample': word,
  'word.verb': word,
  'word.words': taking({ count }),
};

const plainPaths = Object.entries(PLAIN).flatMap(([namespace, names]) =>
  names.split(/\s+/).map((name) => `${namespace}.${name}`),
);

export function flickrUrl(width: number, height: number, category?: string, lock?: number): string {
  const path = [width, height, category].filter((part) => part !== undefined).join('/');
  return `https://loremflickr.com/${path}${lock === undefined ? '' : `?lock=${lock}`}`;
}

export const bridged: FakerFunctions = {
  ...Object.fromEntries(plainPaths.map((path) => [path, taking({})(path)])),
  ...Object.fromEntries(Object.entries(DECLARED).map(([path, declare]) => [path, declare(path)])),
  'system.fileExt': define({
    options: { mimeType: shortText },
    prepare({ mimeType }, data, once) {
      if (mimeType !== undefined) choose(mimeType, 'mimeType', Object.keys(data.entry('system.mime_type')));
      return prepareCall(data, 'system.fileExt', [mimeType], once);
    },
  }),
  // Faker's own prints a deprecation warning on each call.
  'image.urlLoremFlickr': define({
    options: { ...size, category: shortText },
    anyLocale: true,
    prepare: ({ width, height, category }) => ({
      draw: (random) =>
        flickrUrl(width ?? 1 + random.below(3999), height ?? 1 + random.below(3999), category, random.below(2 ** 53)),
    }),
  }),
};
