import { z } from 'zod';
import { SCALAR_FIELD } from '../core/columns.ts';
import { type DocumentWriter, defineFormat } from '../core/encoder.ts';
import type { MasterInfo } from '../core/event.ts';
import { type DataType, objectOf } from '../core/types.ts';
import { bytesOf, framedDocument } from './framing.ts';
import { jsonEncoder } from './json.ts';
import { jsonSchemaOf } from './json-schema.ts';

const RECORDS_PER_STATE = 10_000;

const lineOf = (message: object): string => `${JSON.stringify(message)}\n`;

/** A record must be an object, so any other event becomes the field of one. */
const isRecord = (type: DataType): boolean => type.kind === 'object' && !type.nullable;

function schemaLine({ type, keyFields = [] }: MasterInfo, stream: string): string {
  const schema = jsonSchemaOf(isRecord(type) ? type : objectOf({ [SCALAR_FIELD]: type }));
  return lineOf({ type: 'SCHEMA', stream, schema, key_properties: isRecord(type) ? keyFields : [] });
}

/** Adds STATE messages that count each stream's records. They go by that count, not by batches. */
function withStates(document: DocumentWriter, streams: readonly string[]): DocumentWriter {
  const counts = streams.map(() => 0);
  let total = 0;
  const state = (): Buffer => {
    const bookmarks = streams.flatMap((stream, i) => (counts[i] > 0 ? [[stream, { records: counts[i] }]] : []));
    return Buffer.from(lineOf({ type: 'STATE', value: { bookmarks: Object.fromEntries(bookmarks) } }));
  };
  return {
    append(batch, start, end) {
      const chunks = document.append(batch, start, start);
      for (let first = start, i = start + 1; i <= end; i++) {
        counts[batch.masters[i - 1]]++;
        const isDue = ++total % RECORDS_PER_STATE === 0;
        if (!isDue && i < end) continue;
        chunks.push(bytesOf(batch, first, i));
        first = i;
        if (isDue) chunks.push(state());
      }
      return chunks;
    },
    end: () => [...document.end(), state()],
  };
}

export const singer = defineFormat({
  name: 'singer',
  summary: 'The output of a Singer tap: SCHEMA, RECORD and STATE messages',
  extensions: ['singer'],
  options: z.strictObject({}),
  carriers: ['documents'],
  tolerance: 'none',
  async create(_options, { masters }) {
    const streams = masters.map(({ name }) => name);
    const schemas = masters.map((master, i) => schemaLine(master, streams[i]));
    return {
      encode: jsonEncoder(masters, ({ name, type }) => {
        const start = `{"type":"RECORD","stream":${JSON.stringify(name)},"record":`;
        return isRecord(type) ? [start, '}\n'] : [`${start}{"${SCALAR_FIELD}":`, '}}\n'];
      }),
      terminatorBytes: 1,
      contentType: 'application/x-ndjson',
      openDocument: (held) => withStates(framedDocument(held.map((master) => schemas[master]).join('')), streams),
    };
  },
});
