// What faker 5 to 8 had and the current one lacks. Each keeps the defaults that it had then.
import { toJson } from '../../../core/json.ts';
import type { Random } from '../../../core/random.ts';
import { ANY, arrayOf, INT, STRING } from '../../../core/types.ts';
import type { Moment } from '../../builtin.ts';
import { refuse } from '../../params.ts';
import {
  converted,
  type Draw,
  define,
  drawCount,
  exactly,
  type FakerFunction,
  type FakerFunctions,
  withoutOptions,
} from '../definition.ts';
import type { LocaleData } from '../locale-data.ts';
import { COUNTRY_OF_LOCALE } from '../locales.ts';
import { count, flag, MAX_CHARACTERS, MAX_ITEMS, oneOf, record, shortText, text, whole, within } from '../options.ts';
import { checkFilledLength, listed, oneOfValues } from '../templates.ts';
import { latitude, longitude, masked, nearby, postcodesByState } from './addresses.ts';
import { flickrUrl, pixels } from './bridged.ts';
import { oldDatetime } from './dates.ts';
import { repeated } from './lorem.ts';
import { oldFloat, oldNumber } from './numbers.ts';
import { repeating } from './patterns.ts';
import { DIGITS, letters, numeric, PHONE_SYMBOLS, shortSha, spelled } from './strings.ts';

/** The old name of each namespace that has a new one. */
export const RENAMED_NAMESPACES: ReadonlyMap<string, string> = new Map([
  ['person', 'name'],
  ['location', 'address'],
]);

/** Old names that need nothing but their successor. */
export const RENAMED: Readonly<Record<string, string>> = {
  'commerce.color': 'color.human',
  'company.bs': 'company.buzzPhrase',
  'company.bsAdjective': 'company.buzzAdjective',
  'company.bsBuzz': 'company.buzzVerb',
  'company.bsNoun': 'company.buzzNoun',
  'company.companyName': 'company.name',
  'custom.randomElement': 'helpers.arrayElement',
  'datatype.bigInt': 'number.bigInt',
  'datatype.hexaDecimal': 'string.hexadecimal',
  'datatype.hexadecimal': 'string.hexadecimal',
  'datatype.string': 'string.sample',
  'datatype.uuid': 'string.uuid',
  'finance.account': 'finance.accountNumber',
  'finance.maskedNumber': 'finance.mask',
  'helpers.randomize': 'helpers.arrayElement',
  'image.avatarLegacy': 'image.avatar',
  'internet.avatar': 'image.avatar',
  'internet.userName': 'internet.username',
  'name.findName': 'person.fullName',
  'name.title': 'person.jobTitle',
  'phone.phoneNumber': 'phone.number',
  'random.arrayElement': 'helpers.arrayElement',
  'random.arrayElements': 'helpers.arrayElements',
  'random.boolean': 'datatype.boolean',
  'random.float': 'datatype.float',
  'random.hexaDecimal': 'string.hexadecimal',
  'random.image': 'image.image',
  'random.number': 'datatype.number',
  'random.uuid': 'string.uuid',
  'random.word': 'word.sample',
};

const SEED_INSTEAD = 'set "seed" in the schema, or use --seed';
const CARD_INSTEAD = 'use identity() and place(), or a nested schema';

/** The functions with no sensible successor, and what to do instead. */
export const WITHDRAWN: ReadonlyMap<string, string> = new Map([
  ['helpers.unique', 'set "unique: true" on the field'],
  ['helpers.createCard', CARD_INSTEAD],
  ['helpers.contextualCard', CARD_INSTEAD],
  ['helpers.userCard', CARD_INSTEAD],
  ['helpers.createTransaction', 'use a nested schema with finance.amount() and finance.transactionType()'],
  ['mersenne.seed', SEED_INSTEAD],
  ['mersenne.seed_array', SEED_INSTEAD],
]);

// biome-ignore format: a compact table
const IMAGE_CATEGORIES = [
  'abstract', 'animals', 'business', 'cats', 'city', 'fashion', 'food', 'nature', 'nightlife', 'people', 'sports',
  'technics', 'transport',
];

