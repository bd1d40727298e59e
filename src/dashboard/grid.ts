import { byId, make, setText } from './dom.ts';
import { formatCount } from './format.ts';
import { cellAt, cornerOf, type Layout, layOut, moveByKey } from './grid-layout.ts';
import { paintCell, prepare, STATES } from './grid-paint.ts';
import type { Cells } from './replies.ts';
import type { Theme } from './theme.ts';

const SWATCH_SIDE = 13;
/** From this size on, a running source shows its id. */
const NUMBERED_PITCH = 30;

export interface Cell {
  readonly first: number;
  readonly size: number;
  /** In the order of STATES. */
  readonly counts: number[];
}

function describe({ first, size, counts }: Cell): string {
  if (size === 1) return `Source ${first}: ${STATES[counts.indexOf(1)]}`;
  const states = STATES.flatMap((state, i) => (counts[i] > 0 ? `${formatCount(counts[i])} ${state}` : []));
  return `Sources ${first} to ${first + size - 1}: ${states.join(', ')}`;
}

/** The canvas of cells, with its legend and caption. Mouse, touch and keys all end in `onChoose`. */
export class Grid {
  readonly #canvas = byId<HTMLCanvasElement>('fleet-grid');
  readonly #theme: Theme;
  readonly #legend = STATES.map(() => ({ swatch: make('canvas'), label: make('span') }));
  #cells: Cells = { record: '', first: 0, count: 0, perCell: 1, counts: [] };
  #layout: Layout = layOut(0, 0);
  #chosenId = 0;
  /** The cell under the mouse, or the one that the keys have reached. */
  #cursor: number | undefined;

  constructor(theme: Theme, onChoose: (cell: Cell) => void, onEscape: () => void) {
    this.#theme = theme;
    const canvas = this.#canvas;
    const under = ({ offsetX, offsetY }: MouseEvent) => cellAt(this.#layout, offsetX, offsetY);
    const choose = (cell: number | undefined): void => {
      if (cell !== undefined && cell < this.#layout.cells) onChoose(this.#cell(cell));
    };
    canvas.addEventListener('mousemove', (event) => this.#point(under(event)));
    canvas.addEventListener('mouseleave', () => this.#point(undefined));
    canvas.addEventListener('blur', () => this.#point(undefined));
    canvas.addEventListener('click', (event) => choose(under(event)));
    canvas.addEventListener('keydown', (event) => {
      const from = this.#cursor ?? this.#chosenCell ?? 0;
      const to = moveByKey(this.#layout, from, event.key);
      if (to !== undefined) this.#point(to);
      else if (event.key === 'Enter' || event.key === ' ') choose(from);
      else if (event.key === 'Escape') onEscape();
      else return;
      event.preventDefault();
    });
    byId('fleet-legend').append(...this.#legend.map(({ swatch, label }) => make('li', '', swatch, label)));
    // Painting sets the canvas's height, which must not happen inside the observer's own call.
    new ResizeObserver(() => requestAnimationFrame(() => this.#paint())).observe(canvas);
    theme.addEventListener('change', () => this.#paint());
  }

  show(cells: Cells, chosenId: number): void {
    if (cells.first !== this.#cells.first || cells.count !== this.#cells.count) this.#cursor = undefined;
    this.#cells = cells;
    this.#chosenId = chosenId;
    this.#paint();
  }

  get #chosenCell(): number | undefined {
    const { first, count, perCell } = this.#cells;
    const offset = this.#chosenId - first;
    return offset >= 0 && offset < count ? Math.floor(offset / perCell) : undefined;
  }

  #cell(cell: number): Cell {
    const { first, count, perCell, counts } = this.#cells;
    return {
      first: first + cell * perCell,
      size: Math.min(perCell, count - cell * perCell),
      counts: counts.slice(cell * STATES.length, (cell + 1) * STATES.length),
    };
  }

  #point(cell: number | undefined): void {
    if (cell === this.#cursor) return;
    this.#cursor = cell;
    this.#paint();
  }

  #caption(): string {
    const { first, count, perCell } = this.#cells;
    if (count === 0) return 'There are no sources.';
    if (this.#cursor !== undefined) return describe(this.#cell(this.#cursor));
    const blocks = perCell > 1 ? ` Each square holds ${formatCount(perCell)}; choose one to zoom in.` : '';
    return `Sources ${first} to ${first + count - 1}.${blocks}`;
  }

  #paint(): void {
    const { palette } = this.#theme;
    const width = this.#canvas.clientWidth;
    const layout = layOut(this.#cells.counts.length / STATES.length, width);
    this.#layout = layout;
    const context = prepare(this.#canvas, width, layout.height);
    const { pitch } = layout;
    const inset = pitch < 14 ? 0.5 : Math.round(pitch / 14);
    const totals = STATES.map(() => 0);
    context.font = `${Math.min(12, pitch / 4 + 2)}px Inter, system-ui, sans-serif`;
    context.textAlign = 'center';
    context.textBaseline = 'middle';
    for (let i = 0; i < layout.cells; i++) {
      const [x, y] = cornerOf(layout, i);
      const { first, size, counts } = this.#cell(i);
      for (const [state, count] of counts.entries()) totals[state] += count;
      paintCell(
        context,
        palette,
        { x: x + Math.floor(inset), y: y + Math.floor(inset), side: pitch - 2 * inset },
        counts,
      );
      if (pitch < NUMBERED_PITCH || size > 1 || counts[0] === 0) continue;
      context.fillStyle = palette.text;
      context.fillText(String(first), x + pitch / 2, y + pitch / 2, pitch - 4 * inset);
    }
    this.#outline(context, this.#cursor, palette.accent);
    this.#outline(context, this.#chosenCell, palette.text);
    this.#paintLegend(totals);
    setText(byId('fleet-caption'), this.#caption());
  }

  #outline(context: CanvasRenderingContext2D, cell: number | undefined, colour: string): void {
    if (cell === undefined) return;
    const { pitch } = this.#layout;
    const [x, y] = cornerOf(this.#layout, cell);
    context.strokeStyle = colour;
    context.lineWidth = 2;
    context.beginPath();
    context.roundRect(x + 1, y + 1, pitch - 2, pitch - 2, pitch / 6);
    context.stroke();
  }

  #paintLegend(totals: readonly number[]): void {
    this.#legend.forEach(({ swatch, label }, state) => {
      const counts = STATES.map((_, i) => Number(i === state));
      const square = { x: 0, y: 0, side: SWATCH_SIDE };
      paintCell(prepare(swatch, SWATCH_SIDE, SWATCH_SIDE), this.#theme.palette, square, counts);
      setText(label, `${formatCount(totals[state])} ${STATES[state]}`);
    });
  }
}
