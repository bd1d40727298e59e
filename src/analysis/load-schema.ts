// The ways to a schema that need analysis. Each loads its code only when it is used.

import { childOf } from '../core/document.ts';
import { type ReadSchema, readDocument } from '../engine/simulation.ts';
import type { ImportOptions } from '../importers/context.ts';
import { type Imported, importSchema, type SchemaInput } from '../importers/index.ts';
import { hasPrompt } from '../schema/providers.ts';
import type { LlmSettings } from './llm/chat.ts';

interface LoadOptions extends ImportOptions, LlmSettings {
  /** The path of a sample. If the input is this path, its schema is inferred. */
  readonly example?: string;
}

/** `importSchema`, which also takes a sample, and puts texts in the place of each provider's `prompt`. */
export async function loadSchema(input: SchemaInput, options: LoadOptions): Promise<Imported> {
  if ('path' in input && input.path === options.example) {
    const { document, warnings } = await (await import('./infer/index.ts')).infer(input.path);
    const improved =
      options.llm === undefined ? document : await (await import('./llm/improve.ts')).improveSchema(document, options);
    return { document: improved, format: 'sample', warnings, files: [] };
  }
  const imported = await importSchema(input, options);
  const providers = childOf(imported.document, 'providers');
  if (providers?.kind !== 'map' || ![...providers.entries.values()].some(({ node }) => hasPrompt(node)))
    return imported;
  const { resolvePrompts } = await import('./llm/prompts.ts');
  return { ...imported, document: await resolvePrompts(imported.document, options) };
}

/** A schema file of any format, checked. Its own problems are collected, for the compiler to add to. */
export async function readSchemaFile(
  path: string,
  settings: LoadOptions = {},
): Promise<ReadSchema & { imported: Imported }> {
  const imported = await loadSchema({ path }, settings);
  const { schema, problems } = readDocument(imported.document, true);
  return { schema: { ...schema, files: [...imported.files, ...schema.files] }, problems, imported };
}
