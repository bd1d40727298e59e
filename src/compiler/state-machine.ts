import { InputError } from '../core/errors.ts';
import { keyOf } from '../core/random.ts';
import { STRING } from '../core/types.ts';
import type { StateMachine } from '../schema/model.ts';
import { type Code, joinCode, js } from './code.ts';
import { type Env, NO_STATE_HERE, Site } from './context.ts';
import { compileExpression } from './expressions.ts';
import { numberCode } from './operators.ts';
import type { Value } from './unit.ts';

/** A source's first event has the start state. Each later one moves by the chances, or else stays. */
export function stateMachineValue({ start, transitions }: StateMachine, env: Env, statements: Code[]): Value {
  const { unit } = env;
  const site = new Site(env, 'transitions');
  const made = site.cell();
  if (!made) throw new InputError(`"transitions" ${NO_STATE_HERE}`);
  // A state is stored as a hash of its name, so that it survives a reload that adds or reorders states.
  const idOf = (name: string): number => keyOf(name).hi;
  const names = [...new Set([...transitions].flatMap(([from, moves]) => [from, ...moves.keys()]))];
  const [cell, state, roll, name] = [unit.use(made), unit.local(), unit.local(), unit.local()];
  const moveTo = (to: string): Code => js`${state} = ${idOf(to)}; ${name} = ${unit.use(to)}; break;`;

  const cases = names.map((from) => {
    const moves = [...(transitions.get(from) ?? [])].map(([to, percent]) => {
      const chance = numberCode(compileExpression(percent, env), unit);
      return js`if ((${roll} -= Math.max(0, ${chance} || 0)) < 0) { ${moveTo(to)} }`;
    });
    return js`case ${idOf(from)}: ${joinCode(moves)} ${moveTo(from)}`;
  });
  statements.push(js`let ${state} = ${site.atElement(js`${cell}.get(f)`)}, ${roll} = ${site.random()}.float() * 100, ${name};
    switch (${state}) { ${joinCode(cases)} default: ${moveTo(start)} }
    ${site.atElement(js`${cell}.set(f, ${state})`)};`);
  return { code: name, type: STRING };
}
