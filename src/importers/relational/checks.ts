// Sorts a table's checks: into the domains of its columns, into formulas, and into what is met by drawing again.
import { Problems } from '../../core/errors.ts';
import { type Expr, sibling } from '../expr.ts';
import type { ImportContext } from '../importer.ts';
import { CLOCKS, Conditions, patternIn } from './conditions.ts';
import { narrowed, valueOfKind } from './domains.ts';
import { type Bound, type Check, type Column, columnIn, type Domain, keysOf, type Relation } from './model.ts';
import { type Call, columnsIn, isCall, isComparison, joinedBy, mirrored, partsOf, type Term } from './terms.ts';

export interface SortedChecks {
  /** Those that a row must be drawn again for. */
  readonly open: readonly Check[];
  /** Columns that are worked out from others. */
  readonly formulas: ReadonlyMap<string, Term>;
  /** For `validate`, by their text. */
  readonly rules: ReadonlyMap<string, Expr>;
}

/** Generated text has no blanks at its ends. */
const untrimmed = (term: Term): Term => (isCall(term, 'trim') ? term.args[0] : term);
const isColumn = (term: Term): boolean => untrimmed(term).kind === 'column';

function constantsIn(terms: readonly Term[], kind: Domain['kind']): unknown[] | undefined {
  const values = terms.map((term) => (term.kind === 'constant' ? valueOfKind(kind, term.value) : undefined));
  return values.includes(undefined) ? undefined : values;
}

function lengthLimits(operator: string, length: number): Partial<Domain> | undefined {
  if (operator === '<>') return length === 0 ? { minLength: 1 } : undefined;
  return {
    minLength: operator === '>' ? length + 1 : operator[0] === '<' ? undefined : length,
    maxLength: operator === '<' ? length - 1 : operator[0] === '>' ? undefined : length,
  };
}

function compared({ name, args: [left, right] }: Call, { kind }: Domain): Partial<Domain> | undefined {
  if (name === '=' && isColumn(left) && isCall(right, 'lower', 'upper') && isColumn(right.args[0])) {
    return { letterCase: right.name === 'lower' ? 'lower' : 'upper' };
  }
  const [number] = (constantsIn([right], 'number') ?? []).map(Number);
  if (isCall(left, 'length') && isColumn(left.args[0]) && number !== undefined) return lengthLimits(name, number);
  if (isCall(left, '%') && isColumn(left.args[0]) && name === '=' && number === 0) {
    const multiples = constantsIn([left.args[1]], 'number')?.map((value) => Math.abs(Number(value)));
    return multiples?.[0] ? { multiples } : undefined;
  }
  const values = isColumn(left) ? constantsIn([right], kind) : undefined;
  if (!values) return undefined;
  if (name === '=') return { values };
  if (name === '<>') return values[0] === '' ? { minLength: 1 } : { excluded: values };
  const [value] = values;
  if (typeof value !== 'number' && typeof value !== 'bigint') return undefined;
  return { [name[0] === '<' ? 'max' : 'min']: { value, excluded: name.length === 1 } };
}

/** What a condition on one column says about its values other than null, if a domain can say the same. */
function constraintsOf(term: Term, domain: Domain): Partial<Domain> | undefined {
  if (term.kind !== 'call') return domain.kind === 'boolean' ? { values: [true] } : undefined;
  const { name, args } = term;
  if (name === 'or' || name === 'and') {
    const choices = joinedBy(name, term).filter((choice) => name === 'and' || !isCall(choice, 'is null'));
    const each = choices.map((choice) => constraintsOf(choice, domain));
    if (name === 'and')
      return each.reduce<Domain | undefined>((all, more) => all && more && narrowed(all, more), domain);
    if (each.length === 1) return each[0];
    return each.length > 0 && each.every((it) => it?.values) ? { values: each.flatMap((it) => it?.values) } : undefined;
  }
  if (isComparison(term)) return compared(term, domain) ?? compared(mirrored(term), domain);
  if (name === 'not' && isCall(args[0], 'in') && isColumn(args[0].args[0])) {
    const excluded = constantsIn(args[0].args.slice(1), domain.kind);
    return excluded && { excluded };
  }
  if (name === 'in' && isColumn(isCall(args[0], 'lower', 'upper') ? args[0].args[0] : args[0])) {
    const listed = args.slice(1).filter((item) => item.kind !== 'constant' || item.value !== null);
    const values = constantsIn(listed, domain.kind);
    return values && { values };
  }
  if (domain.kind !== 'text' || args.length === 0 || !isColumn(args[0])) return undefined;
  if (name === 'json_valid') return { format: 'json' };
  return ['like', 'ilike', 'similar to', '~', '~*'].includes(name) ? { patterns: [patternIn(term)] } : undefined;
}

