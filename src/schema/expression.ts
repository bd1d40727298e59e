import type { AnyNode, CallExpression, Literal, ObjectExpression } from 'acorn';
import { InputError, type Place, show } from '../core/errors.ts';
import { ShallowParser } from './shallow-parser.ts';

const MAX_EXPRESSION_LENGTH = 1_000_000;
const MAX_EXPRESSION_DEPTH = 200;

const UNARY_OPERATORS = ['!', '-', '+', '~'] as const;
// biome-ignore format: one line per family
const BINARY_OPERATORS = [
  '+', '-', '*', '/', '%', '**',
  '==', '!=', '===', '!==', '<', '<=', '>', '>=',
  '&', '|', '^', '<<', '>>', '>>>',
  '&&', '||', '??',
] as const;

export type UnaryOperator = (typeof UNARY_OPERATORS)[number];
export type BinaryOperator = (typeof BINARY_OPERATORS)[number];

/** All that an expression can say. Nothing else of JavaScript gets past the parser. */
export type Expression = { readonly place: Place } & (
  | { readonly kind: 'constant'; readonly value: unknown }
  /** A field, or a variable if it starts with `$`. */
  | { readonly kind: 'name'; readonly name: string }
  | { readonly kind: 'member'; readonly object: Expression; readonly key: Expression }
  /** With a namespace it is a faker call; without, a built-in or a provider. */
  | { readonly kind: 'call'; readonly namespace?: string; readonly name: string; readonly args: readonly Expression[] }
  | { readonly kind: 'list'; readonly items: readonly Expression[] }
  | { readonly kind: 'object'; readonly entries: readonly (readonly [string, Expression])[] }
  | { readonly kind: 'template'; readonly parts: readonly Expression[] }
  | { readonly kind: 'unary'; readonly operator: UnaryOperator; readonly operand: Expression }
  | {
      readonly kind: 'binary';
      readonly operator: BinaryOperator;
      readonly left: Expression;
      readonly right: Expression;
    }
  | { readonly kind: 'conditional'; readonly test: Expression; readonly yes: Expression; readonly no: Expression }
  /** Stands for input whose problem is already reported, so that the rest can still be checked. */
  | { readonly kind: 'invalid' }
);

export type ExpressionOf<Kind extends Expression['kind']> = Extract<Expression, { kind: Kind }>;

export function constant(value: unknown, place: Place): Expression {
  return { kind: 'constant', value, place };
}

/** The names of a dotted path such as `faker.person.firstName`, if that is what the node is. */
function dottedNames(node: AnyNode): string[] | undefined {
  if (node.type === 'Identifier') return [node.name];
  if (node.type !== 'MemberExpression' || node.computed || node.property.type !== 'Identifier') return undefined;
  const outer = dottedNames(node.object);
  return outer && [...outer, node.property.name];
}

class Reader {
  readonly #text: string;
  readonly #placeAt: (offset: number) => Place;
  #depth = 0;

  constructor(text: string, placeAt: (offset: number) => Place) {
    this.#text = text;
    this.#placeAt = placeAt;
  }

