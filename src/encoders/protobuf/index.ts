import { z } from 'zod';
import { defineFormat } from '../../core/encoder.ts';
import { text } from '../../core/options.ts';
import { registryOptions } from '../registry.ts';
import { schemaFileOptions } from '../schema-file.ts';

export const protobufOptions = z.strictObject({
  ...schemaFileOptions.shape,
  message_type: text.optional().meta({
    description: 'The message in `schema_file`: by default the one named like the Master, or else the first',
  }),
  ...registryOptions.shape,
});

export const protobuf = defineFormat({
  name: 'protobuf',
  aliases: ['proto'],
  summary: "Protobuf messages, bare or in Confluent's wire format; in files, each after its length",
  extensions: ['binpb', 'pb'],
  options: protobufOptions,
  carriers: ['documents', 'messages'],
  oneMasterPerDocument: true,
  tolerance: 'none',
  create: async (options, context) => (await import('./encoder.ts')).createProtobufEncoder(options, context),
});
