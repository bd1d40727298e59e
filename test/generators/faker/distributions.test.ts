// Holds the functions that Headwater compiles to the odds of faker's own.
import { Faker } from '@faker-js/faker';
import { faker as de } from '@faker-js/faker/locale/de';
import { faker as en } from '@faker-js/faker/locale/en';
import { faker as ru } from '@faker-js/faker/locale/ru';
import { describe, expect, it } from 'vitest';
import { keyOf } from '../../../src/core/random.ts';
import { START } from '../../support/call.ts';
import { callFaker, fake } from './support.ts';

const SAMPLES = 3000;
/** In standard deviations. About 400 comparisons are made, so chance alone reaches 3. */
const LIMIT = 4.2;

/** How many standard deviations two samples differ by, in a chi-square test. Rare classes are pooled. */
function distance(ours: unknown[], theirs: unknown[]): number {
  const counts = new Map<unknown, number[]>();
  [ours, theirs].forEach((sample, side) => {
    for (const value of sample) {
      if (!counts.has(value)) counts.set(value, [0, 0]);
      counts.get(value)[side]++;
    }
  });
  const cells = [...counts.values()].filter(([a, b]) => a + b >= 10);
  const rare = [...counts.values()].filter(([a, b]) => a + b < 10);
  if (rare.length > 0) cells.push(rare.reduce((sum, [a, b]) => [sum[0] + a, sum[1] + b], [0, 0]));
  const chiSquare = cells.reduce((sum, [a, b]) => sum + (a - b) ** 2 / (a + b), 0);
  const freedom = Math.max(1, cells.length - 1);
  return (Math.cbrt(chiSquare / freedom) - 1 + 2 / (9 * freedom)) / Math.sqrt(2 / (9 * freedom));
}

const TEXT_FEATURES: ((text: string) => unknown)[] = [
  (text) => text,
  (text) => text.length,
  (text) => text.slice(0, 2),
  (text) => text.slice(-2),
  (text) => text.replace(/\p{L}+/gu, 'a').replace(/\d+/g, '0'),
  (text) => keyOf(text).lo & 63,
];

function worstDistance(ours, theirs): number {
  if (typeof ours[0] === 'string') {
    return Math.max(...TEXT_FEATURES.map((feature) => distance(ours.map(feature), theirs.map(feature))));
  }
  const sorted = [...ours, ...theirs].map(Number).sort((a, b) => a - b);
  const cuts = Array.from({ length: 39 }, (_, i) => sorted[Math.floor(((i + 1) * sorted.length) / 40)]);
  const binOf = (value) => cuts.findIndex((cut) => Number(value) < cut);
  return distance(ours.map(binOf), theirs.map(binOf));
}

function sampleOfFaker(path: string, args: unknown[], locale: string): unknown[] {
  const faker = new Faker({ locale: { en, de, ru }[locale].rawDefinitions });
  faker.seed(1);
  faker.setDefaultRefDate(START);
  return Array.from({ length: SAMPLES }, () => callFaker(faker, path, args));
}

const ENGLISH = `person.firstName person.lastName person.middleName person.prefix person.fullName person.jobTitle
  person.gender person.bio internet.email internet.exampleEmail internet.username location.city location.street
  location.streetAddress location.secondaryAddress location.buildingNumber location.zipCode location.state
  location.country location.latitude phone.number company.name company.catchPhrase company.buzzPhrase
  commerce.productName commerce.department commerce.price finance.amount lorem.word lorem.words lorem.sentence
  date.past date.future date.recent date.soon date.anytime date.birthdate date.month string.nanoid string.sample
  number.int number.float datatype.boolean`;
const ELSEWHERE = 'person.firstName person.lastName person.fullName internet.email location.city company.name';

const CASES: [string, unknown[], string][] = [
  ...ENGLISH.split(/\s+/).map((path) => [path, [], 'en']),
  ...ELSEWHERE.split(' ').flatMap((path) => [
    [path, [], 'de'],
    [path, [], 'ru'],
  ]),
  ['person.firstName', ['female'], 'en'],
  ['person.firstName', ['generic'], 'en'],
  ['internet.email', [{ firstName: 'Zoë', lastName: "D'Arcy Jr.", allowSpecialCharacters: true }], 'en'],
  ['date.past', [{ years: 5 }], 'en'],
  ['date.soon', [{ days: { min: 2, max: 9 } }], 'en'],
  ['date.birthdate', [{ mode: 'year', min: 1950, max: 1952 }], 'en'],
  ['number.int', [{ min: -20, max: 20, multipleOf: 3 }], 'en'],
  ['number.float', [{ min: -1, max: 2, multipleOf: 0.25 }], 'en'],
  ['string.numeric', [{ length: { min: 1, max: 3 }, allowLeadingZeros: false }], 'en'],
  ['string.alphanumeric', [{ length: 2, casing: 'upper', exclude: 'AB1' }], 'en'],
  ['helpers.replaceSymbols', ['?*-#'], 'en'],
  ['lorem.sentences', [{ min: 1, max: 2 }], 'en'],
];

describe('compiled functions', () => {
  it.each(CASES)('%s(%j) in %s has the odds of faker', (path, args, locale) => {
    const ours = fake(path, args, { locales: [locale], intervalMs: 0 }).take(SAMPLES);
    expect(worstDistance(ours, sampleOfFaker(path, args, locale))).toBeLessThan(LIMIT);
  });

  it('would be told apart from a near miss', () => {
    const everyone = sampleOfFaker('person.firstName', [], 'en');
    expect(worstDistance(fake('person.firstName', ['female']).take(SAMPLES), everyone)).toBeGreaterThan(LIMIT);
    const lastNames = fake('person.lastName').take(SAMPLES);
    const unhyphenated = lastNames.map((name) => name.split('-')[0]);
    expect(worstDistance(unhyphenated, sampleOfFaker('person.lastName', [], 'en'))).toBeGreaterThan(LIMIT);
  });
});
