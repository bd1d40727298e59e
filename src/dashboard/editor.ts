import { byId, make, setText } from './dom.ts';
import type { Finding } from './replies.ts';

/** A plain text area with line numbers, and problems shown on their lines. Tab leaves it, as in any form. */
export class Editor {
  readonly #area = byId<HTMLTextAreaElement>('schema-text');

  constructor(onEdit: () => void, onSave: () => void) {
    this.#area.addEventListener('input', () => {
      this.#layOut();
      onEdit();
    });
    this.#area.addEventListener('keydown', (event) => {
      if (event.key !== 'Enter' || event.isComposing) return;
      if (event.ctrlKey || event.metaKey) onSave();
      else if (!this.#breakLine()) return;
      event.preventDefault();
    });
  }

  get text(): string {
    return this.#area.value;
  }

  set text(text: string) {
    this.#area.value = text;
    this.#layOut();
  }

  /** Shows the first finding of each line, underlined from its column. */
  flag(findings: readonly Finding[]): void {
    const lines = this.text.split('\n');
    const firstOfLine = new Map(findings.toReversed().map((finding) => [finding.line, finding]));
    const flags = [...firstOfLine.values()].flatMap(({ line, column = 1, message }) => {
      if (line === undefined || line > lines.length) return [];
      const [before, from] = [lines[line - 1].slice(0, column - 1), lines[line - 1].slice(column - 1)];
      const flag = make('div', 'flag', before, make('u', '', from), make('span', 'bad', message.split('\n')[0]));
      flag.style.top = `${line - 1}lh`;
      return [flag];
    });
    byId('schema-flags').replaceChildren(...flags);
    this.#area.ariaInvalid = String(findings.length > 0);
  }

  goTo({ line = 1, column = 1 }: Finding): void {
    const earlier = this.text.split('\n').slice(0, line - 1);
    const offset = earlier.reduce((sum, { length }) => sum + length + 1, column - 1);
    this.#area.focus({ preventScroll: true });
    this.#area.setSelectionRange(offset, offset);
    const box = byId('schema-editor');
    box.scrollTop = (line - 1) * Number.parseFloat(getComputedStyle(box).lineHeight) - box.clientHeight / 2;
    box.scrollIntoView({ block: 'nearest' });
  }

  /** Keeps the indentation. This old call is the only way to insert text that Undo can take back. */
  #breakLine(): boolean {
    const before = this.text.slice(0, this.#area.selectionStart);
    const indent = /^ */.exec(before.slice(before.lastIndexOf('\n') + 1))?.[0];
    return document.execCommand('insertText', false, `\n${indent}`);
  }

  #layOut(): void {
    const numbers = this.text.split('\n').map((_, i) => i + 1);
    setText(byId('schema-mirror'), this.text);
    setText(byId('schema-lines'), numbers.join('\n'));
    // The box scrolls; the area must not, or the text would part from its flags.
    this.#area.scrollTo(0, 0);
  }
}