function imageOf(categories: readonly string[]): FakerFunction {
  return define({
    options: { width: pixels, height: pixels, randomize: flag },
    anyLocale: true,
    prepare: ({ width = 640, height = 480, randomize }) => ({
      draw: (random) =>
        flickrUrl(
          width,
          height,
          categories[random.below(categories.length)],
          randomize ? random.below(1e5) : undefined,
        ),
    }),
  });
}

function degreesAsText(axis: typeof latitude): FakerFunction {
  return define({
    options: axis.options,
    anyLocale: true,
    prepare: (options, data, once) =>
      converted(axis.prepare(options, data, once), (degrees: number) => degrees.toFixed(options.precision ?? 4)),
  });
}

function fromList(path: string): FakerFunction {
  return withoutOptions((data) => listed(data, path));
}

function textOrNumber(data: LocaleData): Draw {
  const drawText = data.prepared('string.sample').draw;
  return (random: Random, moment: Moment) => (random.chance(0.5) ? drawText(random, moment) : random.below(100_000));
}

/** Expands `x{3}`, `x{3,5}` and `[10-99]`. */
function expandRanges(random: Random, pattern: string): string {
  const between = (a: string, b: string): number => drawCount(random, { min: Math.min(+a, +b), max: Math.max(+a, +b) });
  return pattern
    .replace(/(.)\{(\d+)(?:,(\d+))?\}/g, (_all, character: string, min, max = min) =>
      character.repeat(between(min, max)),
    )
    .replace(/\[(\d+)-(\d+)\]/g, (_all, min, max) => String(between(min, max)));
}

