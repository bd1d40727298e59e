import { z } from 'zod';
import { InputError } from '../../core/errors.ts';
import { Random } from '../../core/random.ts';
import { type DataType, STRING, typeOf } from '../../core/types.ts';
import type { Argument, Bound, Builtin, CallSite, Moment } from '../builtin.ts';
import { constantsOf, notNull } from '../params.ts';
import { findFunction, openLocale } from './catalogue.ts';
import { type FakerFunction, membersOfValue, nameArguments, type Prepared, readOptions } from './definition.ts';
import { type LocaleData, MissingData } from './locale-data.ts';
import { bindPerLocale } from './locales.ts';

export { normalizeLocale } from './locales.ts';

const TRIAL: Moment = { hi: 0, lo: 0, index: 0, source: 0, seq: 0, time: Date.UTC(2024, 0, 1), elapsedMs: 0 };

/** Faker checks some arguments only as it draws. This draw is the same for every seed. */
function tried(prepared: Prepared): Prepared {
  prepared.draw(new Random(), TRIAL);
  return prepared;
}

function membersOfArgument({ type, constant, value }: Argument): [string, Argument][] | undefined {
  if (constant) return membersOfValue(value)?.map(([name, member]) => [name, constantArgument(member)]);
  if (type.kind !== 'object') return undefined;
  return type.fields.map((field) => [field.name, { type: field.type, constant: false }]);
}

function constantArgument(value: unknown): Argument {
  return { type: typeOf(value), constant: true, value };
}

/** The options that a call gives, with the constant ones checked. */
function knownOptions(definition: FakerFunction, args: readonly Argument[]): Record<string, Argument> {
  const isLeftOut = ({ constant, value }: Argument): boolean => constant && (value === undefined || value === null);
  const given = args.map((argument) => (isLeftOut(argument) ? undefined : argument));
  const known: Record<string, Argument> = {};
  // An argument of no fixed type may turn out to be an object that sets any option.
  const open = args.findIndex(({ constant, type }) => !constant && type.kind === 'any');
  const names = Object.keys(definition.options);
  if (open !== -1 && names.length > 0 && definition.options[names[open]]?.objects !== 'all') {
    for (const name of names) known[name] = args[open];
    given[open] = undefined;
  }
  for (const [name, argument] of nameArguments(definition, given, membersOfArgument)) {
    if (isLeftOut(argument)) continue;
    const { constant, value, type } = argument;
    known[name] = {
      constant,
      type: notNull(type),
      value: constant ? definition.options[name](value, name) : undefined,
    };
  }
  return known;
}

function bindComputed(definition: FakerFunction, known: Record<string, Argument>, data: LocaleData): Bound['draw'] {
  const constants = Object.entries(known).map(([name, { value }]) => [name, value]);
  try {
    tried(definition.prepare(Object.fromEntries(constants), data, true));
  } catch (error) {
    // Without the computed options, any other complaint may be unfounded.
    if (error instanceof MissingData || !(error instanceof InputError)) throw error;
  }
  return (random, moment, ...args) =>
    definition.prepare(readOptions(definition, args), data, true).draw(random, moment);
}

function bindFunction(definition: FakerFunction, site: CallSite): Bound {
  const known = knownOptions(definition, site.args);
  const type: DataType = typeof definition.type === 'function' ? definition.type(known) : (definition.type ?? STRING);
  const constants = constantsOf(site);
  const bindLocale = (locale: string): Bound => {
    const data = openLocale(locale);
    if (!constants) return { type, draw: bindComputed(definition, known, data) };
    return { ...tried(definition.prepare(readOptions(definition, constants), data, false)), type };
  };
  return definition.anyLocale ? bindLocale('en') : bindPerLocale(site, bindLocale);
}

/** A faker function, by its current name or one from faker 5 to 8. Throws an InputError for an unknown name. */
export function fakerBuiltin(namespace: string, name: string): Builtin {
  const path = `${namespace}.${name}`;
  const definition = findFunction(path);
  return {
    name: path,
    summary: `Faker's \`${path}\`.`,
    params: [{ name: 'argument', schema: z.unknown().optional(), computed: 'any', rest: true }],
    examples: [],
    bind: (site) => bindFunction(definition, site),
  };
}
