import {
  type Alias,
  Composer,
  type CST,
  type Document,
  isAlias,
  isMap,
  isScalar,
  isSeq,
  Lexer,
  LineCounter,
  Parser,
  type Scalar,
  type YAMLMap,
} from 'yaml';
import { type Entry, MAX_NESTING, type Node, type ScalarNode } from './document.ts';
import { InputError, type Place } from './errors.ts';

/** How many values a document may hold once its aliases are expanded. */
const MAX_YAML_VALUES = 2_000_000;

const TOO_DEEP = `nested more than ${MAX_NESTING} levels deep`;
const QUOTE_HINT = 'if this is an expression or text with ": ", "," or braces in it, put it in quotes';
const HINTS: Readonly<Record<string, string>> = {
  BLOCK_AS_IMPLICIT_KEY: QUOTE_HINT,
  BLOCK_IN_FLOW: QUOTE_HINT,
  UNEXPECTED_TOKEN: QUOTE_HINT,
  BAD_SCALAR_START: QUOTE_HINT,
  TAG_RESOLVE_FAILED: 'text that starts with "!" needs quotes',
  TAB_AS_INDENT: 'indent with spaces',
};

/** A converted node, and how many values it stands for. */
interface Anchored {
  readonly node: Node;
  readonly size: number;
}

/** Gives the node that stands for one with a tag such as `!name`. */
type TagReader = (tag: string, node: Node) => Node;

/** Gives the place of an offset in the text. */
type Locator = (offset: number) => Place;

class Converter {
  readonly #text: string;
  readonly #placeAt: Locator;
  readonly #onTag: TagReader | undefined;
  readonly #anchors = new Map<string, Anchored>();
  #values = 0;

  constructor(text: string, placeAt: Locator, onTag?: TagReader) {
    this.#text = text;
    this.#placeAt = placeAt;
    this.#onTag = onTag;
  }

  convert(source: unknown, outer: Place, depth: number): Node {
    const known = isAlias(source) || isScalar(source) || isMap(source) || isSeq(source);
    if (!known) return { kind: 'scalar', value: null, place: outer };
    const place = source.range ? this.#placeAt(source.range[0]) : outer;
    if (depth > MAX_NESTING) throw new InputError(TOO_DEEP, place);
    if (isAlias(source)) return this.#alias(source, place);

    const before = this.#values++;
    let node: Node;
    if (isScalar(source)) node = this.#scalar(source, place);
    else if (isMap(source)) node = { kind: 'map', entries: this.#entries(source, place, depth), place };
    else node = { kind: 'list', items: source.items.map((item) => this.convert(item, place, depth + 1)), place };
    if (this.#onTag && source.tag?.startsWith('!')) node = this.#onTag(source.tag, node);
    if (source.anchor) this.#anchors.set(source.anchor, { node, size: this.#values - before });
    return node;
  }

  #alias({ source }: Alias, place: Place): Node {
    const anchored = this.#anchors.get(source);
    if (!anchored) throw new InputError(`*${source} needs an anchor &${source} that ends before it`, place);
    this.#values += anchored.size;
    if (this.#values > MAX_YAML_VALUES) {
      throw new InputError(`aliases expand this document to more than ${MAX_YAML_VALUES} values`, place);
    }
    return anchored.node;
  }

  #scalar({ value, range, type }: Scalar, place: Place): ScalarNode {
    if (typeof value === 'bigint' && Number.isSafeInteger(Number(value))) {
      return { kind: 'scalar', value: Number(value), place };
    }
    if (typeof value !== 'string' || !range) return { kind: 'scalar', value: value as ScalarNode['value'], place };
    const quote = type === 'PLAIN' ? 0 : 1;
    const verbatim = !value.includes('\n') && this.#text.startsWith(value, range[0] + quote);
    return { kind: 'scalar', value, place, textColumn: verbatim ? (place.column ?? 1) + quote : undefined };
  }

