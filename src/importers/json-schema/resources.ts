// Finds what a `$ref` names: by pointer, anchor or `$id`, in this file or one near it. Nothing is ever fetched.
import { unescape as unescapePath } from 'node:querystring';
import { pathToFileURL } from 'node:url';
import { childOf, type Node, plainAt, valuesOf } from '../../core/document.ts';
import { InputError, type Place, Problems } from '../../core/errors.ts';
import type { ImportContext } from '../importer.ts';

/** Keywords that hold data, in which `$id` means nothing, and those that hold schemas under the user's names. */
const DATA_KEYS = new Set(['const', 'enum', 'default', 'examples']);
const NAMING_KEYS = /^(properties|patternProperties|\$defs|definitions|dependentSchemas|dependencies)$/;
/** Where files are looked for by their `$id`. */
const NEAR_FOLDERS = ['.', 'definitions'];

/** A schema with an address of its own, and all within it that has none. */
interface Resource {
  readonly url: string;
  readonly root: Node;
  /** 4, 6, 7, 2019 or 2020, if a `$schema` says so. */
  readonly draft?: number;
  readonly anchors: Map<string, Node>;
  /** That of `$recursiveAnchor` is the empty name. */
  readonly dynamicAnchors: Map<string, Node>;
}

export function textAt(node: Node | undefined, key: string): string | undefined {
  const child = childOf(node, key);
  return child?.kind === 'scalar' && typeof child.value === 'string' ? child.value : undefined;
}

function draftOf(node: Node): number | undefined {
  const [, number] = /json-schema\.org\/draft[-/](\d+)/.exec(textAt(node, '$schema') ?? '') ?? [];
  if (Number(number) < 4) throw new InputError(`draft ${Number(number)} is too old; use draft 4 or later`, node.place);
  return number === undefined ? undefined : Number(number);
}

function address(reference: string, base: string, place: Place): { url: string; fragment: string } {
  try {
    const [url, fragment = ''] = new URL(reference, base).href.split(/#(.*)/s);
    return { url, fragment: decodeURIComponent(fragment) };
  } catch {
    throw new InputError(`"${reference}" is not an address that can be resolved against ${base}`, place);
  }
}

export class Resources {
  readonly #context: ImportContext;
  readonly #byUrl = new Map<string, Resource>();
  readonly #owners = new Map<Node, Resource>();

  constructor(context: ImportContext) {
    this.#context = context;
  }

  /** Takes in the whole document of a file. */
  add(root: Node): Resource {
    const known = this.#owners.get(root);
    if (known) return known;
    const url = pathToFileURL(root.place.file).href;
    this.#index(root, { url, root, anchors: new Map(), dynamicAnchors: new Map() }, true);
    if (!this.#byUrl.has(url)) this.#byUrl.set(url, this.ownerOf(root));
    return this.ownerOf(root);
  }

  ownerOf(node: Node): Resource {
    return this.#owners.get(node) as Resource;
  }

  /** The schema that `reference` names, as seen from the schema `from`. */
  resolve(reference: string, from: Node, place: Place): Node {
    const owner = this.ownerOf(from);
    const { url, fragment } = address(reference, owner.url, place);
    const resource =
      url === owner.url ? owner : (this.#byUrl.get(url) ?? this.#load(reference.split('#')[0], url, place));
    const steps = fragment.split('/').map((step) => step.replaceAll('~1', '/').replaceAll('~0', '~'));
    const target =
      steps[0] === ''
        ? steps.slice(1).reduce<Node | undefined>(childOf, resource.root)
        : resource.anchors.get(fragment);
    if (!target) throw new InputError(`"${reference}" names nothing: there is no "#${fragment}"`, place);
    if (!this.#owners.has(target)) this.#index(target, resource);
    return target;
  }

  #load(path: string, url: string, place: Place): Resource {
    const context = this.#context;
    const isRelative = !/^([a-z][\w+.-]*:|\/)/i.test(path);
    const problems = new Problems();
    const read = (): Resource => this.add(context.readFile(unescapePath(path), place).document());
    const found = (isRelative ? problems.attempt(read) : undefined) ?? this.#findNear(url, place);
    if (found) return this.#byUrl.set(url, found).get(url) as Resource;
    problems.throwIfAny();
    const mend = 'save it, with that "$id", beside this file or in definitions/';
    throw new InputError(`${url} is not fetched; ${mend}`, place);
  }

  #findNear(url: string, place: Place): Resource | undefined {
    const lastStep = url.split(/[/:]/).findLast((step) => step !== '') ?? '';
    const paths = NEAR_FOLDERS.flatMap((folder) =>
      (this.#context.listFolder(folder, place) ?? []).map((name) => `${folder}/${name}`),
    );
    for (const path of paths.filter((name) => name.endsWith('.json'))) {
      // A neighbour that cannot be read is just not the file that is wanted.
      new Problems().attempt(() => {
        const file = this.#context.readFile(path, place);
        if (/"\$?id"/.test(file.text) && file.text.includes(lastStep)) this.add(file.document());
      });
      if (this.#byUrl.has(url)) break;
    }
    return this.#byUrl.get(url);
  }

  #index(node: Node, outer: Resource, isRoot = false): void {
    const draft = (isRoot || childOf(node, '$id') ? draftOf(node) : undefined) ?? outer.draft;
    // Up to draft 7, an `$id` beside a `$ref` does not count.
    const isIgnored = !isRoot && (draft ?? 2020) <= 7 && childOf(node, '$ref');
    const id = isIgnored ? undefined : textAt(node, draft === 4 ? 'id' : '$id');
    const { url, fragment } = address(id ?? '#', outer.url, node.place);
    let resource = outer;
    if (isRoot || url !== outer.url) {
      resource = { url, root: node, draft, anchors: new Map(), dynamicAnchors: new Map() };
      if (!this.#byUrl.has(url)) this.#byUrl.set(url, resource);
    }
    this.#owners.set(node, resource);
    const dynamic = textAt(node, '$dynamicAnchor');
    for (const name of [fragment, textAt(node, '$anchor'), dynamic]) if (name) resource.anchors.set(name, node);
    if (dynamic || plainAt(node, '$recursiveAnchor') === true) resource.dynamicAnchors.set(dynamic ?? '', node);

    const children =
      node.kind === 'map'
        ? [...node.entries].flatMap(([key, entry]) =>
            DATA_KEYS.has(key) ? [] : NAMING_KEYS.test(key) ? valuesOf(entry.node) : [entry.node],
          )
        : node.kind === 'list'
          ? node.items
          : [];
    for (const child of children) if (child.kind !== 'scalar') this.#index(child, resource);
  }
}
