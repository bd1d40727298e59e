// Reads from the model what each field of a record states, following names, providers and references.
import type { Master } from '../../compiler/master.ts';
import type { Program } from '../../compiler/program.ts';
import { converter } from '../../compiler/runtime.ts';
import { entryOf } from '../../core/collections.ts';
import { fieldOf } from '../../core/columns.ts';
import { type DataType, isNumber } from '../../core/types.ts';
import { roundTo } from '../../generators/numbers.ts';
import type { Expression, ExpressionOf } from '../../schema/expression.ts';
import type { Fields, Shape } from '../../schema/model.ts';
import { conditionOf } from './rules.ts';
import { anyOf, changedNumbers, copied, fieldIn, NOTHING, type Stated } from './stated.ts';
import { COMPUTED, constantOf, statedByBuiltin, statedByFaker } from './stated-calls.ts';

interface Scope {
  readonly master?: Master;
  readonly index: Stated;
  readonly inArray: boolean;
  /** The field being read, whose own name means a field further out. */
  readonly reading?: string;
  readonly object?: { readonly fields: Fields; readonly stated: Stated; readonly outer: Scope };
}

const ARITHMETIC: Readonly<Record<string, ((a: number, b: number) => number) | undefined>> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
};

const rounder = (places: number) => (number: number) => (Number.isFinite(number) ? roundTo(number, places) : number);

function converted(stated: Stated, type: DataType): Stated {
  const convert = converter(type);
  if (!convert) return stated;
  const { options, choices, range, form, period, unique, references } = stated;
  if (options) return anyOf(options.map((option) => converted(option, type)));
  const keepsText = type.kind === 'string' || (!form && (type.kind === 'int64' || type.kind === 'float'));
  const identity = keepsText ? { references, unique: unique && type.kind === 'string' } : {};
  if (choices) {
    try {
      return { choices: choices.map((value) => (value === null ? null : convert(value))), ...identity };
    } catch {
      // A choice that cannot be converted fails the run that draws it, and says nothing about data.
      return NOTHING;
    }
  }
  if (type.kind === 'string') return { form, ...identity };
  if (type.kind === 'timestamp') return { period };
  if (type.kind === 'decimal') return changedNumbers(stated, rounder(type.scale));
  if (type.kind === 'int' || type.kind === 'int64') {
    const isWide = range?.some((end) => typeof end === 'bigint');
    return { range: isWide ? range : changedNumbers(stated, Math.trunc).range, ...identity };
  }
  return isNumber(type) ? { range: range && [Number(range[0]), Number(range[1])], ...identity } : NOTHING;
}

function modified(drawn: Stated, { round, min = -Infinity, max = Infinity, type, unique, uniqueBy }: Shape): Stated {
  let stated = round === undefined ? drawn : changedNumbers(drawn, rounder(round));
  if (min > -Infinity || max < Infinity) {
    const { range = [-Infinity, Infinity] } = stated;
    const [low, high] = range.map((end) => Math.min(max, Math.max(min, Number(end))));
    // Where all is clamped to one end, a whole number goes to the next whole number within the bounds.
    stated = { range: low < high ? [low, high] : [min, max] };
  }
  if (type) stated = converted(stated, type);
  return unique ? { ...stated, unique, uniqueBy } : stated;
}

export class StatedRecords {
  readonly #program: Program;
  readonly #records = new Map<string, Stated>();

  constructor(program: Program) {
    this.#program = program;
  }

