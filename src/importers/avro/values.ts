// An Avro type as a native field. Recursion is unrolled, and ends in a branch, an array or a map that needs no more.
import { childOf, type Node } from '../../core/document.ts';
import { InputError, Problems } from '../../core/errors.ts';
import { call, type Expr, expr, literal, sibling } from '../expr.ts';
import { type Field, mapOf } from '../fields.ts';
import type { ImportContext } from '../importer.ts';
import { HINTS_KEY, type Hints, lengthsOf, readHints } from './hints.ts';
import { choiceOf, readOptions } from './options.ts';
import { CONFLUENT_LENGTHS, decimalOf, logicalTypeOf, scalarField, textField } from './scalars.ts';
import { type AvroType, shortName, type TypeOf } from './types.ts';

/** How often a record may occur within itself, and how deep records may nest. Each is tried if the last was too big. */
// biome-ignore format: a table
const UNROLLINGS = [[3, 24], [2, 24], [1, 24], [1, 8], [1, 5], [1, 3], [1, 2]] as const;
const MAX_TYPES = 15_000;
const PLAIN_NULL_PERCENT = 10;
const SHORT_LENGTHS = [1, 3] as const;
/** Keys of ksqlDB's generator, which the connector passes over too. */
const IDLE_KEYS = ['format_as_time', 'session', 'session-sibling-int-hash'];

class TooBig extends Error {}

interface Position {
  readonly name: string;
  /** The records around it. */
  readonly records: readonly AvroType[];
  /** How many arrays and maps are around it. */
  readonly collections: number;
  /** Numbers its values from 0, with gaps where an array is shorter than it may be. */
  readonly turn: Expr;
  /** Whether it is a branch of a union, or inside one. */
  readonly optional?: boolean;
  /** Hints that stand on the field, or on a union around it. */
  readonly hints?: Node;
}

function isRawBytes(type: AvroType): boolean {
  return (type.kind === 'bytes' || type.kind === 'fixed') && !decimalOf(type);
}

class Builder {
  readonly problems = new Problems();
  readonly #context: ImportContext;
  readonly #confluent: boolean;
  readonly #unrolling: (typeof UNROLLINGS)[number];
  #types = 0;
  #iterations = 0;

  constructor(context: ImportContext, confluent: boolean, unrolling: (typeof UNROLLINGS)[number]) {
    this.#context = context;
    this.#confluent = confluent;
    this.#unrolling = unrolling;
  }

