// Names, user names and e-mail addresses, as table look-ups with faker's odds.
import type { Random } from '../../../core/random.ts';
import { weightedIndex } from '../../choice.ts';
import { type Draw, define, type FakerFunction, type FakerFunctions, type Prepared } from '../definition.ts';
import type { LocaleData } from '../locale-data.ts';
import { flag, type Sex, sex, shortText } from '../options.ts';
import { listed, localePattern, oneOfDraws, oneOfValues } from '../templates.ts';

type BySex<Item> = Partial<Record<Sex, readonly Item[]>>;

export interface Weighted<Value = string> {
  readonly value: Value;
  readonly weight: number;
}

const SEXES = ['female', 'male'] as const;
const MAX_LOCAL_PART = 50;
const MAX_REMEMBERED_NAMES = 20_000;

/** The lists that faker draws from, and their shares. A list for one sex counts three times its square root. */
function listsFor<Item>(lists: BySex<Item>, wanted: Sex | undefined): Weighted<readonly Item[]>[] {
  if (wanted === undefined || (wanted === 'generic' && !lists.generic)) {
    return SEXES.flatMap((each) => listsFor(lists, each));
  }
  const own = wanted === 'generic' ? [] : (lists[wanted] ?? []);
  const generic = lists.generic ?? [];
  const total = 3 * Math.sqrt(own.length) + Math.sqrt(generic.length);
  return [
    { value: own, weight: (3 * Math.sqrt(own.length)) / total },
    { value: generic, weight: Math.sqrt(generic.length) / total },
  ].filter(({ value }) => value.length > 0);
}

function namesAt(data: LocaleData, path: string, wanted: Sex | undefined): Prepared<string> {
  return data.table(`${path} ${wanted}`, () => {
    const lists = listsFor(data.entry<BySex<string>>(path), wanted);
    if (lists.length === 0) throw data.missing(path);
    const drawList = weightedIndex(lists.map(({ weight }) => weight));
    return {
      get domain() {
        return oneOfValues(lists.flatMap(({ value }) => value)).domain;
      },
      draw(random) {
        const names = lists[drawList(random)].value;
        return names[random.below(names.length)];
      },
    };
  });
}

function firstNames(data: LocaleData, wanted?: Sex): Prepared<string> {
  return namesAt(data, 'person.first_name', wanted);
}

export function lastNames(data: LocaleData, wanted?: Sex): Prepared<string> {
  return data.table(`last names ${wanted}`, () => {
    const patterns = listsFor(data.entry<BySex<Weighted>>('person.last_name_pattern'), wanted).flatMap((list) => {
      const total = list.value.reduce((sum, { weight }) => sum + weight, 0);
      return list.value.map(({ value, weight }) => ({ value, weight: (list.weight * weight) / total }));
    });
    const draws = patterns.map(({ value }) => localePattern(data, value));
    const weights = patterns.map(({ weight }) => weight);
    return { draw: oneOfDraws(draws, weights) };
  });
}

/** Sets a first and a last name in one of the locale's patterns, with titles that fit the sex. */
function fullNames(data: LocaleData, wanted: Sex): (first: string, last: string) => Draw<string> {
  return data.table(`full names ${wanted}`, () => {
    const names = { first: '', last: '' };
    const patterns = data.entry<Weighted[]>('person.name');
    const fixed = new Map<string, Draw<string>>([
      ['person.firstName', () => names.first],
      ['person.lastName', () => names.last],
    ]);
    for (const [placeholder, path] of [
      ['person.prefix', 'person.prefix'],
      ['person.middleName', 'person.middle_name'],
    ]) {
      const isUsed = patterns.some(({ value }) => value.includes(placeholder));
      if (isUsed) fixed.set(placeholder, namesAt(data, path, wanted).draw);
    }
    const draws = patterns.map(({ value }) => localePattern(data, value, fixed));
    const weights = patterns.map(({ weight }) => weight);
    const draw = oneOfDraws(draws, weights);
    return (first, last) => {
      names.first = first;
      names.last = last;
      return draw;
    };
  });
}

/** A name in ASCII, by faker's own transliteration. With no last name and no randomness, it appends only `.0`. */
export function asciiSpeller(data: LocaleData): (name: string) => string {
  return data.table('ascii', () => {
    const { internet } = data.newFaker(() => 0);
    const remembered = new Map<string, string>();
    return (name) => {
      let ascii = remembered.get(name);
      if (ascii === undefined) {
        ascii = internet.username({ firstName: name, lastName: '' }).slice(0, -2);
        if (remembered.size < MAX_REMEMBERED_NAMES) remembered.set(name, ascii);
      }
      return ascii;
    };
  });
}