  /** The declared fields of a Ref, Source or Master. */
  of(name: string): Stated {
    return entryOf(this.#records, name, () => {
      const pool = this.#program.pools.get(name);
      const master = pool ? undefined : this.#program.masters.find(({ info }) => info.name === name);
      const definition = (pool ?? master)?.definition;
      if (!definition) return NOTHING;
      const rows = definition.type === 'Ref' ? definition.rows : undefined;
      if (rows) return { field: (column) => ({ choices: rows.map((row) => fieldOf(row, column) ?? null) }) };
      // The rows of a Ref that is not sent are known by their number alone.
      const isClosed = pool && !pool.fresh && definition.type === 'Ref' && !definition.emit;
      const index: Stated = { unique: true, range: isClosed ? [0, pool.size() - 1] : undefined };
      this.#records.set(name, NOTHING);
      return this.#shape(definition.shape, { master, index, inArray: false });
    });
  }

  #shape(shape: Shape, outer: Scope): Stated {
    const { count, bindings, where } = shape;
    const around = bindings
      ? { ...outer, reading: undefined, object: { fields: bindings, stated: this.#object(bindings, outer), outer } }
      : outer;
    let items = modified(this.#body(shape, count ? { ...around, inArray: true } : around), shape);
    if (where) items = { ...items, condition: (type) => conditionOf(where, type, this.#program.masters[0]) };
    if (!count) return items;
    return { items, count: 'min' in count ? [count.min, count.max] : undefined };
  }

  #body({ body }: Shape, scope: Scope): Stated {
    switch (body.kind) {
      case 'expression':
        return this.#expression(body.expression, scope);
      case 'nested':
        return this.#shape(body.shape, scope);
      case 'object':
        return this.#object(body.fields, scope);
      case 'choice':
        return anyOf(body.options.map((option) => this.#shape(option, scope)));
      case 'tuple':
        return {
          tuple: body.items.map((item) => this.#shape(item, scope)),
          count: [body.items.length, body.items.length],
        };
      case 'states':
        return { choices: [...new Set([...body.transitions].flatMap(([from, moves]) => [from, ...moves.keys()]))] };
    }
  }

  #object(fields: Fields, outer: Scope): Stated {
    const known = new Map<string, Stated>();
    const field = (name: string): Stated =>
      entryOf(known, name, () => {
        const shape = fields.get(name);
        known.set(name, NOTHING);
        return shape ? this.#shape(shape, { ...outer, reading: name, object: { fields, stated, outer } }) : NOTHING;
      });
    const stated = { field };
    return stated;
  }

  #name(name: string, scope: Scope): Stated {
    const { source, parent } = scope.master?.setting ?? {};
    if (name === '$index') return scope.inArray ? copied(scope.index) : scope.index;
    if (name === '$source' && source) return copied(this.of(source.definition.name));
    if (name === '$parent' && parent) return copied(this.of(parent.info.name), { record: parent.info.name, path: [] });
    for (let at = scope; at.object; at = at.object.outer) {
      if (at.object.fields.has(name) && at.reading !== name) return copied(fieldIn(at.object.stated, name));
    }
    return NOTHING;
  }

  #expression(node: Expression, scope: Scope): Stated {
    const value = constantOf(node);
    if (value !== COMPUTED) return { choices: [value] };
    const read = (inner: Expression): Stated => this.#expression(inner, scope);
    switch (node.kind) {
      case 'name':
        return this.#name(node.name, scope);
      case 'member': {
        const key = constantOf(node.key);
        if (typeof key !== 'string') return NOTHING;
        const isOwn = node.object.kind === 'name' && node.object.name === '$this';
        return isOwn ? copied(fieldIn(scope.object?.stated ?? NOTHING, key)) : fieldIn(read(node.object), key);
      }
      case 'conditional':
        return anyOf([node.yes, node.no].map(read));
      case 'template': {
        const varying = node.parts.filter(({ kind }) => kind !== 'constant');
        return varying.length === 1 && read(varying[0]).unique ? { unique: true } : NOTHING;
      }
      case 'binary':
        return node.operator === '??' ? anyOf([node.left, node.right].map(read)) : this.#arithmetic(node, scope);
      case 'call':
        return this.#call(node, scope);
      default:
        return NOTHING;
    }
  }

  #arithmetic({ operator, left, right }: ExpressionOf<'binary'>, scope: Scope): Stated {
    const apply = ARITHMETIC[operator];
    const [a, b] = [left, right].map(constantOf);
    const constant = typeof b === 'number' ? b : a;
    if (!apply || typeof constant !== 'number') return NOTHING;
    const other = this.#expression(constant === b ? left : right, scope);
    const changed = changedNumbers(other, (number) =>
      constant === b ? apply(number, constant) : apply(constant, number),
    );
    return other.unique && constant !== 0 && Number.isInteger(constant) && !other.form
      ? { ...changed, unique: true }
      : changed;
  }

  #call({ namespace, name, args }: ExpressionOf<'call'>, scope: Scope): Stated {
    const constants = args.map(constantOf);
    if (namespace !== undefined) return statedByFaker(namespace, name, constants);
    const read = (inner: Expression): Stated => this.#expression(inner, scope);
    const provider = this.#program.schema.providers.get(name);
    if (provider) return anyOf(('body' in provider ? [provider.body] : [...provider.cases.values()]).map(read));
    const [first, second] = constants;
    if (name === 'ref' || name === 'row') {
      return copied(this.of(String(first)), { record: String(first), path: [] }, second === 'unique');
    }
    if (name === 'when') return anyOf(args.slice(1).map(read));
    if (name === 'coalesce') return anyOf(args.map(read));
    if (name === 'pick' && first === COMPUTED && args[0].kind === 'list') return anyOf(args[0].items.map(read));
    if (name === 'round' && second !== COMPUTED) return changedNumbers(read(args[0]), rounder(Number(second ?? 0)));
    const stated = statedByBuiltin(name, constants);
    const isCounted = name === 'paddedId' && first !== COMPUTED && read(args[1]).unique;
    return isCounted ? { ...stated, unique: true } : stated;
  }
}
