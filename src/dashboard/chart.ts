import type Plot from 'uplot';
import { make, setText } from './dom.ts';
import { formatNumber, formatTicks, formatTime } from './format.ts';
import type { Palette, Theme } from './theme.ts';

/** The page loads it as a classic script. */
declare const uPlot: typeof Plot;

const FONT_PX = 11;
const FONT_FAMILY = 'Inter, system-ui, sans-serif';
const SHORTEST_SPAN_MS = 20_000;

interface Line {
  readonly label: string;
  readonly colour: keyof Palette;
  readonly dashed?: boolean;
}

/** A diamond at a value, or a rule from top to bottom where there is none. */
interface Marker {
  readonly time: number;
  readonly value: number | null;
  readonly label: string;
}

/** Lines over time that fill their box and follow the theme. */
export class Chart {
  readonly #plot: Plot;
  readonly #theme: Theme;
  #markers: readonly Marker[] = [];

  constructor(box: HTMLElement, theme: Theme, lines: readonly Line[], { fromZero = false } = {}) {
    this.#theme = theme;
    const readout = make('span', 'readout');
    const axis: Plot.Axis = {
      font: `${FONT_PX}px ${FONT_FAMILY}`,
      stroke: () => theme.palette.muted,
      grid: { stroke: () => theme.palette.line, width: 1 },
      ticks: { show: false },
    };
    const widthFor = (labels: string[] | null): number => 14 + 7 * Math.max(2, ...(labels ?? []).map((l) => l.length));
    const readOut = ({ cursor: { idx }, data }: Plot): void => {
      const reading = (line: number, at: number): string => {
        const value = data[line + 1][at];
        return `${lines[line].label} ${typeof value === 'number' ? formatNumber(value) : 'none'}`;
      };
      const isOver = typeof idx === 'number' && idx < data[0].length;
      setText(readout, isOver ? [formatTime(data[0][idx]), ...lines.map((_, i) => reading(i, idx))].join(' · ') : '');
    };
    const options: Plot.Options = {
      ...{ width: 0, height: 0, ms: 1, padding: [16, 26, 0, 0] },
      legend: { show: false },
      cursor: { y: false, drag: { x: false, y: false } },
      scales: { x: { range: ({ data }) => this.#timeRange(data[0]) }, y: { range: this.#valueRange(fromZero) } },
      axes: [
        { ...axis, size: 24, space: 90, grid: { show: false }, values: (_, ticks) => ticks.map(formatTime) },
        { ...axis, space: 28, size: (_, labels) => widthFor(labels), values: (_, ticks) => formatTicks(ticks) },
      ],
      series: [
        {},
        ...lines.map(({ colour, dashed }) => ({
          stroke: () => theme.palette[colour],
          width: dashed ? 1.25 : 1.75,
          dash: dashed ? [5 * devicePixelRatio, 4 * devicePixelRatio] : undefined,
          points: { show: (plot: Plot) => !dashed && plot.data[0].length < 20, size: 4 },
        })),
      ],
      hooks: { draw: [(plot) => this.#drawMarkers(plot)], setCursor: [readOut] },
    };
    this.#plot = new uPlot(options, [[], ...lines.map(() => [])], box);
    box.append(readout);
    new ResizeObserver(() => this.#plot.setSize({ width: box.clientWidth, height: box.clientHeight })).observe(box);
    theme.addEventListener('change', () => this.#plot.redraw());
  }

  /** `times` are epoch milliseconds in rising order, and null leaves a gap. */
  show(times: number[], values: (number | null)[][], markers: readonly Marker[] = []): void {
    this.#markers = markers;
    this.#plot.setData([times, ...values]);
  }

  #timeRange(times: ArrayLike<number>): Plot.Range.MinMax {
    const all = [...Array.from(times), ...this.#markers.map(({ time }) => time)];
    if (all.length === 0) return [null, null];
    const first = Math.min(...all);
    return [first, Math.max(...all, first + SHORTEST_SPAN_MS)];
  }

  #valueRange(fromZero: boolean): Plot.Range.Function {
    return (_plot, least: number | null, most: number | null) => {
      const all = [least, most, ...this.#markers.map(({ value }) => value)].filter((value) => value !== null);
      if (all.length === 0) return [null, null];
      if (fromZero) return [0, Math.max(...all) * 1.15 || 1];
      return uPlot.rangeNum(Math.min(...all), Math.max(...all), 0.1, true);
    };
  }

  #drawMarkers(plot: Plot): void {
    const { ctx, bbox } = plot;
    const px = devicePixelRatio;
    const radius = 5 * px;
    let labelledUpTo = Number.NEGATIVE_INFINITY;
    ctx.save();
    ctx.fillStyle = this.#theme.palette.bad;
    ctx.font = `${FONT_PX * px}px ${FONT_FAMILY}`;
    ctx.textAlign = 'center';
    ctx.textBaseline = 'bottom';
    for (const { time, value, label } of this.#markers) {
      const x = plot.valToPos(time, 'x', true);
      const y = value === null ? bbox.top + radius : plot.valToPos(value, 'y', true);
      if (value === null) ctx.fillRect(x - px / 2, bbox.top, px, bbox.height);
      ctx.beginPath();
      ctx.moveTo(x, y - radius);
      ctx.lineTo(x + radius, y);
      ctx.lineTo(x, y + radius);
      ctx.lineTo(x - radius, y);
      ctx.fill();
      const half = ctx.measureText(label).width / 2;
      if (x - half < labelledUpTo) continue;
      ctx.fillText(label, x, y - radius - 2 * px);
      labelledUpTo = x + half + 40 * px;
    }
    ctx.restore();
  }
}
