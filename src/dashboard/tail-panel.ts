import { byId, make, setChildren, setText } from './dom.ts';
import { formatTime } from './format.ts';
import type { TailEvent } from './replies.ts';

function describe({ time, master, source, text }: TailEvent): HTMLElement {
  return make('li', '', make('span', 'muted', `${formatTime(time)} ${master}/${source}`), text);
}

export class TailPanel {
  #isPaused = false;

  constructor() {
    const button = byId('tail-pause');
    button.addEventListener('click', () => {
      this.#isPaused = !this.#isPaused;
      setText(button, this.#isPaused ? 'Resume' : 'Pause');
      if (this.#isPaused) setText(byId('tail-about'), 'paused');
    });
  }

  show(events: readonly TailEvent[]): void {
    if (this.#isPaused) return;
    setText(byId('tail-about'), events.length > 0 ? 'a sample, newest first' : 'none yet');
    setChildren(byId('tail-list'), events.toReversed().map(describe));
  }
}
