import { InputError } from '../errors.ts';
import { type CsvRow, CsvSplitter } from './csv-splitter.ts';

/** How much of a file's start decides its format and dialect. */
export const HEAD_LENGTH = 2 ** 18;

const DELIMITERS = ['\t', ';', ',', '|'];
const SAMPLE_ROWS = 200;
const MOST_TITLE_ROWS = 20;
const DECLARED_DELIMITER = /^"?sep=([^\r\n])"?[,;\t]*$/im;

export interface CsvDialect {
  readonly delimiter: string;
  /** The row that names the columns. What stands above it is a title or a comment. */
  readonly header: CsvRow;
  /** Every cell is in quotes, so `""` cannot be told from an empty cell. */
  readonly quotesEverything: boolean;
}

/** How many cells a row has up to its last filled one. */
export function extentOf({ cells }: CsvRow): number {
  return cells.findLastIndex((cell) => cell !== null && cell !== '') + 1;
}

/** The most frequent of `numbers` and its frequency. In a tie the larger number wins. */
function modeOf(numbers: readonly number[]): { value: number; frequency: number } {
  const frequencies = new Map<number, number>();
  for (const number of numbers) frequencies.set(number, (frequencies.get(number) ?? 0) + 1);
  const [value, frequency] = [...frequencies].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0] ?? [1, 0];
  return { value, frequency };
}

interface Trial {
  readonly delimiter: string;
  readonly rows: CsvRow[];
  readonly width: number;
  /** The share of rows that the delimiter cuts into `width` cells; 0 if it is no delimiter at all. */
  readonly agreement: number;
  readonly quotesEverything: boolean;
}

function tryDelimiter(head: string, file: string, delimiter: string, isWhole: boolean): Trial {
  const splitter = new CsvSplitter(file, delimiter, true);
  const rows = splitter
    .push(head, isWhole)
    .filter((row) => extentOf(row) > 0 && !DECLARED_DELIMITER.test(row.cells.join(delimiter)))
    .slice(0, SAMPLE_ROWS);
  const widths = rows.map(({ cells }) => cells.length).filter((width) => width > 1);
  const { value: width, frequency } = modeOf(widths);
  const cuts = widths.length > 0 && (rows[0].cells.length > 1 || widths.length * 2 > rows.length);
  const agreement = cuts ? frequency / rows.length : 0;
  return { delimiter, rows, width, agreement, quotesEverything: splitter.bareCells === 0 };
}

/** The first row that is about as wide as the rows below it. */
function findHeader(rows: readonly CsvRow[]): CsvRow {
  const width = modeOf(rows.map(extentOf)).value;
  const isAboveHeader = (row: CsvRow, next: CsvRow | undefined): boolean => {
    if (next === undefined) return false;
    const extent = extentOf(row);
    if (/^(#|\/\/)/.test(row.cells[0] ?? '') && row.cells.length !== next.cells.length) return true;
    return extent < width && (extent === 1 || extent * 2 <= width || next.line > row.line + 1);
  };
  const header = rows.slice(0, MOST_TITLE_ROWS + 1).find((row, i) => !isAboveHeader(row, rows[i + 1]));
  // Taking a row of numbers for the header would lose data. With the first row, the mismatch gets an error.
  return header === undefined || header.cells.some((cell) => /^-?[\d.,]+$/.test(cell ?? '') && !isYear(cell))
    ? rows[0]
    : header;
}

/** Years name the columns of many published tables. */
export function isYear(cell: string | null): boolean {
  return /^(19|20)\d\d$/.test(cell ?? '');
}

/** The dialect of text that starts with exactly these columns, as Headwater's own CSV does. It needs no guess. */
export function dialectWithHeader(text: string, names: readonly string[]): CsvDialect | undefined {
  const longestHeader = names.reduce((length, name) => length + 2 * name.length + 3, 2);
  const [header] = new CsvSplitter('', ',', true).push(text.slice(0, longestHeader), true);
  const matches = header?.cells.length === names.length && names.every((name, i) => name === header.cells[i]);
  return matches ? { delimiter: ',', header, quotesEverything: false } : undefined;
}

/** Finds the delimiter and the header from a file's first `HEAD_LENGTH` characters, or more. */
export function detectDialect(text: string, file: string): CsvDialect {
  const secondLineEnd = text.indexOf('\n', text.indexOf('\n') + 1);
  const head = text.slice(0, Math.max(HEAD_LENGTH, secondLineEnd + 1));
  const isWhole = text.length < HEAD_LENGTH;
  const declared = DECLARED_DELIMITER.exec(head.trimStart().split(/[\r\n]/, 1)[0])?.[1];
  const [best] = (declared === undefined ? DELIMITERS : [declared])
    .map((delimiter) => tryDelimiter(head, file, delimiter, isWhole))
    .sort((a, b) => b.agreement - a.agreement || b.width - a.width);
  const { delimiter, rows, quotesEverything } =
    best.agreement > 0 || declared !== undefined ? best : tryDelimiter(head, file, ',', isWhole);
  if (rows.length === 0) {
    const found = isWhole ? 'the file is empty' : `no row ends within the first ${HEAD_LENGTH} characters`;
    throw new InputError(`${found}; expected a row of column names`, { file });
  }
  return { delimiter, header: findHeader(rows), quotesEverything };
}
