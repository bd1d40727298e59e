import { type Column, columnsOf } from '../columns.ts';
import { InputError, show } from '../errors.ts';
import { type CellReader, ColumnSurvey, type Habits } from './cells.ts';
import { type CsvDialect, detectDialect, dialectWithHeader, extentOf, isYear } from './csv-dialect.ts';
import { type CsvRow, CsvSplitter } from './csv-splitter.ts';
import { tryExactJson } from './exact-json.ts';
import { type DataRecord, type ReadOptions, rejectRecord } from './records.ts';
import { refold, setPath } from './restore.ts';

interface TableColumn {
  readonly name: string;
  readonly expected: Column | undefined;
  readonly survey: ColumnSurvey;
  /** A column with neither a name nor a value is only a stray delimiter. */
  isUsed: boolean;
}

const TOTALS = /^(?:grand )?(?:totals?|sum):?$/i;

const foldName = (name: string): string => name.toLowerCase().replace(/[-_\s]/g, '');

/** The one value that all of `values` that are known agree on. */
function consensus<T>(values: readonly (T | undefined)[]): T | undefined {
  const known = new Set(values.filter((value) => value !== undefined));
  return known.size === 1 ? [...known][0] : undefined;
}

/** Turns the rows of a CSV file into typed records, in two passes: `survey` sees every row, and then `reader` does. */
export class CsvTable {
  readonly #file: string;
  readonly #options: ReadOptions;
  readonly #dialect: CsvDialect;
  readonly #columns: TableColumn[];
  /** Set when the expected type allows a record of nothing but nulls. */
  readonly #keepsEmptyRows: boolean;
  #shortRows = 0;
  #endsInTotals = false;
  /** It is surveyed last, to see whether it fits the others. */
  #firstRow: CsvRow | undefined;
  #lastRow: CsvRow | undefined;

  /** `head` is the start of the text, as `detectDialect` needs it. */
  constructor(file: string, head: string, options: ReadOptions = {}) {
    const expected = options.type ? columnsOf(options.type) : [];
    this.#file = file;
    this.#options = options;
    this.#dialect =
      dialectWithHeader(
        head,
        expected.map(({ name }) => name),
      ) ?? detectDialect(head, file);
    this.#keepsEmptyRows = expected.length > 0 && expected.every(({ type }) => type.nullable);
    this.#columns = this.#nameColumns(expected);
  }

