// Translates one parsed expression into a native one.
import { childOf, type Node, toPlain } from '../../core/document.ts';
import { InputError, show } from '../../core/errors.ts';
import { suggestion } from '../../core/suggest.ts';
import { call, Expr, expr, literal, member } from '../expr.ts';
import type { Field } from '../fields.ts';
import type { Arguments, Jinja } from './jinja.ts';
import { FILTERS, FUNCTIONS, find, METHODS, TESTS } from './library.ts';
import { binary, eitherKind } from './operators.ts';
import { currentField, kindOf, propertiesOf, type Site, unusedName } from './paths.ts';
import { timePart } from './times.ts';
import {
  apply,
  constant,
  loose,
  operand,
  type Scope,
  tight,
  translateArguments,
  truthOf,
  type Value,
} from './values.ts';

type JinjaOf<Kind extends Jinja['kind']> = Extract<Jinja, { kind: Kind }>;

const NAMES = ['new', 'interval', 'kwargs', 'pi'];
/** A name or a chain of members, which costs nothing to repeat and draws nothing. */
const PLAIN_PATH = /^[$\w]+(\.\w+)*$/;

export class Translator implements Scope {
  /** What the expression reads by name, for the field's `let`. */
  readonly bindings = new Map<string, Field>();
  readonly #site: Site;
  readonly #definition: Node;
  readonly #draw: Field;
  readonly #options: Readonly<Record<string, unknown>>;
  #drawn: Value | undefined;
  /** Within `map`, each item has bindings of its own. */
  #innermost = this.bindings;
  #names = 0;

  /** `draw` is what `new` stands for, and `options` what `kwargs` does. */
  constructor(site: Site, definition: Node, draw: Field, options: Readonly<Record<string, unknown>>) {
    this.#site = site;
    this.#definition = definition;
    this.#draw = draw;
    this.#options = options;
  }

  #bind(field: Field, into = this.#innermost, wanted = `part${++this.#names}`): Expr {
    const name = unusedName(wanted, this.#site, this.bindings);
    into.set(name, field);
    return new Expr(name);
  }

