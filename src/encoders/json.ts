import { z } from 'zod';
import { compileJsonWriter } from '../compiler/writers/json.ts';
import { bufferOf } from '../core/batch.ts';
import { type DocumentWriter, defineFormat, type Encoder } from '../core/encoder.ts';
import type { MasterInfo } from '../core/event.ts';
import { toJson } from '../core/json.ts';
import { flag } from '../core/options.ts';
import { bytesOf } from './framing.ts';

const INDENT = '  ';
/** What follows each event of an array. The document leaves it off the last one. */
const SEPARATOR = ',\n';

/** Encodes each event as compact JSON, between the two texts that `around` gives for its Master. */
export function jsonEncoder(
  masters: readonly MasterInfo[],
  around: (master: MasterInfo) => readonly [before: string, after: string],
): Encoder['encode'] {
  const frames = masters.map(around);
  const writers = masters.map(({ type }, i) => compileJsonWriter(type, ...frames[i]));
  return (event, out) => {
    if (event.irregular || event.tombstone) out.text(frames[event.master].join(toJson(event.value)));
    else writers[event.master](out, event.value, event.source);
  };
}

/** `toJson`, laid out as `JSON.stringify` does with an indent of two. */
function prettyJson(value: unknown, margin: string): string {
  if (typeof value !== 'object' || value === null || value instanceof Date) return toJson(value);
  const inner = margin + INDENT;
  const [open, close] = Array.isArray(value) ? '[]' : '{}';
  const lines = Array.isArray(value)
    ? value.map((item) => inner + prettyJson(item, inner))
    : Object.entries(value)
        .filter(([, member]) => member !== undefined)
        .map(([name, member]) => `${inner}${JSON.stringify(name)}: ${prettyJson(member, inner)}`);
  return lines.length === 0 ? open + close : `${open}\n${lines.join(',\n')}\n${margin}${close}`;
}

function arrayDocument(isIndented: boolean): DocumentWriter {
  let isEmpty = true;
  return {
    append(batch, start, end) {
      const items = bufferOf(bytesOf(batch, start, end)).subarray(0, -SEPARATOR.length);
      if (items.length === 0) return [];
      const lead = Buffer.from(isEmpty ? '[\n' : SEPARATOR);
      isEmpty = false;
      return [lead, isIndented ? Buffer.from(INDENT + items.toString().replaceAll('\n', `\n${INDENT}`)) : items];
    },
    end: () => [Buffer.from(isEmpty ? '[]\n' : '\n]\n')],
  };
}

export const json = defineFormat({
  name: 'json',
  summary: 'One JSON array per file, or one JSON value per message',
  extensions: ['json'],
  options: z.strictObject({
    pretty: flag.default(false).meta({ description: 'Indent, with a line for each field' }),
  }),
  carriers: ['documents', 'messages'],
  sameBytesEverywhere: true,
  tolerance: 'any',
  async create({ pretty }, { masters }) {
    return {
      encode: pretty
        ? (event, out) => out.text(prettyJson(event.value, '') + SEPARATOR)
        : jsonEncoder(masters, () => ['', SEPARATOR]),
      terminatorBytes: SEPARATOR.length,
      contentType: 'application/json',
      readableOnlyWhenEnded: true,
      openDocument: () => arrayDocument(pretty),
    };
  },
});
