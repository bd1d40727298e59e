// A regular expression as a tree of the four things that can be generated.
import { createRequire } from 'node:module';
import type { AST } from '@eslint-community/regexpp';
import { InputError, messageOf, show } from '../../core/errors.ts';
import type { Slot } from '../random-text.ts';

export type Part =
  | { readonly kind: 'slot'; readonly codes: Slot }
  | { readonly kind: 'sequence'; readonly parts: readonly Part[] }
  | { readonly kind: 'choice'; readonly parts: readonly Part[] }
  /** `max` may be infinite. */
  | { readonly kind: 'repeat'; readonly part: Part; readonly min: number; readonly max: number };

const MAX_PATTERN_LENGTH = 10_000;
const MAX_DEPTH = 100;
const MAX_CLASS_CHARACTERS = 3_000_000;
const NOTHING: Part = { kind: 'sequence', parts: [] };

/**
 * An open class, such as `.`, `\S`, `[^a]` or `\p{Lu}`, takes its characters from the first of these ranges that has any:
 * printable ASCII, white space, Latin-1, Greek, Cyrillic, Hebrew, Arabic, Devanagari, Thai, kana, Han, Hangul, emoji.
 */
// biome-ignore format: a table
const REPERTOIRES = [
  [0x20, 0x7e], [9, 10], [0xc0, 0xff], [0x3b1, 0x3c9], [0x391, 0x3a1], [0x410, 0x44f], [0x5d0, 0x5ea], [0x627, 0x63a],
  [0x905, 0x939], [0xe01, 0xe2e], [0x3041, 0x3093], [0x30a1, 0x30f3], [0x4e00, 0x9fa5], [0xac00, 0xd7a3],
  [0x1f600, 0x1f64f],
];

function codesFrom(first: number, last: number): number[] {
  const codes = Array.from({ length: last - first + 1 }, (_, index) => first + index);
  return codes.filter((code) => code < 0xd800 || code > 0xdfff);
}

/** Whether nothing can come before, and after, a part of the pattern. */
interface Edges {
  readonly start: boolean;
  readonly end: boolean;
}

/** Whether a part is never empty and always has a word character at one end. */
function hasWordAt(part: Part, end: 0 | -1): boolean {
  if (part.kind === 'slot') return part.codes.every((code) => /\w/.test(String.fromCodePoint(code)));
  if (part.kind === 'repeat') return part.min > 0 && hasWordAt(part.part, end);
  if (part.kind === 'choice') return part.parts.every((option) => hasWordAt(option, end));
  return part.parts.length > 0 && hasWordAt(part.parts.at(end) as Part, end);
}

function unsupported(node: AST.Node, what: string): never {
  throw new InputError(`cannot generate ${what}: ${show(node.raw)} at character ${node.start + 1} of the pattern`);
}

class Reader {
  readonly #flags: string;
  #classCharacters = 0;

  constructor(flags: string) {
    this.#flags = flags;
  }

  choice(alternatives: readonly AST.Alternative[], edges: Edges, depth: number): Part {
    if (depth > MAX_DEPTH) throw new InputError(`the pattern nests more than ${MAX_DEPTH} groups`);
    const parts = alternatives.map(({ elements }) => this.#sequence(elements, edges, depth + 1));
    return parts.length === 1 ? parts[0] : { kind: 'choice', parts };
  }

  #sequence(elements: readonly AST.Element[], edges: Edges, depth: number): Part {
    const first = elements.findIndex(({ type }) => type !== 'Assertion');
    const last = elements.findLastIndex(({ type }) => type !== 'Assertion');
    const edgesAt = (index: number): Edges => ({
      start: edges.start && (first < 0 || index <= first),
      end: edges.end && index >= last,
    });
    const parts = elements.map((element, index) => this.#element(element, edgesAt(index), depth));
    for (const [index, element] of elements.entries()) {
      if (element.type !== 'Assertion' || element.kind !== 'word') continue;
      const { start, end } = edgesAt(index);
      const holds = first >= 0 && ((start && hasWordAt(parts[first], 0)) || (end && hasWordAt(parts[last], -1)));
      if (element.negate || !holds) unsupported(element, 'a word boundary, except around the whole pattern');
    }
    const kept = parts.filter((part) => part !== NOTHING);
    return kept.length === 1 ? kept[0] : { kind: 'sequence', parts: kept };
  }

  #element(element: AST.Element, edges: Edges, depth: number): Part {
    switch (element.type) {
      case 'Assertion':
        if (element.kind === 'lookahead' || element.kind === 'lookbehind') unsupported(element, `a ${element.kind}`);
        if (element.kind !== 'word' && !edges[element.kind as keyof Edges]) {
          unsupported(element, 'an anchor inside the pattern');
        }
        return NOTHING;
      case 'Backreference':
        return unsupported(element, 'a backreference');
      case 'Group':
      case 'CapturingGroup':
        return this.choice(element.alternatives, edges, depth);
      case 'Quantifier': {
        const inner = element.max > 1 ? { start: false, end: false } : edges;
        return {
          kind: 'repeat',
          part: this.#element(element.element, inner, depth),
          min: element.min,
          max: element.max,
        };
      }
      default: {
        const codes = [...new Set(this.#codes(element))];
        return codes.length > 0 ? { kind: 'slot', codes } : unsupported(element, 'any character for this class');
      }
    }
  }

  #codes(node: AST.Node): number[] {
    if (node.type === 'Character') return codesFrom(node.value, node.value);
    if (node.type === 'CharacterClassRange') return this.#counted(node.min.value, node.max.value);
    if (node.type === 'CharacterClass' && !node.negate) return node.elements.flatMap((inner) => this.#codes(inner));
    const matcher = new RegExp(node.raw, this.#flags);
    for (const [first, last] of REPERTOIRES) {
      const codes = this.#counted(first, last).filter((code) => matcher.test(String.fromCodePoint(code)));
      if (codes.length > 0) return codes;
    }
    return [];
  }

  #counted(first: number, last: number): number[] {
    this.#classCharacters += last - first;
    if (this.#classCharacters > MAX_CLASS_CHARACTERS) {
      throw new InputError(`the pattern's classes hold more than ${MAX_CLASS_CHARACTERS} characters in all`);
    }
    return codesFrom(first, last);
  }
}

/** Reads ECMAScript syntax: as with the `u` flag if the pattern allows that, and else as without. */
export function parsePattern(pattern: string): Part {
  if (pattern.length > MAX_PATTERN_LENGTH) {
    throw new InputError(`expected a pattern of at most ${MAX_PATTERN_LENGTH} characters, found ${pattern.length}`);
  }
  const library: typeof import('@eslint-community/regexpp') = createRequire(import.meta.url)(
    '@eslint-community/regexpp',
  );
  const parser = new library.RegExpParser({ ecmaVersion: 2022 });
  let failure = '';
  // Without the flag, `\p{L}` and `\u{61}` would be read as plain letters, which nobody means.
  for (const flags of /(?<!\\)\\[pPu]\{/.test(pattern) ? ['u'] : ['u', '']) {
    let tree: AST.Pattern;
    try {
      tree = parser.parsePattern(pattern, 0, pattern.length, { unicode: flags === 'u' });
    } catch (error) {
      failure = error instanceof RangeError ? 'it nests too deeply' : messageOf(error).replace(/^.*: /s, '');
      continue;
    }
    return new Reader(flags).choice(tree.alternatives, { start: true, end: true }, 0);
  }
  throw new InputError(`${show(pattern)} is not a regular expression: ${failure}`);
}
