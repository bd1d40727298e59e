// Companies, prices and payment.
import { floatBetween } from '../../numbers.ts';
import { converted, define, type FakerFunction, type FakerFunctions, withoutOptions } from '../definition.ts';
import { choose, flag, number, places, shortText, whole } from '../options.ts';
import { listed, localePattern } from '../templates.ts';
import { repeating } from './patterns.ts';

/** The last digit of a price. One time in ten it is left as it was drawn. */
const PRICE_ENDINGS = [9, 9, 9, 9, 9, 5, 5, 5, 0, undefined];

function phrase(...names: string[]): FakerFunction {
  const pattern = names.map((name) => `{{company.${name}}}`).join(' ');
  return withoutOptions((data) => ({ draw: localePattern(data, pattern) }));
}

/** `1,234.50` on every host. Faker would follow the host's locale. */
function grouped(amount: string): string {
  return amount.replace(/\d+/, (digits) => digits.replace(/\B(?=(?:\d{3})+$)/g, ','));
}

export const money: FakerFunctions = {
  'company.name': define({
    // Up to faker 7 this chose a pattern by its place in a list that has changed since.
    options: { format: whole(0, 100) },
    prepare: (_options, data) => listed(data, 'company.name_pattern'),
  }),
  'company.catchPhrase': phrase('catchPhraseAdjective', 'catchPhraseDescriptor', 'catchPhraseNoun'),
  'company.buzzPhrase': phrase('buzzVerb', 'buzzAdjective', 'buzzNoun'),
  'commerce.price': define({
    options: { min: number, max: number, dec: places, symbol: shortText },
    anyLocale: true,
    prepare({ min = 1, max = 1000, dec = 2, symbol = '' }) {
      if (min < 0 || max < 0) return { draw: () => `${symbol}0` };
      const { draw } = floatBetween(min, max, min === max ? undefined : dec);
      return {
        draw(random, moment) {
          const drawn = (draw(random, moment) as number).toFixed(dec);
          const ending = dec > 0 ? PRICE_ENDINGS[random.below(PRICE_ENDINGS.length)] : undefined;
          const price = ending === undefined ? drawn : drawn.slice(0, -1) + ending;
          return symbol + (+price >= min && +price <= max ? price : drawn);
        },
      };
    },
  }),
  'finance.amount': define({
    options: { min: number, max: number, dec: places, symbol: shortText, autoFormat: flag },
    anyLocale: true,
    prepare: ({ min = 0, max = 1000, dec = 2, symbol = '', autoFormat }) =>
      converted(floatBetween(min, max, dec), (amount: number) => {
        return symbol + (autoFormat ? grouped(amount.toFixed(dec)) : amount.toFixed(dec));
      }),
  }),
  'finance.creditCardNumber': define({
    options: { issuer: repeating },
    renamed: { provider: 'issuer' },
    prepare({ issuer }, data) {
      const isName = issuer && !issuer.includes('#');
      if (isName) choose(issuer.toLowerCase(), 'issuer', Object.keys(data.entry('finance.credit_card')));
      return { draw: data.bridge('finance.creditCardNumber', [{ issuer }]) };
    },
  }),
};
