import { InputError, type Place, show } from '../core/errors.ts';
import { toText } from '../core/json.ts';
import { closest, suggestion } from '../core/suggest.ts';
import { type DataType, FLOAT, INT, orNull } from '../core/types.ts';
import { SPECIAL_FORMS } from '../generators/builtin.ts';
import { fakerBuiltin } from '../generators/faker/index.ts';
import type { Expression, ExpressionOf } from '../schema/expression.ts';
import type { Provider } from '../schema/model.ts';
import { callValue } from './calls.ts';
import { type Code, js } from './code.ts';
import type { Env } from './context.ts';
import { binaryValue, unaryValue } from './operators.ts';
import { recentEvent, referenceValue, rowCountValue } from './references.ts';
import { INVALID, type Value } from './unit.ts';
import {
  concatenation,
  eitherOf,
  folded,
  listValue,
  memberValue,
  objectValue,
  selection,
  textCode,
  unknownField,
} from './values.ts';

const VARIABLES = ['$source', '$prev', '$parent', '$this', '$index', '$seq', '$item', '$time', '$elapsed'];

function recordVariable(name: string, code: Code, type: DataType | undefined, needs: string): Value {
  if (!type) throw new InputError(`${name} exists only in ${needs}`);
  return { code, type };
}

function variableValue(name: string, { record, names, loop }: Env): Value {
  const { source, prev, parent } = record.variables;
  switch (name) {
    case '$index':
      return { code: js`f.index`, type: INT, traits: { distinct: !loop } };
    case '$seq':
      return { code: js`f.seq`, type: INT };
    case '$item':
      return { code: loop?.item ?? js`f.item`, type: INT };
    case '$time':
      return { code: js`f.time`, type: INT };
    case '$elapsed':
      return { code: js`(f.elapsedMs / 1000)`, type: FLOAT };
    case '$source':
      return recordVariable(name, js`f.sourceRow`, source, 'a Master that has a Source');
    case '$parent':
      return recordVariable(name, js`f.parent`, parent, 'a Master with "per"');
    case '$prev':
      record.needs.prev = true;
      return recordVariable(name, js`f.prev`, prev && orNull(prev), 'a Master');
    case '$this':
      if (names?.whole) return names.whole;
      throw new InputError("$this is still being built; take one of its fields, as in $this['a-b']");
    default:
      throw new InputError(`unknown variable ${name}${suggestion(name, VARIABLES)}`);
  }
}

function nameValue({ name, place }: ExpressionOf<'name'>, env: Env): Value {
  const field = VARIABLES.includes(name) ? undefined : env.names?.lookup(name, place, true);
  if (field) return field;
  if (name.startsWith('$')) return variableValue(name, env);
  const { functions, providers } = env.record.surroundings;
  const known = env.names?.known() ?? [];
  const similar = closest(name, known);
  let mend = `for fixed text, write "'${name}'" or { const: ${name} }`;
  if (functions.has(name) || providers.has(name)) mend = `to call the function, write ${name}()`;
  else if (similar !== undefined) mend = `did you mean "${similar}"?`;
  throw new InputError(`unknown field ${show(name)}; ${mend}`);
}

function isReference(node: Expression): node is ExpressionOf<'call'> {
  return node.kind === 'call' && node.namespace === undefined && (node.name === 'ref' || node.name === 'row');
}

function compileMember({ object, key }: ExpressionOf<'member'>, env: Env): Value {
  const name = key.kind === 'constant' && typeof key.value === 'string' ? key.value : undefined;
  if (name !== undefined && object.kind === 'name' && object.name === '$this' && env.names) {
    const field = env.names.lookup(name, key.place, false);
    if (field) return field;
    throw unknownField(name, env.names.known());
  }
  if (name !== undefined && isReference(object)) {
    return withAll(object.args, env, (args) => referenceValue(object.name, args, name, object.place, env));
  }
  return withAll([object, key], env, ([owner, which]) => memberValue(owner, which, env.unit));
}

function conditional([test, yes, no]: readonly Value[]): Value {
  return { code: js`(${test.code} ? ${yes.code} : ${no.code})`, ...eitherOf([yes, no]) };
}

/** One of `options` at random, without working out the others. */
export function choiceValue(options: readonly Value[], weights: readonly Value[], env: Env): Value {
  const positions = env.unit.constant(options.map((_option, position) => position));
  return selection(compileCall('pick', [positions, ...weights], env.place, env).code, options, env.unit);
}

