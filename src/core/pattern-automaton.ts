// Several regular expressions as one deterministic automaton, so that text can be made to satisfy all at once.
import { createRequire } from 'node:module';
import type { AST } from '@eslint-community/regexpp';
import { InputError, show } from './errors.ts';

const MAX_STEPS = 20_000;
const MAX_STATES = 10_000;
/** How many steps may be followed in building one automaton. */
const MAX_WORK = 10_000_000;
const WORD = /\w/;

/** One node of the nondeterministic automaton. `end` is reached once its pattern has matched, and is never left. */
type Step =
  | { readonly kind: 'character'; readonly test: RegExp; readonly next: number }
  | { readonly kind: 'fork'; readonly next: number[] }
  | { readonly kind: 'assert'; readonly assertion: AST.BoundaryAssertion; readonly next: number }
  | { readonly kind: 'end'; readonly wanted: boolean };

export interface Automaton {
  /** Characters that no pattern tells apart. */
  readonly classes: readonly (readonly string[])[];
  /** For each state, the next by class; -1 for none. State 0 is the start. */
  readonly moves: readonly (readonly number[])[];
  readonly accepting: readonly boolean[];
}

/** A pattern that matches exactly this text, with or without the `u` flag. */
export function escapePattern(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}

/** Reads ECMAScript syntax: as with the `u` flag if the pattern allows that, and else as without. */
export function readPattern(pattern: string): RegExp {
  for (const flags of ['u', '']) {
    try {
      return new RegExp(pattern, flags);
    } catch {}
  }
  throw new InputError(`${show(pattern)} is not a regular expression`);
}

export function tooIntricate(): InputError {
  return new InputError('these patterns and lengths are too intricate to be satisfied together');
}

export class Patterns {
  /** The characters that the patterns spell out. */
  readonly mentioned = new Set<string>();
  readonly #steps: Step[] = [];
  readonly #starts: number[] = [];
  readonly #tests = new Map<string, RegExp>();
  #flags = '';
  #work = 0;

