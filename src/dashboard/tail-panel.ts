import type { Api } from './api.ts';
import { byId, make, setChildren, setText } from './dom.ts';
import { formatTime } from './format.ts';
import type { TailEvent } from './replies.ts';

function describe({ time, master, source, text }: TailEvent): HTMLElement {
  return make('li', '', make('span', 'muted', `${formatTime(time)} ${master}/${source}`), text);
}

export class TailPanel {
  readonly #api: Api;
  #isPaused = false;

  constructor(api: Api) {
    this.#api = api;
    const button = byId('tail-pause');
    button.addEventListener('click', () => {
      this.#isPaused = !this.#isPaused;
      setText(button, this.#isPaused ? 'Resume' : 'Pause');
      if (this.#isPaused) setText(byId('tail-about'), 'paused');
    });
  }

  async refresh(): Promise<void> {
    const { events } = await this.#api.get<{ events: TailEvent[] }>('dashboard/tail');
    if (this.#isPaused) return;
    setText(byId('tail-about'), events.length > 0 ? 'a sample, newest first' : 'none yet');
    setChildren(byId('tail-list'), events.toReversed().map(describe));
  }
}