/** Whether a name is ASCII letters only, and short enough for two to fit an address. This is quicker than a RegExp. */
function isPlain(name: string): boolean {
  for (let i = 0; i < name.length; i++) {
    const lower = name.charCodeAt(i) | 32;
    if (lower < 97 || lower > 122) return false;
  }
  return name.length <= 23;
}

/** `Ann.Lee42`, `Ann_Lee`, or, unless the last name was asked for, `Ann42`. */
function joinNames(random: Random, first: string, last: string, keepLast: boolean): string {
  const choice = random.below(keepLast ? 400 : 600);
  if (choice >= 400) return first + (choice % 100);
  const joined = first + (choice % 200 < 100 ? '.' : '_') + last;
  return choice < 200 ? joined + (choice % 100) : joined;
}

function tidyLocalPart(random: Random, name: string, special: boolean): string {
  let local = name.replace(/[^A-Za-z0-9._+-]+/g, '').slice(0, MAX_LOCAL_PART);
  if (special) {
    const [plain, others] = ['._-', ".!#$%&'*+-/=?^_`{|}~"];
    local = local.replace(plain[random.below(plain.length)], () => others[random.below(others.length)]);
  }
  return local.replace(/\.{2,}/g, '.').replace(/^\.|\.$/g, '');
}

interface Person {
  readonly firstName?: string;
  readonly lastName?: string;
}

/** `finish` sees only the names that are more than a few plain letters, unless it is `always` wanted. */
function handles(
  data: LocaleData,
  { firstName, lastName }: Person,
  finish: (random: Random, handle: string) => string,
  always = false,
): Draw<string> {
  const drawFirst = firstName ? () => firstName : firstNames(data).draw;
  const drawLast = lastName ? () => lastName : lastNames(data).draw;
  const toAscii = asciiSpeller(data);
  const keepLast = Boolean(lastName);
  return (random, moment) => {
    const first = drawFirst(random, moment);
    const last = drawLast(random, moment);
    if (!always && isPlain(first) && isPlain(last)) return joinNames(random, first, last, keepLast);
    return finish(random, joinNames(random, toAscii(first), toAscii(last), keepLast));
  };
}

const personOptions = { firstName: shortText, lastName: shortText };

function emails(providers: string): FakerFunction {
  const isExample = providers === 'internet.example_email';
  return define({
    options: { ...personOptions, ...(!isExample && { provider: shortText }), allowSpecialCharacters: flag },
    prepare(options, data) {
      const { provider, allowSpecialCharacters: special = false } = options as typeof options & { provider?: string };
      const drawLocal = handles(data, options, (random, name) => tidyLocalPart(random, name, special), special);
      const endings = provider
        ? [`@${provider}`]
        : data.table(`@${providers}`, () => data.entry(providers).map((domain) => `@${domain}`));
      return { draw: (random, moment) => drawLocal(random, moment) + endings[random.below(endings.length)] };
    },
  });
}

function bySex(prepare: (data: LocaleData, wanted?: Sex) => Prepared): FakerFunction {
  return define({ options: { sex }, prepare: (options, data) => prepare(data, options.sex) });
}

export const people: FakerFunctions = {
  'person.firstName': bySex(firstNames),
  'person.lastName': bySex(lastNames),
  'person.middleName': bySex((data, wanted) => namesAt(data, 'person.middle_name', wanted)),
  'person.prefix': bySex((data, wanted) => namesAt(data, 'person.prefix', wanted)),
  'person.gender': define({
    options: { binary: flag },
    prepare: ({ binary }, data) => listed(data, binary ? 'person.sex' : 'person.gender'),
  }),
  'person.fullName': define({
    options: { ...personOptions, sex },
    renamed: { gender: 'sex' },
    prepare({ firstName, lastName, sex }, data) {
      const draws = (sex ? [sex] : SEXES).map((wanted): Draw<string> => {
        const [drawFirst, drawLast] = [firstNames(data, wanted).draw, lastNames(data, wanted).draw];
        const withNames = fullNames(data, wanted);
        return (random, moment) =>
          withNames(firstName || drawFirst(random, moment), lastName || drawLast(random, moment))(random, moment);
      });
      return { draw: oneOfDraws(draws) };
    },
  }),
  'internet.username': define({
    options: personOptions,
    prepare: (options, data) => ({ draw: handles(data, options, (_random, handle) => handle) }),
  }),
  'internet.email': emails('internet.free_email'),
  'internet.exampleEmail': emails('internet.example_email'),
};
