import { InputError, show } from '../../core/errors.ts';
import { mix } from '../../core/random.ts';
import { suggestion } from '../../core/suggest.ts';
import type { Bound, CallSite } from '../builtin.ts';

/** Faker's locales and their countries. The first with a given country or language stands for it. */
// biome-ignore format: a compact table
export const COUNTRY_OF_LOCALE: ReadonlyMap<string, string | undefined> = new Map(Object.entries({
  en_US: 'US', en: 'US', en_AU: 'AU', en_AU_ocker: 'AU', en_BORK: 'US', en_CA: 'CA', en_GB: 'GB', en_GH: 'GH',
  en_HK: 'HK', en_IE: 'IE', en_IN: 'IN', en_NG: 'NG', ne: 'NP', en_NP: 'NP', en_ZA: 'ZA', af_ZA: 'ZA', ar: 'SA',
  az: 'AZ', bn_BD: 'BD', cs_CZ: 'CZ', cy: 'GB', da: 'DK', de: 'DE', de_AT: 'AT', de_CH: 'CH', dv: 'MV', el: 'GR',
  eo: undefined, es: 'ES', es_MX: 'MX', fa: 'IR', fi: 'FI', nl: 'NL', nl_BE: 'BE', fr: 'FR', fr_BE: 'BE', fr_CA: 'CA',
  fr_CH: 'CH', fr_LU: 'LU', fr_SN: 'SN', he: 'IL', hr: 'HR', hu: 'HU', hy: 'AM', id_ID: 'ID', it: 'IT', ja: 'JP',
  ka_GE: 'GE', ko: 'KR', tr: 'TR', ku_ckb: 'IQ', ku_kmr_latin: 'TR', lv: 'LV', mk: 'MK', mn_MN_cyrl: 'MN', nb_NO: 'NO',
  pl: 'PL', pt_PT: 'PT', pt_BR: 'BR', ro: 'RO', ro_MD: 'MD', ru: 'RU', sk: 'SK', sl_SI: 'SI', sr_RS_latin: 'RS',
  sv: 'SE', ta_IN: 'IN', th: 'TH', uk: 'UA', ur: 'PK', uz_UZ_latin: 'UZ', vi: 'VN', yo_NG: 'NG', zh_CN: 'CN',
  zh_TW: 'TW', zu_ZA: 'ZA',
}));

const LOCALES = [...COUNTRY_OF_LOCALE.keys()];

function ofCountry(country: string, among = LOCALES): string | undefined {
  return among.find((locale) => COUNTRY_OF_LOCALE.get(locale) === (country === 'UK' ? 'GB' : country));
}

/** Faker's name for a locale, from `de`, `de_DE`, `de-DE` or a country. Two capitals are a country: `UK` is not `uk`. */
export function normalizeLocale(text: string): string {
  const name = text
    .trim()
    .replace(/\.utf-?8$/i, '')
    .replaceAll('-', '_');
  const [language, country] = name.toLowerCase().split('_');
  const exact = LOCALES.find((locale) => locale.toLowerCase() === name.toLowerCase());
  const spoken = LOCALES.filter((locale) => locale.split('_')[0] === language);
  let found: string | undefined;
  if (/^[A-Z]{2}$/.test(name) && name !== 'EN') found = ofCountry(name);
  else if (country === undefined) found = exact ?? spoken[0] ?? ofCountry(name.toUpperCase());
  else found = exact ?? ofCountry(country.toUpperCase(), spoken);
  if (found) return found;
  const hint = spoken.length > 0 ? `; this language has: ${spoken.join(', ')}` : suggestion(name, LOCALES);
  throw new InputError(`unknown locale ${show(text)}${hint || '; expected one such as "de", "de_AT" or "US"'}`);
}

/** Binds once for each of the site's locales. The choice rests on the row alone, so all of its fields agree. */
export function bindPerLocale(site: CallSite, bind: (locale: string) => Bound): Bound {
  const bounds = site.locales.map((locale) => bind(normalizeLocale(locale)));
  if (bounds.length === 1) return bounds[0];
  return {
    type: bounds[0].type,
    draw(random, moment, ...args) {
      const share = (mix(moment.hi ^ mix(moment.lo ^ 0x6c6f6361)) >>> 0) / 2 ** 32;
      return bounds[Math.floor(share * bounds.length)].draw(random, moment, ...args);
    },
  };
}
