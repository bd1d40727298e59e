import { createHash } from 'node:crypto';
import { faker as de } from '@faker-js/faker/locale/de';
import { faker as en } from '@faker-js/faker/locale/en';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { COUNTRY_OF_LOCALE } from '../../../src/generators/faker/locales.ts';
import { countryOf } from '../../../src/generators/identities/countries.ts';
import { townsOf } from '../../../src/generators/identities/towns.ts';
import { bind, computed } from '../../support/call.ts';

const take = (name: string, locale: string, count: number) => bind(name, [], { locales: [locale] }).take(count);

describe('identity', () => {
  it.each([
    ['en', en],
    ['DE', de],
  ])('agrees with itself in %s', (locale, faker) => {
    const people = take('identity', locale, 1000);
    const plain = (name) =>
      name
        .toLowerCase()
        .replaceAll('ß', 'ss')
        .normalize('NFKD')
        .replace(/[^a-z]/g, '');
    for (const { firstName, lastName, fullName, sex, username, email } of people) {
      expect(faker.definitions.person.first_name[sex].includes(firstName)).toBe(true);
      expect(fullName).toBe(`${firstName} ${lastName}`);
      expect(username[0]).toBe(plain(firstName)[0]);
      expect(username).toContain(plain(lastName).slice(0, 24));
      expect(email.split('@')[0]).toBe(username);
    }
    expect(Math.abs(people.filter(({ sex }) => sex === 'female').length - 500)).toBeLessThan(60);
  });

  it('gives valid addresses on reserved domains in every locale, and in its extremes', () => {
    const people = [...COUNTRY_OF_LOCALE.keys()].flatMap((locale) => take('identity', locale, 100));
    const isValid = ({ email }) =>
      z.email().safeParse(email).success && /^[a-z0-9].{0,63}@example\.(com|net|org)$/.test(email);
    expect([...people, ...bind('identity').extremes].filter((person) => !isValid(person))).toEqual([]);
  });

  it('follows the grammar and order of names', () => {
    for (const { sex, lastName } of take('identity', 'ru', 200)) {
      if (/(ов|ев|ин)а?$/.test(lastName)) expect(lastName.endsWith('а')).toBe(sex === 'female');
    }
    const [{ firstName, lastName, fullName }] = take('identity', 'zh_CN', 1);
    expect(fullName).toBe(lastName + firstName);
  });

  it('takes a sex, which its extremes keep to', () => {
    const women = bind('identity', ['female']);
    expect(new Set([...women.take(50), ...women.extremes].map(({ sex }) => sex))).toEqual(new Set(['female']));
    expect(women.extremes.some(({ email }) => email.includes('+'))).toBe(true);
    expect(women.extremes.some(({ fullName }) => /\p{Script=Han}/u.test(fullName))).toBe(true);
    expect(bind('identity', [computed('male')]).at(0).sex).toBe('male');
    expect(() => bind('identity', [computed('m')]).at(0)).toThrow('"female" or "male"');
  });
});

describe('place', () => {
  it('knows real postcodes, with their towns, regions and area codes', () => {
    const towns = { US: townsOf('US', 'en'), DE: townsOf('DE', 'de'), CH: townsOf('CH', 'fr_CH') };
    for (const [country, postcode, city, region, regionCode, latitude, longitude, area] of [
      ['US', '02108', 'Boston', 'Massachusetts', 'MA', 42.4, -71.1, /^(617|857)/],
      ['US', '94103', 'San Francisco', 'California', 'CA', 37.8, -122.4, /^(415|628)/],
      ['US', '20001', 'Washington', 'District of Columbia', 'DC', 38.9, -77, /^202/],
      ['DE', '80331', 'München', 'Bayern', 'BY', 48.1, 11.6, /^89/],
      ['DE', '01067', 'Dresden', 'Sachsen', 'SN', 51.1, 13.7, /^351/],
      ['DE', '24103', 'Kiel', 'Schleswig-Holstein', 'SH', 54.3, 10.1, /^431/],
      ['DE', '60311', 'Frankfurt am Main', 'Hessen', 'HE', 50.1, 8.7, /^69/],
      ['CH', '1003', 'Lausanne', 'Vaud', 'VD', 46.5, 6.6, /^79/],
    ]) {
      expect(towns[country].find((town) => town.postcode === postcode)).toMatchObject({
        ...{ city, region, regionCode, phoneMask: expect.stringMatching(area) },
        ...{ latitude: expect.closeTo(latitude, 0.7), longitude: expect.closeTo(longitude, 0.7) },
      });
    }
    const regions = (country) => new Set(towns[country].map(({ regionCode }) => regionCode)).size;
    expect([regions('US'), regions('DE')]).toEqual([51, 16]);
  });

  it.each([
    ['en', 'US', /^\d{5}$/, /^\+1[2-9]\d\d55501\d\d$/, /^\d+ /, null],
    ['de', 'DE', /^\d{5}$/, /^\+49[2-9]\d{9}$/, / \d+[a-c]?$/, 'DE'],
    ['de_CH', 'CH', /^\d{4}$/, /^\+4179\d{7}$/, /\d/, 'CH'],
    ['FR', 'FR', /^null$/, /^\+33\d{9}$/, /^\d+ /, 'FR'],
  ])('fits %s', (locale, countryCode, postcode, phone, street, ibanCountry) => {
    for (const place of take('place', locale, 200)) {
      expect(place).toMatchObject({ countryCode, ibanCountry, street: expect.stringMatching(street) });
      expect(String(place.postcode)).toMatch(postcode);
      expect(place.phone).toMatch(phone);
      expect(place.phone.startsWith(place.phonePrefix)).toBe(true);
    }
  });

  it('knows the country of every locale, and which of them faker has IBANs for', () => {
    for (const code of [...COUNTRY_OF_LOCALE.values()].filter(Boolean)) {
      const iban = () => en.finance.iban({ countryCode: code });
      if (countryOf(code).hasIban) expect(iban()).toMatch(code);
      else expect(iban, code).toThrow();
    }
    expect(() => take('place', 'eo', 1)).toThrow('no country');
  });

  it("is in the same locale as the row's identity", () => {
    const locales = ['de', 'en'];
    const [places, people] = ['place', 'identity'].map((name) => bind(name, [], { locales }).take(200));
    const germans = take('identity', 'de', 200);
    const inGermany = places.flatMap(({ countryCode }, row) => (countryCode === 'DE' ? row : []));
    expect(inGermany.map((row) => people[row])).toEqual(inGermany.map((row) => germans[row]));
    expect(Math.abs(inGermany.length - 100)).toBeLessThan(30);
  });
});

it('keeps its seeded output', async () => {
  const lines = ['identity', 'place'].flatMap((name) =>
    ['en', 'de', 'de_CH', 'fr'].map((locale) => {
      const rows = take(name, locale, 500);
      const digest = createHash('sha256').update(JSON.stringify(rows)).digest('hex').slice(0, 12);
      return `${digest} ${JSON.stringify(rows[0])}\n`;
    }),
  );
  await expect(lines.join('')).toMatchFileSnapshot('fixtures/golden.txt');
});
