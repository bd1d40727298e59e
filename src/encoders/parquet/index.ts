import { z } from 'zod';
import { defineFormat } from '../../core/encoder.ts';
import { wholeNumber } from '../../core/options.ts';
import { writeEvent } from '../binary.ts';
import { loadCodec } from '../codecs.ts';

const CODEC_IDS = { none: 0, snappy: 1, gzip: 2 } as const;

export const parquet = defineFormat({
  name: 'parquet',
  summary: 'Typed and nested columns, written a row group at a time',
  extensions: ['parquet'],
  options: z.strictObject({
    codec: z.enum(['snappy', 'gzip', 'none']).default('snappy').meta({ description: 'How pages are compressed' }),
    row_group_size: wholeNumber(1).default(1_000_000).meta({
      description: 'The most rows in a row group. One also ends at about 32 MiB before compression',
    }),
  }),
  carriers: ['documents'],
  oneMasterPerDocument: true,
  tolerance: 'none',
  async create(options, { masters }) {
    const [{ Layout }, { ParquetFile }] = await Promise.all([import('./layout.ts'), import('./file.ts')]);
    const codec = { id: CODEC_IDS[options.codec], compress: await loadCodec(options.codec) };
    const layouts = masters.map((master) => new Layout(master));
    return {
      encode: (event, out) => writeEvent(layouts[event.master].write, out, event.value),
      terminatorBytes: 0,
      contentType: 'application/vnd.apache.parquet',
      readableOnlyWhenEnded: true,
      openDocument: ([master = 0]) => new ParquetFile(layouts[master], codec, options.row_group_size),
    };
  },
});
