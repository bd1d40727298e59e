import type { Api } from './api.ts';
import { byId, make, report, setChildren, setOptions, setText } from './dom.ts';
import { formatValue } from './format.ts';
import { type Cell, Grid } from './grid.ts';
import type { Cells, Outline, Source } from './replies.ts';
import type { Theme } from './theme.ts';

/** The source that the page is about. */
export interface Choice {
  readonly fleet: string;
  readonly id: number;
  /** As commands name it. */
  readonly selector: string;
}

/** The grid, and the chosen source beside it. */
export class FleetPanel {
  readonly #api: Api;
  readonly #grid: Grid;
  readonly #onChoice: () => void;
  readonly #name = byId<HTMLSelectElement>('fleet-name');
  readonly #id = byId<HTMLInputElement>('source-id');
  /** The blocks that the user has zoomed into, outermost first. */
  #zoom: Cell[] = [];
  #shown: { choice: Choice; isRunning: boolean } | undefined;

  constructor(api: Api, theme: Theme, onChoice: () => void) {
    this.#api = api;
    this.#onChoice = onChoice;
    const zoomOut = (): void => {
      this.#zoom.pop();
      byId('fleet-grid').focus();
      onChoice();
    };
    this.#grid = new Grid(theme, (cell) => this.#onCell(cell), zoomOut);
    byId('fleet-back').addEventListener('click', zoomOut);
    this.#id.addEventListener('change', onChoice);
    this.#name.addEventListener('change', () => {
      this.#zoom = [];
      onChoice();
    });
    byId('source-switch').addEventListener('click', () => {
      if (this.#shown) this.#switch(this.#shown.choice.selector, this.#shown.isRunning);
    });
  }

  /** Fits what the user has chosen to the fleets as they are now. */
  choose({ fleets }: Outline): Choice | undefined {
    setOptions(
      this.#name,
      fleets.map(({ name }) => name),
    );
    this.#name.hidden = fleets.length < 2;
    const size = fleets[this.#name.selectedIndex]?.size ?? 0;
    this.#zoom = this.#zoom.filter(({ first }) => first < size);
    if (size === 0) return undefined;
    const id = Math.max(0, Math.min(size - 1, Math.floor(Number(this.#id.value))));
    if (Number(this.#id.value) !== id) this.#id.value = String(id);
    this.#id.max = String(size - 1);
    return { fleet: this.#name.value, id, selector: this.#selectorOf(id) };
  }

  async refresh(choice: Choice | undefined): Promise<void> {
    const block = this.#zoom.at(-1);
    byId('fleet-back').hidden = !block;
    byId('source').hidden = !choice;
    if (!choice) return this.#grid.show({ record: '', first: 0, count: 0, perCell: 1, counts: [] }, 0);
    const range = block && { first: block.first, count: block.size };
    const query = { record: choice.fleet, source: choice.id, ...range };
    const { cells, source } = await this.#api.get<{ cells: Cells; source: Source }>('dashboard/fleet', query);
    this.#grid.show(cells, choice.id);
    this.#showSource(choice, source);
  }

  /** A bare id means the first fleet. */
  #selectorOf(id: number): string {
    return this.#name.selectedIndex === 0 ? String(id) : `${this.#name.value}:${id}`;
  }

  #onCell(cell: Cell): void {
    if (cell.size > 1) {
      // A double click comes before the grid has changed.
      if (cell.size < (this.#zoom.at(-1)?.size ?? Number.POSITIVE_INFINITY)) this.#zoom.push(cell);
    } else {
      this.#id.value = String(cell.first);
      const switches = byId<HTMLSelectElement>('fleet-click').value === 'switch';
      if (switches) this.#switch(this.#selectorOf(cell.first), cell.counts[0] > 0);
    }
    this.#onChoice();
  }

  #switch(selector: string, isRunning: boolean): void {
    void report(byId('fleet-note'), async () => {
      const path = `source/${isRunning ? 'stop' : 'start'}`;
      await this.#api.change('POST', path, JSON.stringify({ sources: selector }));
      return '';
    });
  }

  #showSource(choice: Choice, { state, fields }: Source): void {
    this.#shown = { choice, isRunning: state === 'running' };
    const button = byId<HTMLButtonElement>('source-switch');
    setText(button, state === 'running' ? 'Stop' : 'Start');
    button.disabled = state === 'ended';
    const pairs = [
      ['state', state],
      ...(typeof fields === 'object' && fields !== null ? Object.entries(fields) : [['value', fields]]),
    ];
    setChildren(
      byId('source-fields'),
      pairs.flatMap(([name, value]) => [make('dt', '', String(name)), make('dd', '', formatValue(value))]),
    );
  }
}
