import { z } from 'zod';
import type { Random } from '../../core/random.ts';
import { objectOf, STRING } from '../../core/types.ts';
import type { Bound, Builtin } from '../builtin.ts';
import { openLocale } from '../faker/catalogue.ts';
import type { Draw } from '../faker/definition.ts';
import { asciiSpeller, lastNames, type Weighted } from '../faker/functions/people.ts';
import type { LocaleData } from '../faker/locale-data.ts';
import { bindPerLocale } from '../faker/locales.ts';
import { refuse, textParam } from '../params.ts';
import { LATIN_SPELLINGS } from '../strings.ts';

const SEXES = ['female', 'male'] as const;
type Sex = (typeof SEXES)[number];

interface Identity {
  readonly firstName: string;
  readonly lastName: string;
  readonly fullName: string;
  readonly sex: Sex;
  readonly username: string;
  readonly email: string;
}

const TYPE = objectOf({
  firstName: STRING,
  lastName: STRING,
  fullName: STRING,
  sex: STRING,
  username: STRING,
  email: STRING,
});

/** Reserved by RFC 2606, so no mail can reach anyone. */
const DOMAINS = ['example.com', 'example.net', 'example.org'];
/** Two such names, a separator and a number fit the 64 characters before an `@`. */
const MAX_NAME_IN_HANDLE = 24;

const TWO_NAMES = /\{\{person\.(first|last)Name\}\}([^{]*)\{\{person\.(?!\1)(?:first|last)Name\}\}/;

function awkward(sex: Sex, names: [string, string, string?], username: string, tag = ''): Identity {
  const [firstName, lastName, fullName = `${firstName} ${lastName}`] = names;
  return { firstName, lastName, fullName, sex, username, email: `${username}${tag}@example.com` };
}

const EXTREMES: readonly Identity[] = [
  awkward('female', ['秀英', '王', '王秀英'], 'xiuying.wang'),
  awkward('male', ['太郎', '山田', '山田 太郎'], 'taro.yamada', '+news'),
  awkward('female', ['فاطمة', 'الزهراني'], 'fatima.alzahrani'),
  awkward('male', ['Дмитрий', 'Щербаков'], 'dmitriy.scherbakov'),
  awkward('female', ['Ελένη', 'Παπαδοπούλου'], 'eleni_papadopoulou', '+a+b'),
  awkward('male', ['Đức', 'Nguyễn', 'Nguyễn Đức'], 'duc.nguyen'),
  awkward('female', ['Siobhán', "O'Connor-Ní Bhriain"], 'siobhan.oconnornibhriain', '+2024.02.29'),
  awkward('male', ['Al', 'O'], 'al.o'),
  awkward('male', ['Christopher', 'Null'], 'christopher.null'),
  awkward('female', ['Maximiliane', 'Featherstonehaugh'], 'maximiliane.featherstonehaugh', '+'.padEnd(35, 'x')),
];

/** A handle is all ASCII, so it needs more spellings than a slug. */
const LATIN: Readonly<Record<string, string>> = { ...LATIN_SPELLINGS, ə: 'e', ŋ: 'n', і: 'i', ї: 'i', є: 'ye' };

function handleSpeller(data: LocaleData): (name: string) => string {
  const toAscii = asciiSpeller(data);
  return (name) => {
    const lower = name.toLowerCase();
    if (/^[a-z]{1,24}$/.test(lower)) return lower;
    const ascii = toAscii(lower.replace(/[^a-z]/g, (letter) => LATIN[letter] ?? letter));
    return ascii.replace(/[^a-z0-9]/g, '').slice(0, MAX_NAME_IN_HANDLE);
  };
}

function drawHandle(random: Random, first: string, last: string): string {
  const style = random.below(4);
  const name = style === 0 ? first.charAt(0) + last : style === 1 ? `${first}_${last}` : `${first}.${last}`;
  return style === 3 ? name : name + (1 + random.below(999));
}

/** Joins the names in the locale's usual order, without titles. */
function nameJoiner(data: LocaleData): (first: string, last: string) => string {
  const patterns = data.entry<Weighted[]>('person.name').toSorted((a, b) => b.weight - a.weight);
  const [, leading = 'first', gap = ' '] = patterns.map(({ value }) => TWO_NAMES.exec(value)).find(Boolean) ?? [];
  return leading === 'first' ? (first, last) => first + gap + last : (first, last) => last + gap + first;
}

function people(data: LocaleData, sex: Sex): Draw<Identity> {
  const firstNames =
    data.optional<string[]>(`person.first_name.${sex}`) ?? data.entry<string[]>('person.first_name.generic');
  const drawLast = lastNames(data, sex).draw;
  const join = nameJoiner(data);
  const spell = handleSpeller(data);
  return (random, moment) => {
    const firstName = firstNames[random.below(firstNames.length)];
    const lastName = drawLast(random, moment);
    const username = drawHandle(random, spell(firstName), spell(lastName));
    const email = `${username}@${DOMAINS[random.below(DOMAINS.length)]}`;
    return { firstName, lastName, fullName: join(firstName, lastName), sex, username, email };
  };
}

function bindLocale(locale: string): Bound {
  const [female, male] = SEXES.map((sex) => people(openLocale(locale), sex));
  return {
    type: TYPE,
    draw(random, moment, sex: string = SEXES[random.below(2)]) {
      if (sex !== 'female' && sex !== 'male') refuse('sex', '"female" or "male"', sex);
      return (sex === 'female' ? female : male)(random, moment);
    },
  };
}

export const identity: Builtin = {
  name: 'identity',
  summary:
    "A person whose `firstName`, `lastName`, `fullName`, `sex`, `username` and `email` agree, in the row's locale. " +
    "`sex` is `'female'` or `'male'`, by default at even odds. Addresses are on reserved example domains.",
  params: [textParam('sex', z.enum(SEXES).optional())],
  examples: ['identity()', "identity('female').email"],
  bind(site) {
    const [{ constant, value }] = site.args;
    const extremes = constant ? EXTREMES.filter(({ sex }) => sex === (value ?? sex)) : undefined;
    return { ...bindPerLocale(site, bindLocale), extremes };
  },
};
