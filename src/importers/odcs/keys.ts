// Reads a contract's mappings, whichever version of the standard named their keys.
import { type Node, toPlain } from '../../core/document.ts';
import { InputError, type Place, show } from '../../core/errors.ts';

/** Older names, from ODCS 2 and from the Data Contract Specification. */
// biome-ignore format: a table
const ALIASES = new Map(Object.entries({
  dataset: 'schema', models: 'schema', table: 'name', column: 'name', columns: 'properties', fields: 'properties',
  isprimary: 'primarykey', isprimarykey: 'primarykey', primary: 'primarykey', isunique: 'unique',
  samplevalues: 'examples', example: 'examples', rule: 'metric',
}));

function normalized(key: string): string {
  const folded = key.replace(/[_-]/g, '').toLowerCase();
  return ALIASES.get(folded) ?? folded;
}

/** Keys are found in any letter case, and in snake_case. One whose value is null counts as missing. */
export class Keys {
  readonly place: Place;
  readonly #nodes = new Map<string, Node>();
  /** As they were written. */
  readonly written = new Map<string, Place>();

  /** The keys of a later mapping win. */
  constructor(what: string, node: Node, ...more: (Node | undefined)[]) {
    this.place = node.place;
    for (const layer of [node, ...more]) {
      if (!layer) continue;
      if (layer.kind !== 'map') throw new InputError(`expected ${what}, found ${show(toPlain(layer))}`, layer.place);
      for (const [key, { node: value, keyPlace }] of layer.entries) {
        this.written.set(key, keyPlace);
        if (value.kind !== 'scalar' || value.value !== null) this.#nodes.set(normalized(key), value);
      }
    }
  }

  node(key: string): Node | undefined {
    return this.#nodes.get(normalized(key));
  }

  plain(key: string): unknown {
    const node = this.node(key);
    return node && toPlain(node);
  }

  refuse(key: string, expected: string): never {
    throw new InputError(
      `${key}: expected ${expected}, found ${show(this.plain(key))}`,
      this.node(key)?.place ?? this.place,
    );
  }

  text(key: string): string | undefined {
    const node = this.node(key);
    return node && (node.kind === 'scalar' ? String(node.value) : this.refuse(key, 'text'));
  }

  flag(key: string): boolean | undefined {
    const text = this.text(key);
    if (text === undefined) return undefined;
    return (
      /^(true|yes|on)$/i.test(text) || (/^(false|no|off)$/i.test(text) ? false : this.refuse(key, 'true or false'))
    );
  }

  count(key: string): number | undefined {
    const text = this.text(key);
    return text === undefined
      ? undefined
      : /^\d{1,15}$/.test(text)
        ? Number(text)
        : this.refuse(key, 'a whole number from 0');
  }

  /** A single value counts as a list of one. */
  list(key: string): readonly Node[] {
    const node = this.node(key);
    return node?.kind === 'list' ? node.items : node ? [node] : [];
  }

  /** The items of a list with their names, or the entries of a mapping by name. */
  named(key: string, what: string): [string, Node][] {
    const node = this.node(key);
    if (node?.kind === 'map') return [...node.entries].map(([name, entry]) => [name, entry.node]);
    if (node?.kind === 'scalar') this.refuse(key, 'a list');
    const names = new Set<string>();
    return this.list(key).map((item) => {
      const keys = new Keys(what, item);
      const name = keys.text('name') ?? keys.text('physicalName');
      if (name === undefined) throw new InputError(`${what} needs a "name"`, item.place);
      if (names.size === names.add(name).size)
        throw new InputError(`${show(name)} stands twice; rename one`, item.place);
      return [name, item];
    });
  }
}
