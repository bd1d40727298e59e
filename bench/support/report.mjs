// Figures as Markdown.
import { arch, availableParallelism, cpus, loadavg, totalmem, type } from 'node:os';

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

export const figure = (value, places = 0) =>
  Number.isNaN(value)
    ? 'unknown'
    : value.toLocaleString('en-US', { minimumFractionDigits: places, maximumFractionDigits: places });

export const judged = (target, holds) => `${target}: ${holds ? 'met' : 'missed'}`;

/** The keys of the first row are the headings. */
export function table(rows) {
  const headings = Object.keys(rows[0]);
  const line = (cells) => `| ${cells.join(' | ')} |`;
  return [line(headings), `|${'---|'.repeat(headings.length)}`, ...rows.map((row) => line(Object.values(row)))].join(
    '\n',
  );
}

export function hardware() {
  const machine = `${cpus()[0].model.trim()}, ${availableParallelism()} cores, ${figure(totalmem() / 2 ** 30)} GiB`;
  return `${machine}, ${type()} ${arch()}, Node ${process.versions.node}; load ${figure(loadavg()[0], 2)} at the start`;
}
