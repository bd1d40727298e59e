// Python's binary operators, as native ones.
import { call, expr } from '../expr.ts';
import { joined } from '../python-format.ts';
import { percent } from './library.ts';
import { timeArithmetic } from './times.ts';
import { infix, type Kind, loose, operand, type Scope, tight, truthOf, type Value } from './values.ts';

const SPELLINGS: Readonly<Record<string, string | undefined>> = { '==': '===', '!=': '!==' };

/** What a value holds that may be either of two. */
export function eitherKind(one: Value, other: Value): Kind {
  return one.kind === other.kind || other.constant?.value === null ? one.kind : 'other';
}

function logical(operator: 'and' | 'or', left: Value, right: Value, scope: Scope): Value {
  const kind = eitherKind(left, right);
  if (left.kind !== 'list') return infix(kind, left, operator === 'and' ? '&&' : '||', right);
  const held = scope.once(left);
  const [yes, no] = operator === 'and' ? [right, held] : [held, right];
  return tight(kind, call('when', truthOf(held), yes.expr, no.expr));
}

export function binary(operator: string, left: Value, right: Value, scope: Scope): Value {
  const has = (...kinds: Kind[]): boolean => kinds.includes(left.kind) || kinds.includes(right.kind);
  switch (operator) {
    case 'and':
    case 'or':
      return logical(operator, left, right, scope);
    case 'in':
      if (right.kind === 'object') return loose('other', expr`${operand(right)}[${left.expr}] !== null`);
      return tight('other', call('contains', right.expr, left.expr));
    case '~':
      return tight(
        'text',
        joined(
          [left, right].map((part) =>
            part.constant && part.kind === 'text' ? String(part.constant.value) : part.expr,
          ),
        ),
      );
    case '+':
    case '-':
      if (has('time', 'date')) return timeArithmetic(left, operator, right);
      if (has('list') && operator === '+') return tight('list', call('concat', left.expr, right.expr));
      return infix((['text', 'span', 'number'] as const).find((kind) => has(kind)) ?? 'other', left, operator, right);
    case '*':
      if (left.kind === 'text') return tight('text', call('repeat', left.expr, right.expr));
      if (right.kind === 'text') return binary(operator, right, left, scope);
      return infix(has('span') ? 'span' : 'number', left, operator, right);
    case '/':
      return infix(left.kind === 'span' && right.kind !== 'span' ? 'span' : 'number', left, operator, right);
    case '//':
      return tight('number', call('floor', infix('number', left, '/', right).expr));
    case '%':
      if (left.kind === 'text') return percent(left, right.items ?? [right], scope);
      return tight('number', call('mod', left.expr, right.expr));
    case '**':
      return infix('number', left, operator, right);
    default:
      return infix('other', left, SPELLINGS[operator] ?? operator, right);
  }
}
