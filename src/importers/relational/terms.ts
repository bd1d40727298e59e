// Conditions over a row, as trees. Operators are calls too, each under one spelling, in lower case.

export type Constant = string | number | bigint | boolean | null;

export type Term =
  { readonly kind: 'column'; readonly name: string } | { readonly kind: 'constant'; readonly value: Constant } | Call;

export interface Call {
  readonly kind: 'call';
  readonly name: string;
  readonly args: readonly Term[];
}

export function isCall(term: Term | undefined, ...names: string[]): term is Call {
  return term?.kind === 'call' && names.includes(term.name);
}

export function callOf(name: string, ...args: Term[]): Call {
  return { kind: 'call', name, args };
}

/** The term and all that are within it. */
export function partsOf(term: Term): Term[] {
  return term.kind === 'call' ? [term, ...term.args.flatMap(partsOf)] : [term];
}

export function columnsIn(term: Term): string[] {
  return [...new Set(partsOf(term).flatMap((part) => (part.kind === 'column' ? [part.name] : [])))];
}

export function withColumns(term: Term, replace: (name: string) => Term): Term {
  if (term.kind === 'call') return { ...term, args: term.args.map((inner) => withColumns(inner, replace)) };
  return term.kind === 'column' ? replace(term.name) : term;
}

export const OPPOSITES = new Map(Object.entries({ '=': '<>', '<>': '=', '<': '>=', '>=': '<', '>': '<=', '<=': '>' }));
const MIRRORED = new Map(Object.entries({ '<': '>', '>': '<', '<=': '>=', '>=': '<=' }));

export function isComparison(term: Term): term is Call {
  return isCall(term, ...OPPOSITES.keys());
}

/** The same comparison with its sides swapped. */
export function mirrored({ name, args: [left, right] }: Call): Call {
  return callOf(MIRRORED.get(name) ?? name, right, left);
}

function negated(term: Term): Term {
  if (term.kind !== 'call') return callOf('not', term);
  if (term.name === 'not') return term.args[0];
  if (term.name === 'and' || term.name === 'or') {
    return { ...term, name: term.name === 'and' ? 'or' : 'and', args: term.args.map(negated) };
  }
  const opposite = OPPOSITES.get(term.name);
  return opposite ? { ...term, name: opposite } : callOf('not', term);
}

/** The terms that `word` joins at the top, with `not` moved inwards. */
export function joinedBy(word: 'and' | 'or', term: Term): Term[] {
  const plain = term.kind === 'call' && term.name === 'not' ? negated(term.args[0]) : term;
  return plain.kind === 'call' && plain.name === word ? plain.args.flatMap((inner) => joinedBy(word, inner)) : [plain];
}
