// A change to the schema is tried in the sandbox, then applied live, then saved. One change is made at a time.

import { InputError } from '../../../core/errors.ts';
import { Turns } from '../../../core/turns.ts';
import { readDocument } from '../../../engine/simulation.ts';
import { schemaFile as openText } from '../../../importers/context.ts';
import { importerOf } from '../../../importers/index.ts';
import type { Controls } from '../../controls.ts';
import { findingsOf, HttpError, reworded } from '../failure.ts';
import type { Preview } from '../sandbox/preview.ts';
import type { Sandbox } from '../sandbox/sandbox.ts';
import { byField, type Changes, editRecords } from './edit.ts';
import { type Draft, draftOf, saveAfter, versionOf } from './file.ts';

/** How many events of each Master a changed schema must make without an error. */
const TRIAL_ROWS = 20;

export class SchemaEditor {
  readonly #controls: Controls;
  readonly #sandbox: Sandbox;
  readonly #plugins: readonly string[];
  readonly #turns = new Turns();

  constructor(controls: Controls, sandbox: Sandbox, plugins: readonly string[]) {
    this.#controls = controls;
    this.#sandbox = sandbox;
    this.#plugins = plugins;
  }

  /** A schema from the network may name only the files that the running one names. */
  get #files(): readonly string[] {
    return this.#controls.simulation.program.schema.files;
  }

  /** Changes nothing. Rejects with the problems of `text`. */
  preview(text: string, rows: number): Promise<Preview> {
    return this.#try({ ...draftOf(this.#controls), text }, rows);
  }

  /** With `version`, the text is replaced only if it is still that one. */
  replace(text: string, version: string | undefined) {
    return this.#inTurn((draft) => {
      if (version !== undefined && version !== '*' && version !== versionOf(draft.text)) {
        throw new HttpError(412, 'the schema has changed since this copy was read; read it again');
      }
      return this.#apply({ ...draft, text });
    });
  }

  /** `changes` is asked when it is this change's turn. */
  change(changes: () => Changes) {
    return this.#inTurn(async (draft) => {
      const wanted = changes();
      const edited = { ...draft, text: wanted.size === 0 ? draft.text : editRecords(draft, wanted, this.#files) };
      try {
        const saved = await this.#apply(edited);
        return { ...saved, changed: [...wanted.keys()] };
      } catch (error) {
        throw reworded(error, byField(edited));
      }
    });
  }

  #inTurn<T>(step: (draft: Draft) => Promise<T>): Promise<T> {
    return this.#turns.take(() => step(draftOf(this.#controls)));
  }

  #try(draft: Draft, rows: number): Promise<Preview> {
    const { settings } = this.#controls.simulation;
    return this.#sandbox.run('preview', { ...draft, files: this.#files, settings, plugins: this.#plugins, rows });
  }

  async #apply(draft: Draft) {
    const { runner, simulation, schemaFile } = this.#controls;
    const { warnings } = await this.#try(draft, TRIAL_ROWS);
    const file = openText(draft.path, draft.text);
    const foreign = importerOf(file, undefined);
    if (foreign)
      throw new InputError(`saved like this, it would be read as ${foreign.name}; put the records under "records"`);
    const read = readDocument(file.document(), this.#files);
    const { time } = await saveAfter(draft, () => runner.steer(() => simulation.prepareReload(read)));
    schemaFile.follow(draft.path);
    return { ok: true, time, file: draft.path, version: versionOf(draft.text), warnings: findingsOf(warnings) };
  }
}
