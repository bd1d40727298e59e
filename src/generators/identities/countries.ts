export interface Country {
  readonly code: string;
  readonly name: string;
  /** The international calling code, with its plus sign. */
  readonly phonePrefix: string;
  readonly hasIban: boolean;
}

/** The country of each of faker's locales: its name and calling code. */
// biome-ignore format: a compact table
const COUNTRIES: Readonly<Record<string, readonly [string, number]>> = {
  AM: ['Armenia', 374], AT: ['Austria', 43], AU: ['Australia', 61], AZ: ['Azerbaijan', 994], BD: ['Bangladesh', 880],
  BE: ['Belgium', 32], BR: ['Brazil', 55], CA: ['Canada', 1], CH: ['Switzerland', 41], CN: ['China', 86],
  CZ: ['Czechia', 420], DE: ['Germany', 49], DK: ['Denmark', 45], ES: ['Spain', 34], FI: ['Finland', 358],
  FR: ['France', 33], GB: ['United Kingdom', 44], GE: ['Georgia', 995], GH: ['Ghana', 233], GR: ['Greece', 30],
  HK: ['Hong Kong', 852], HR: ['Croatia', 385], HU: ['Hungary', 36], ID: ['Indonesia', 62], IE: ['Ireland', 353],
  IL: ['Israel', 972], IN: ['India', 91], IQ: ['Iraq', 964], IR: ['Iran', 98], IT: ['Italy', 39], JP: ['Japan', 81],
  KR: ['South Korea', 82], LU: ['Luxembourg', 352], LV: ['Latvia', 371], MD: ['Moldova', 373],
  MK: ['North Macedonia', 389], MN: ['Mongolia', 976], MV: ['Maldives', 960], MX: ['Mexico', 52], NG: ['Nigeria', 234],
  NL: ['Netherlands', 31], NO: ['Norway', 47], NP: ['Nepal', 977], PK: ['Pakistan', 92], PL: ['Poland', 48],
  PT: ['Portugal', 351], RO: ['Romania', 40], RS: ['Serbia', 381], RU: ['Russia', 7], SA: ['Saudi Arabia', 966],
  SE: ['Sweden', 46], SI: ['Slovenia', 386], SK: ['Slovakia', 421], SN: ['Senegal', 221], TH: ['Thailand', 66],
  TR: ['Türkiye', 90], TW: ['Taiwan', 886], UA: ['Ukraine', 380], US: ['United States', 1], UZ: ['Uzbekistan', 998],
  VN: ['Vietnam', 84], ZA: ['South Africa', 27],
};

/** Those for which `finance.iban` has a format. */
const WITH_IBAN =
  'AT AZ BE BR CH CZ DE DK ES FI FR GB GE GR HR HU IE IL IR IT LU LV MD MK NL NO PK PL PT RO RS SA SE SI SK TR';

export function countryOf(code: string): Country {
  const [name, callingCode] = COUNTRIES[code];
  return { code, name, phonePrefix: `+${callingCode}`, hasIban: WITH_IBAN.split(' ').includes(code) };
}
