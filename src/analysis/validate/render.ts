// A verdict as text for a terminal.
import { show } from '../../core/errors.ts';
import { printable } from '../../encoders/table.ts';
import { counted, table, whole } from '../profile/render.ts';
import type { Failure } from './findings.ts';
import type { Verdict } from './validator.ts';

const MOST_TALLIES = 20;

function lineOf({ file, line, field, check, value, expected }: Failure): string {
  const found =
    check === 'syntax' && value === undefined ? '' : `, found ${value === undefined ? 'no such field' : show(value)}`;
  return printable(`${file}:${line}: ${field === '' ? '' : `${field}: `}expected ${expected}${found}`);
}

export function renderVerdict({
  passed,
  rows,
  failingRows,
  shownRows,
  tables,
  failures,
  counts,
  notes,
}: Verdict): string {
  const of = printable(
    tables.length > 1 ? ` (${tables.map((one) => `${whole(one.rows)} ${one.name}`).join(', ')})` : '',
  );
  const tallies = counts
    .slice(0, MOST_TALLIES)
    .map((tally) => [whole(tally.count), tally.check, tally.table, tally.field]);
  const hidden = failingRows - shownRows;
  const parts = [
    [
      ...failures.map(lineOf),
      ...(hidden > 0 && shownRows > 0 ? [`... and ${counted(hidden, 'more failing row')}`] : []),
    ],
    passed ? [] : table([['failures', 'check', 'table', 'field'], ...tallies]),
    notes.map((note) => printable(`note: ${note}`)),
    [
      passed
        ? `ok: ${counted(rows, 'row')}${of}, none fails`
        : `FAIL: ${whole(failingRows)} of ${counted(rows, 'row')}${of}`,
    ],
  ];
  return `${parts.flatMap((lines) => (lines.length > 0 ? lines.join('\n') : [])).join('\n\n')}\n`;
}
