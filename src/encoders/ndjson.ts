import { z } from 'zod';
import { defineFormat } from '../core/encoder.ts';
import { framedDocument } from './framing.ts';
import { jsonEncoder } from './json.ts';

export const ndjson = defineFormat({
  name: 'ndjson',
  aliases: ['jsonl'],
  summary: 'One JSON value per line or message',
  extensions: ['ndjson', 'jsonl'],
  options: z.strictObject({}),
  carriers: ['documents', 'messages'],
  sameBytesEverywhere: true,
  tolerance: 'any',
  async create(_options, { masters, carrier }) {
    return {
      encode: jsonEncoder(masters, () => ['', '\n']),
      terminatorBytes: 1,
      encodesTombstones: true,
      contentType: carrier === 'messages' ? 'application/json' : 'application/x-ndjson',
      openDocument: () => framedDocument(),
    };
  },
});
