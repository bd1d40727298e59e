import { type Api, Refusal } from './api.ts';
import { byId, make, report, setText, showNote } from './dom.ts';
import { Editor } from './editor.ts';
import type { Finding, Preview } from './replies.ts';

const TYPING_PAUSE_MS = 400;
const PREVIEW_ROWS = 2;
const YAML = { 'content-type': 'application/yaml' };

/** Edits the running schema: checked while it is typed, and applied only when asked. */
export class SchemaPanel {
  readonly #api: Api;
  readonly #editor: Editor;
  readonly #panel = byId<HTMLDetailsElement>('schema');
  readonly #note = byId('schema-note');
  /** The daemon's text that the edits began from. */
  #base = { text: '', version: '' };
  #checked: string | undefined;
  #isChecking = false;
  #typing: number | undefined;

  constructor(api: Api) {
    this.#api = api;
    const apply = (): void => void report(this.#note, () => this.#apply());
    this.#editor = new Editor(() => this.#onEdit(), apply);
    byId('schema-apply').addEventListener('click', apply);
    byId('schema-revert').addEventListener('click', () => report(this.#note, () => this.#revert()));
    this.#panel.addEventListener('toggle', () => api.onChange());
    addEventListener('beforeunload', (event) => {
      if (this.#isEdited) event.preventDefault();
    });
  }

  /** Follows changes made elsewhere, but never over the user's edits. */
  async refresh(): Promise<void> {
    if (!this.#panel.open) return;
    if (!this.#isEdited) {
      const before = this.#base;
      const latest = await this.#read();
      if (!this.#isEdited && this.#base === before && latest.version !== before.version) this.#adopt(latest);
    }
    if (this.#typing === undefined) void this.#check();
  }

  get #isEdited(): boolean {
    return this.#editor.text !== this.#base.text;
  }

  async #read() {
    const { text, headers } = await this.#api.request('GET', 'schema.yaml');
    return { text, version: headers.get('etag') ?? '' };
  }

  #adopt({ text, version }: { text: string; version: string }): void {
    this.#editor.text = text;
    // A text area turns CRLF into LF, which is no edit.
    this.#base = { text: this.#editor.text, version };
    this.#showState();
  }

  #showState(): void {
    setText(byId('schema-state'), this.#isEdited ? 'edited, not yet applied' : '');
  }

  #onEdit(): void {
    this.#showState();
    showNote(this.#note, '');
    clearTimeout(this.#typing);
    this.#typing = setTimeout(() => {
      this.#typing = undefined;
      void this.#check();
    }, TYPING_PAUSE_MS);
  }

  /** One check at a time. Text that is typed meanwhile, or that got no answer, has its turn at the next refresh. */
  async #check(): Promise<void> {
    const { text } = this.#editor;
    if (this.#isChecking || text === this.#checked) return;
    this.#isChecking = true;
    const preview = await this.#api
      .json<Preview>('POST', `schema/preview?rows=${PREVIEW_ROWS}`, text, YAML)
      .catch((error): Preview | undefined =>
        error instanceof Refusal && error.status === 413
          ? { valid: false, problems: error.findings, warnings: [], events: [] }
          : undefined,
      );
    this.#isChecking = false;
    if (!preview || text !== this.#editor.text) return;
    this.#checked = text;
    this.#showFindings(preview.problems, preview.warnings);
    const events = preview.events.map(({ master, value }) => `${master} ${JSON.stringify(value, null, 2)}`);
    setText(byId('schema-preview'), preview.valid ? events.join('\n\n') || 'This schema sends no events.' : '');
  }

  #showFindings(problems: readonly Finding[], warnings: readonly Finding[]): void {
    const item = (finding: Finding, tone: string): HTMLElement => {
      const place = finding.line === undefined ? '' : `Line ${finding.line}: `;
      const button = make('button', tone, `${tone === 'warn' ? 'Warning. ' : ''}${place}${finding.message}`);
      button.addEventListener('click', () => this.#editor.goTo(finding));
      return make('li', '', button);
    };
    const { length } = problems;
    setText(byId('schema-result'), length === 0 ? 'Preview' : `${length} ${length === 1 ? 'problem' : 'problems'}`);
    byId('schema-problems').replaceChildren(
      ...problems.map((problem) => item(problem, 'bad')),
      ...warnings.map((warning) => item(warning, 'warn')),
    );
    this.#editor.flag(problems);
  }

  async #revert(): Promise<string> {
    this.#adopt(await this.#read());
    void this.#check();
    return '';
  }

  async #apply(): Promise<string> {
    const { text } = this.#editor;
    const headers = { ...YAML, 'if-match': this.#base.version };
    showNote(this.#note, 'Applying…');
    try {
      const saved = await this.#api.change<{ file: string; version: string }>('PUT', 'schema.yaml', text, headers);
      this.#base = { text, version: saved.version };
      this.#showState();
      return `Applied, and saved to ${saved.file}.`;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (error.status === 412)
        throw new Error('The schema was changed elsewhere. Copy your edits, then Revert to load it.');
      this.#showFindings(error.findings, []);
      throw new Error('Not applied; the running schema is unchanged.');
    }
  }
}
