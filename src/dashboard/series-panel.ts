import type { Api } from './api.ts';
import { Chart } from './chart.ts';
import { byId, make, setChildren, setOptions, setText } from './dom.ts';
import type { Choice } from './fleet-panel.ts';
import { formatCount, formatNumber, formatTime } from './format.ts';
import type { Mark, Outline, Series } from './replies.ts';
import type { Theme } from './theme.ts';

const LISTED_MARKS = 3;

/** What the chart shows. */
export interface Charted {
  readonly master: string;
  readonly source: number;
  readonly field: string;
}

function describeMark({ kind, time, original, value }: Mark): string {
  const change = original === null || value === null ? '' : `: ${formatNumber(original)} → ${formatNumber(value)}`;
  return `${kind} at ${formatTime(time)}${change}`;
}

function describeSeries({ values, marks, stride }: Series): string {
  if (values.length === 0) return "Waiting for this source's next event.";
  const latest = values.at(-1) ?? null;
  return [
    `Latest: ${latest === null ? 'no number' : formatNumber(latest)}`,
    `faults marked: ${marks.length}`,
    ...(stride > 1 ? [`a sample of one event in ${formatCount(stride)}`] : []),
  ].join(' · ');
}

/** Breaks the line where the source failed, so that the chart shows no values for a time that had none. */
function withGaps(times: number[], values: (number | null)[], marks: readonly Mark[]): [number[], (number | null)[]] {
  const gaps = marks.filter(({ kind }) => kind === 'failure').map(({ time }) => ({ time, value: null }));
  const points = [...times.map((time, i) => ({ time, value: values[i] })), ...gaps].sort((a, b) => a.time - b.time);
  return [points.map(({ time }) => time), points.map(({ value }) => value)];
}

/** One field of the chosen source, with the faults that struck it. */
export class SeriesPanel {
  readonly #api: Api;
  readonly #chart: Chart;
  readonly #master = byId<HTMLSelectElement>('series-master');
  readonly #field = byId<HTMLSelectElement>('series-field');

  constructor(api: Api, theme: Theme, onChoice: () => void) {
    this.#api = api;
    this.#chart = new Chart(byId('series-chart'), theme, [{ label: 'value', colour: 'accent' }]);
    for (const select of [this.#master, this.#field]) select.addEventListener('change', onChoice);
  }

  choose(outline: Outline, choice: Choice | undefined): Charted | undefined {
    const masters = outline.masters.filter(({ fleet, fields }) => fleet === choice?.fleet && fields.length > 0);
    setOptions(
      this.#master,
      masters.map(({ name }) => name),
    );
    const master = masters[this.#master.selectedIndex];
    setOptions(this.#field, master?.fields ?? []);
    this.#master.hidden = masters.length < 2;
    this.#field.hidden = !master;
    setText(byId('series-source'), choice && master ? `${master.name} from source ${choice.id}` : '');
    return choice && master && { master: master.name, source: choice.id, field: this.#field.value };
  }

  async refresh(charted: Charted | undefined): Promise<void> {
    const series = charted && (await this.#api.get<Series>('dashboard/series', { ...charted }));
    const { times = [], values = [], marks = [] } = series ?? {};
    const markers = marks.map(({ time, value, kind }) => ({ time, value, label: kind }));
    const [lineTimes, line] = withGaps(times, values, marks);
    this.#chart.show(lineTimes, [line], markers);
    setText(byId('series-caption'), series ? describeSeries(series) : 'These events have no number to chart.');
    const latest = marks.slice(-LISTED_MARKS).toReversed();
    setChildren(
      byId('series-marks'),
      latest.map((mark) => make('li', '', describeMark(mark))),
    );
  }
}
