import type { Api } from './api.ts';
import { Chart } from './chart.ts';
import { byId, onSubmit, report, setText } from './dom.ts';
import { formatRate, formatSpan } from './format.ts';
import type { Status } from './replies.ts';
import type { Theme } from './theme.ts';

const HISTORY_MS = 300_000;
/** A longer time without a reading breaks the line. */
const GAP_MS = 8000;

interface Reading {
  readonly time: number;
  readonly actual: number | null;
  readonly target: number | null;
}

export class RatePanel {
  readonly #chart: Chart;
  #readings: Reading[] = [];

  constructor(api: Api, theme: Theme) {
    const lines = [
      { label: 'actual', colour: 'accent' },
      { label: 'target', colour: 'muted', dashed: true },
    ] as const;
    this.#chart = new Chart(byId('rate-chart'), theme, lines, { fromZero: true });
    const input = byId<HTMLInputElement>('rate-input');
    onSubmit(byId('rate-form'), () =>
      report(byId('rate-note'), async () => {
        await api.change('POST', `rate/${encodeURIComponent(input.value.trim())}`);
        input.value = '';
        return '';
      }),
    );
  }

  show({ rate: { actual, target }, lagMs }: Status): void {
    setText(byId('rate-actual'), formatRate(actual));
    setText(byId('rate-target'), target === null ? 'max' : formatRate(target));
    setText(byId('rate-lag'), formatSpan(lagMs));

    const time = Date.now();
    const readings = this.#readings.filter((reading) => reading.time > time - HISTORY_MS && reading.time < time);
    const last = readings.at(-1);
    if (last && time - last.time > GAP_MS) readings.push({ time: last.time + 1, actual: null, target: null });
    readings.push({ time, actual, target });
    this.#readings = readings;
    this.#chart.show(
      readings.map((reading) => reading.time),
      [readings.map((reading) => reading.actual), readings.map((reading) => reading.target)],
    );
  }
}
