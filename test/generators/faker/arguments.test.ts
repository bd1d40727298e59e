import { faker } from '@faker-js/faker/locale/en';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../../src/core/errors.ts';
import { ANY, describeType, orNull, STRING } from '../../../src/core/types.ts';
import { DAY_MS } from '../../../src/core/units.ts';
import { callable } from '../../../src/generators/faker/catalogue.ts';
import { normalizeLocale } from '../../../src/generators/faker/index.ts';
import { computed, START } from '../../support/call.ts';
import { fake } from './support.ts';

function spanOf(values): [number, number] {
  return [Math.min(...values), Math.max(...values)];
}

describe('old argument shapes', () => {
  it.each([
    ['datatype.number', [], 0, 99_999],
    ['datatype.number', [6], 0, 6],
    ['datatype.number', [{ min: 100_000 }], 100_000, 199_999],
    ['random.number', [{ min: -7, max: 7 }], -7, 7],
    ['datatype.float', [{ min: 110, max: 125 }], 110, 125],
    ['location.latitude', [10, -5], -5, 10],
    ['date.past', [5, '01-01-2017'], Date.UTC(2012, 0), Date.UTC(2017, 0)],
    ['date.past', [0.5], START - 182.5 * DAY_MS, START],
    ['date.soon', [3, '2020-02-28 12:00'], Date.UTC(2020, 1, 28, 12), Date.UTC(2020, 2, 2, 12)],
    ['date.between', ['2020/1/5', 'March 1, 2020'], Date.UTC(2020, 0, 5), Date.UTC(2020, 2, 1)],
    ['date.birthdate', [{ min: 1990, max: 1999 }], Date.UTC(1990, 0), Date.UTC(2000, 0)],
    ['datatype.datetime', [], Date.UTC(1990, 0), Date.UTC(2100, 0)],
  ])('%s(%j) fills its range', (path, args, min, max) => {
    const [low, high] = spanOf(fake(path, args, { intervalMs: 0 }).take(3000));
    expect(low).toBeGreaterThanOrEqual(min);
    expect(high).toBeLessThanOrEqual(max);
    expect(high - low).toBeGreaterThan((max - min) * 0.99);
  });

  it.each([
    ['datatype.float', [], /^\d{1,5}(\.\d\d?)?$/],
    ['datatype.float', [0.1], /^\d+(\.\d)?$/],
    ['datatype.number', [{ max: 100, precision: 5 }], /^\d*[05]$/],
    ['datatype.hexadecimal', [{ length: 4, case: 'upper' }], /^0x[0-9A-F]{4}$/],
    ['address.latitude', [], /^-?\d+\.\d{4}$/],
    ['address.zipCode', ['##-??'], /^\d\d-[A-Z]{2}$/],
    ['address.zipCodeByState', ['CA'], /^9\d{4}$/],
    ['address.streetAddress', [true], /(Apt\.|Suite) \d+$/],
    ['commerce.price', [10, 20, 1, '$'], /^\$[12]\d\.\d$/],
    ['finance.amount', [1000, 9999, 2, '€', true], /^€\d,\d{3}\.\d\d$/],
    ['finance.iban', [false, 'DE'], /^DE\d{20}$/],
    ['finance.mask', [], /^\(\.\.\.\d{4}\)$/],
    ['internet.email', ['Ann', 'Lee', 'corp.test'], /^Ann[._]Lee\d*@corp\.test$/],
    ['internet.email', [null, null, 'corp.test'], /^\S+@corp\.test$/],
    ['internet.password', [6, false, '[a-c]', 'x'], /^x[a-c]{5}$/],
    ['name.findName', ['Ann', 'Lee', 1], /^((Mrs|Ms|Dr)\. |Miss )?Ann Lee/],
    ['phone.phoneNumber', ['+49 !##'], /^\+49 [2-9]\d\d$/],
    ['date.month', [{ abbr: true }], /^[A-Z][a-z]{2}$/],
    ['random.alpha', [{ count: 3, upcase: true }], /^[A-Z]{3}$/],
    ['random.alphaNumeric', [5, { bannedChars: ['a'] }], /^[b-z0-9]{5}$/],
    ['random.numeric', [2], /^[1-9]\d$/],
    ['helpers.regexpStyleStringParse', ['#{2}[10-12]'], /^##1[0-2]$/],
    ['lorem.words', [6], /^\w+( \w+){5}$/],
    ['custom.randomElement', [['A', 'B']], /^[AB]$/],
  ])('%s(%j) matches %s', (path, args, pattern) => {
    for (const value of fake(path, args).take(100)) expect(String(value)).toMatch(pattern);
  });

  it('reads 1 as female and 0 as male', () => {
    const { female, male, generic } = faker.definitions.person.first_name;
    const outside = (sex, names) =>
      fake('name.firstName', [sex])
        .take(300)
        .filter((name) => !names.includes(name) && !generic.includes(name));
    expect([outside(1, female), outside(0, male)]).toEqual([[], []]);
  });
});

describe('dates', () => {
  it("take the event's time as their reference, from day to day", () => {
    const call = fake('date.recent', [], { intervalMs: 0.4 * DAY_MS });
    for (let i = 0; i < 50; i++) {
      const age = START + i * 0.4 * DAY_MS - call.at(i);
      expect(age >= 1000 && age <= DAY_MS).toBe(true);
    }
    expect(fake('git.commitDate', [], { start: Date.UTC(1999, 5) }).at(0)).toContain('1999');
  });

  it.each([
    ['2017-03-04T05:06:07+01:00', '2017-03-04T04:06:07.000Z'],
    ['03/04/2017 05:06', '2017-03-04T05:06:00.000Z'],
    ['4 March 2017 05:06 GMT+0100 (CET)', '2017-03-04T04:06:00.000Z'],
    ['2017-03', '2017-03-01T00:00:00.000Z'],
  ])('read %s', (text, iso) => {
    expect(fake('date.between', [text, text]).at(0).toISOString()).toBe(iso);
  });
});

describe('computed arguments', () => {
  it('give what the same constants give', () => {
    for (const [path, value] of [
      ['internet.email', { firstName: 'Jürgen', lastName: 'Groß' }],
      ['number.int', { min: 3, max: 900 }],
      ['date.past', { years: 2, refDate: new Date(0) }],
    ]) {
      expect(fake(path, [computed(value)]).take(20)).toEqual(fake(path, [value]).take(20));
    }
  });

  it('count as left out when they are null', () => {
    expect(fake('person.firstName', [computed(null, orNull(STRING))]).take(5)).toEqual(
      fake('person.firstName').take(5),
    );
  });

  it('widen the type where it would depend on them', () => {
    const typeOf = (path, ...args) => describeType(fake(path, args).type);
    expect(typeOf('color.rgb', { format: 'decimal' })).toBe('float[]');
    expect(typeOf('color.rgb', computed({ format: 'decimal' }))).toBe('any');
    expect(typeOf('color.rgb', computed({ format: 'decimal' }, ANY))).toBe('any');
    expect(typeOf('datatype.number', computed({ max: 5 }))).toBe('int');
    expect(typeOf('datatype.number', computed({ precision: 1 }))).toBe('float');
    expect(typeOf('helpers.maybe', computed(4))).toBe('int?');
  });

  it('are checked at load as far as they are known, and then for each event', () => {
    expect(() => fake('number.int', [computed({ mn: 1 })])).toThrow('did you mean "min"');
    expect(() => fake('person.prefix', [computed('male')], { locales: ['ru'] })).toThrow('has no data');
    expect(() => fake('lorem.words', [computed(1e9)]).at(0)).toThrow('from 0 to 10000');
  });
});

describe('traits', () => {
  it.each([
    ['datatype.number', [{ min: 1000, max: 9999 }], 9000],
    ['number.float', [{ min: 0, max: 1, multipleOf: 0.05 }], 21],
    ['helpers.randomize', [['a', 'b', 'a']], 2],
    ['string.numeric', [{ length: 3, allowLeadingZeros: false }], 900],
    ['location.state', [], 50],
    ['science.chemicalElement', [], 118],
  ])('%s(%j) has a domain that holds every draw', (path, args, size) => {
    const { domain, take } = fake(path, args);
    const values = new Set(Array.from({ length: domain.size }, (_, index) => JSON.stringify(domain.at(index))));
    expect([domain.size, values.size]).toEqual([size, size]);
    expect(take(200).every((value) => values.has(JSON.stringify(value)))).toBe(true);
  });

  it('marks UUIDs as distinct and floats with their places', () => {
    expect(fake('datatype.uuid').distinct).toBe(true);
    expect(fake('datatype.float').type).toEqual({ kind: 'float', decimals: 2 });
  });
});

describe('bad calls', () => {
  it.each([
    ['person.fristName', [], 'did you mean "person.firstName"'],
    ['persn.firstName', [], 'did you mean "person.firstName"'],
    ['person.email', [], 'did you mean "internet.email"'],
    ['helpers.unique', [], 'unique: true'],
    ['datatype.number', [{ min: 9, max: 1 }], 'min 9 is above max 1'],
    ['number.int', [1, 10], 'write { max: ..., min: ...'],
    ['number.int', [{ mni: 1 }], 'did you mean "min"'],
    ['number.bigInt', ['9223372036854775808'], '64'],
    ['animal.dog', [3], 'takes no arguments'],
    ['date.between', ['2021-01-01', '2020-01-01'], 'is after'],
    ['date.between', ['2021-01-01'], 'to is missing'],
    ['date.past', [1, '02-30-2017'], 'refDate: expected a date'],
    ['finance.iban', [{ countryCode: 'US' }], 'not supported'],
    ['finance.creditCardNumber', ['vias'], 'did you mean "visa"'],
    ['internet.password', [{ pattern: '[ä]' }], 'no printable'],
    ['helpers.arrayElement', [[]], 'at least one'],
    ['lorem.words', [1e9], 'from 0 to 10000'],
    ['string.alpha', [{ length: { min: 1, max: 1e9 } }], 'from 0 to 100000'],
    ['helpers.fromRegExp', ['a{999999999}'], 'at most 10000 repeats'],
    ['helpers.fromRegExp', ['a{9{9}}'], 'braces only'],
    ['finance.creditCardNumber', ['#{999999999}'], 'at most 10000 repeats'],
    ['helpers.fake', ['{{lorem.words(1000000000)}}'], 'from 0 to 10000'],
    ['helpers.fake', ['{{string.alpha(100000)}}'.repeat(2000)], 'grows beyond'],
    ['helpers.multiple', ['{{lorem.words(10000)}}', 10_000], 'grows beyond'],
    ['helpers.repeatString', ['x'.repeat(100_000), 10_000], 'grows beyond'],
  ])('%s fails at load (%#)', (path, args, message) => {
    expect(() => fake(path, args)).toThrow(InputError);
    expect(() => fake(path, args)).toThrow(message);
  });

  it('end in a value or an InputError, whatever the arguments', () => {
    const names = [...new Set([...callable.values()].flatMap(({ options }) => Object.keys(options)))];
    const scalar = fc.constantFrom(0, 1, -1, 2.5, 7, 1e9, 1e300, 2n ** 70n, '', 'x', '#{2}', 'constructor', true, null);
    const value = fc.oneof(scalar, fc.array(scalar, { maxLength: 2 }), fc.record({ min: scalar, max: scalar }));
    const paths = [...callable].filter(([, { options }]) => Object.keys(options).length > 0);
    const calls = fc.constantFrom(...paths).chain(([path, { options }]) => {
      const keys = fc.oneof(fc.constantFrom(...Object.keys(options)), fc.constantFrom(...names));
      const args = fc.array(fc.oneof(value, fc.dictionary(keys, value, { maxKeys: 2 })), { maxLength: 2 });
      return fc.tuple(fc.constant(path), args);
    });
    const property = fc.property(calls, ([path, args]) => {
      try {
        return fake(path, args).at(0) !== undefined;
      } catch (error) {
        return error instanceof InputError;
      }
    });
    fc.assert(property, { seed: 1, numRuns: 5000 });
  });
});

describe('a schema stays data', () => {
  it.each([
    'person.constructor',
    'person.faker',
    'person.__proto__',
    '__proto__.toString',
    'constructor.name',
    'definitions.person',
    'rawDefinitions.person',
    'fakerCore.randomizer',
    'person.last_name',
  ])('cannot reach %s', (path) => {
    expect(() => fake(path)).toThrow('unknown faker function');
    if (/^[a-z]/.test(path)) expect(() => fake('helpers.fake', [`{{${path}}}`])).toThrow(InputError);
  });

  it('fills templates from functions and their declared fields only', () => {
    const filled = fake('helpers.fake', ['{{airline.airport.iataCode}}/{{number.int({"min":3,"max":3})}}/{{ x }}']);
    expect(filled.at(0)).toMatch(/^[A-Z]{3}\/3\/\{\{ x \}\}$/);
    for (const placeholder of [
      'airline.airport.constructor',
      'person.firstName.length',
      'helpers.fake(x)',
      'seed(1)',
    ]) {
      expect(() => fake('helpers.fake', [`{{${placeholder}}}`])).toThrow(InputError);
    }
  });

  it('takes the keys and values of mustache literally', () => {
    const text = '{{a}} {{constructor}} {{(.*)}} {{b}}';
    expect(fake('helpers.mustache', [text, { a: '$&{{b}}', '(.*)': 1 }]).at(0)).toBe('$&{{b}} {{constructor}} 1 {{b}}');
  });

  it("changes neither constants nor faker's data", () => {
    expect(fake('helpers.shuffle', [Object.freeze([1, 2, 3]), { inplace: true }]).at(0)).toHaveLength(3);
    const airports = fake('airline.airport');
    airports.at(0).name = 'changed';
    expect(airports.at(0).name).not.toBe('changed');
  });
});

describe('locales', () => {
  it.each([
    ['de de_DE de-DE de-de DE de_DE.UTF-8', 'de'],
    ['US us en-US', 'en_US'],
    ['en EN', 'en'],
    ['GB UK en_gb', 'en_GB'],
    ['uk UA uk_UA', 'uk'],
    ['cs CZ', 'cs_CZ'],
    ['BR pt-BR', 'pt_BR'],
    ['sr_RS sr-RS-latin', 'sr_RS_latin'],
  ])('reads %s as %s', (spellings, locale) => {
    expect(new Set(spellings.split(' ').map(normalizeLocale))).toEqual(new Set([locale]));
  });

  it.each([
    ['de_XX', 'de, de_AT, de_CH'],
    ['AR', 'this language has: ar'],
    ['dee', 'did you mean "de"'],
    ['../index', 'unknown locale'],
    ['', 'unknown locale'],
  ])('refuses "%s"', (text, message) => {
    expect(() => normalizeLocale(text)).toThrow(message);
  });

  it('uses one locale for all fields of a row', () => {
    const isRussian = (path) =>
      fake(path, [], { locales: ['en', 'RU'] })
        .take(400)
        .map((text) => /[а-я]/.test(text));
    const rows = isRussian('person.firstName');
    expect(isRussian('location.city')).toEqual(rows);
    expect(Math.abs(rows.filter(Boolean).length - 200)).toBeLessThan(40);
  });
});
