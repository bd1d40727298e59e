// The only place where text becomes code. Nothing but our own template literals, generated names and numbers can
// enter a `Code`, so a schema's text never does: names and constants travel in the scope array.

const PRIVATE = Symbol('code');

/** A piece of generated JavaScript. */
export class Code {
  readonly source: string;

  constructor(token: typeof PRIVATE, source: string) {
    if (token !== PRIVATE) throw new TypeError('code is made with the js tag');
    this.source = source;
  }
}

type Part = Code | number | boolean;

function sourceOf(part: Part): string {
  if (part instanceof Code) return part.source;
  if (typeof part === 'number') return part < 0 || Object.is(part, -0) ? `(-${-part})` : String(part);
  if (typeof part === 'boolean') return String(part);
  throw new TypeError('only code, numbers and booleans go into generated code');
}

export function js(strings: TemplateStringsArray, ...parts: readonly Part[]): Code {
  return new Code(
    PRIVATE,
    parts.reduce<string>((source, part, i) => source + sourceOf(part) + strings[i + 1], strings[0]),
  );
}

export function joinCode(parts: readonly Part[], separator: Code = js`\n`): Code {
  return new Code(PRIVATE, parts.map(sourceOf).join(separator.source));
}

const LONGEST_INTERNED = 256;

/** V8 stores a property quickly only under its own single copy of the name, and parsed text is another copy. */
function interned(value: unknown): unknown {
  return typeof value === 'string' && value.length <= LONGEST_INTERNED ? Object.keys({ [value]: 0 })[0] : value;
}

/** The names and outside values of one generated function. */
export class Scope {
  readonly #values: unknown[] = [];
  readonly #names = new Map<unknown, Code>();
  #locals = 0;

  /** The name under which generated code reaches `value`. */
  constant(value: unknown): Code {
    let name = this.#names.get(value);
    if (!name) {
      name = js`c${this.#values.push(interned(value)) - 1}`;
      this.#names.set(value, name);
    }
    return name;
  }

  /** A fresh variable name. */
  local(): Code {
    return js`v${this.#locals++}`;
  }

  /** Evaluates `expression`, usually a function, with the constants bound. */
  evaluate<T>(expression: Code): T {
    const bindings = joinCode(this.#values.map((_value, i) => js`const c${i} = scope[${i}];`));
    return new Function('scope', js`'use strict';\n${bindings}\nreturn ${expression};`.source)(this.#values);
  }
}
