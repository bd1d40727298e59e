import { InputError } from '../../core/errors.ts';
import { type DataType, objectOf, orNull, STRING } from '../../core/types.ts';
import type { Bound, Builtin } from '../builtin.ts';
import { weightedIndex } from '../choice.ts';
import { openLocale } from '../faker/catalogue.ts';
import { masked } from '../faker/functions/addresses.ts';
import { PHONE_SYMBOLS } from '../faker/functions/strings.ts';
import type { LocaleData } from '../faker/locale-data.ts';
import { bindPerLocale, COUNTRY_OF_LOCALE } from '../faker/locales.ts';
import { roundedType } from '../numbers.ts';
import { type Country, countryOf } from './countries.ts';
import { townsOf } from './towns.ts';

const DEGREES: DataType = roundedType(5);

const TYPE = objectOf({
  street: STRING,
  city: STRING,
  region: orNull(STRING),
  regionCode: orNull(STRING),
  postcode: orNull(STRING),
  country: STRING,
  countryCode: STRING,
  latitude: DEGREES,
  longitude: DEGREES,
  phonePrefix: STRING,
  phone: STRING,
  ibanCountry: orNull(STRING),
});

/** The locale's phone formats for its own country, without the prefix. Some locales only inherit another's. */
function nationalMasks(data: LocaleData, { phonePrefix }: Country): string[] {
  const masks = data
    .entry('phone_number.format.international')
    .filter((mask) => mask.startsWith(phonePrefix) && /^\+[\d#!]{8,15}$/.test(mask))
    .map((mask) => mask.slice(phonePrefix.length));
  return masks.length > 0 ? masks : ['!########'];
}

function places(data: LocaleData, country: Country): Bound {
  const towns = townsOf(country.code, data.code);
  const drawTown = weightedIndex(towns.map(({ weight }) => weight));
  const drawStreet = data.prepared('location.streetAddress').draw;
  const phones = new Map(
    [...new Set(towns.map(({ phoneMask }) => phoneMask))].map((mask) => [
      mask,
      masked(mask ? [mask] : nationalMasks(data, country), PHONE_SYMBOLS).draw,
    ]),
  );
  const { code, name, phonePrefix, hasIban } = country;
  return {
    type: TYPE,
    draw(random, moment) {
      const town = towns[drawTown(random)];
      return {
        street: drawStreet(random, moment),
        city: town.city,
        region: town.region,
        regionCode: town.regionCode,
        postcode: town.postcode,
        country: name,
        countryCode: code,
        latitude: town.latitude,
        longitude: town.longitude,
        phonePrefix,
        phone: phonePrefix + phones.get(town.phoneMask)?.(random, moment),
        ibanCountry: hasIban ? code : null,
      };
    },
  };
}

function bindLocale(locale: string): Bound {
  const country = COUNTRY_OF_LOCALE.get(locale);
  if (!country) throw new InputError(`the locale "${locale}" belongs to no country, so it has no places`);
  const data = openLocale(locale);
  return data.table('places', () => places(data, countryOf(country)));
}

export const place: Builtin = {
  name: 'place',
  summary:
    "A real town in the country of the row's locale: `city`, `region`, `regionCode`, `postcode`, `country`, " +
    '`countryCode`, `latitude`, `longitude`, `phonePrefix` and `ibanCountry`, with a made-up `street` and `phone` ' +
    'that fit. Region and postcode are null outside the United States, Germany and Switzerland.',
  params: [],
  examples: ['place()', 'place().city'],
  bind: (site) => bindPerLocale(site, bindLocale),
};
