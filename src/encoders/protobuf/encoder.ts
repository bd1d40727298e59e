import type { z } from 'zod';
import { ByteWriter } from '../../core/byte-writer.ts';
import type { Encoder, EncoderContext } from '../../core/encoder.ts';
import { InputError } from '../../core/errors.ts';
import type { MasterInfo } from '../../core/event.ts';
import { writeEvent, writeZigzag } from '../binary.ts';
import { framedDocument } from '../framing.ts';
import { pathFor } from '../schema-file.ts';
import { planSchemas } from '../schema-plan.ts';
import { deriveProto } from './derive.ts';
import { fitProto, sized } from './fit.ts';
import type { protobufOptions } from './index.ts';
import type { ProtoSchema } from './model.ts';

type Options = z.output<typeof protobufOptions>;

async function schemaSource({ schema_file, message_type }: Options): Promise<(master: MasterInfo) => ProtoSchema> {
  if (schema_file === undefined) {
    if (message_type !== undefined) throw new InputError('message_type is set, and schema_file is not');
    return deriveProto;
  }
  const { readProto } = await import('./read.ts');
  return (master) => readProto(pathFor(schema_file, master), message_type, master.name);
}

/** After the schema's id, Confluent's format says which of its messages this is. The first is a single 0. */
function withIndexes(prefix: Buffer, indexes: readonly number[]): Buffer {
  const out = new ByteWriter(16);
  out.append(prefix);
  for (const number of indexes.join() === '0' ? [0] : [indexes.length, ...indexes]) writeZigzag(out, number);
  return out.take();
}

export async function createProtobufEncoder(options: Options, context: EncoderContext): Promise<Encoder> {
  const schemaOf = await schemaSource(options);
  const plans = await planSchemas(options, context, (master, problems) => {
    const schema = schemaOf(master);
    const write = problems.attempt(() => fitProto(schema.message, master.type, master.name), { file: schema.file });
    return write && { ...schema, write: context.carrier === 'messages' ? write : sized(write) };
  });
  const prefixes = plans.map(({ prefix, indexes }) => prefix && withIndexes(prefix, indexes));
  return {
    encode({ master, value }, out) {
      const prefix = prefixes[master];
      if (prefix) out.append(prefix);
      writeEvent(plans[master].write, out, value);
    },
    terminatorBytes: 0,
    contentType: 'application/x-protobuf',
    openDocument: () => framedDocument(),
  };
}
