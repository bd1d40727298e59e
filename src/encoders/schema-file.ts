// What the formats with a schema language share: options for files, and names.
import { z } from 'zod';
import { show } from '../core/errors.ts';
import type { MasterInfo } from '../core/event.ts';
import { IDENTIFIERS, MASTER_PLACEHOLDER, type NameRules, nameClaimer, safeNames } from '../core/names.ts';
import { text } from '../core/options.ts';
import { suggestion } from '../core/suggest.ts';
import type { FieldType, ObjectType } from '../core/types.ts';

/** The Avro namespace and the Protobuf package of derived schemas. */
export const NAMESPACE = 'headwater';

const OWN_FIELDS = new Map([
  ['eventtime', 'set eventtime: false on the Master'],
  ['source', 'set include_source: false on the Master'],
  ['_id', 'run without --ids'],
]);

export const schemaFileOptions = z.strictObject({
  schema_file: text.optional().meta({
    description: "Your own schema, in place of the derived one. `{master}` stands for the Master's name",
    localFile: true,
  }),
  save_schema: text.optional().meta({
    description: "A file to write the schema to, for readers. `{master}` stands for the Master's name",
    localFile: true,
  }),
});

/** A Master's own path. Its name cannot lead to another folder. */
export function pathFor(template: string, master: MasterInfo): string {
  return template.split(MASTER_PLACEHOLDER).join(master.name.replace(/[/\\]|^\./g, '_'));
}

/** Gives distinct names in PascalCase to the records of one schema. No built-in type is spelled that way. */
export function recordNamer(): (words: string) => string {
  return nameClaimer({
    clean: (words) =>
      words
        .split(/[^A-Za-z\d]+/)
        .map((word) => word.charAt(0).toUpperCase() + word.slice(1))
        .join('')
        .replace(/^(?![A-Z])/, 'Record'),
  });
}

/** An object's fields by the names that they have in a schema. */
export function fieldsBySafeName({ fields }: ObjectType, rules: NameRules = IDENTIFIERS): Map<string, FieldType> {
  const names = safeNames(
    fields.map(({ name }) => name),
    rules,
  );
  return new Map(fields.map((field, i) => [names[i], field]));
}

/** The message for a field of the event that the user's schema lacks. Leaving it out would lose data unnoticed. */
export function surplusField(path: string, name: string, known: readonly string[]): string {
  const mend = OWN_FIELDS.has(name) ? `; add it there, or ${OWN_FIELDS.get(name)}` : suggestion(name, known);
  return `${path} has the field ${show(name)}, which the schema lacks${mend}`;
}
