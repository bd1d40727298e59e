import { byId, make, setChildren, setText } from './dom.ts';
import { formatTime } from './format.ts';
import type { TailEvent } from './replies.ts';

const labelOf = ({ time, master, source }: TailEvent): string => `${formatTime(time)} ${master}/${source}`;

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
    const width = Math.max(...events.map((event) => labelOf(event).length));
    const describe = (event: TailEvent): HTMLElement =>
      make('li', '', make('span', 'muted', labelOf(event).padEnd(width)), event.text);
    setChildren(byId('tail-list'), events.toReversed().map(describe));
  }
}