  read = (node: AnyNode): Expression => {
    if (++this.#depth > MAX_EXPRESSION_DEPTH) this.#refuse(node, `is nested more than ${MAX_EXPRESSION_DEPTH} deep`);
    const expression = this.#convert(node, this.#placeAt(node.start));
    this.#depth--;
    return expression;
  };

  #refuse(node: AnyNode, reason: string): never {
    throw new InputError(`${show(this.#text.slice(node.start, node.end))} ${reason}`, this.#placeAt(node.start));
  }

  #convert(node: AnyNode, place: Place): Expression {
    const { read } = this;
    switch (node.type) {
      case 'Literal':
        return constant(this.#literal(node), place);
      case 'Identifier':
        return { kind: 'name', name: node.name, place };
      case 'ChainExpression':
      case 'ParenthesizedExpression':
        return read(node.expression);
      case 'MemberExpression': {
        const { property } = node;
        const named = !node.computed && property.type === 'Identifier';
        const key = named ? constant(property.name, this.#placeAt(property.start)) : read(property);
        return { kind: 'member', object: read(node.object), key, place };
      }
      case 'CallExpression':
        return this.#call(node, place);
      case 'ArrayExpression':
        return {
          kind: 'list',
          items: node.elements.map((item) => read(item ?? this.#refuse(node, 'has a gap'))),
          place,
        };
      case 'ObjectExpression':
        return { kind: 'object', entries: this.#entries(node), place };
      case 'TemplateLiteral': {
        const parts = node.quasis.flatMap(({ value }, i) => [
          constant(value.cooked, place),
          ...node.expressions.slice(i, i + 1).map(read),
        ]);
        return { kind: 'template', parts, place };
      }
      case 'ConditionalExpression':
        return {
          kind: 'conditional',
          test: read(node.test),
          yes: read(node.consequent),
          no: read(node.alternate),
          place,
        };
      case 'UnaryExpression': {
        const operator = UNARY_OPERATORS.find((known) => known === node.operator);
        if (operator) return { kind: 'unary', operator, operand: read(node.argument), place };
        break;
      }
      case 'BinaryExpression':
      case 'LogicalExpression': {
        const operator = BINARY_OPERATORS.find((known) => known === node.operator);
        if (operator) return { kind: 'binary', operator, left: read(node.left), right: read(node.right), place };
        break;
      }
      case 'AssignmentExpression':
        this.#refuse(node, 'is an assignment; to compare, write ==');
    }
    return this.#refuse(node, 'is not allowed; an expression has literals, templates, operators, members and calls');
  }

  #literal({ value, regex, raw = '' }: Literal): unknown {
    if (regex) return regex.pattern;
    if (typeof value === 'number' && !Number.isSafeInteger(value) && /^\d{1,19}$/.test(raw)) return BigInt(raw);
    return value;
  }

  #call(node: CallExpression, place: Place): Expression {
    const names = dottedNames(node.callee) ?? [];
    if (names.length === 3 && names[0] === 'faker') names.shift();
    if (names.length < 1 || names.length > 2 || names[0].startsWith('$')) {
      this.#refuse(node.callee, 'cannot be called; values have no methods, so write upper(name), not name.upper()');
    }
    const [name, namespace] = names.reverse();
    return { kind: 'call', namespace, name, args: node.arguments.map(this.read), place };
  }

  #entries(node: ObjectExpression): [string, Expression][] {
    const entries = node.properties.map((property): [string, Expression] => {
      if (property.type !== 'Property' || property.computed)
        this.#refuse(property, 'is not allowed; write name: value');
      const { key } = property;
      return [key.type === 'Identifier' ? key.name : String((key as Literal).value), this.read(property.value)];
    });
    return [...new Map(entries)];
  }
}

/** Acorn with only the literal keywords, so that a field may be called `class` or `default`. */
class ExpressionParser extends ShallowParser {
  keywords = /^(?:true|false|null)$/;
}

/** `textColumn` is where the text starts on the line of `place`; without it, every part is reported at `place`. */
export function parseExpression(text: string, place: Place, textColumn?: number): Expression {
  const placeAt = (offset: number): Place =>
    textColumn === undefined ? place : { ...place, column: textColumn + offset };
  if (text.length > MAX_EXPRESSION_LENGTH) {
    throw new InputError(`an expression may have ${MAX_EXPRESSION_LENGTH} characters, found ${text.length}`, place);
  }
  const unreadable = (reason: string, offset: number): InputError => {
    const hint = text.split('(').length > text.split(')').length ? UNCLOSED_HINT : CONSTANT_HINT;
    return new InputError(`cannot read the expression ${show(text)}: ${reason}; ${hint}`, placeAt(offset));
  };
  let node: AnyNode;
  try {
    node = ExpressionParser.parseExpressionAt(text, 0, {
      ecmaVersion: 2022,
      allowReserved: true,
      preserveParens: true,
    });
  } catch (error) {
    const { message, pos = 0 } = error as SyntaxError & { pos?: number };
    throw unreadable(message.replace(/ \(\d+:\d+\)$/, '').toLowerCase(), pos);
  }
  const rest = text.slice(node.end).trimStart();
  if (rest !== '') throw unreadable(`unexpected ${show(rest)}`, text.length - rest.length);
  return new Reader(text, placeAt).read(node);
}

const CONSTANT_HINT = 'for fixed text, write { const: TEXT }';
const UNCLOSED_HINT = 'close the bracket, or put the expression in quotes if YAML cut it at a "," or "#"';
