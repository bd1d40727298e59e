// The string presets. Those of a person or a place read one hidden field, so that a row agrees with itself.
import { call, type Expr, expr, member } from '../expr.ts';
import { joined } from '../python-format.ts';

export const GROUPS = { person: call('identity'), place: call('place') };
export type Group = keyof typeof GROUPS;

export interface Preset {
  readonly group?: Group;
  /** The member of the group that decides the value, if one does. */
  readonly key?: string;
  /** `shared` is the row's person or place. */
  value(shared: Expr, country: string): Expr;
}

/** Where `place()` knows a town's region and postcode. */
export const DETAILED_COUNTRIES = ['US', 'DE', 'CH'];
/** Where faker has no regions, titles or postcodes. */
const WITHOUT_STATES = /^(AZ|CZ|MK|MD|SK)$/;
const WITHOUT_TITLES = /^(AZ|CN|ID|RU|TW)$/;
const WITHOUT_POSTCODES = /^HK$/;
const WITH_IBAN =
  /^(AT|AZ|BE|BR|CH|CZ|DE|DK|ES|FI|FR|GB|GE|GR|HR|HU|IE|IL|IR|IT|LU|LV|MD|MK|NL|NO|PK|PL|PT|RO|RS|SA|SE|SI|SK|TR)$/;

// biome-ignore format: a compact table
const ALPHA_3: Readonly<Record<string, string | undefined>> = {
  AM: 'ARM', AT: 'AUT', AU: 'AUS', AZ: 'AZE', BD: 'BGD', BE: 'BEL', BR: 'BRA', CA: 'CAN', CH: 'CHE', CN: 'CHN', CZ: 'CZE',
  DE: 'DEU', DK: 'DNK', ES: 'ESP', FI: 'FIN', FR: 'FRA', GB: 'GBR', GE: 'GEO', GH: 'GHA', GR: 'GRC', HK: 'HKG', HR: 'HRV',
  HU: 'HUN', ID: 'IDN', IE: 'IRL', IL: 'ISR', IN: 'IND', IQ: 'IRQ', IR: 'IRN', IT: 'ITA', JP: 'JPN', KR: 'KOR', LU: 'LUX',
  LV: 'LVA', MD: 'MDA', MK: 'MKD', MN: 'MNG', MV: 'MDV', MX: 'MEX', NG: 'NGA', NL: 'NLD', NO: 'NOR', NP: 'NPL', PK: 'PAK',
  PL: 'POL', PT: 'PRT', RO: 'ROU', RS: 'SRB', RU: 'RUS', SA: 'SAU', SE: 'SWE', SI: 'SVN', SK: 'SVK', SN: 'SEN', TH: 'THA',
  TR: 'TUR', TW: 'TWN', UA: 'UKR', US: 'USA', UZ: 'UZB', VN: 'VNM', ZA: 'ZAF',
};

/** The two-letter code of a `locale`, which may have three letters, or a language in front. */
export function countryOf(locale: string): string {
  const code = locale
    .trim()
    .toUpperCase()
    .replace(/^\w+[-_]/, '');
  return code === 'UK' ? 'GB' : (Object.keys(ALPHA_3).find((short) => ALPHA_3[short] === code) ?? code);
}

const of = (group: Group, key: string): Preset => ({ group, key, value: (shared) => member(shared, key) });
const own = (name: string, ...args: unknown[]): Preset => ({ value: () => call(name, ...args) });
const coordinate = (key: string): Preset => ({
  group: 'place',
  key,
  value: (place) => call('toFixed', member(place, key), 5),
});

function postcodeOf(place: Expr, country: string): Expr {
  const madeUp = WITHOUT_POSTCODES.test(country) ? call('digits', 6) : call('location.zipCode');
  return DETAILED_COUNTRIES.includes(country) ? expr`${place}.postcode ?? ${madeUp}` : madeUp;
}

function stateOf(place: Expr, country: string): Expr {
  const madeUp = WITHOUT_STATES.test(country) ? member(place, 'city') : call('location.state');
  return DETAILED_COUNTRIES.includes(country) ? expr`${place}.region ?? ${madeUp}` : madeUp;
}

function addressOf(place: Expr, country: string): Expr {
  const [street, city, region, postcode] = ['street', 'city', 'regionCode', 'postcode'].map((key) =>
    member(place, key),
  );
  if (country === 'US') return joined([street, ', ', city, ', ', call('join', [region, postcode], ' ')]);
  return joined([street, ', ', call('join', [postcode, city], ' ')]);
}

function titledName(person: Expr, country: string): Expr {
  const name = member(person, 'fullName');
  if (WITHOUT_TITLES.test(country)) return name;
  return call('join', [call('when', call('bool', 0.2), call('person.prefix', member(person, 'sex'))), name], ' ');
}

export const PRESETS: Readonly<Record<string, Preset>> = {
  name: of('person', 'fullName'),
  name_full: { group: 'person', key: 'fullName', value: titledName },
  first_name: of('person', 'firstName'),
  last_name: of('person', 'lastName'),
  email: of('person', 'email'),
  user_name: of('person', 'username'),
  phone_number: of('place', 'phone'),
  address: { group: 'place', key: 'street', value: addressOf },
  city: of('place', 'city'),
  state: { group: 'place', key: 'region', value: stateOf },
  postcode: { group: 'place', key: 'postcode', value: postcodeOf },
  latitude: coordinate('latitude'),
  longitude: coordinate('longitude'),
  country: of('place', 'country'),
  country_code_2: of('place', 'countryCode'),
  country_code_3: { group: 'place', value: (place) => call('lookup', ALPHA_3, member(place, 'countryCode')) },
  company: own('company.name'),
  job: own('person.jobTitle'),
  catch_phrase: own('company.catchPhrase'),
  url: own('regex', 'https://(www\\.)?[a-z]{4,10}\\.example\\.(com|net|org)/[a-z]{3,10}'),
  domain_name: own('regex', '[a-z]{4,10}\\.example\\.(com|net|org)'),
  ipv4: own('internet.ipv4'),
  ipv6: own('internet.ipv6'),
  password: own('internet.password'),
  text: own('lorem.sentences', { min: 1, max: 3 }),
  sentence: own('lorem.sentence'),
  paragraph: own('lorem.paragraph'),
  word: own('lorem.word'),
  credit_card_number: { value: () => call('replace', call('finance.creditCardNumber'), '-', '') },
  iban: {
    value: (_shared, country) => call('finance.iban', WITH_IBAN.test(country) ? { countryCode: country } : undefined),
  },
  currency_code: own('finance.currencyCode'),
  uuid4: own('uuid'),
  md5: own('hex', 32),
  sha1: own('hex', 40),
  sha256: own('hex', 64),
  license_plate: own('mask', '???-####'),
  ssn: own('regex', '[1-57][0-9][1-9]-[0-9][1-9]-[0-9]{3}[1-9]'),
};
