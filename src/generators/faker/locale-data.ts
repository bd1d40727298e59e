import { createRequire } from 'node:module';
import type { Faker, FakerOptions } from '@faker-js/faker';
import { fieldOf } from '../../core/columns.ts';
import { InputError, messageOf } from '../../core/errors.ts';
import { Random } from '../../core/random.ts';
import type { Draw, FakerFunction, Prepared } from './definition.ts';

/** The locale has no data for what was asked of it. */
export class MissingData extends InputError {}

/** All that a faker method does, when that is to take one of `values`, or to fill in one of `patterns`. */
interface Lookup {
  readonly values?: readonly unknown[];
  readonly patterns?: string | readonly string[];
}

const MISSING = /^The locale data for '([^']*)'/;

/** Paths come from the catalogue alone, never from a schema. */
function methodOf(faker: Faker, path: string): (...args: unknown[]) => unknown {
  const [namespace, name] = path.split('.');
  return Reflect.get(faker, namespace)[name];
}

/** One of faker's locales, loaded on first use, and the tables that are compiled from it. */
export class LocaleData {
  readonly code: string;
  /** Faker's current functions, which the locale's patterns call. */
  readonly functions: ReadonlyMap<string, FakerFunction>;
  /** Any function that a schema may call. Throws an InputError for an unknown one. */
  readonly find: (path: string) => FakerFunction;
  readonly open: (code: string) => LocaleData;
  readonly #tables = new Map<string, unknown>();
  #random = new Random();
  #timeMs = 0;
  #faker: Faker | undefined;

  constructor(code: string, catalogue: Pick<LocaleData, 'functions' | 'find' | 'open'>) {
    this.code = code;
    this.functions = catalogue.functions;
    this.find = catalogue.find;
    this.open = catalogue.open;
  }

  /** A faker of our own, so that a program that uses faker beside Headwater shares no state with it. */
  newFaker(next: () => number): Faker {
    const { faker: shared } = createRequire(import.meta.url)(`@faker-js/faker/locale/${this.code}`);
    const options: FakerOptions = { locale: shared.rawDefinitions, randomizer: { next, seed() {} } };
    const faker: Faker = new shared.constructor(options);
    faker.setDefaultRefDate(() => new Date(this.#timeMs));
    return faker;
  }

  get #own(): Faker {
    this.#faker ??= this.newFaker(() => this.#random.float());
    return this.#faker;
  }

  /** Builds a table once. It must hold nothing that belongs to one call. */
  table<Table>(key: string, build: () => Table): Table {
    let table = this.#tables.get(key) as Table | undefined;
    if (table === undefined) {
      table = build();
      this.#tables.set(key, table);
    }
    return table;
  }

  /** One of faker's current functions, without options. */
  prepared(path: string): Prepared<string> {
    return this.table(path, () => this.find(path).prepare({}, this, false) as Prepared<string>);
  }

  /** The locale's data at a path such as `location.city_name`, if it has any. A path may go on into a list. */
  optional<Entry>(path: string): Entry | undefined {
    let entry: unknown = this.#own.rawDefinitions;
    for (const key of path.split('.')) {
      entry = Array.isArray(entry) ? entry.map((row) => fieldOf(row, key)) : fieldOf(entry, key);
    }
    return (entry ?? undefined) as Entry | undefined;
  }

  entry<Entry = readonly string[]>(path: string): Entry {
    const entry = this.optional<Entry>(path);
    if (entry === undefined) throw this.missing(path);
    return entry;
  }

  missing(path: string): MissingData {
    return new MissingData(`the locale "${this.code}" has no data for ${path}`);
  }

  /** Calls faker itself, on the call's random stream and with the event's time as its reference date. */
  bridge(path: string, args: readonly unknown[]): Draw {
    const method = methodOf(this.#own, path);
    return (random, moment) => {
      this.#random = random;
      this.#timeMs = moment.time;
      try {
        return method(...args);
      } catch (error) {
        const lacking = MISSING.exec(messageOf(error));
        throw lacking ? this.missing(lacking[1]) : new InputError(messageOf(error));
      }
    };
  }

  /**
   * Finds the list behind a method, by running it on a faker that hands back a marker in place of each choice.
   * A method that does anything but return the marker of its only choice is no plain look-up.
   */
  lookupOf(path: string, args: readonly unknown[]): Lookup | undefined {
    const tracer = this.table('tracer', () =>
      this.newFaker(() => {
        throw new Error('not a look-up');
      }),
    );
    const markers: Lookup[] = [];
    Object.assign(tracer.helpers, {
      arrayElement: (values: Lookup['values']) => markers[markers.push({ values }) - 1],
      fake: (patterns: Lookup['patterns']) => markers[markers.push({ patterns }) - 1],
    });
    try {
      return methodOf(tracer, path)(...args) === markers[0] && markers.length === 1 ? markers[0] : undefined;
    } catch {
      return undefined;
    }
  }
}