  /** Undefined if a value would nest too deep. */
  field(type: AvroType, at: Position): Field | undefined {
    if (++this.#types > MAX_TYPES) throw new TooBig();
    const own = childOf(type.node, HINTS_KEY);
    const hints = own ?? at.hints;
    if (own && at.hints) this.#context.warn('these hints have no effect, since the type has its own', at.hints.place);
    for (const key of IDLE_KEYS) {
      const idle = childOf(type.node, key);
      if (idle) this.#context.warn(`"${key}" has no effect, as in the connector`, idle.place);
    }
    const { place } = hints ?? type.node;
    const made = this.problems.attempt(() => this.#described(type, { ...at, hints }) ?? 'too deep', place) ?? {};
    if (made === 'too deep') return undefined;
    if (type.kind === 'union') return { place, ...made };
    const format = logicalTypeOf(type);
    const types = [
      ...('name' in type ? [type.name, shortName(type.name)] : []),
      ...(format ? [format] : []),
      type.kind,
    ];
    return { ...made, place, declared: { types, format } };
  }

  #described(type: AvroType, at: Position): Field | undefined {
    if (type.kind === 'union' && !childOf(at.hints, 'options')) return this.#union(type, at);
    const hints = readHints(at.hints, decimalOf(type) ? 'decimal' : type.kind, this.#context);
    if (hints.options) return choiceOf(readOptions(type, hints.options, this.#context));
    if (type.kind === 'record') return this.#record(type, at);
    if (type.kind === 'array' || type.kind === 'map') return this.#collection(type, hints, at);
    if (hints.iteration) this.#iterations++;
    // A counter has no gaps, but it keeps one count for each position of an array.
    const turn = at.optional && at.collections === 0 ? call('counter') : at.turn;
    return scalarField(type, { name: at.name, hints, turn, confluent: this.#confluent });
  }

  #record(type: TypeOf<'record'>, at: Position): Field | undefined {
    const [repeats, depth] = this.#unrolling;
    if (at.records.length >= depth || at.records.filter((outer) => outer === type).length >= repeats) return undefined;
    const records = [...at.records, type];
    const schema = new Map<string, Field>();
    for (const { name, type: inner, node } of type.fields) {
      const field = this.field(inner, { ...at, name, records, hints: childOf(node, HINTS_KEY) });
      if (!field) return undefined;
      schema.set(name, field);
    }
    return schema.size > 0 ? { schema } : { const: {} };
  }

  #union({ branches }: TypeOf<'union'>, at: Position): Field | undefined {
    const hasText = branches.some(({ kind }) => kind === 'string');
    const others = branches.filter((branch) => {
      if (!hasText || !isRawBytes(branch)) return branch.kind !== 'null';
      this.#context.warn(
        `this ${branch.kind} branch is never chosen: events cannot tell it from the string`,
        branch.node.place,
      );
      return false;
    });
    const inner = { ...at, optional: at.optional || branches.length > 1 };
    const options = others.flatMap((branch) => this.field(branch, inner) ?? []);
    const nullable = branches.some(({ kind }) => kind === 'null');
    if (options.length === 0) return nullable ? { const: null } : undefined;
    // A common type would turn whole numbers into fractions, and bytes into text.
    const isMixed = others.some((branch) => isRawBytes(branch) || branch.kind === 'float' || branch.kind === 'double');
    const value = options.length === 1 ? options[0] : { one_of: options, type: isMixed ? 'any' : undefined };
    const nulls = this.#confluent ? Number((100 / (options.length + 1)).toFixed(2)) : PLAIN_NULL_PERCENT;
    return nullable ? { ...value, nulls, nullable } : value;
  }

  #collection(type: AvroType & { items: AvroType }, hints: Hints, at: Position): Field | undefined {
    const given = lengthsOf(hints);
    // Long ones inside one another would multiply past what an event can hold.
    const isLong = this.#confluent && at.collections < 2;
    const [min, max] = given ?? (isLong ? CONFLUENT_LENGTHS : at.collections < 6 ? SHORT_LENGTHS : [1, 1]);
    // `$item` is the innermost position, so an outer one needs a name.
    const outer = at.collections > 0 ? `__turn${at.collections}` : undefined;
    const turn = expr`(${outer ? sibling(outer) : at.turn} * ${max} + $item)`;
    const before = this.#iterations;
    const item = this.field(type.items, { ...at, collections: at.collections + 1, turn, hints: undefined });
    if (!item) return given && given[0] > 0 ? undefined : { const: type.kind === 'map' ? {} : [] };
    const count = min === max ? min : ([min, max] as const);
    const field = type.kind === 'map' ? mapOf(this.#keys(hints, min, max, turn), item) : { value: item, count };
    return outer && this.#iterations > before ? { let: new Map([[outer, { value: at.turn }]]), value: field } : field;
  }

  #keys({ keys: node, length }: Hints, min: number, max: number, turn: Expr): Field {
    if (!node) {
      const value = this.#confluent || max > 20 ? call('randomText', max > 40 ? 8 : 1) : call('lorem.word');
      return { value, count: [min, max], unique: true };
    }
    const type = { kind: 'string', node } as const;
    const hints = readHints(node, 'string', this.#context);
    if (!hints.options) {
      if (hints.iteration) this.#iterations++;
      const key = textField(type, { name: '', hints, turn, confluent: true });
      return { ...key, count: [min, max], unique: length !== undefined };
    }
    const names = [...new Set(readOptions(type, hints.options, this.#context))];
    if (length !== undefined && min > names.length) {
      this.#context.warn(`there are ${names.length} keys, so this map cannot have ${min} entries`, node.place);
    }
    const [least, most] = [min, max].map((count) => Math.min(count, names.length));
    return { value: call('sample', literal(names), least === most ? least : call('int', least, most)) };
  }
}

export function fieldOfType(root: AvroType, confluent: boolean, context: ImportContext): Field {
  const { place } = root.node;
  for (const unrolling of UNROLLINGS) {
    const builder = new Builder(context, confluent, unrolling);
    try {
      const field = builder.field(root, { name: '', records: [], collections: 0, turn: expr`$index` });
      builder.problems.throwIfAny();
      if (!field && unrolling !== UNROLLINGS[0]) break;
      if (!field) {
        const mend = 'put the inner one in an array, or in a union with null';
        throw new InputError(
          `a record must always hold itself, or records nest over ${unrolling[1]} deep; ${mend}`,
          place,
        );
      }
      if (unrolling[1] < UNROLLINGS[0][1]) {
        context.warn(`this schema is so large that records nest only ${unrolling[1]} deep`, place);
      }
      return field;
    } catch (error) {
      if (!(error instanceof TooBig)) throw error;
    }
  }
  throw new InputError(`one value of this schema has more than ${MAX_TYPES} parts`, place);
}
