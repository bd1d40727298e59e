import { z } from 'zod';
import { type CsvStyle, compileCsvWriter, csvCell } from '../compiler/writers/csv.ts';
import { columnsOf, valueAt } from '../core/columns.ts';
import { defineFormat, type Format } from '../core/encoder.ts';
import { flag, parsed } from '../core/options.ts';
import { framedDocument } from './framing.ts';

const NAMED_DELIMITERS = new Map([
  ['tab', '\t'],
  ['\\t', '\t'],
  ['space', ' '],
]);

const delimiter = parsed('"tab" or one character other than a letter, a digit, a quote and . : + -', (value) => {
  const character = NAMED_DELIMITERS.get(String(value).toLowerCase()) ?? String(value);
  return /^[^\p{L}\p{N}\p{Cs}".:+\-\r\n]$/u.test(character) ? character : undefined;
});

function delimitedFormat(name: string, summary: string, mediaType: string, usualDelimiter: string): Format {
  return defineFormat({
    name,
    summary,
    extensions: [name],
    options: z.strictObject({
      delimiter: delimiter.default(usualDelimiter).meta({ description: 'The character between cells, or `tab`' }),
      header: flag.default(true).meta({ description: 'Start each file with the names of the columns' }),
      escape_formulas: flag.default(false).meta({
        description: "Put ' before text that a spreadsheet would run as a formula",
      }),
    }),
    carriers: ['documents', 'messages'],
    sameBytesEverywhere: true,
    oneMasterPerDocument: true,
    tolerance: 'values',
    async create(options, { masters }) {
      const style: CsvStyle = { delimiter: options.delimiter, escapeFormulas: options.escape_formulas };
      const lineOf = (cells: readonly string[]): string => `${cells.join(style.delimiter)}\n`;
      const columns = masters.map(({ type }) => columnsOf(type));
      const writers = masters.map(({ type }) => compileCsvWriter(type, style));
      return {
        encode({ master, value, source, irregular }, out) {
          if (irregular) {
            out.text(lineOf(columns[master].map(({ path, type }) => csvCell(valueAt(value, path), style, type))));
          } else {
            writers[master](out, value, source);
          }
        },
        terminatorBytes: 1,
        contentType: `${mediaType}; charset=utf-8`,
        openDocument([master = 0]) {
          const names = columns[master]?.map((column) => csvCell(column.name, style));
          return framedDocument(options.header && names ? lineOf(names) : '');
        },
      };
    },
  });
}

export const csv = delimitedFormat(
  'csv',
  'Comma-separated values, with nested fields as dotted columns',
  'text/csv',
  ',',
);
export const tsv = delimitedFormat('tsv', 'CSV with tabs between the cells', 'text/tab-separated-values', '\t');
