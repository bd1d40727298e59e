import { InputError, type Place } from '../core/errors.ts';
import { ANY, type DataType, typeOf } from '../core/types.ts';
import type { Traits } from '../generators/builtin.ts';
import { type Code, joinCode, js, Scope } from './code.ts';
import type { Compiled } from './frame.ts';

/** A compiled expression. Its code has no side effect that matters, but may be costly, so it is used once. */
export interface Value {
  readonly code: Code;
  readonly type: DataType;
  /** Set when the value is known at load. */
  readonly constant?: { readonly value: unknown };
  readonly traits?: Traits;
  /** The elements of a list literal, so that `pick` can work out only the one that it chooses. */
  readonly items?: readonly Value[];
  /** At most how many single values it holds; 1 if absent. */
  readonly weight?: number;
}

/** Takes the place of what has a reported problem. Its type passes every check, so no further problem follows. */
export const INVALID: Value = { code: js`null`, type: ANY };

interface Site {
  readonly label: string;
  readonly place: Place;
}

/** Gives an error from a running expression the name and place of its field. */
function locate(error: unknown, site: Site | undefined): unknown {
  const unplaced = error instanceof InputError && error.problems[0].place === undefined;
  if (!site || !(unplaced || error instanceof RangeError)) return error;
  return new InputError(`${site.label}: ${error.message}`, site.place);
}

/** One generated function in the making. In its code, `f` is the Frame and `row` the finished row. */
export class Unit {
  readonly #scope = new Scope();
  readonly #temporaries: Code[] = [js`at = 0`];
  readonly #sites: Site[] = [];
  readonly #shared = new Map<unknown, Code>();
  readonly #prologue: Code[] = [];

  /** The name under which the code reaches a host value. */
  use(value: unknown): Code {
    return this.#scope.constant(value);
  }

  constant(value: unknown, type = typeOf(value)): Value {
    const literal = typeof value === 'number' || typeof value === 'boolean';
    const code = literal ? js`${value}` : value === null ? js`null` : this.use(value);
    return { code, type, constant: { value } };
  }

  /** A name for the caller to declare. */
  local(): Code {
    return this.#scope.local();
  }

  /** A variable that is already declared, for use inside an expression. */
  temporary(): Code {
    const name = this.local();
    this.#temporaries.push(name);
    return name;
  }

  /** A value that is worked out once, at the top of the function, however often `id` is asked for. */
  shared(id: unknown, make: () => Code): Code {
    let name = this.#shared.get(id);
    if (!name) {
      name = this.local();
      this.#shared.set(id, name);
      this.#prologue.push(js`const ${name} = ${make()};`);
    }
    return name;
  }

  /** A statement after which errors are reported under this label and place. */
  mark(label: string, place: Place): Code {
    return js`at = ${this.#sites.push({ label, place }) - 1};`;
  }

  /** The value of code that reads nothing of the frame. */
  evaluate(code: Code): unknown {
    return this.#scope.evaluate(js`((${joinCode(this.#temporaries, js`, `)}) => ${code})()`);
  }

  finish<Result>(statements: readonly Code[], result: Code): Compiled<Result> {
    const rethrow = js`throw ${this.use(locate)}(error, ${this.use(this.#sites)}[at]);`;
    return this.#scope.evaluate(js`function (f, row) {
      const hi = f.hi, lo = f.lo;
      let ${joinCode(this.#temporaries, js`, `)};
      try {
        ${joinCode([...this.#prologue, ...statements])}
        return ${result};
      } catch (error) { ${rethrow} }
    }`);
  }
}