  #entries(map: YAMLMap, place: Place, depth: number): Map<string, Entry> {
    const entries = new Map<string, Entry>();
    const own = new Set<string>();
    for (const pair of map.items) {
      const key = this.convert(pair.key, place, depth + 1);
      if (key.kind !== 'scalar') throw new InputError(`expected a name as the key; ${QUOTE_HINT}`, key.place);
      const name = isScalar(pair.key) ? (pair.key.source ?? String(key.value)) : String(key.value);
      const node = this.convert(pair.value, key.place, depth + 1);
      if (name === '<<' && isScalar(pair.key) && pair.key.type === 'PLAIN') {
        for (const base of node.kind === 'list' ? node.items : [node]) {
          if (base.kind !== 'map') throw new InputError('"<<" merges mappings only', key.place);
          for (const [merged, entry] of base.entries) if (!entries.has(merged)) entries.set(merged, entry);
        }
      } else if (own.has(name)) {
        throw new InputError(`the key "${name}" stands twice in this mapping; remove one`, key.place);
      } else {
        own.add(name);
        entries.set(name, { keyPlace: key.place, node });
      }
    }
    return entries;
  }
}

// Keys are checked for repeats in the converter: the library's own check is quadratic.
const OPTIONS = { intAsBigInt: true, uniqueKeys: false, resolveKnownTags: false };

/** The library composes by recursion, and V8 can abort where the stack runs out, so depth is checked as tokens come. */
function* shallowTokens(text: string, lines: LineCounter, placeAt: Locator): Generator<CST.Token> {
  const parser = new Parser(lines.addNewLine);
  lines.addNewLine(0);
  for (const lexeme of new Lexer().lex(text)) {
    yield* parser.next(lexeme);
    // The stack also holds the document and the value in hand.
    if (parser.stack.length > MAX_NESTING + 2) throw new InputError(TOO_DEEP, placeAt(parser.offset));
  }
  yield* parser.end();
}

/** Each document is read only when it is asked for. */
function compose(
  text: string,
  file: string,
  atLeastOne: boolean,
): { documents: Iterable<Document.Parsed>; placeAt: Locator } {
  const lines = new LineCounter();
  const placeAt = (offset: number): Place => {
    const { line, col } = lines.linePos(offset);
    return { file, line, column: col };
  };
  const documents = new Composer(OPTIONS).compose(shallowTokens(text, lines, placeAt), atLeastOne, text.length);
  return { documents, placeAt };
}

function convertDocument(document: Document, text: string, placeAt: Locator, onTag?: TagReader): Node {
  const unknownTags = onTag ? [] : document.warnings.filter(({ code }) => code === 'TAG_RESOLVE_FAILED');
  const errors = [...document.errors, ...unknownTags];
  if (errors.length > 0) {
    // Further errors on a line only follow from its first.
    const firstOnLine = new Map(errors.toReversed().map((error) => [placeAt(error.pos[0]).line, error]));
    const problems = [...firstOnLine.values()].toReversed().slice(0, 20);
    throw new InputError(
      problems.map(({ code, message, pos }) => ({
        message: `invalid YAML: ${message.split(';')[0]}${HINTS[code] ? `; ${HINTS[code]}` : ''}`,
        place: placeAt(pos[0]),
      })),
    );
  }
  return new Converter(text, placeAt, onTag).convert(document.contents, placeAt(0), 0);
}

/** Reads one YAML or JSON document, with anchors and `<<` merges resolved. */
export function parseYaml(text: string, file: string): Node {
  const { documents, placeAt } = compose(text, file, true);
  const [first, second] = documents;
  const node = convertDocument(first, text, placeAt);
  if (!second) return node;
  throw new InputError('invalid YAML: there are multiple documents; remove the "---" line', placeAt(second.range[0]));
}

/** Reads a file of several documents, in which values may carry tags of their own, such as `!include`. */
export function parseYamlDocuments(text: string, file: string, onTag: TagReader): Node[] {
  const { documents, placeAt } = compose(text, file, false);
  return [...documents].map((document) => convertDocument(document, text, placeAt, onTag));
}
