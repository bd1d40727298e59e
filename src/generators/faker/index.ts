import { createRequire } from 'node:module';
import type { Faker } from '@faker-js/faker';
import { z } from 'zod';
import { InputError, messageOf } from '../../core/errors.ts';
import { Random } from '../../core/random.ts';
import { FLOAT, typeOf } from '../../core/types.ts';
import type { Bound, Builtin } from '../builtin.ts';
import { pickFrom } from '../choice.ts';
import { floatBetween, intBetween } from '../numbers.ts';
import { uuidV4 } from '../uuid.ts';

type Range = { min?: number; max?: number };
const RENAMED: Record<string, string> = { name: 'person', address: 'location', phoneNumber: 'number' };
const NATIVE: Record<string, (first: never) => Bound> = {
  'datatype.number': ({ min = 0, max = min + 99999 }: Range = {}) => intBetween(min, max),
  'datatype.float': ({ min = 0, max = min + 99999 }: Range = {}) => floatBetween(min, max, 2),
  'datatype.uuid': () => uuidV4,
  'helpers.randomize': pickFrom,
  'helpers.arrayElement': pickFrom,
  'custom.randomElement': pickFrom,
};

export function normalizeLocale(text: string): string {
  return text.replace('-', '_');
}

export function fakerBuiltin(namespace: string, name: string): Builtin {
  const path = `${namespace}.${name}`;
  return {
    name: path,
    summary: `Faker's ${path}.`,
    params: [{ name: 'argument', schema: z.unknown(), computed: 'any', rest: true }],
    examples: [],
    bind(site) {
      const constants = site.args.map(({ value }) => value);
      if (Object.hasOwn(NATIVE, path)) return NATIVE[path](constants[0] as never);
      const { faker: shared } = createRequire(import.meta.url)('@faker-js/faker/locale/en');
      let stream = new Random();
      const randomizer = { next: () => stream.float(), seed() {} };
      const faker: Faker = new shared.constructor({ locale: shared.rawDefinitions, randomizer });
      const method = Reflect.get(faker, RENAMED[namespace] ?? namespace)?.[RENAMED[name] ?? name];
      if (!method) throw new InputError(`unknown faker function "${path}"`);
      const run = (args: unknown[]): unknown => {
        try {
          if (name === 'firstName' && typeof args[0] === 'number') return method(args[0] ? 'female' : 'male');
          return name === 'past' && args[0] ? method({ years: args[0], refDate: args[1] }) : method(...args);
        } catch (error) {
          throw new InputError(messageOf(error));
        }
      };
      const sample = run(constants);
      return {
        type: typeof sample === 'number' ? FLOAT : typeOf(sample),
        draw(random, moment, ...args) {
          stream = random;
          faker.setDefaultRefDate(moment.time);
          return run(args);
        },
      };
    },
  };
}