/** The bounds around all the ranges that `or` joins. */
function outerBounds(term: Term, domain: Domain): Partial<Domain> {
  const ranges = joinedBy('or', term).map((choice) => constraintsOf(choice, domain));
  const [lows, highs] = [ranges.flatMap((range) => range?.min ?? []), ranges.flatMap((range) => range?.max ?? [])];
  const outermost = (bounds: Bound[], side: 1 | -1): Bound | undefined =>
    bounds.length < ranges.length
      ? undefined
      : { value: bounds.toSorted((a, b) => (a.value < b.value ? side : -side))[0].value };
  return { min: outermost(lows, -1), max: outermost(highs, 1) };
}

/** Whether the column's domain now holds the condition. */
function absorb(term: Term, column: Column): boolean {
  if (isCall(term, 'not') && isCall(term.args[0], 'is null') && isColumn(term.args[0].args[0])) {
    column.nullable = false;
    return true;
  }
  const constraints = constraintsOf(term, column.domain);
  column.domain = narrowed(column.domain, constraints ?? outerBounds(term, column.domain));
  return constraints !== undefined;
}

/** Both ways to read `a = b`, or `abs(a - b) <= tolerance`, as a column and its formula. */
function equationsIn(term: Term): [string, Term][] {
  const [first] = isCall(term, '<', '<=') ? term.args : [];
  const difference = isCall(first, 'abs') && isCall(first.args[0], '-') ? first.args[0] : undefined;
  const [left, right] = isCall(term, '=') ? term.args : (difference?.args ?? []);
  const read = (column: Term | undefined, formula: Term): [string, Term][] =>
    column?.kind === 'column' && !columnsIn(formula).includes(column.name) ? [[column.name, formula]] : [];
  return [...read(left, right), ...read(right, left)];
}

/** In `a < b`, b is above a's least value and a below b's greatest. Their usual ranges might otherwise never meet. */
function shareBounds(term: Term, relation: Relation): void {
  if (!isCall(term, '<', '<=', '>', '>=')) return;
  const sides = (term.name[0] === '<' ? term : mirrored(term)).args;
  const [low, high] = sides.map((side) => (side.kind === 'column' ? relation.columns.get(side.name) : undefined));
  if (!low || !high || low.domain.kind !== high.domain.kind) return;
  high.domain = narrowed(high.domain, { min: low.domain.min });
  low.domain = narrowed(low.domain, { max: high.domain.max });
  // An open side is filled in from the other, so both need the same to start from.
  if (low.domain.kind !== 'number' && !low.domain.min) low.domain = narrowed(low.domain, { min: high.domain.min });
}

function formulasOf(open: readonly Check[], relation: Relation): Map<string, Term> {
  const keyed = new Set([...keysOf(relation), ...relation.links.map(({ columns }) => columns)].flat());
  const formulas = new Map<string, Term>();
  const needs = (term: Term, name: string): boolean =>
    columnsIn(term).some((input) => {
      const formula = formulas.get(input);
      return input === name || (formula !== undefined && needs(formula, name));
    });
  for (const { term } of open) {
    const isFree = ([name, formula]: [string, Term]): boolean =>
      !keyed.has(name) && !formulas.has(name) && !needs(formula, name);
    const [name, formula] = equationsIn(term).find(isFree) ?? [];
    if (name === undefined || !formula) continue;
    formulas.set(name, formula);
    for (const involved of columnsIn(term)) columnIn(relation, involved).nullable = false;
  }
  return formulas;
}

/** Narrows the domains of the table's columns. A check that cannot be translated gets a warning. */
export function sortChecks(relation: Relation, context: ImportContext): SortedChecks {
  const open: Check[] = [];
  const rules = new Map<string, Expr>();
  const conditions = new Conditions(relation.columns, sibling);
  for (const check of relation.checks) {
    const problems = new Problems();
    const hasClock = partsOf(check.term).some((part) => isCall(part, ...CLOCKS));
    const isWritten = (name: string): boolean => relation.columns.get(name)?.domain.written !== undefined;
    const comparesText = columnsIn(check.term).some(isWritten);
    const rule = hasClock || comparesText ? undefined : new Problems().attempt(() => conditions.passes(check.term));
    // The check of a SQL domain reads the same for each of its columns.
    if (rule)
      rules.set(
        check.text.replace(/^VALUE\b/i, () => columnsIn(check.term).join()),
        rule,
      );
    for (const term of joinedBy('and', check.term)) {
      const names = columnsIn(term);
      const only = names.length === 1 ? relation.columns.get(names[0]) : undefined;
      if (only && problems.attempt(() => absorb(term, only))) continue;
      if (names.some(isWritten)) problems.add('a time with a format cannot be compared');
      else if (problems.attempt(() => conditions.passes(term)) && names.length > 0) open.push({ ...check, term });
    }
    for (const { message } of problems.all)
      context.warn(`the check (${check.text}) is not honoured: ${message}`, check.place);
  }
  for (const { term } of [...open, ...open.toReversed()]) shareBounds(term, relation);
  return { open, formulas: formulasOf(open, relation), rules };
}
