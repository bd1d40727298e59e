import { z } from 'zod';
import { cellText } from '../compiler/writers/csv.ts';
import { payloadAt } from '../core/batch.ts';
import { type Column, columnsOf, valueAt } from '../core/columns.ts';
import { type DocumentWriter, defineFormat } from '../core/encoder.ts';
import { isNumber } from '../core/types.ts';

const GAP = '  ';
/** Control characters would move the cursor, and the marks of direction would reorder the line. */
const UNPRINTABLE = /[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu;
const SHORT_ESCAPES: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

export function printable(text: string): string {
  const escapeOf = (found: string): string => `\\u${found.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return text.replace(UNPRINTABLE, (found) => SHORT_ESCAPES[found] ?? escapeOf(found));
}

/** One Master's rows, in columns that only ever grow. */
class Grid {
  readonly #title: string;
  readonly #names: readonly string[];
  readonly #alignsRight: readonly boolean[];
  readonly #widthOf: (text: string) => number;
  readonly #widths: number[];

  constructor(title: string, columns: readonly Column[], widthOf: (text: string) => number) {
    this.#title = title;
    this.#names = columns.map(({ name }) => printable(name));
    this.#alignsRight = columns.map(({ type }) => isNumber(type) || type.kind === 'int64');
    this.#widthOf = widthOf;
    this.#widths = this.#names.map(widthOf);
  }

  /** Widens the columns for these rows, and tells whether it had to. */
  widen(rows: readonly (readonly string[])[]): boolean {
    const before = this.#widths.join();
    for (const row of rows) {
      for (const [i, cell] of row.entries()) this.#widths[i] = Math.max(this.#widths[i], this.#widthOf(cell));
    }
    return this.#widths.join() !== before;
  }

  header(): string {
    return this.#title + this.line(this.#names) + this.line(this.#widths.map((width) => '-'.repeat(width)));
  }

  line(cells: readonly string[]): string {
    const padded = cells.map((cell, i) => {
      const padding = ' '.repeat(this.#widths[i] - this.#widthOf(cell));
      return this.#alignsRight[i] ? padding + cell : cell + (i < cells.length - 1 ? padding : '');
    });
    return `${padded.join(GAP)}\n`;
  }
}

/** Shows rows as soon as they come. The header is repeated when the columns grow or another Master's rows follow. */
function tableDocument(grids: readonly Grid[], master: number | undefined): DocumentWriter {
  let shown: Grid | undefined;
  return {
    append(batch, start, end) {
      const rowsByMaster: string[][][] = grids.map(() => []);
      for (let i = start; i < end; i++) rowsByMaster[batch.masters[i]].push(payloadAt(batch, i).toString().split('\t'));
      let text = '';
      for (const [i, rows] of rowsByMaster.entries()) {
        if (rows.length === 0) continue;
        const grid = grids[i];
        if (grid.widen(rows) || grid !== shown) text += (shown ? '\n' : '') + grid.header();
        shown = grid;
        for (const row of rows) text += grid.line(row);
      }
      return [Buffer.from(text)];
    },
    end: () => (shown || master === undefined ? [] : [Buffer.from(grids[master].header())]),
  };
}

export const table = defineFormat({
  name: 'table',
  summary: 'Aligned columns, for reading in a terminal',
  extensions: ['txt'],
  options: z.strictObject({}),
  carriers: ['documents'],
  tolerance: 'values',
  async create(_options, { masters }) {
    const { default: stringWidth } = await import('string-width');
    const columns = masters.map(({ type }) => columnsOf(type));
    const titles = masters.map(({ name }) => (masters.length > 1 ? `${printable(name)}:\n` : ''));
    return {
      // No cell holds a tab, so tabs keep them apart until the document lays them out.
      encode({ master, value }, out) {
        const cells = columns[master].map(({ path, type }) => printable(cellText(valueAt(value, path), type)));
        out.text(`${cells.join('\t')}\n`);
      },
      terminatorBytes: 1,
      contentType: 'text/plain; charset=utf-8',
      openDocument: ([master]) =>
        tableDocument(
          titles.map((title, i) => new Grid(title, columns[i], stringWidth)),
          master,
        ),
    };
  },
});
