import type { z } from 'zod';
import type { Encoder, EncoderContext } from '../../core/encoder.ts';
import { writeEvent } from '../binary.ts';
import { planSchemas } from '../schema-plan.ts';
import { containerOpener } from './container.ts';
import { fitAvro } from './fit.ts';
import type { avroOptions } from './index.ts';
import { avroSchemaOf } from './schema.ts';

export async function createAvroEncoder(
  options: z.output<typeof avroOptions>,
  context: EncoderContext,
): Promise<Encoder> {
  const plans = await planSchemas(options, context, (master, problems) => {
    const schema = avroSchemaOf(master, options.schema_file);
    const write = problems.attempt(() => fitAvro(schema, master.type, master.name), schema.place);
    return write && { type: 'AVRO', text: schema.text, name: schema.root.name ?? master.name, write };
  });
  const openContainer = await containerOpener(options.codec);
  return {
    encode({ master, value }, out) {
      const { prefix, write } = plans[master];
      if (prefix) out.append(prefix);
      writeEvent(write, out, value);
    },
    terminatorBytes: 0,
    contentType: context.carrier === 'messages' ? 'avro/binary' : 'application/avro',
    readableOnlyWhenEnded: true,
    openDocument: ([master]) => openContainer(plans[master].text),
  };
}
