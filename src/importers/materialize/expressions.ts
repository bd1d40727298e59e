// The JavaScript of a Materialize datagen field, as a native field. It is parsed and rewritten, and never run.
import type { AnyNode, CallExpression } from 'acorn';
import { InputError, messageOf, type Place, show } from '../../core/errors.ts';
import { ShallowParser } from '../../schema/shallow-parser.ts';
import { call, Expr, expr, literal, member } from '../expr.ts';
import type { Field } from '../fields.ts';

const MAX_DEPTH = 100;
const OPERATORS = new Set('+ - * / % ** == != === !== < <= > >= && || ?? !'.split(' '));
const FAKER_CALL = /^faker\.([a-z]\w*\.[a-z]\w*)$/i;
const LIST_CALL =
  /^(helpers\.(arrayElements|uniqueArray|multiple|shuffle)|random\.arrayElements|datatype\.array|date\.betweens|split)\(/;

/** Functions and methods that have a built-in with the same arguments. A method's object comes first. */
// biome-ignore format: one line per family
const FUNCTIONS = new Map(Object.entries({
  'Math.floor': 'floor', 'Math.ceil': 'ceil', 'Math.round': 'round', 'Math.trunc': 'trunc', 'Math.abs': 'abs',
  'Math.min': 'min', 'Math.max': 'max', 'Math.pow': 'pow', 'Math.sqrt': 'sqrt', 'Math.exp': 'exp', 'Math.log': 'log',
  'Math.sin': 'sin', 'Math.cos': 'cos',
  Number: 'toNumber', parseFloat: 'toNumber', String: 'toText', 'JSON.stringify': 'toJson',
}));
// biome-ignore format: one line per family
const METHODS = new Map(Object.entries({
  toUpperCase: 'upper', toLowerCase: 'lower', trim: 'trim', slice: 'slice', substring: 'slice', split: 'split',
  replaceAll: 'replace', padStart: 'padStart', padEnd: 'padEnd', repeat: 'repeat',
  toISOString: 'toText', toJSON: 'toText', getTime: 'toEpoch', getFullYear: 'year', getUTCFullYear: 'year',
}));

/** Whether datagen would take this text as an expression. */
export function isExpression(text: string): boolean {
  return /\bfaker\.\w|\biteration\.index\b/.test(text);
}

export function isList({ count, tuple, value }: Field): boolean {
  if (count !== undefined || tuple) return true;
  return value instanceof Expr && (value.text.startsWith('[') || LIST_CALL.test(value.text));
}

function dottedName(node: AnyNode): string | undefined {
  if (node.type === 'Identifier') return node.name;
  if (node.type !== 'MemberExpression' || node.computed || node.property.type !== 'Identifier') return undefined;
  const outer = dottedName(node.object);
  return outer && `${outer}.${node.property.name}`;
}

function unwrapped(node: AnyNode): AnyNode {
  return node.type === 'ParenthesizedExpression' ? unwrapped(node.expression) : node;
}

function propertyOf(object: AnyNode | undefined, name: string): AnyNode | undefined {
  const properties = object?.type === 'ObjectExpression' ? object.properties : [];
  const found = properties.find((property) => property.type === 'Property' && dottedName(property.key) === name);
  return found?.type === 'Property' ? found.value : undefined;
}

/** What a function gives, if it only gives one expression. A faker function that is not called is one too. */
function resultOf(written: AnyNode | undefined): AnyNode | undefined {
  const node = written && unwrapped(written);
  if (node?.type === 'MemberExpression') return FAKER_CALL.test(dottedName(node) ?? '') ? node : undefined;
  if (node?.type !== 'ArrowFunctionExpression' && node?.type !== 'FunctionExpression') return undefined;
  if (node.body.type !== 'BlockStatement') return node.body;
  const [only, more] = node.body.body;
  return only?.type === 'ReturnStatement' && !more ? (only.argument ?? undefined) : undefined;
}

class Rewriter {
  readonly #text: string;
  readonly #iteration: () => Expr;
  #depth = 0;

  constructor(text: string, iteration: () => Expr) {
    this.#text = text;
    this.#iteration = iteration;
  }

  /** Calls that take a function become modifiers, so they must be the whole of a field or of an element. */
  field(written: AnyNode): Field {
    const node = unwrapped(written);
    if (node.type !== 'CallExpression') return { value: this.#value(node) };
    const name = dottedName(node.callee);
    const [first, second] = node.arguments;
    const item = resultOf(name === 'Array.from' ? second : first);
    const length = name === 'Array.from' ? propertyOf(first, 'length') : undefined;
    if (item && length) return { value: this.field(item), count: this.#count(length) };
    if (item && name === 'faker.helpers.multiple') {
      const count = propertyOf(second, 'count');
      return { value: this.field(item), count: count ? this.#count(count) : 3 };
    }
    if (item && second && name === 'faker.helpers.uniqueArray') {
      return { value: this.field(item), count: this.#count(second), unique: true };
    }
    if (item && !second && name === 'faker.helpers.unique') return { value: this.field(item), unique: true };
    return { value: this.#value(node) };
  }

  #count(node: AnyNode): Expr {
    const [min, max] = [propertyOf(node, 'min'), propertyOf(node, 'max')];
    return min && max ? call('int', this.#value(min), this.#value(max)) : this.#value(node);
  }

  #refuse(node: AnyNode): never {
    const allowed = 'faker calls, iteration.index, literals, operators, Math and the usual methods of text and dates';
    throw new InputError(`${show(this.#text.slice(node.start, node.end))} is never run; a field may have ${allowed}`);
  }

  #value = (node: AnyNode): Expr => {
    if (++this.#depth > MAX_DEPTH) throw new InputError(`this expression is nested more than ${MAX_DEPTH} deep`);
    const value = this.#rewrite(node) ?? this.#refuse(node);
    this.#depth--;
    return value;
  };

  #rewrite(node: AnyNode): Expr | undefined {
    const value = this.#value;
    switch (node.type) {
      case 'Literal':
        return node.regex?.flags ? undefined : literal(node.regex?.pattern ?? node.value);
      case 'ParenthesizedExpression':
        return expr`(${value(node.expression)})`;
      case 'ArrayExpression':
        return literal(node.elements.map((item) => item && value(item)));
      case 'ObjectExpression': {
        const entries = node.properties.map((property): [string, Expr] => {
          if (property.type !== 'Property' || property.computed) return this.#refuse(property);
          const { key } = property;
          return [key.type === 'Literal' ? String(key.value) : String(dottedName(key)), value(property.value)];
        });
        return literal(new Map(entries));
      }
      case 'TemplateLiteral': {
        const [head, ...rest] = node.quasis.map((quasi) => quasi.value.cooked);
        return expr`(${rest.reduce((sum, text, i) => expr`${sum} + (${value(node.expressions[i])}) + ${text}`, literal(head))})`;
      }
      case 'ConditionalExpression':
        return expr`${value(node.test)} ? ${value(node.consequent)} : ${value(node.alternate)}`;
      case 'UnaryExpression': {
        const operand =
          node.argument.type === 'UnaryExpression' ? expr`(${value(node.argument)})` : value(node.argument);
        return OPERATORS.has(node.operator) ? new Expr(node.operator + operand.text) : undefined;
      }
      case 'BinaryExpression':
      case 'LogicalExpression':
        if (!OPERATORS.has(node.operator)) return undefined;
        return expr`${value(node.left)} ${new Expr(node.operator)} ${value(node.right)}`;
      case 'MemberExpression': {
        const name = dottedName(node);
        if (name === 'iteration.index') return this.#iteration();
        if (name === 'Math.PI') return call('pi');
        if (name) return FAKER_CALL.test(name) ? call(name.replace(FAKER_CALL, '$1')) : undefined;
        if (node.computed) return expr`${value(node.object)}[${value(node.property)}]`;
        return member(value(node.object), String(dottedName(node.property)));
      }
      case 'NewExpression':
        if (dottedName(node.callee) !== 'Date' || node.arguments.length > 1) return undefined;
        return node.arguments.length === 0 ? call('now') : call('toTimestamp', value(node.arguments[0]));
      case 'CallExpression':
        return this.#call(node);
      default:
        return dottedName(node) === 'undefined' ? literal(null) : undefined;
    }
  }

  #call({ callee, arguments: written }: CallExpression): Expr | undefined {
    const name = dottedName(callee) ?? '';
    const result = resultOf(name === 'faker.helpers.maybe' ? written[0] : undefined);
    if (result) {
      const chance = propertyOf(written[1], 'probability');
      return call('when', call('bool', chance && this.#value(chance)), this.#value(result));
    }
    const called = name ? undefined : resultOf(callee);
    if (called) return written.length === 0 ? expr`(${this.#value(called)})` : undefined;
    const args = written.map(this.#value);
    const builtin = FAKER_CALL.exec(name)?.[1] ?? FUNCTIONS.get(name);
    if (builtin) return call(builtin, ...args);
    if (name === 'Math.random') return call('float', 0, 1);
    if (name === 'Date.now') return expr`$time`;
    if (name === 'parseInt' && (args[1]?.text ?? '10') === '10') return call('toInt', args[0]);
    if (callee.type !== 'MemberExpression' || callee.computed) return undefined;
    const method = String(dottedName(callee.property));
    const receiver = (): Expr => this.#value(callee.object);
    if (method === 'toString') return call(args.length > 0 ? 'toBase' : 'toText', receiver(), ...args);
    if (method === 'toFixed') return call('toFixed', receiver(), args[0] ?? 0);
    if (method === 'join') return call('join', receiver(), args[0] ?? ',');
    const known = METHODS.get(method);
    return known === undefined ? undefined : call(known, receiver(), ...args);
  }
}

/** `iteration` gives the number of the iteration, from 1, as an operand. */
export function rewriteExpression(text: string, place: Place, iteration: () => Expr): Field {
  let node: AnyNode;
  try {
    node = ShallowParser.parseExpressionAt(text, 0, { ecmaVersion: 2022, preserveParens: true });
  } catch (error) {
    const reason = messageOf(error).replace(/ \(\d+:\d+\)$/, '');
    throw new InputError(`cannot read the expression ${show(text)}: ${reason.toLowerCase()}`, place);
  }
  const rest = text.slice(node.end).replace(/^[\s;]+/, '');
  if (rest !== '') throw new InputError(`cannot read the expression ${show(text)}: unexpected ${show(rest)}`, place);
  return { ...new Rewriter(text, iteration).field(node), place };
}
