import { Parser } from 'acorn';

/** All nesting in Acorn's grammar passes through one of these. */
const RECURSIVE_METHODS = [
  ...['parseMaybeAssign', 'parseMaybeUnary', 'parseExprOp', 'parseExprAtom'],
  ...['parseStatement', 'parseBindingAtom', 'regexp_disjunction'],
];
/** One level of an expression takes up to four of them. */
const MAX_OPEN_CALLS = 1000;

interface Internals {
  openCalls: number;
  readonly start: number;
  raise(position: number, message: string): never;
}
type Method = (this: Internals, ...args: unknown[]) => unknown;

/** Acorn with a limit on its recursion. Its own guard waits for the stack to run out, where V8 can abort the process. */
export class ShallowParser extends Parser {
  openCalls = 0;
}

const methods = ShallowParser.prototype as unknown as Record<string, Method>;
for (const name of RECURSIVE_METHODS) {
  const inherited = methods[name];
  methods[name] = function (...args) {
    if (++this.openCalls > MAX_OPEN_CALLS) this.raise(this.start, 'It is nested too deeply');
    try {
      return inherited.apply(this, args);
    } finally {
      this.openCalls--;
    }
  };
}
