import { childOf, type Node, toPlain } from '../core/document.ts';
import type { Problems } from '../core/errors.ts';
import { suggestion } from '../core/suggest.ts';
import { constant, type Expression } from './expression.ts';
import type { StateMachine } from './model.ts';
import { entriesOf, readExpression } from './reading.ts';

function readPercent(node: Node, problems: Problems): Expression {
  const plain = toPlain(node);
  const written = /^\s*(-?[\d.]+(?:e-?\d+)?)\s*%?\s*$/.exec(String(plain));
  if (!written || node.kind !== 'scalar') return readExpression(node, problems);
  const percent = Number(written[1]);
  if (!(percent >= 0)) problems.add(`expected a percentage from 0 to 100, found ${plain}`, node.place);
  return constant(percent, node.place);
}

export function readStateMachine(field: Node, start: string | undefined, problems: Problems): StateMachine {
  const transitions = new Map<string, Map<string, Expression>>();
  const table = childOf(field, 'transitions');
  for (const [from, { node, keyPlace }] of entriesOf(table, 'a mapping from state to its moves', problems)) {
    const moves = new Map<string, Expression>();
    let total = 0;
    const written = toPlain(node) === null ? undefined : node;
    for (const [to, entry] of entriesOf(written, 'a mapping from next state to chance', problems)) {
      const percent = readPercent(entry.node, problems);
      if (percent.kind === 'constant') total += Number(percent.value);
      moves.set(to, percent);
    }
    if (total > 100 + 1e-9) {
      problems.add(`the chances of leaving "${from}" add up to ${total}%; they may add up to 100%`, keyPlace);
    }
    transitions.set(from, moves);
  }
  const states = new Set([...transitions].flatMap(([from, moves]) => [from, ...moves.keys()]));
  const [first = ''] = states;
  if (states.size === 0 && table?.kind === 'map') problems.add('transitions: expected at least one state', table.place);
  if (start !== undefined && !states.has(start)) {
    problems.add(`unknown start state "${start}"${suggestion(start, states)}`, childOf(field, 'start')?.place);
  }
  return { kind: 'states', start: start ?? first, transitions };
}
