import { InputError, show } from '../errors.ts';
import { countLineBreaks, Splitter } from './splitter.ts';

export interface CsvRow {
  /** Where the row starts, from 1. */
  readonly line: number;
  /** Padding outside quotes is removed. An empty cell is null, unless it is written `""`. */
  readonly cells: (string | null)[];
}

const [TAB, LF, CR, SPACE, QUOTE] = ['\t', '\n', '\r', ' ', '"'].map((character) => character.charCodeAt(0));
const UNFINISHED = -1;

/** Where the quoted cell that opens at `start` closes. */
function closingQuote(text: string, start: number): number {
  let at = text.indexOf('"', start + 1);
  while (at !== -1 && text.charCodeAt(at + 1) === QUOTE) at = text.indexOf('"', at + 2);
  return at;
}

/** Splits RFC 4180 text with any delimiter and any line ends. A quote inside an unquoted cell is text. */
export class CsvSplitter extends Splitter<CsvRow> {
  /** How many cells so far held something without quotes. */
  bareCells = 0;
  readonly #delimiter: number;
  readonly #forgiving: boolean;

  /** `forgiving` reads misplaced quotes as text, for trying out a delimiter. */
  constructor(file: string, delimiter: string, forgiving = false) {
    super(file);
    this.#delimiter = delimiter.charCodeAt(0);
    this.#forgiving = forgiving;
  }

  protected scan(text: string, isLast: boolean, rows: CsvRow[]): number {
    let at = 0;
    while (at < text.length) {
      const next = this.#row(text, at, isLast, rows);
      if (next === UNFINISHED) break;
      at = next;
    }
    return Math.min(at, text.length);
  }

  #row(text: string, start: number, isLast: boolean, rows: CsvRow[]): number {
    const cells: CsvRow['cells'] = [];
    let line = this.line;
    let at = start;
    for (; ; at++) {
      at = this.#skipPadding(text, at);
      const close = text.charCodeAt(at) === QUOTE ? closingQuote(text, at) : undefined;
      if (close === -1 && !isLast) return UNFINISHED;
      const end = this.#cellEnd(text, close === undefined || close === -1 ? at : close + 1);
      if (end === text.length && !isLast) return UNFINISHED;

      if (close !== undefined && close !== -1 && this.#skipPadding(text, close + 1) === end) {
        const cell = text.slice(at + 1, close);
        line += countLineBreaks(cell);
        cells.push(cell.replaceAll('""', '"'));
      } else if (close === undefined || this.#forgiving) {
        const cell = text.slice(at, end).trim();
        if (cell !== '') this.bareCells++;
        cells.push(cell === '' ? null : cell);
      } else {
        const problem = close === -1 ? 'is never closed' : 'is closed before the end of its cell';
        throw new InputError(
          `the quote that opens ${show(text.slice(at, Math.min(end, at + 40)))} ${problem}; put the whole cell in quotes, and write a quote inside it as ""`,
          { file: this.file, line },
        );
      }
      at = end;
      if (text.charCodeAt(at) !== this.#delimiter) break;
    }
    if (text.charCodeAt(at) === CR) {
      if (at + 1 === text.length && !isLast) return UNFINISHED;
      if (text.charCodeAt(at + 1) === LF) at++;
    }
    rows.push({ line: this.line, cells });
    this.line = line + 1;
    return at + 1;
  }

  #skipPadding(text: string, start: number): number {
    for (let at = start; ; at++) {
      const code = text.charCodeAt(at);
      if (code === this.#delimiter || (code !== SPACE && code !== TAB)) return at;
    }
  }

  #cellEnd(text: string, start: number): number {
    const delimiter = this.#delimiter;
    for (let at = start; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code === delimiter || code === LF || code === CR) return at;
    }
    return text.length;
  }
}
