import type { z } from 'zod';
import { ByteWriter } from '../../core/byte-writer.ts';
import type { Encoder, EncoderContext } from '../../core/encoder.ts';
import { InputError, Problems } from '../../core/errors.ts';
import type { MasterInfo } from '../../core/event.ts';
import { writeEvent, writeZigzag } from '../binary.ts';
import { framedDocument } from '../framing.ts';
import { Registry } from '../registry.ts';
import { pathFor, saveSchemas } from '../schema-file.ts';
import { deriveProto } from './derive.ts';
import { fitProto, sized } from './fit.ts';
import type { protobufOptions } from './index.ts';
import type { ProtoSchema } from './model.ts';

type Options = z.output<typeof protobufOptions>;

async function schemasOf(
  { schema_file, message_type }: Options,
  masters: readonly MasterInfo[],
): Promise<ProtoSchema[]> {
  if (schema_file === undefined) {
    if (message_type !== undefined) throw new InputError('message_type is set, and schema_file is not');
    return masters.map(deriveProto);
  }
  const { readProto } = await import('./read.ts');
  return masters.map((master) => readProto(pathFor(schema_file, master), message_type, master.name));
}

/** After the schema's id, Confluent's format says which of its messages this is. The first is a single 0. */
function withIndexes(prefix: Buffer, indexes: readonly number[]): Buffer {
  const out = new ByteWriter(16);
  out.append(prefix);
  for (const number of indexes.join() === '0' ? [0] : [indexes.length, ...indexes]) writeZigzag(out, number);
  return out.take();
}

export async function createProtobufEncoder(options: Options, context: EncoderContext): Promise<Encoder> {
  const { masters } = context;
  const isFile = context.carrier !== 'messages';
  const registry = Registry.of(options, context);
  const schemas = await schemasOf(options, masters);

  const problems = new Problems();
  const writers = masters.flatMap(({ type, name }, i) => {
    const write = problems.attempt(() => fitProto(schemas[i].message, type, name), { file: schemas[i].file });
    return write && isFile ? sized(write) : (write ?? []);
  });
  problems.throwIfAny();
  saveSchemas(
    options.save_schema,
    masters,
    schemas.map(({ text }) => text),
  );

  const prefixes: (Buffer | undefined)[] = [];
  for (const [i, master] of masters.entries()) {
    prefixes.push(registry && withIndexes(await registry.prefixFor(master, schemas[i]), schemas[i].indexes));
  }
  return {
    encode({ master, value }, out) {
      const prefix = prefixes[master];
      if (prefix) out.append(prefix);
      writeEvent(writers[master], out, value);
    },
    terminatorBytes: 0,
    contentType: 'application/x-protobuf',
    openDocument: () => framedDocument(),
  };
}
