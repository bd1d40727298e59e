import { InputError, show } from '../../core/errors.ts';
import { MASTER_PLACEHOLDER, nameClaimer } from '../../core/names.ts';
import type { SinkContext } from '../../core/sink.ts';
import { mastersOf } from '../../core/sink.ts';

/** A path in three parts, which together are the path. */
interface PathParts {
  readonly stem: string;
  /** With its dot, or empty. */
  readonly extension: string;
  /** `.gz`, or empty. */
  readonly compression: string;
}

export function splitExtension(path: string): PathParts {
  const compression = /\.gz$/i.exec(path)?.[0] ?? '';
  const rest = path.slice(0, path.length - compression.length);
  const extension = /(?<=[^/\\])\.[a-z][a-z\d]*$/i.exec(rest)?.[0] ?? '';
  return { stem: rest.slice(0, rest.length - extension.length), extension, compression };
}

/** A Master's name is the user's text, and must not lead out of the folder. */
const FILE_NAMES = {
  clean: (name: string) => name.replace(/[^\p{L}\p{N}._-]|^\.|^$/gu, '_'),
  fold: (name: string) => name.toLowerCase(),
  maxBytes: 120,
};

/**
 * Names documents `<stem>[_<master>][_<n>].<extension>`, or in a folder `<master>[_<n>].<extension>`. A stem may give the
 * Master's place itself.
 */
export class Naming {
  /** Each Master has documents of its own. */
  readonly splitsMasters: boolean;
  /** All names start with this. */
  readonly prefix: string;
  readonly #parts: PathParts;
  /** The stem with a place for the Master's name. */
  readonly #template: string;
  readonly #numbered: boolean;
  readonly #context: SinkContext;
  /** The Master that was alone at the start needs no name of its own, even if a reload adds others. */
  readonly #soleMaster: number | undefined;
  readonly #claim = nameClaimer(FILE_NAMES);
  readonly #masterNames: string[] = [];

  /** A `path` that is empty or ends with a slash is a folder. */
  constructor(path: string, { numbered, gzip }: { numbered: boolean; gzip: boolean }, context: SinkContext) {
    const masters = mastersOf(context);
    const parts = splitExtension(path);
    const [prefix, ...afterMaster] = parts.stem.split(MASTER_PLACEHOLDER);
    if (afterMaster.some((rest) => /[/\\]/.test(rest))) {
      throw new InputError(`${MASTER_PLACEHOLDER} may stand in the last part of a path only, found ${show(path)}`);
    }
    const isFolder = /(^|[/\\])$/.test(path);
    const alwaysNames = isFolder || afterMaster.length > 0;
    this.#template = afterMaster.length > 0 ? parts.stem : parts.stem + (isFolder ? '' : '_') + MASTER_PLACEHOLDER;
    this.#numbered = numbered;
    this.#context = context;
    this.#soleMaster = masters.length === 1 && !alwaysNames ? masters[0] : undefined;
    this.splitsMasters = alwaysNames || Boolean(context.format.oneMasterPerDocument);
    this.#parts = { ...parts, compression: parts.compression || (gzip ? '.gz' : '') };
    this.prefix = prefix;
  }

  #base(master: number | undefined): string {
    if (master === undefined || master === this.#soleMaster) return this.#parts.stem;
    const masters = this.#context.masters();
    while (this.#masterNames.length <= master) {
      this.#masterNames.push(this.#claim(masters[this.#masterNames.length].name));
    }
    return this.#template.split(MASTER_PLACEHOLDER).join(this.#masterNames[master]);
  }

  /** A path that is used as it was given gets no extension added. */
  nameOf(master: number | undefined, number: number): string {
    const { stem, extension, compression } = this.#parts;
    const base = this.#base(master) + (this.#numbered || number > 0 ? `_${number}` : '');
    return base + (extension || (base === stem ? '' : `.${this.#context.format.extensions[0]}`)) + compression;
  }

  /** Whether this run may write a document of this name. */
  includes(name: string): boolean {
    const masters = this.splitsMasters ? mastersOf(this.#context) : [undefined];
    return masters.some((master) => {
      const number = this.numberOf(master, name);
      return this.#numbered ? number !== undefined : number === 0;
    });
  }

  /** Undefined if `name` is not one of that Master's. Without rotation, only a resumed run goes past 0. */
  numberOf(master: number | undefined, name: string): number | undefined {
    const number = Number(/^_(\d+)/.exec(name.slice(this.#base(master).length))?.[1] ?? 0);
    return name === this.nameOf(master, number) ? number : undefined;
  }

  /** The first number past all of that Master's documents among `names`. */
  numberAfter(master: number | undefined, names: readonly string[]): number {
    return names.reduce((next, name) => Math.max(next, (this.numberOf(master, name) ?? -1) + 1), 0);
  }
}
