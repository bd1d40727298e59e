// A verdict as text for a person.
import { formatDuration } from '../../core/units.ts';
import type { Score } from './alerts.ts';
import type { Finding, Findings } from './findings.ts';
import type { Verdict } from './index.ts';

const LABELS = {
  missing: 'missing',
  duplicated: 'duplicated',
  outOfOrder: 'out of order',
  changed: 'changed',
  unknown: 'unknown',
} as const;

const SORTS = Object.keys(LABELS) as (keyof typeof LABELS)[];

const percent = (share: number | null): string => (share === null ? '-' : `${(share * 100).toFixed(1)}%`);
const delay = (ms: number | undefined): string => {
  if (ms === undefined) return '-';
  return `${ms < 0 ? '-' : ''}${formatDuration(Math.round(Math.abs(ms)))}`;
};

function table(rows: readonly (readonly (string | number)[])[]): string {
  const widths = rows[0].map((_cell, i) => Math.max(...rows.map((row) => String(row[i]).length)));
  const aligned = (cell: string | number, i: number): string => String(cell)[i ? 'padStart' : 'padEnd'](widths[i]);
  return rows.map((row) => row.map(aligned).join('  ')).join('\n');
}

function describe({ id, record, times, after, before, unreadable }: Finding): string {
  const details = [
    record !== undefined && `record ${record}`,
    times !== undefined && `${times} times`,
    after !== undefined && `arrived after ${after}`,
    before !== undefined && `arrived before ${before}`,
    unreadable && 'not JSON',
  ];
  // An unknown id is the pipeline's text, and must not drive the terminal.
  return [id, ...details]
    .filter(Boolean)
    .join('  ')
    .replace(/\p{Cc}/gu, '\uFFFD');
}

function listing(title: string, { count, events }: Findings): string[] {
  if (count === 0) return [];
  const rest = count > events.length ? [`and ${count - events.length} more; --limit sets how many are listed`] : [];
  return [[`${title}:`, ...events.map(describe), ...rest].join('\n  ')];
}

function renderDelivery({ expected, received, injected, repeated, unexplained }: Verdict): string[] {
  if (!injected || !unexplained) return [];
  const counts = SORTS.map((sort) => [
    LABELS[sort],
    sort === 'unknown' ? '-' : injected[sort].count,
    unexplained[sort].count,
  ]);
  const resent = repeated?.count ? ` A resume sent ${repeated.count} of the events again.` : '';
  return [
    `${expected} events were sent, and ${received} records arrived.${resent}`,
    table([['', 'injected', 'unexplained'], ...counts]),
    ...SORTS.flatMap((sort) => listing(`Unexplained, ${LABELS[sort]}`, unexplained[sort])),
  ];
}

function renderScore({ alerts, precision, recall, falseAlarms, kinds }: Score): string[] {
  const rows = Object.entries(kinds).map(([kind, one]) => [
    ...[kind, one.injected, one.flagged, percent(one.precision), percent(one.recall)],
    ...[`${one.episodesFlagged}/${one.episodes}`, delay(one.delayMs?.median), delay(one.delayMs?.max)],
  ]);
  return [
    `${alerts} alerts, ${falseAlarms.count} of them false: precision ${percent(precision)}, recall ${percent(recall)}.`,
    table([['kind', 'injected', 'flagged', 'precision', 'recall', 'episodes', 'median delay', 'longest'], ...rows]),
    ...listing('False alarms', falseAlarms),
  ];
}

export function renderVerdict(verdict: Verdict): string {
  const { passed, unexplained, score, notes } = verdict;
  const total = Object.values(unexplained ?? {}).reduce((sum, { count }) => sum + count, 0);
  const closing = [
    ...notes.map((note) => `Note: ${note}.`),
    ...(unexplained ? [passed ? 'Passed: nothing is unexplained.' : `Failed: ${total} unexplained.`] : []),
  ];
  const parts = [...renderDelivery(verdict), ...(score ? renderScore(score) : []), closing.join('\n')];
  return `${parts.filter(Boolean).join('\n\n')}\n`;
}
