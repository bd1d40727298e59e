// A profile as text for a terminal.

import stringWidth from 'string-width';
import { SCALAR_FIELD } from '../../core/columns.ts';
import { isRecord } from '../../core/data/restore.ts';
import { toText } from '../../core/json.ts';
import { printable } from '../../encoders/table.ts';
import type { Profile } from './index.ts';
import type { Bin } from './measures.ts';
import type { ColumnProfile } from './summary.ts';

const BARS = '▁▂▃▄▅▆▇█';
const LONGEST_VALUE = 28;
const LISTED_VALUES = 3;
const PASSING_CORRELATIONS_SHOWN = 5;

export const whole = (count: number): string => count.toLocaleString('en-US');
export const counted = (count: number, noun: string): string => `${whole(count)} ${noun}${count === 1 ? '' : 's'}`;
const percent = (part: number, all: number): string => `${Number(((100 * part) / all).toPrecision(3))}%`;
const verdict = (passed: boolean): string => (passed ? 'ok' : 'FAIL');

function shortened(text: string): string {
  const characters = [...text.slice(0, 2 * LONGEST_VALUE + 1)];
  return characters.length > LONGEST_VALUE ? `${characters.slice(0, LONGEST_VALUE - 1).join('')}…` : text;
}

export function table(cells: readonly (readonly string[])[]): string[] {
  const rows = cells.map((row) => row.map(printable));
  const widths = rows[0].map((_, i) => rows.reduce((widest, row) => Math.max(widest, stringWidth(row[i])), 0));
  const padded = (cell: string, i: number): string => cell + ' '.repeat(widths[i] - stringWidth(cell));
  return rows.map((row) => row.map(padded).join('  ').trimEnd());
}

function flatten(value: unknown, name?: string): [string, unknown][] {
  if (!isRecord(value) || Object.keys(value).length === 0) return [[name ?? SCALAR_FIELD, value]];
  return Object.entries(value).flatMap(([key, inner]) => flatten(inner, name === undefined ? key : `${name}.${key}`));
}

function headTable({ head, columns }: Profile): string[] {
  if (head.length === 0) return [];
  const rows = head.map((record) => new Map(flatten(record)));
  const names = columns.map(({ name }) => name);
  return table([names, ...rows.map((row) => names.map((name) => shortened(toText(row.get(name) ?? ''))))]);
}

function sparkline(bins: readonly Bin[]): string {
  const highest = Math.max(...bins.map(({ count }) => count));
  return bins.map(({ count }) => (count === 0 ? ' ' : BARS[Math.ceil((count / highest) * BARS.length) - 1])).join('');
}

function rangeText({ min, max, minLength, maxLength, types }: ColumnProfile): string {
  if (types)
    return Object.entries(types)
      .map(([kind, count]) => `${whole(count)} ${kind}`)
      .join(', ');
  if (minLength !== undefined) return `length ${minLength}${minLength === maxLength ? '' : ` to ${maxLength}`}`;
  const text = (end: unknown): string =>
    String(typeof end === 'number' && !Number.isInteger(end) ? Number(end.toPrecision(7)) : end);
  return min === undefined ? '' : `${text(min)} to ${text(max)}`;
}

function columnTable({ columns, rows }: Profile): string[] {
  if (columns.length === 0) return [];
  const rowOf = (column: ColumnProfile): string[] => {
    const { name, type, nulls, distinct, distinctIsExact, histogram, top = [] } = column;
    const common = top.slice(0, LISTED_VALUES).map((it) => `${shortened(it.value) || '""'} ${percent(it.count, rows)}`);
    return [
      name,
      type,
      nulls === 0 ? '0' : `${whole(nulls)} (${percent(nulls, rows)})`,
      (distinctIsExact ? '' : '~') + whole(distinct),
      rangeText(column),
      histogram ? sparkline(histogram) : common.join(', '),
    ];
  };
  return table([['column', 'type', 'nulls', 'distinct', 'range', 'values'], ...columns.map(rowOf)]);
}

function comparisonSections(against: NonNullable<Profile['against']>): string[][] {
  const { distributions, correlations, problems, notes, maxKs, maxCorrelationDiff } = against;
  const distances = distributions.map(({ column, ks, passed }) => [column, ks.toFixed(3), verdict(passed)]);
  const pairs = correlations
    .filter(({ passed }, i) => !passed || i < PASSING_CORRELATIONS_SHOWN)
    .map(({ columns, data, real, difference, passed }) => [
      columns.join(', '),
      ...[data, real, difference].map((figure) => figure.toFixed(3)),
      verdict(passed),
    ]);
  const unlisted = correlations.length - pairs.length;
  const failures = problems.length + [...distributions, ...correlations].filter(({ passed }) => !passed).length;
  return [
    [`Against ${against.file}: ${counted(against.rows, 'row')}`],
    distances.length > 0 ? table([['column', 'KS distance', `at most ${maxKs}`], ...distances]) : [],
    pairs.length > 0
      ? table([['correlation', 'data', 'real', 'difference', `at most ${maxCorrelationDiff}`], ...pairs])
      : [],
    [
      ...(unlisted > 0 ? [`Note: ${counted(unlisted, 'closer pair')} not listed`] : []),
      ...notes.map((note) => `Note: ${note}`),
      ...problems.map((problem) => `FAIL: ${problem}`),
      against.passed ? 'All checks passed.' : `${counted(failures, 'check')} failed.`,
    ],
  ];
}

export function renderProfile(profile: Profile): string {
  const { file, rows, sampledRows, columns, against } = profile;
  const sampled = sampledRows < rows ? `; distributions from a sample of ${whole(sampledRows)}` : '';
  const sections = [
    [`${file}: ${counted(rows, 'row')}, ${counted(columns.length, 'column')}${sampled}`],
    headTable(profile),
    columnTable(profile),
    ...(against ? comparisonSections(against) : []),
  ];
  const texts = sections.filter((lines) => lines.length > 0).map((lines) => lines.map(printable).join('\n'));
  return `${texts.join('\n\n')}\n`;
}
