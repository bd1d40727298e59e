import { z } from 'zod';
import { compileJsonWriter } from '../compiler/writers/json.ts';
import { defineFormat } from '../core/encoder.ts';
import { InputError } from '../core/errors.ts';
import type { DataType } from '../core/types.ts';
import { framedDocument } from './framing.ts';
import { registryOptions } from './registry.ts';
import { NAMESPACE, recordNamer, schemaFileOptions } from './schema-file.ts';
import { planSchemas } from './schema-plan.ts';

type JsonSchema = { readonly type?: string | readonly string[]; readonly [keyword: string]: unknown };

const SCALARS: Readonly<Record<Exclude<DataType['kind'], 'array' | 'object'>, JsonSchema>> = {
  null: { type: 'null' },
  boolean: { type: 'boolean' },
  int: { type: 'integer' },
  int64: { type: 'integer' },
  float: { type: 'number' },
  decimal: { type: 'number' },
  string: { type: 'string' },
  timestamp: { type: 'string', format: 'date-time' },
  date: { type: 'string', format: 'date' },
  bytes: { type: 'string', contentEncoding: 'base64' },
  any: {},
};

function presentSchemaOf(type: DataType): JsonSchema {
  if (type.kind === 'array') return { type: 'array', items: jsonSchemaOf(type.items) };
  if (type.kind !== 'object') return SCALARS[type.kind];
  const required = type.fields.filter(({ optional }) => !optional).map(({ name }) => name);
  return {
    type: 'object',
    properties: Object.fromEntries(type.fields.map((field) => [field.name, jsonSchemaOf(field.type)])),
    required: required.length > 0 ? required : undefined,
    // A registry lets a field be added only to an object that was closed.
    additionalProperties: false,
  };
}

/** The JSON Schema of a type's values as JSON, in keywords that drafts 4 to 2020-12 read alike. */
export function jsonSchemaOf(type: DataType): JsonSchema {
  const schema = presentSchemaOf(type);
  const lacksNull = type.nullable && schema.type !== undefined && schema.type !== 'null';
  return lacksNull ? { ...schema, type: ['null', String(schema.type)] } : schema;
}

export const jsonSchema = defineFormat({
  name: 'json-schema',
  aliases: ['jsonschema', 'json_schema'],
  summary: "JSON messages in Confluent's wire format, with a JSON Schema in the registry",
  extensions: ['json'],
  options: z.strictObject({ save_schema: schemaFileOptions.shape.save_schema, ...registryOptions.shape }),
  carriers: ['messages'],
  tolerance: 'none',
  async create(options, context) {
    if (options.registry === undefined) {
      throw new InputError('the format json-schema needs the option registry; for plain JSON, use json');
    }
    const plans = await planSchemas(options, context, ({ name, type }) => {
      const title = `${NAMESPACE}.${recordNamer()(name)}`;
      const text = JSON.stringify({ $schema: 'http://json-schema.org/draft-07/schema#', title, ...jsonSchemaOf(type) });
      return { type: 'JSON', text, name: title, write: compileJsonWriter(type, '', '') };
    });
    return {
      encode({ master, value, source }, out) {
        const { prefix, write } = plans[master];
        if (prefix) out.append(prefix);
        write(out, value, source);
      },
      terminatorBytes: 0,
      contentType: 'application/octet-stream',
      openDocument: () => framedDocument(),
    };
  },
});