function providerValue(name: string, provider: Provider, args: readonly Value[], env: Env): Value {
  const { unit, expanding } = env;
  if (expanding.includes(name)) throw new InputError(`providers call in a cycle: ${[...expanding, name].join(' -> ')}`);
  const inner = { ...env, expanding: [...expanding, name] };
  if ('body' in provider) {
    if (args.length > 0) throw new InputError(`the provider ${name}() takes no arguments`);
    return compileExpression(provider.body, inner);
  }
  if (args.length !== 1) throw new InputError(`the provider ${name}() takes one argument, which chooses its list`);
  const positions = new Map([...provider.cases.keys()].map((key, position) => [key, position]));
  const find = (key: string): number => {
    const position = positions.get(key) ?? positions.get('*');
    if (position !== undefined) return position;
    throw new InputError(`${name}() has no list for ${show(key)}; add one, or a "*" for all the rest`);
  };
  if (args[0].constant) find(toText(args[0].constant.value));
  const cases = [...provider.cases.values()];
  return withAll(cases, inner, (options) =>
    selection(js`${unit.use(find)}(${textCode(args[0], unit)})`, options, unit),
  );
}

function compileCall(name: string, args: readonly Value[], place: Place, env: Env): Value {
  const { functions, providers } = env.record.surroundings;
  if (name === 'ref' || name === 'row') return referenceValue(name, args, undefined, place, env);
  if (name === 'rowCount') return rowCountValue(args, place, env);
  if (name === 'recent') return recentEvent(args, place, env);
  if (name === 'when') {
    if (args.length !== 2 && args.length !== 3) throw new InputError('write when(test, value, otherwise?)');
    return conditional([...args, env.unit.constant(null)]);
  }
  const [list, ...weights] = args;
  if (name === 'pick' && list?.items && !list.constant) {
    return list.items.length === 1 && weights.length === 0 ? list.items[0] : choiceValue(list.items, weights, env);
  }
  const provider = name === 'pick' ? undefined : providers.get(name);
  if (provider) return providerValue(name, provider, args, env);
  const builtin = functions.get(name);
  if (builtin) return callValue(builtin, args, env);
  const known = [...functions.keys(), ...providers.keys(), ...SPECIAL_FORMS];
  throw new InputError(`unknown function ${name}()${suggestion(name, known) || '; see docs/functions.md'}`);
}

/** Compiles all of `nodes`, so that each reports its problems, and combines them if none had any. */
function withAll(nodes: readonly Expression[], env: Env, combine: (values: Value[]) => Value): Value {
  const values = nodes.map((node) => compileExpression(node, env));
  return values.includes(INVALID) ? INVALID : combine(values);
}

function compileNode(node: Expression, env: Env): Value {
  const { unit } = env;
  switch (node.kind) {
    case 'invalid':
      return INVALID;
    case 'constant':
      return unit.constant(node.value);
    case 'name':
      return nameValue(node, env);
    case 'member':
      return compileMember(node, env);
    case 'list':
      return withAll(node.items, env, (items) => listValue(items, unit));
    case 'template':
      return withAll(node.parts, env, (parts) => concatenation(parts, unit));
    case 'unary':
      return withAll([node.operand], env, ([operand]) => unaryValue(node.operator, operand, unit));
    case 'binary':
      return withAll([node.left, node.right], env, ([left, right]) => binaryValue(node.operator, left, right, unit));
    case 'conditional':
      return withAll([node.test, node.yes, node.no], env, (parts) => folded(conditional(parts), parts, unit));
    case 'object': {
      const members = (values: Value[]) =>
        values.map(({ code, type, weight }, i) => ({ field: { name: node.entries[i][0], type }, code, weight }));
      const nodes = node.entries.map(([, value]) => value);
      return withAll(nodes, env, (values) => folded(objectValue(members(values), unit), values, unit));
    }
    case 'call': {
      if (node.namespace === undefined)
        return withAll(node.args, env, (args) => compileCall(node.name, args, node.place, env));
      const builtin = fakerBuiltin(node.namespace, node.name);
      return withAll(node.args, env, (args) => callValue(builtin, args, env));
    }
  }
}

/** Never throws for bad input: a problem is reported at the innermost part that has it, and the value is INVALID. */
export function compileExpression(node: Expression, env: Env): Value {
  const { problems, surroundings } = env.record;
  const compile = (): Value => {
    surroundings.spend(node.place);
    try {
      return compileNode(node, env);
    } catch (error) {
      throw error instanceof RangeError ? new InputError(error.message) : error;
    }
  };
  return problems.attempt(compile, node.place) ?? INVALID;
}
