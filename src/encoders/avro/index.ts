import { z } from 'zod';
import { defineFormat } from '../../core/encoder.ts';
import { registryOptions } from '../registry.ts';
import { schemaFileOptions } from '../schema-file.ts';

export const avroOptions = z.strictObject({
  codec: z
    .enum(['none', 'deflate', 'snappy'])
    .default('deflate')
    .meta({ description: "How a file's blocks are compressed" }),
  ...schemaFileOptions.shape,
  ...registryOptions.shape,
});

export const avro = defineFormat({
  name: 'avro',
  summary: "Avro container files, or messages in bare Avro or Confluent's wire format",
  extensions: ['avro'],
  options: avroOptions,
  carriers: ['documents', 'messages'],
  oneMasterPerDocument: true,
  tolerance: 'none',
  create: async (options, context) => (await import('./encoder.ts')).createAvroEncoder(options, context),
});
