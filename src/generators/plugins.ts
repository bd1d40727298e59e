// Functions from the user's own JavaScript. Only `--plugin` leads here: a schema can never name a module.
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { isAbsolute, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { z } from 'zod';
import { InputError, messageOf, Problems, show } from '../core/errors.ts';
import type { Random } from '../core/random.ts';
import { suggestion } from '../core/suggest.ts';
import { ANY, arrayOf, type DataType, objectOf, orNull } from '../core/types.ts';
import { type Builtin, type Moment, SPECIAL_FORMS } from './builtin.ts';
import { pickComputed } from './choice.ts';
import { conform } from './conform.ts';
import { builtins } from './index.ts';
import { drawInt } from './numbers.ts';
import { anyParam } from './params.ts';
import { drawNormal } from './special-functions.ts';

/** What a plug-in's function gets as `this`. */
interface PluginContext {
  readonly index: number;
  readonly source: number;
  readonly seq: number;
  readonly time: number;
  readonly elapsed: number;
  random(): number;
  int(min: number, max: number): number;
  normal(mean?: number, sd?: number): number;
  pick(list: unknown[], weights?: number[]): unknown;
}

type PluginFunction = ((this: PluginContext, ...args: unknown[]) => unknown) & { returns?: unknown };

const KINDS = ['boolean', 'int', 'int64', 'float', 'string', 'timestamp', 'date', 'bytes', 'any'] as const;

function declaredType(declared: unknown): DataType {
  if (Array.isArray(declared) && declared.length === 1) return arrayOf(declaredType(declared[0]));
  if (typeof declared === 'object' && declared !== null && !Array.isArray(declared)) {
    return objectOf(Object.fromEntries(Object.entries(declared).map(([name, inner]) => [name, declaredType(inner)])));
  }
  const name = typeof declared === 'string' ? declared.trim() : '';
  if (name.endsWith('?')) return orNull(declaredType(name.slice(0, -1)));
  if (name.endsWith('[]')) return arrayOf(declaredType(name.slice(0, -2)));
  const [precision, scale] = /^decimal\((\d\d?),\s*(\d\d?)\)$/.exec(name)?.slice(1).map(Number) ?? [];
  if (precision > 0 && scale <= precision) return { kind: 'decimal', precision, scale };
  const kind = KINDS.find((known) => known === name);
  if (!kind) throw new InputError(`unknown type ${show(declared)}${suggestion(name, [...KINDS, 'decimal(10,2)'])}`);
  return kind === 'any' ? ANY : { kind };
}

function contextOf(random: Random, { index, source, seq, time, elapsedMs }: Moment): PluginContext {
  return {
    index,
    source,
    seq,
    time,
    elapsed: elapsedMs / 1000,
    random: () => random.float(),
    int: (min, max) => drawInt(random, min, max),
    normal: (mean = 0, sd = 1) => mean + sd * drawNormal(random),
    pick: (list, weights) => pickComputed(random, list, weights),
  };
}

function toBuiltin(name: string, implementation: PluginFunction, specifier: string): Builtin {
  if (['AsyncFunction', 'AsyncGeneratorFunction', 'GeneratorFunction'].includes(implementation.constructor.name)) {
    throw new InputError('is async or a generator; expected a function that returns its value at once');
  }
  const type = declaredType(implementation.returns ?? 'any');
  const draw = (random: Random, moment: Moment, ...args: unknown[]): unknown => {
    let stage = 'threw';
    try {
      // Lists and objects are shared between events, so the function gets copies.
      const copies = args.flatMap((arg) =>
        arg === undefined ? [] : [typeof arg === 'object' ? structuredClone(arg) : arg],
      );
      const result = implementation.apply(contextOf(random, moment), copies);
      stage = 'returned a wrong value';
      if (result instanceof Promise) result.catch(() => {});
      return conform(result, type);
    } catch (error) {
      throw new InputError(`${name}() of plug-in ${specifier} ${stage}: ${messageOf(error)}`);
    }
  };
  return {
    name,
    summary: `From the plug-in ${specifier}.`,
    params: [{ ...anyParam('args', z.unknown()), rest: true }],
    examples: [],
    bind: () => ({ type, draw }),
  };
}

/** The file that a package's `exports` offers to `import`. */
function importTarget(exported: unknown): string | undefined {
  if (typeof exported !== 'object' || exported === null) return typeof exported === 'string' ? exported : undefined;
  const conditions = Object.entries(exported).filter(([key]) => ['.', 'node', 'import', 'default'].includes(key));
  return conditions.map(([, target]) => importTarget(target)).find(Boolean);
}

/** A file, or else a package as seen from the working directory. */
function locate(specifier: string): string {
  const require = createRequire(resolve('package.json'));
  const isPath = specifier.startsWith('.') || isAbsolute(specifier) || existsSync(specifier);
  const folders = isPath
    ? [resolve(specifier)]
    : require.resolve.paths(specifier)?.map((path) => join(path, specifier));
  const folder = folders?.find((path) => existsSync(join(path, 'package.json')));
  const target = folder && importTarget(JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')).exports);
  if (folder && target) return join(folder, target);
  try {
    const file = require.resolve(isPath ? resolve(specifier) : specifier);
    if (isAbsolute(file)) return file;
  } catch {}
  throw new InputError(`found no such file or installed package in ${process.cwd()}`);
}

async function exportedFunctions(specifier: string): Promise<[string, PluginFunction][]> {
  const module = await import(pathToFileURL(locate(specifier)).href);
  // A CommonJS module's exports are its default export.
  const exported = Object.entries({ ...(typeof module.default === 'object' && module.default), ...module });
  const functions = exported.filter(
    (entry): entry is [string, PluginFunction] =>
      typeof entry[1] === 'function' && entry[0] !== 'default' && /^[A-Za-z_]\w*$/.test(entry[0]),
  );
  if (functions.length === 0) throw new InputError('exports no named function; write `export function name() { ... }`');
  return functions;
}

/** Runs each file or package, and gives its exported functions as built-ins. Throws an InputError with all problems. */
export async function loadPlugins(specifiers: readonly string[]): Promise<Builtin[]> {
  const problems = new Problems();
  const owners = new Map([...builtins.map(({ name }) => name), ...SPECIAL_FORMS].map((name) => [name, 'Headwater']));
  const loaded: Builtin[] = [];
  for (const specifier of new Set(specifiers)) {
    const place = { file: `--plugin ${specifier}` };
    const functions = await exportedFunctions(specifier).catch((error) => {
      problems.add(error instanceof InputError ? error.message : `could not be loaded: ${messageOf(error)}`, place);
      return [];
    });
    for (const [name, implementation] of functions) {
      try {
        if (owners.has(name)) throw new InputError(`${owners.get(name)} has a function of that name; rename it`);
        owners.set(name, specifier);
        loaded.push(toBuiltin(name, implementation, specifier));
      } catch (error) {
        problems.add(`${name}(): ${messageOf(error)}`, place);
      }
    }
  }
  problems.throwIfAny();
  return loaded;
}
