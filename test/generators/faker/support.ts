import { fakerBuiltin } from '../../../src/generators/faker/index.ts';
import { bind, type Call, type CallOptions } from '../../support/call.ts';

export function fake(path: string, args: unknown[] = [], options?: CallOptions): Call {
  const [namespace, name] = path.split('.');
  return bind(fakerBuiltin(namespace, name), args, options);
}

/** The paths of all generator methods of a faker, of any version. */
export function methodsOf(faker: object): string[] {
  return Object.entries(faker)
    .filter(([namespace, module]) => namespace === 'mersenne' || (namespace !== 'definitions' && module?.faker))
    .flatMap(([namespace, module]) =>
      Object.keys(module)
        .filter((name) => typeof module[name] === 'function')
        .map((name) => `${namespace}.${name}`),
    );
}

export function callFaker(faker: object, path: string, args: unknown[] = []): unknown {
  const [namespace, name] = path.split('.');
  // Faker 7 shuffles a list in place.
  return Reflect.get(faker, namespace)[name](...args.map((value) => (Array.isArray(value) ? [...value] : value)));
}

const SPAN = { from: '2020-01-01', to: '2021-01-01' };

/** Arguments for the functions that need some. */
export const NEEDED: Record<string, unknown[]> = {
  'date.between': [SPAN],
  'date.betweens': [SPAN],
  'helpers.arrayElement': [[1, 2, 3]],
  'helpers.arrayElements': [[1, 2, 3]],
  'helpers.enumValue': [{ A: 'a', B: 'b' }],
  'helpers.fake': ['{{person.lastName}}, {{date.past}}'],
  'helpers.fromRegExp': ['[A-F]{3}-[0-9]+'],
  'helpers.maybe': ['x', { probability: 1 }],
  'helpers.multiple': ['{{lorem.word}}', { count: 2 }],
  'helpers.mustache': ['{{a}}!', { a: 'b' }],
  'helpers.objectEntry': [{ a: 'x', b: 'y' }],
  'helpers.objectKey': [{ a: 1, b: 2 }],
  'helpers.objectValue': [{ a: 1, b: 2 }],
  'helpers.rangeToNumber': [{ min: 1, max: 9 }],
  'helpers.shuffle': [[1, 2, 3]],
  'helpers.uniqueArray': [['a', 'b', 'a', 'c'], 2],
  'helpers.weightedArrayElement': [
    [
      { value: 'a', weight: 3 },
      { value: 'b', weight: 1 },
    ],
  ],
  'string.fromCharacters': ['abc', 4],
};