  once(value: Value): Value {
    if (value.constant || PLAIN_PATH.test(value.expr.text)) return value;
    return { ...value, expr: this.#bind({ value: value.expr }), loose: false };
  }

  map(list: Value, change: (item: Value) => Value): Value {
    const held = this.once(list);
    const definition = childOf(list.definition, 'sub_type');
    const [outer, own] = [this.#innermost, new Map<string, Field>()];
    this.#innermost = own;
    const changed = change({ ...tight(kindOf(definition), expr`${operand(held)}[$item]`), definition });
    this.#innermost = outer;
    return tight(
      'list',
      this.#bind({ count: call('length', held.expr), let: own.size > 0 ? own : undefined, value: changed.expr }),
    );
  }

  member(object: Value, key: Value): Value {
    const name = key.constant?.value;
    if (['time', 'date', 'span'].includes(object.kind)) return timePart(object, name);
    if (typeof name === 'string') {
      const definition = propertiesOf(object.definition).get(name)?.node;
      return { ...tight(kindOf(definition), member(operand(object), name)), definition };
    }
    const definition = childOf(object.definition, 'sub_type');
    const kind = object.kind === 'text' ? 'text' : kindOf(definition);
    if (typeof name !== 'number' || name >= 0)
      return { ...tight(kind, expr`${operand(object)}[${key.expr}]`), definition };
    return { ...tight(kind, expr`${call('reverse', object.expr)}[${-name - 1}]`), definition };
  }

  translate = (node: Jinja): Value => {
    const { translate } = this;
    switch (node.kind) {
      case 'literal':
        return constant(node.value);
      case 'name':
        return this.#name(node.name);
      case 'list': {
        const items = node.items.map(translate);
        return { ...tight('list', literal(items.map((item) => item.expr))), items };
      }
      case 'dict':
        return tight(
          'object',
          literal(new Map(node.entries.map(([key, value]) => [this.#key(key), translate(value).expr]))),
        );
      case 'member':
        return this.#member(node);
      case 'slice':
        return this.#slice(
          translate(node.object),
          node.bounds.map((bound) => bound && translate(bound)),
        );
      case 'call':
        return this.#call(node);
      case 'filter':
      case 'test': {
        const callable = find(node.kind === 'test' ? TESTS : FILTERS, node.name, node.kind);
        return apply(node.name, callable, translate(node.value), ...translateArguments(node.args, translate), this);
      }
      case 'unary': {
        const value = translate(node.operand);
        if (node.operator === 'not') return loose('other', expr`!${truthOf(value)}`);
        if (node.operator === '+') return value;
        const known = value.constant?.value;
        return typeof known === 'number' && value.kind === 'number'
          ? constant(0 - known)
          : loose(value.kind, expr`-${operand(value)}`);
      }
      case 'binary':
        return binary(node.operator, translate(node.left), translate(node.right), this);
      case 'conditional': {
        const [test, yes, no] = [node.test, node.yes, node.no].map(translate);
        return tight(
          eitherKind(yes, no),
          call('when', test.kind === 'list' ? truthOf(test) : test.expr, yes.expr, no.expr),
        );
      }
    }
  };

  #key(node: Jinja): string {
    const { constant: known } = this.translate(node);
    if (!known) throw new InputError('the keys of a dict must be constants');
    return String(known.value);
  }

  #name(name: string): Value {
    if (name === 'interval') return tight('number', expr`$index`);
    if (name === 'pi') return tight('number', call('pi'));
    if (name === 'kwargs') return constant(this.#options);
    if (name === 'new') {
      const definition = this.#definition;
      const kind = kindOf(definition, true);
      this.#drawn ??= { ...tight(kind, this.#bind(this.#draw, this.bindings, 'draw')), definition };
      return this.#drawn;
    }
    const { objects } = this.#site;
    if (objects.has(name))
      throw new InputError(`call the object: ${name}() is the row being built, and ${name}(1) the last`);
    throw new InputError(`unknown name ${show(name)}${suggestion(name, [...NAMES, ...objects.keys()])}`);
  }

  /** Whether the node is `object()` or `object(0)` for the object that is being built. */
  #isCurrentRow(node: Jinja): boolean {
    if (node.kind !== 'call' || node.callee.kind !== 'name' || node.callee.name !== this.#site.object) return false;
    const [back = node.args.named.get('index')] = node.args.positional;
    return !back || (back.kind === 'literal' && back.value === 0);
  }

  #member(node: JinjaOf<'member'>): Value {
    const keys: Value[] = [];
    let root: Jinja = node;
    for (; root.kind === 'member'; root = root.object) keys.unshift(this.translate(root.key));
    const first = root.kind === 'name' && root.name === 'kwargs' ? this.#option(keys.shift()) : undefined;
    const start = first ?? (this.#isCurrentRow(root) ? this.#ofCurrentRow(keys) : this.translate(root));
    return keys.reduce((object, key) => this.member(object, key), start);
  }

  #option(key: Value | undefined): Value {
    const name = String(key?.constant?.value);
    if (name === 'index' && this.#site.inList) return tight('number', expr`$item`);
    const written = childOf(this.#definition, name);
    return constant(Object.hasOwn(this.#options, name) ? this.#options[name] : written ? toPlain(written) : null);
  }

  /** Takes from `keys` those that lead through the enclosing objects, and the one that leaves them. */
  #ofCurrentRow(keys: Value[]): Value {
    for (const [depth, { through, properties }] of this.#site.frames.entries()) {
      const name = keys.shift()?.constant?.value;
      if (typeof name !== 'string') break;
      if (name !== through) return currentField(this.#site, depth, name);
      if (propertiesOf(properties.get(name)?.node).size === 0) break;
    }
    const { object } = this.#site;
    throw new InputError(
      `${object}() is still being built; name another of its properties, or read the last row with ${object}(1)`,
    );
  }

  #slice(value: Value, [start, end, step]: (Value | undefined)[]): Value {
    const { kind, definition } = value;
    if (step?.constant?.value === -1 && !start && !end)
      return { ...tight(kind, call('reverse', value.expr)), definition };
    if (step && step.constant?.value !== 1) throw new InputError('a slice with a step is not supported, except [::-1]');
    return { ...tight(kind, call('slice', value.expr, start?.expr ?? 0, end?.expr)), definition };
  }

  #pastRow(name: string, args: Arguments): Value {
    const { objects, object, read } = this.#site;
    const [written = args.named.get('index')] = args.positional;
    // Another object has no row in the making, so its current row is its last.
    const given = written ? this.translate(written) : constant(0);
    const back = given.constant?.value === 0 ? constant(1) : given;
    const code = name === object && back.constant?.value === 1 ? expr`$prev` : call('recent', name, back.expr);
    if (name !== object) read.add(name);
    return { ...tight(kindOf(objects.get(name)), code), definition: objects.get(name) };
  }

  #call(node: JinjaOf<'call'>): Value {
    const { callee, args } = node;
    if (this.#isCurrentRow(node)) return this.#ofCurrentRow([]);
    if (callee.kind === 'name' && this.#site.objects.has(callee.name)) return this.#pastRow(callee.name, args);
    const given = translateArguments(args, this.translate);
    const ofFunction = (name: string): Value => {
      const hint = Object.hasOwn(FUNCTIONS, name) ? '' : suggestion(name, this.#site.objects.keys());
      if (hint.includes('did you mean') || name === 'this') throw new InputError(`there is no object "${name}"${hint}`);
      return apply(name, find(FUNCTIONS, name, 'function or object'), constant(null), ...given, this);
    };
    if (callee.kind === 'name') return ofFunction(callee.name);
    if (callee.kind !== 'member' || callee.key.kind !== 'literal')
      throw new InputError('only functions, objects and methods can be called');
    const [{ object }, name] = [callee, String(callee.key.value)];
    if (object.kind === 'name' && Object.hasOwn(FUNCTIONS, object.name)) return ofFunction(`${object.name}.${name}`);
    return apply(name, find(METHODS, name, 'method'), this.translate(object), ...given, this);
  }
}
