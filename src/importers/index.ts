import { type Node, toNode } from '../core/document.ts';
import { InputError, type Problem, Problems } from '../core/errors.ts';
import { toJson } from '../core/json.ts';
import { suggestion } from '../core/suggest.ts';
import { readTextFile } from '../core/text.ts';
import { Context, type ImportOptions, schemaFile } from './context.ts';
import { importers, isNative } from './formats.ts';
import type { Importer, OutputDefaults, SchemaFile } from './importer.ts';

/** A schema as a user gives it. `name` stands for the file in messages, and relative paths start from it. */
export type SchemaInput =
  | { readonly path: string }
  | { readonly text: string; readonly name: string }
  | { readonly value: unknown; readonly name: string };

export interface Imported {
  /** The native schema. Its places are those of the original. */
  readonly document: Node;
  /** `native`, or the importer's name. */
  readonly format: string;
  readonly warnings: readonly Problem[];
  readonly output?: OutputDefaults;
  /** The other files that went into it. */
  readonly files: readonly string[];
}

const NATIVE = 'native';
const IMPORT_ONLY = {
  scale: '--scale',
  ref: '--ref',
  overrides: '--overrides',
  functions: '--functions',
  nullableRatio: '--nullable-ratio',
};

function open(input: SchemaInput): SchemaFile {
  if ('path' in input) return schemaFile(input.path, readTextFile(input.path));
  if ('text' in input) return schemaFile(input.name, input.text.replace(/^\uFEFF/, '').replace(/\r\n?/g, '\n'));
  const document = toNode(input.value, { file: input.name });
  return { name: input.name, text: toJson(input.value), document: () => document };
}

/** Undefined for a native schema, and for a file that nothing recognizes. */
export function importerOf(file: SchemaFile, from: string | undefined): Importer | undefined {
  if (from === undefined) {
    const root = new Problems().attempt(file.document);
    return isNative(root, file.text) ? undefined : importers.find((known) => known.recognizes(root, file.text));
  }
  const named = importers.find(({ name }) => name === from.toLowerCase());
  if (named || from.toLowerCase() === NATIVE) return named;
  const names = [NATIVE, ...importers.map(({ name }) => name)];
  throw new InputError(`unknown schema format "${from}"${suggestion(from, names)}`, { file: '--from' });
}

/** The native document of a schema in any format. Throws an InputError. */
export async function importSchema(input: SchemaInput, options: ImportOptions = {}): Promise<Imported> {
  const file = open(input);
  const importer = importerOf(file, options.from);
  if (!importer) {
    const document = file.document();
    const [, flag] = Object.entries(IMPORT_ONLY).find(([key]) => Reflect.get(options, key) !== undefined) ?? [];
    if (!flag) return { document, format: NATIVE, warnings: [], files: [] };
    throw new InputError(`is for imported schemas, and ${file.name} is a native one; edit it instead`, { file: flag });
  }
  const [translator, adjust, { buildDocument }] = await Promise.all([
    importer.load(),
    import('./adjust.ts'),
    import('./tables.ts'),
  ]);
  const context = new Context(options);
  const translation = await translator.translate(file, context);
  const { nullableRatio, overrides, ref } = options;
  let { tables } = translation;
  if (nullableRatio !== undefined) tables = adjust.withNullableRatio(tables, nullableRatio);
  if (overrides !== undefined) tables = adjust.withOverrides(tables, overrides, context);
  if (ref !== undefined) tables = adjust.withGivenTables(tables, ref);
  return {
    document: buildDocument({ ...translation, tables }, context, { file: file.name }),
    format: importer.name,
    warnings: context.warnings.all,
    output: translation.output,
    files: [...context.files, ...(overrides === undefined ? [] : [overrides])],
  };
}

/** A schema in another language than the native one, as its importer can write it. Throws an InputError. */
export async function exportDialect(
  input: SchemaInput,
  dialect: string,
  options: ImportOptions,
): Promise<{ text: string; warnings: readonly Problem[] }> {
  const file = open(input);
  const importer = importerOf(file, options.from);
  const dialects = (await importer?.load())?.dialects ?? {};
  if (!Object.hasOwn(dialects, dialect)) {
    const what = `a ${importer?.name ?? NATIVE} schema cannot be written as "${dialect}"`;
    throw new InputError(what + suggestion(dialect, Object.keys(dialects)), { file: '--dialect' });
  }
  const context = new Context(options);
  return { text: dialects[dialect](file, context), warnings: context.warnings.all };
}
