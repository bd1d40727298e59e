import type { z } from 'zod';
import type { Encoder, EncoderContext } from '../../core/encoder.ts';
import { Problems } from '../../core/errors.ts';
import { writeEvent } from '../binary.ts';
import { Registry } from '../registry.ts';
import { saveSchemas } from '../schema-file.ts';
import { containerOpener } from './container.ts';
import { fitAvro } from './fit.ts';
import type { avroOptions } from './index.ts';
import { avroSchemaOf } from './schema.ts';

export async function createAvroEncoder(
  options: z.output<typeof avroOptions>,
  context: EncoderContext,
): Promise<Encoder> {
  const { masters } = context;
  const registry = Registry.of(options, context);

  const problems = new Problems();
  const schemas = masters.map((master) => avroSchemaOf(master, options.schema_file));
  const writers = masters.flatMap(
    ({ type, name }, i) => problems.attempt(() => fitAvro(schemas[i], type, name), schemas[i].place) ?? [],
  );
  problems.throwIfAny();
  const texts = schemas.map(({ text }) => text);
  saveSchemas(options.save_schema, masters, texts);

  const prefixes: (Buffer | undefined)[] = [];
  for (const [i, master] of masters.entries()) {
    const { text, root } = schemas[i];
    prefixes.push(await registry?.prefixFor(master, { type: 'AVRO', text, name: root.name ?? master.name }));
  }
  const openContainer = await containerOpener(options.codec);
  return {
    encode({ master, value }, out) {
      const prefix = prefixes[master];
      if (prefix) out.append(prefix);
      writeEvent(writers[master], out, value);
    },
    terminatorBytes: 0,
    contentType: context.carrier === 'messages' ? 'avro/binary' : 'application/avro',
    readableOnlyWhenEnded: true,
    openDocument: ([master = 0]) => openContainer(texts[master]),
  };
}
