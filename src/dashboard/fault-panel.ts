import type { Api } from './api.ts';
import { byId, make, onSubmit, report, setChildren, setOptions, setText } from './dom.ts';
import { describeFault, faultBody } from './fault-words.ts';
import type { Choice } from './fleet-panel.ts';
import { formatCount } from './format.ts';
import type { Fault, Outline, Overview, Status } from './replies.ts';
import type { Charted } from './series-panel.ts';

/** The inputs that every kind has. */
const COMMON_KEYS = ['chance', 'for', 'every', 'where'];
const PLACEHOLDERS: Readonly<Record<string, string>> = {
  sources: 'all',
  field: 'any',
  chance: '100%',
  for: 'until cleared',
};
const SOURCES_HELP = 'An id, a range such as 3-9, all, or field=value.';
/** For these kinds `field` is not one of the numbers, so the charted field is no good guess. */
const OTHER_FIELD_KINDS = ['extra_field', 'corrupt', 'clock_skew'];

const labelled = (key: string, control: HTMLElement): HTMLElement =>
  make('label', '', key[0].toUpperCase() + key.slice(1), control);

/** The form, which starts out aimed at what the chart shows, and the faults in force. */
export class FaultPanel {
  readonly #api: Api;
  readonly #kind = make('select');
  readonly #inputs = new Map<string, HTMLInputElement>();
  readonly #note = byId('fault-note');
  #outline: Outline | undefined;
  #charted: Charted | undefined;
  #keys: string[] = [];
  #suggested: Record<string, string> = {};

  constructor(api: Api) {
    this.#api = api;
    this.#kind.name = 'kind';
    byId('fault-keys').append(labelled('kind', this.#kind));
    this.#kind.addEventListener('change', () => this.#showForm());
    onSubmit(byId('fault-form'), () => report(this.#note, () => this.#inject()));
    byId('fault-list').addEventListener('click', ({ target }) => {
      if (target instanceof HTMLButtonElement) void report(this.#note, () => this.#clear(target.value));
    });
  }

  show({ outline, faults }: Overview, choice: Choice | undefined, charted: Charted | undefined): void {
    this.#outline = outline;
    this.#charted = charted;
    setOptions(this.#kind, Object.keys(outline.faultKinds));
    setChildren(
      byId('fault-fields'),
      [...new Set(outline.masters.flatMap(({ fields }) => fields))].map((field) => new Option(field, field)),
    );
    this.#showForm();
    this.#suggest('sources', choice?.selector ?? '');

    const items = faults.map((fault) => this.#item(fault, outline.spentFaults.includes(fault.id)));
    setChildren(byId('fault-list'), items.length > 0 ? items : [make('li', 'muted', 'No fault is in force.')]);
  }

  showCounts(injected: Status['injected']): void {
    const counts = Object.entries(injected).map(([kind, count]) => `${formatCount(count)} ${kind}`);
    setText(byId('fault-counts'), counts.length > 0 ? `So far: ${counts.join(', ')}` : '');
  }

  #input(key: string): HTMLInputElement {
    const known = this.#inputs.get(key);
    if (known) return known;
    const input = Object.assign(make('input'), {
      name: key,
      placeholder: PLACEHOLDERS[key] ?? '',
      autocomplete: 'off',
    });
    input.title = key === 'sources' ? SOURCES_HELP : (this.#outline?.faultKeys[key] ?? '');
    if (key === 'field') input.setAttribute('list', 'fault-fields');
    this.#inputs.set(key, input);
    return input;
  }

  /** Fills an input when the suggestion changes, so that what the user types stays until they choose something else. */
  #suggest(key: string, value: string): void {
    if (this.#suggested[key] !== value) this.#input(key).value = value;
    this.#suggested[key] = value;
  }

  #showForm(): void {
    const kind = this.#kind.value;
    const keys = ['sources', ...(this.#outline?.faultKinds[kind] ?? []), ...COMMON_KEYS];
    this.#suggest('field', OTHER_FIELD_KINDS.includes(kind) ? '' : (this.#charted?.field ?? ''));
    if (keys.join() === this.#keys.join()) return;
    this.#keys = keys;
    const box = byId('fault-keys');
    while (box.children.length > 1) box.lastElementChild?.remove();
    box.append(...keys.map((key) => labelled(key, this.#input(key))));
  }

  #item(fault: Fault, isSpent: boolean): HTMLElement {
    const kind = String(fault.kind);
    const clear = Object.assign(make('button', '', 'Clear'), { type: 'button', value: String(fault.id) });
    clear.ariaLabel = `Clear fault ${fault.id}, ${kind}`;
    return make(
      'li',
      'row',
      make(
        'span',
        'grow',
        isSpent ? `${kind} (over)` : make('b', '', kind),
        ' ',
        make('span', 'muted', describeFault(fault)),
      ),
      clear,
    );
  }

  async #inject(): Promise<string> {
    const inputs = this.#keys.map((key) => [key, this.#input(key).value] as const);
    const { id } = await this.#api.change<{ id: number }>(
      'POST',
      'fault',
      faultBody([['kind', this.#kind.value], ...inputs]),
    );
    return `Injected fault ${id}.`;
  }

  async #clear(id: string): Promise<string> {
    await this.#api.change('DELETE', `fault/${id}`);
    return `Cleared fault ${id}.`;
  }
}
