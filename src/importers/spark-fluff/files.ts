// Reads a columns file, and finds and reads the functions file that goes with it.
import { basename } from 'node:path';
import { detectDialect, extentOf } from '../../core/data/csv-dialect.ts';
import { CsvSplitter } from '../../core/data/csv-splitter.ts';
import { InputError, type Place, Problems, show } from '../../core/errors.ts';
import { positionsOf } from '../header.ts';
import type { ImportContext, SchemaFile } from '../importer.ts';

export interface Row {
  /** In the format's own order, so the function is the last. */
  readonly cells: readonly string[];
  readonly place: Place;
}

const COLUMN_HEADINGS = [/^index$/, /^name$/, /^type$/, /^functionexpr/];
const FUNCTION_HEADINGS = [/^functionname$/, /^functionexpr/];
const FUNCTION = /^(\$\S|\w+\s*\(.*\))/s;
/** Counting delimiters would mislead, since arguments have their own. So it is what stands before a function. */
const DELIMITER = /([,;|\t:~^#!@]{1,4}) *"?(?:\$\w|(?:uuid|range|list|date|const|bool) *\()/i;
const UNIT_SEPARATOR = '\x1f';

/** Fluff's manual shows its files as Markdown tables. */
function withoutTableBorders(text: string): string {
  return /^\s*\|/.test(text) ? text.replace(/^\|[-|: ]*$|^\||\| *$/gm, '') : text;
}

function rowsOf({ name: file, text: written }: SchemaFile, headings: readonly RegExp[]): Row[] {
  const bare = withoutTableBorders(written);
  const found = DELIMITER.exec(bare)?.[1] ?? detectDialect(bare, file).delimiter;
  const delimiter = found.length > 1 ? UNIT_SEPARATOR : found;
  const text = bare.replaceAll(found, delimiter);
  const lines = text.split('\n');
  const rows = new CsvSplitter(file, delimiter).push(text, true).filter((row) => extentOf(row) > 0);
  const first = rows.findIndex(
    ({ cells }) => /^\d+$/.test(cells[0] ?? '') || cells.some((cell) => /^(\$\w|\w+\s*\()/.test(cell ?? '')),
  );
  const header = rows[first - 1]?.cells.map((cell) => cell ?? '') ?? [];
  const positions = positionsOf(header, headings);
  const last = positions[positions.length - 1];
  return rows.slice(first < 0 ? 1 : first).map(({ line, cells: all }) => {
    const cells = positions.map((position) => all[position] ?? '');
    // A function whose arguments hold the delimiter, without quotes around it.
    if (!FUNCTION.test(all[last] ?? '') && all.length > last + 1) {
      cells[cells.length - 1] = lines[line - 1].split(delimiter).slice(last).join(found).trim();
    }
    return { cells, place: { file, line } };
  });
}

/** The rows of a columns file, by their index. */
export function readColumns(file: SchemaFile): Row[] {
  if (/^\W*function_?name\b/im.test(file.text) && !/^\W*\d/m.test(file.text)) {
    throw new InputError("this is Spark Fluff's functions file; give the columns file beside it", { file: file.name });
  }
  const rows = rowsOf(file, COLUMN_HEADINGS);
  const problems = new Problems();
  for (const { cells, place } of rows) {
    if (cells.includes('')) problems.add(`expected index, name, type and functionExpr, found ${show(cells)}`, place);
    else if (!Number.isInteger(Number(cells[0])))
      problems.add(`index: expected a whole number, found ${show(cells[0])}`, place);
  }
  if (rows.length === 0) problems.add('there are no columns below the header', { file: file.name });
  problems.throwIfAny();
  return rows.sort((a, b) => Number(a.cells[0]) - Number(b.cells[0]));
}

function definitionsOf(file: SchemaFile): Map<string, Row> {
  return new Map(rowsOf(file, FUNCTION_HEADINGS).map((row) => [row.cells[0], row]));
}

/**
 * The definitions behind `$name`, from `--functions` or else from beside the columns file: `functions1.csv` for
 * `columns1.csv`, or `functions.csv`, or the only file that has "function" in its name.
 */
export function readFunctions(place: Place, context: ImportContext): Map<string, Row> {
  if (context.functionsFile !== undefined) {
    return definitionsOf(context.readFile(context.functionsFile, { file: '--functions' }));
  }
  const own = basename(place.file);
  const names = (context.listFolder('.', place) ?? []).filter(
    (name) => name !== own && /function.*\.(csv|tsv|txt)$/i.test(name),
  );
  const named = (wanted: string): string | undefined => names.find((name) => name.toLowerCase() === wanted);
  const only = names.length === 1 ? names[0] : undefined;
  const name = named(own.toLowerCase().replace('column', 'function')) ?? named('functions.csv') ?? only;
  if (name !== undefined) return definitionsOf(context.readFile(name, place));
  throw new InputError(
    '$name needs a functions file; put functions.csv beside this one, or give --functions FILE',
    place,
  );
}
