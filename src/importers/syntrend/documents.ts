// Puts a project together from its documents: tags, `!include` and `bases`.
import { childOf, type Entry, MAX_NESTING, type Node, toPlain } from '../../core/document.ts';
import { InputError, type Place, Problems, show } from '../../core/errors.ts';
import { suggestion } from '../../core/suggest.ts';
import { parseYamlDocuments } from '../../core/yaml.ts';
import { mergeDeep } from '../../schema/merge.ts';
import { showNode, withEntries } from '../../schema/reading.ts';
import type { ImportContext, SchemaFile } from '../importer.ts';

/** How many values a project may hold once its bases and includes are expanded. */
const MAX_VALUES = 500_000;
/** Keys whose values are data, in which `bases` means nothing. */
const DATA_KEYS = ['value', 'start', 'chars'];

class Composer {
  readonly #context: ImportContext;
  /** By path, and again by the file and name that asked for them. */
  readonly #files = new Map<string, Node[]>();
  readonly #tags = new Map<Node, string>();
  readonly #named = new Map<string, Node>();
  readonly #used = new Set<Node>();
  #values = 0;

  constructor(context: ImportContext) {
    this.#context = context;
  }

  project(file: SchemaFile): Node {
    const documents = this.#read(file);
    const marked = documents.filter((node) => /^!syntrend\/(root|pos::\.)$/.test(this.#tags.get(node) ?? ''));
    const plain = documents.filter((node) => node.kind === 'map' && !this.#tags.get(node)?.startsWith('!syntrend/'));
    const root = marked[0] ?? plain.find((node) => childOf(node, 'objects')) ?? plain[0];
    if (marked.length > 1) throw new InputError('a second document is marked as the root; keep one', marked[1].place);
    if (!root) throw new InputError('no document is the project; mark one with !syntrend/root', { file: file.name });
    const project = this.#expand(root, []);
    for (const node of documents) {
      const isIdle = node !== root && node.kind === 'map' && !this.#tags.get(node)?.startsWith('!syntrend/ref');
      if (isIdle && !this.#used.has(node))
        this.#context.warn('nothing refers to this document, so it has no effect', node.place);
    }
    return project;
  }

  #read(file: SchemaFile): Node[] {
    const known = this.#files.get(file.name);
    if (known) return known;
    const single = new Problems().attempt(file.document);
    const documents = single
      ? [single]
      : parseYamlDocuments(file.text, file.name, (tag, node) => this.#note(tag, node));
    this.#files.set(file.name, documents);
    return documents;
  }

  #note(tag: string, node: Node): Node {
    if (!/^!(include|syntrend\/(root|(ref|pos)::.+))$/.test(tag)) {
      const expected = '!include, !syntrend/root or !syntrend/ref::NAME';
      throw new InputError(`unknown tag ${show(tag)}; expected ${expected}`, node.place);
    }
    const name = /^!syntrend\/ref::(.+)$/.exec(tag)?.[1];
    if (name !== undefined && this.#named.has(name))
      throw new InputError(`two documents are called "${name}"`, node.place);
    if (name !== undefined) this.#named.set(name, node);
    this.#tags.set(node, tag);
    return node;
  }

  /** Without a path it is a document of the same file. */
  #document(path: string | undefined, index: number, place: Place): Node {
    const id = JSON.stringify([place.file, path]);
    if (path !== undefined && !this.#files.has(id))
      this.#files.set(id, this.#read(this.#context.readFile(path, place)));
    const documents = this.#files.get(path === undefined ? place.file : id) ?? [];
    if (documents[index]) return documents[index];
    throw new InputError(
      `${path ?? 'this file'} has ${documents.length} documents, and none with the index ${index}`,
      place,
    );
  }

  #base(entry: Node): Node {
    if (this.#tags.get(entry) === '!include') return entry;
    const [ref, path, index] = ['ref', 'path', 'index'].map((key) => childOf(entry, key));
    if (!(ref ?? path ?? index)) {
      throw new InputError(
        `expected a base such as { ref: NAME } or { path: FILE }, found ${showNode(entry)}`,
        entry.place,
      );
    }
    const inFile =
      (path ?? index) && this.#document(path && String(toPlain(path)), Number(index ? toPlain(index) : 0), entry.place);
    const name = ref && String(toPlain(ref));
    const base = name === undefined ? inFile : this.#named.get(name);
    if (base) return base;
    throw new InputError(
      `no document is tagged !syntrend/ref::${name}${suggestion(name ?? '', this.#named.keys())}`,
      entry.place,
    );
  }

  /** `within` holds the nodes that are being expanded. */
  #expand(node: Node, within: readonly Node[]): Node {
    if (within.includes(node)) throw new InputError('this includes itself, through bases or !include', node.place);
    if (++this.#values > MAX_VALUES || within.length > MAX_NESTING) {
      throw new InputError(`a project may expand to ${MAX_VALUES} values, ${MAX_NESTING} levels deep`, node.place);
    }
    this.#used.add(node);
    const inner = (child: Node): Node => this.#expand(child, [...within, node]);
    if (this.#tags.get(node) === '!include') {
      const [, path, index = '0'] = /^(.*?)(?: (\d+))?$/s.exec(String(toPlain(node))) ?? [];
      return inner(this.#document(path, Number(index), node.place));
    }
    if (node.kind === 'scalar') return node;
    if (node.kind === 'list') return { ...node, items: node.items.map(inner) };
    const key = node.entries.has('_bases') ? '_bases' : 'bases';
    const listed = childOf(node, key);
    // A property may be called "bases".
    const bases = !listed || childOf(listed, 'type') ? undefined : listed.kind === 'list' ? listed.items : [listed];
    const layers = (bases ?? []).map((entry) => inner(this.#base(entry)));
    const own = [...node.entries]
      .filter(([name]) => !bases || name !== key)
      .map(([name, entry]): [string, Entry] => {
        const isData =
          DATA_KEYS.includes(name) && childOf(node, 'type')?.kind === 'scalar' && !this.#tags.has(entry.node);
        return [name, isData ? entry : { ...entry, node: inner(entry.node) }];
      });
    return [...layers, withEntries(node, own)].reduce(mergeDeep);
  }
}

/** The root document, with all that it is based on merged in. */
export function composeProject(file: SchemaFile, context: ImportContext): Node {
  return new Composer(context).project(file);
}