  /** Text must hold a match of the pattern, or must not if it is not `wanted`. Throws an InputError. */
  add(pattern: string, wanted: boolean): void {
    const library: typeof import('@eslint-community/regexpp') = createRequire(import.meta.url)(
      '@eslint-community/regexpp',
    );
    if (pattern.length > MAX_STEPS) throw tooIntricate();
    this.#flags = readPattern(pattern).flags;
    let alternatives: AST.Alternative[];
    try {
      const mode = { unicode: this.#flags === 'u' };
      ({ alternatives } = new library.RegExpParser().parsePattern(pattern, 0, pattern.length, mode));
    } catch {
      throw tooIntricate();
    }
    // A lookahead at the very start is one more pattern, tied to the start.
    const [{ elements }] = alternatives;
    const leading = elements.findIndex(({ type }) => type !== 'Assertion');
    const ahead = (wanted && alternatives.length === 1 ? elements : [])
      .slice(0, leading < 0 ? undefined : leading)
      .filter((element) => element.type === 'Assertion' && element.kind === 'lookahead');
    for (const { alternatives: inner, negate } of ahead) this.#starts.push(this.#choice(inner, this.#end(!negate)));
    if (ahead.length > 0) {
      const rest = elements.filter((element) => !ahead.some((known) => known === element));
      this.#starts.push(this.#sequence(rest, this.#end(true)));
      return;
    }
    const next = [this.#choice(alternatives, this.#end(wanted))];
    const anywhere = this.#push({ kind: 'fork', next });
    next.push(this.#character('[^]', anywhere));
    this.#starts.push(anywhere);
  }

  /** The automaton for texts of these characters. Throws an InputError if it is too large. */
  over(alphabet: Iterable<string>): Automaton {
    const tests = [WORD, ...this.#tests.values()];
    const groups = new Map<string, string[]>();
    for (const character of alphabet) {
      const signature = tests.map((test) => Number(test.test(character))).join('');
      groups.set(signature, [...(groups.get(signature) ?? []), character]);
    }
    const classes = [...groups.values()];
    const hasBoundary = this.#steps.some((step) => step.kind === 'assert' && step.assertion.kind === 'word');
    const states = [{ at: this.#starts, before: '' }];
    const known = new Map<string, number>();
    const moves: number[][] = [];
    for (const { at, before } of states) {
      const move = ([character]: string[]): number => {
        const reached = this.#follow(at, before, character);
        if (reached.some((id) => this.#isEnd(id, false))) return -1;
        const next = [...new Set(reached.flatMap((id) => this.#consume(id, character)))].sort((a, b) => a - b);
        const last = hasBoundary && WORD.test(character) ? 'a' : ' ';
        const key = last + next.join();
        if (!known.has(key)) known.set(key, states.push({ at: next, before: last }) - 1);
        if (states.length > MAX_STATES) throw tooIntricate();
        return known.get(key) as number;
      };
      moves.push(classes.map(move));
    }
    const needed = this.#steps.filter((_step, id) => this.#isEnd(id, true)).length;
    const accepting = states.map(({ at, before }) => {
      const reached = this.#follow(at, before, '');
      const ends = (wanted: boolean): number => reached.filter((id) => this.#isEnd(id, wanted)).length;
      return ends(true) === needed && ends(false) === 0;
    });
    return { classes, moves, accepting };
  }

  #isEnd(id: number, wanted: boolean): boolean {
    const step = this.#steps[id];
    return step.kind === 'end' && step.wanted === wanted;
  }

  #consume(id: number, character: string): number[] {
    const step = this.#steps[id];
    if (step.kind === 'end') return [id];
    return step.kind === 'character' && step.test.test(character) ? [step.next] : [];
  }

  /** The steps that are reached between two characters, each of which is empty at that end of the text. */
  #follow(from: readonly number[], before: string, after: string): number[] {
    const reached = new Set(from);
    for (const id of reached) {
      if (++this.#work > MAX_WORK) throw tooIntricate();
      const step = this.#steps[id];
      if (step.kind === 'fork') for (const next of step.next) reached.add(next);
      if (step.kind !== 'assert') continue;
      const { assertion } = step;
      const holds =
        assertion.kind === 'word'
          ? (WORD.test(before) !== WORD.test(after)) !== assertion.negate
          : (assertion.kind === 'start' ? before : after) === '';
      if (holds) reached.add(step.next);
    }
    return [...reached];
  }

  #push(step: Step): number {
    if (this.#steps.length >= MAX_STEPS) throw tooIntricate();
    return this.#steps.push(step) - 1;
  }

  #end(wanted: boolean): number {
    return this.#push({ kind: 'end', wanted });
  }

  #character(source: string, next: number): number {
    const key = `${this.#flags}/${source}`;
    const test = this.#tests.get(key) ?? new RegExp(`^(?:${source})$`, source === '[^]' ? 'u' : this.#flags);
    this.#tests.set(key, test);
    return this.#push({ kind: 'character', test, next });
  }

  #choice(alternatives: readonly AST.Alternative[], next: number): number {
    return this.#push({ kind: 'fork', next: alternatives.map(({ elements }) => this.#sequence(elements, next)) });
  }

  #sequence(elements: readonly AST.Element[], last: number): number {
    return elements.reduceRight((next, element) => this.#element(element, next), last);
  }

  #repeat({ element, min, max }: AST.Quantifier, last: number): number {
    let next = last;
    if (max === Number.POSITIVE_INFINITY) {
      const exits = [last];
      next = this.#push({ kind: 'fork', next: exits });
      exits.push(this.#element(element, next));
    } else {
      for (let i = min; i < max; i++) next = this.#push({ kind: 'fork', next: [last, this.#element(element, next)] });
    }
    for (let i = 0; i < min; i++) next = this.#element(element, next);
    return next;
  }

  #mention(node: AST.Node): void {
    if (node.type === 'Character' && (node.value < 0xd800 || node.value > 0xdfff)) {
      this.mentioned.add(String.fromCodePoint(node.value));
    }
    if (node.type === 'CharacterClassRange') for (const end of [node.min, node.max]) this.#mention(end);
    if (node.type === 'CharacterClass') for (const inner of node.elements) this.#mention(inner);
  }

  #element(element: AST.Element, next: number): number {
    if (element.type === 'Quantifier') return this.#repeat(element, next);
    if (element.type === 'Group' || element.type === 'CapturingGroup') return this.#choice(element.alternatives, next);
    if (element.type === 'Assertion' && element.kind !== 'lookahead' && element.kind !== 'lookbehind') {
      return this.#push({ kind: 'assert', assertion: element, next });
    }
    if (element.type === 'Assertion' || element.type === 'Backreference') {
      const what = element.type === 'Assertion' ? `a ${element.kind} here` : 'a backreference';
      throw new InputError(`cannot generate ${what}: ${show(element.raw)} at character ${element.start + 1}`);
    }
    this.#mention(element);
    return this.#character(element.raw, next);
  }
}
