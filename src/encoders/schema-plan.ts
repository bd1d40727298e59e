// What Avro, Protobuf and JSON Schema do before the first event: make, save and register each Master's schema.

import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import type { EncoderContext } from '../core/encoder.ts';
import { InputError, Problems } from '../core/errors.ts';
import type { MasterInfo } from '../core/event.ts';
import { MASTER_PLACEHOLDER } from '../core/names.ts';
import { writing } from '../core/text.ts';
import { Registry, type RegistryOptions, type RegistrySchema } from './registry.ts';
import { pathFor } from './schema-file.ts';

/** With a registry, `prefix` starts each message. */
type Plan<Schema> = Schema & { readonly prefix?: Buffer };

function save(template: string, schemas: readonly { master: MasterInfo; schema: RegistrySchema }[]): void {
  if (new Set(schemas.map(({ schema }) => schema.text)).size > 1 && !template.includes(MASTER_PLACEHOLDER)) {
    throw new InputError(
      `save_schema: there are ${schemas.length} Masters, so put ${MASTER_PLACEHOLDER} into the path`,
    );
  }
  for (const { master, schema } of schemas) {
    const path = pathFor(template, master);
    writing(path, { file: 'save_schema' }, () => {
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, schema.text);
    });
  }
}

/**
 * The plans by Master. One that the sink does not take has none, and need not fit the user's schema. `schemaOf` throws
 * its problems or adds them; nothing is saved or registered if there are any.
 */
export async function planSchemas<Schema extends RegistrySchema>(
  options: RegistryOptions & { readonly save_schema?: string },
  context: EncoderContext,
  schemaOf: (master: MasterInfo, problems: Problems) => Schema | undefined,
): Promise<Plan<Schema>[]> {
  const registry = Registry.of(options, context);
  const problems = new Problems();
  const schemas = context.masters.flatMap((master, index) => {
    const schema = context.takes(index) && problems.attempt(() => schemaOf(master, problems));
    return schema ? [{ index, master, schema }] : [];
  });
  problems.throwIfAny();
  if (options.save_schema !== undefined) save(options.save_schema, schemas);

  const plans: Plan<Schema>[] = [];
  for (const { index, master, schema } of schemas) {
    plans[index] = { ...schema, prefix: await registry?.prefixFor(master, schema) };
  }
  return plans;
}
