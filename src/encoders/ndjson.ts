import { z } from 'zod';
import { defineFormat } from '../core/encoder.ts';
import { toJson } from '../core/json.ts';
import { framedDocument } from './framing.ts';

export const ndjson = defineFormat({
  name: 'ndjson',
  aliases: ['jsonl'],
  summary: 'One JSON value per line or message',
  extensions: ['ndjson', 'jsonl'],
  options: z.strictObject({}),
  carriers: ['documents', 'messages'],
  tolerance: 'any',
  async create(_options, { carrier }) {
    return {
      encode: (event, out) => out.text(`${toJson(event.value)}\n`),
      terminatorBytes: 1,
      contentType: carrier === 'messages' ? 'application/json' : 'application/x-ndjson',
      openDocument: () => framedDocument(),
    };
  },
});