export const legacy: FakerFunctions = {
  'address.latitude': degreesAsText(latitude),
  'address.longitude': degreesAsText(longitude),
  'address.nearbyGPSCoordinate': define({
    ...nearby,
    type: arrayOf(STRING),
    prepare: (options, data, once) =>
      converted(nearby.prepare(options, data, once), (pair: number[]) => pair.map((degrees) => degrees.toFixed(4))),
  }),
  'location.cityName': fromList('location.city_name'),
  'location.cityPrefix': fromList('location.city_prefix'),
  'location.citySuffix': fromList('location.city_suffix'),
  'location.stateAbbr': fromList('location.state_abbr'),
  'location.streetName': fromList('location.street_name'),
  'location.streetSuffix': fromList('location.street_suffix'),
  'location.streetPrefix': withoutOptions((data) =>
    data.optional('location.street_prefix') ? listed(data, 'location.street_prefix') : oneOfValues(['a', 'b', 'c']),
  ),
  'location.zipCodeByState': define({
    options: { state: shortText },
    prepare({ state = '' }, data, once) {
      const isKnown = Object.hasOwn(postcodesByState(data) ?? {}, state);
      return data.find('location.zipCode').prepare(isKnown ? { state } : {}, data, once);
    },
  }),
  'company.companySuffix': fromList('company.legal_entity_type'),
  'company.suffixes': withoutOptions((data) => {
    const suffixes = data.entry('company.legal_entity_type');
    return { draw: () => [...suffixes] };
  }, arrayOf(STRING)),
  'datatype.number': oldNumber,
  'datatype.float': oldFloat,
  'datatype.datetime': oldDatetime,
  'datatype.array': define({
    options: { count },
    anyLocale: true,
    type: arrayOf(ANY),
    prepare({ count = exactly(10) }, data) {
      const draw = textOrNumber(data);
      return { draw: (random, moment) => Array.from({ length: drawCount(random, count) }, () => draw(random, moment)) };
    },
  }),
  'datatype.json': withoutOptions((data) => {
    const draw = textOrNumber(data);
    const keys = ['foo', 'bar', 'bike', 'a', 'b', 'name', 'prop'];
    return { draw: (random, moment) => toJson(Object.fromEntries(keys.map((key) => [key, draw(random, moment)]))) };
  }),
  'finance.mask': define({
    options: { length: whole(0, MAX_CHARACTERS), parens: flag, ellipsis: flag },
    anyLocale: true,
    prepare: ({ length, parens = true, ellipsis = true }) =>
      converted(spelled(DIGITS, exactly(length || 4), ellipsis ? '...' : ''), (mask) => (parens ? `(${mask})` : mask)),
  }),
  'git.shortSha': shortSha,
  'helpers.regexpStyleStringParse': define({
    options: { pattern: repeating },
    anyLocale: true,
    prepare: ({ pattern = '' }) => ({ draw: (random) => expandRanges(random, pattern) }),
  }),
  'helpers.repeatString': define({
    options: { text, count: whole(0, MAX_ITEMS) },
    anyLocale: true,
    prepare({ text = '', count = 0 }) {
      checkFilledLength(text.length * count);
      return { draw: () => text.repeat(count) };
    },
  }),
  'helpers.replaceSymbolWithNumber': define({
    options: { text, symbol: shortText },
    anyLocale: true,
    prepare: ({ text = '', symbol = '#' }) =>
      masked(
        [text],
        new Map([
          ['!', DIGITS.slice(2)],
          [symbol, DIGITS],
        ]),
      ),
  }),
  ...Object.fromEntries(IMAGE_CATEGORIES.map((category) => [`image.${category}`, imageOf([category])])),
  'image.image': imageOf(IMAGE_CATEGORIES),
  'image.imageUrl': define({
    options: { width: pixels, height: pixels, category: shortText, randomize: flag, https: flag },
    anyLocale: true,
    prepare: ({ width = 640, height = 480, category, randomize }) => ({
      draw: (random) => flickrUrl(width, height, category, randomize ? random.below(1e5) : undefined),
    }),
  }),
  'image.urlPlaceholder': define({
    options: {
      ...{ width: pixels, height: pixels },
      ...{ backgroundColor: shortText, textColor: shortText, format: shortText, text: shortText },
    },
    anyLocale: true,
    prepare: ({ width, height }, data) => ({ draw: data.bridge('image.url', [{ width, height }]) }),
  }),
  'internet.color': define({
    options: { redBase: within(0, 255), greenBase: within(0, 255), blueBase: within(0, 255) },
    anyLocale: true,
    prepare({ redBase = 0, greenBase = 0, blueBase = 0 }) {
      const channel = (random: Random, base: number): string =>
        ((random.below(257) + base) >> 1).toString(16).padStart(2, '0');
      return { draw: (random) => `#${[redBase, greenBase, blueBase].map((base) => channel(random, base)).join('')}` };
    },
  }),
  'mersenne.rand': define({
    options: { max: whole(-(2 ** 51), 2 ** 51), min: whole(-(2 ** 51), 2 ** 51) },
    anyLocale: true,
    type: INT,
    prepare: ({ max = 32_768, min = 0 }) => ({
      draw: (random) => Math.min(min, max) + random.below(Math.abs(max - min)),
    }),
  }),
  'phone.phoneFormats': fromList('phone_number.format.human'),
  'phone.phoneNumberFormat': define({
    options: { index: whole(0, 1000) },
    prepare({ index = 0 }, data) {
      const formats = data.entry('phone_number.format.human');
      return masked([formats[index] ?? refuse('index', `less than ${formats.length}`, index)], PHONE_SYMBOLS);
    },
  }),
  'random.alpha': letters([], 'lower'),
  'random.alphaNumeric': letters(DIGITS, 'lower'),
  'random.numeric': numeric(false),
  'random.locale': withoutOptions(() => oneOfValues([...COUNTRY_OF_LOCALE.keys()])),
  'random.words': define({
    options: { count },
    prepare: ({ count = { min: 1, max: 3 } }, data) => ({
      draw: repeated(data.prepared('word.sample').draw, count, ' '),
    }),
  }),
  'random.objectElement': define({
    options: { object: record, field: oneOf('key', 'value') },
    anyLocale: true,
    type: ANY,
    prepare: ({ object = { foo: 'bar', too: 'car' }, field }, data, once) =>
      data.find(field === 'key' ? 'helpers.objectKey' : 'helpers.objectValue').prepare({ object }, data, once),
  }),
  'time.recent': define({
    options: { format: oneOf('unix') },
    anyLocale: true,
    type: INT,
    prepare: () => ({ draw: (_random, moment) => Math.floor(moment.time) }),
  }),
};