  #nameColumns(expected: readonly Column[]): TableColumn[] {
    const { cells, line } = this.#dialect.header;
    const exact = new Map(expected.map((column) => [column.name, column]));
    const written = new Set(cells);
    const folded = new Map(expected.filter(({ name }) => !written.has(name)).map((it) => [foldName(it.name), it]));
    const names = new Set<string>();
    return cells.map((cell, i) => {
      const match = exact.get(cell ?? '') ?? folded.get(foldName(cell ?? ''));
      const name = match?.name ?? (cell?.trim() || `column_${i + 1}`);
      if (names.has(name)) {
        throw new InputError(`two columns are named ${show(name)}; rename one`, { file: this.#file, line });
      }
      names.add(name);
      return { name, expected: match, survey: new ColumnSurvey(name, match?.type), isUsed: Boolean(cell || match) };
    });
  }

  /** A splitter for one pass over the text. */
  splitter(): CsvSplitter {
    return new CsvSplitter(this.#file, this.#dialect.delimiter);
  }

  #isData(row: CsvRow): boolean {
    const { header, quotesEverything } = this.#dialect;
    const { cells } = row;
    if (row.line <= header.line) return false;
    if (extentOf(row) === 0) {
      const hasEmptyText = this.#options.type !== undefined && !quotesEverything && cells.includes('');
      return cells.length === header.cells.length && (this.#keepsEmptyRows || hasEmptyText);
    }
    // Files that were joined end to end repeat their header.
    return header.cells.length === 1 || header.cells.some((name, i) => name !== cells[i]);
  }

  survey(rows: readonly CsvRow[]): void {
    const columns = this.#columns;
    for (const row of rows) {
      if (!this.#isData(row) || extentOf(row) > columns.length) continue;
      if (row.cells.length < extentOf(this.#dialect.header)) this.#shortRows++;
      this.#lastRow = row;
      this.#endsInTotals = TOTALS.test(row.cells[0] ?? '') && columns[0].survey.isTyped;
      if (this.#firstRow) this.#surveyCells(row);
      else this.#firstRow = row;
    }
  }

  #surveyCells({ cells, line }: CsvRow): void {
    const columns = this.#columns;
    for (let i = 0; i < columns.length; i++) {
      const cell = cells[i];
      if (!cell) continue;
      columns[i].isUsed = true;
      columns[i].survey.add(cell, line);
    }
  }

  /** A row of units or of totals would quietly turn columns into text, so it is an error. */
  #surveyEnds(): void {
    const first = this.#firstRow;
    if (!first) return;
    const filled = this.#columns.filter((_, i) => first.cells[i]);
    const wereTyped = this.#columns.length > 1 && filled.length > 0 && filled.every(({ survey }) => survey.isTyped);
    this.#surveyCells(first);
    if (wereTyped && filled.every(({ survey }) => !survey.isTyped)) {
      const found = show(first.cells.join(this.#dialect.delimiter));
      const place = { file: this.#file, line: first.line };
      throw new InputError(`the row ${found} holds units or more names, unlike the rows below; remove it`, place);
    }
    if (this.#endsInTotals) {
      const place = { file: this.#file, line: this.#lastRow?.line };
      throw new InputError(`the row ${show(this.#lastRow?.cells[0])} sums up the others; remove it`, place);
    }
  }

  /** Settles each column's type. Throws an InputError where the file is ambiguous. */
  reader(): (rows: readonly CsvRow[]) => DataRecord[] {
    this.#surveyEnds();
    const habits: Habits = {
      file: this.#file,
      delimiter: this.#dialect.delimiter,
      mark: consensus(this.#columns.map(({ survey }) => survey.mark)),
      order: consensus(this.#columns.map(({ survey }) => survey.order)),
    };
    const typed = this.#columns.map(({ survey }) => survey.reader(habits));
    this.#checkHeader(typed);
    const fields = this.#columns
      .map((column, index) => ({
        index,
        path: column.expected?.path ?? [column.name],
        read: typed[index] ?? this.#textReader(column),
      }))
      .filter(({ index }) => this.#columns[index].isUsed);
    const { type } = this.#options;

    const recordOf = ({ cells }: CsvRow): unknown => {
      const record: Record<string, unknown> = {};
      for (const { index, path, read } of fields) {
        const cell = cells[index] ?? null;
        const value = cell === null ? null : read(cell);
        if (path.length === 0) return value;
        setPath(record, path, value);
      }
      return type ? refold(record, type) : record;
    };
    return (rows) =>
      rows
        .filter((row) => this.#isData(row) && this.#fits(row))
        .map((row) => ({ line: row.line, value: recordOf(row) }));
  }

  #textReader({ expected }: TableColumn): CellReader {
    if (expected?.type.kind === 'any') return (cell) => (cell[0] === '"' ? cell : (tryExactJson(cell) ?? cell));
    if (expected) return (cell) => cell;
    return (cell) => (cell === '' && this.#dialect.quotesEverything ? null : cell.replace(/\r\n?/g, '\n'));
  }

  #checkHeader(readers: readonly (CellReader | undefined)[]): void {
    const { cells, line } = this.#dialect.header;
    const typedNames = cells.filter((_, i) => readers[i] !== undefined);
    const isValue = (cell: string | null, i: number): boolean =>
      readers[i] === undefined || (cell !== null && !isYear(cell) && readers[i](cell) !== cell);
    if (typedNames.length === 0 || !cells.every(isValue) || this.#columns.some(({ expected }) => expected)) return;
    throw new InputError(`expected column names, found the value ${show(typedNames[0])}; add a header row`, {
      file: this.#file,
      line,
    });
  }

  /** Some programs leave out empty cells at the end of a row, but a last row that alone is short was cut off. */
  #fits(row: CsvRow): boolean {
    const { header, delimiter } = this.#dialect;
    const isLong = extentOf(row) > header.cells.length;
    const isCut = this.#shortRows === 1 && row.line === this.#lastRow?.line && row.cells.length < extentOf(header);
    if (!isLong && !isCut) return true;
    const mend = isLong
      ? `put a cell that holds ${show(delimiter)} in quotes`
      : 'complete the row, or remove it if it is a footer';
    const problem = {
      message: `expected ${header.cells.length} cells as on line ${header.line}, found ${row.cells.length} in ${show(row.cells.join(delimiter))}; ${mend}`,
      place: { file: this.#file, line: row.line },
    };
    rejectRecord(problem, this.#options);
    return false;
  }
}
