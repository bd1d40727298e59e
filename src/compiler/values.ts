// Ways to put compiled values together.
import { InputError, show } from '../core/errors.ts';
import { toText } from '../core/json.ts';
import { suggestion } from '../core/suggest.ts';
import {
  ANY,
  arrayOf,
  type DataType,
  describeType,
  type FieldType,
  INT,
  isNumber,
  isText,
  NULL,
  orNull,
  STRING,
  unify,
} from '../core/types.ts';
import { MAX_VALUES } from '../schema/declarations.ts';
import { type Code, joinCode, js, Scope } from './code.ts';
import { checkedText, member } from './runtime.ts';
import type { Unit, Value } from './unit.ts';

const MAX_CONSTRUCTOR_FIELDS = 120;

/** A field of an object that is being put together. */
export interface Member {
  readonly field: FieldType;
  readonly code: Code;
  readonly hidden?: boolean;
  readonly weight?: number;
}

export function hiddenKey(name: string): symbol {
  return Symbol.for(`headwater.hidden.${name}`);
}

export function weightOf({ weight = 1 }: { readonly weight?: number }): number {
  return weight;
}

/** Fields can copy one another, so a short schema could otherwise double an event at each line. */
export function checkedWeight(weight: number): number {
  if (weight > MAX_VALUES) throw new InputError(`this holds up to ${weight} values, and the limit is ${MAX_VALUES}`);
  return weight;
}

const totalWeight = (parts: readonly { readonly weight?: number }[]): number =>
  checkedWeight(parts.reduce((sum, part) => sum + weightOf(part), 1));

/** `result`, worked out now if all that it is made of is constant. */
export function folded(result: Value, parts: readonly Value[], unit: Unit): Value {
  if (!parts.every(({ constant }) => constant)) return result;
  return { ...result, ...unit.constant(unit.evaluate(result.code), result.type) };
}

/** Applies `change` to a value unless it is null. */
export function unlessNull(value: Value, type: DataType, change: (code: Code) => Code, unit: Unit): Value {
  if (value.type.kind === 'null') return { code: js`null`, type: NULL };
  if (!value.type.nullable) return { code: change(value.code), type };
  const held = unit.temporary();
  return { code: js`((${held} = ${value.code}) === null ? null : ${change(held)})`, type: orNull(type) };
}

export function listValue(items: readonly Value[], unit: Unit): Value {
  const type = arrayOf(items.length > 0 ? items.map((item) => item.type).reduce(unify) : ANY);
  const parts = { type, items, weight: totalWeight(items) };
  if (items.every(({ constant }) => constant)) {
    return { ...unit.constant(items.map(({ constant }) => constant?.value)), ...parts };
  }
  return {
    code: js`[${joinCode(
      items.map(({ code }) => code),
      js`, `,
    )}]`,
    ...parts,
  };
}

/**
 * Names cannot stand in the code, and a literal with computed keys calls into the runtime for each. A constructor's
 * stores are inlined, and several times faster. It cannot serve for `__proto__`, which a store would not create.
 */
function objectCode(keys: readonly (string | symbol)[], values: readonly Code[], unit: Unit): Code {
  const list = (parts: readonly Code[]): Code => joinCode(parts, js`, `);
  if (keys.includes('__proto__') || keys.length > MAX_CONSTRUCTOR_FIELDS) {
    return js`({ ${list(keys.map((key, i) => js`[${unit.use(key)}]: ${values[i]}`))} })`;
  }
  const scope = new Scope();
  const params = keys.map(() => scope.local());
  const stores = keys.map((key, i) => js`this[${scope.constant(key)}] = ${params[i]};`);
  const Row = scope.evaluate<{ prototype: unknown }>(js`function (${list(params)}) { ${joinCode(stores)} }`);
  Row.prototype = Object.prototype;
  return js`new ${unit.use(Row)}(${list(values)})`;
}

export function objectValue(members: readonly Member[], unit: Unit): Value {
  const fieldsThat = (hide: boolean): FieldType[] =>
    members.filter(({ hidden = false }) => hidden === hide).map(({ field }) => field);
  const keys = members.map(({ field, hidden }) => (hidden ? hiddenKey(field.name) : field.name));
  const hidden = fieldsThat(true);
  return {
    code: objectCode(
      keys,
      members.map(({ code }) => code),
      unit,
    ),
    type: { kind: 'object', fields: fieldsThat(false), ...(hidden.length > 0 && { hidden }) },
    weight: totalWeight(members),
  };
}

/** The members of an object that is already in a variable, to be put into another. */
export function membersOf({ code, type }: Value, unit: Unit): Member[] {
  if (type.kind !== 'object') return [];
  return [
    ...type.fields.map((field) => ({ field, code: js`${code}[${unit.use(field.name)}]` })),
    ...(type.hidden ?? []).map((field) => ({
      field,
      code: js`${code}[${unit.use(hiddenKey(field.name))}]`,
      hidden: true,
    })),
  ];
}

export function textCode({ code, type }: Value, unit: Unit): Code {
  if (type.nullable || !(isText(type) || isNumber(type))) return js`${unit.use(toText)}(${code})`;
  return isText(type) ? code : js`("" + ${code})`;
}

export function concatenation(parts: readonly Value[], unit: Unit): Value {
  const varying = parts.filter(({ constant }) => !constant);
  const texts = joinCode([js`""`, ...parts.map((part) => textCode(part, unit))], js` + `);
  const distinct = varying.length === 1 && varying[0].traits?.distinct;
  return folded({ code: js`${unit.use(checkedText)}(${texts})`, type: STRING, traits: { distinct } }, parts, unit);
}

/** One of `options`, by a position that is within them. Only that one is worked out. */
export function selection(position: Code, options: readonly Value[], unit: Unit): Value {
  const chosen = unit.temporary();
  const among = (from: number, to: number): Code => {
    const middle = (from + to) >> 1;
    return to - from === 1
      ? options[from].code
      : js`(${chosen} < ${middle} ? ${among(from, middle)} : ${among(middle, to)})`;
  };
  return { code: js`(${chosen} = ${position}, ${among(0, options.length)})`, ...eitherOf(options) };
}

/** The type and weight of a value that may be any of these. */
export function eitherOf(options: readonly Value[]): Pick<Value, 'type' | 'weight'> {
  return {
    type: options.map(({ type }) => type).reduce(unify),
    weight: options.reduce((most, option) => Math.max(most, weightOf(option)), 1),
  };
}

export function fieldNames(type: DataType): string[] {
  return type.kind === 'object' ? [...type.fields, ...(type.hidden ?? [])].map(({ name }) => name) : [];
}

export function unknownField(name: string, known: readonly string[]): InputError {
  return new InputError(`unknown field ${show(name)}${suggestion(name, known)}`);
}

function namedMember(object: Value, name: string, unit: Unit): Value {
  const { type } = object;
  if (name === 'length' && (type.kind === 'array' || isText(type))) {
    return unlessNull(object, INT, (code) => js`${code}.length`, unit);
  }
  if (type.kind === 'array') {
    const element = unit.local();
    const inner = memberValue({ code: element, type: type.items }, unit.constant(name), unit);
    return unlessNull(object, arrayOf(inner.type), (code) => js`${code}.map((${element}) => ${inner.code})`, unit);
  }
  if (type.kind !== 'object') throw new InputError(`a value of type ${describeType(type)} has no member ${show(name)}`);
  const visible = type.fields.find((field) => field.name === name);
  const field = visible ?? type.hidden?.find((hidden) => hidden.name === name);
  if (!field) throw unknownField(name, fieldNames(type));
  const key = unit.use(visible ? name : hiddenKey(name));
  // After a reload, `$prev` can lack a field that is new.
  const mayLack = field.optional || type.nullable;
  const read = (code: Code): Code => (mayLack ? js`(${code}[${key}] ?? null)` : js`${code}[${key}]`);
  return unlessNull(object, field.optional ? orNull(field.type) : field.type, read, unit);
}

/** The type of a member whose key is known only as the code runs. */
function anyMemberType({ type }: Value, key: Value): DataType {
  if (type.kind === 'array' && isNumber(key.type)) return orNull(type.items);
  if (isText(type) && isNumber(key.type)) return orNull(STRING);
  if (type.kind !== 'object' || type.fields.length === 0) return ANY;
  return orNull(type.fields.map((field) => field.type).reduce(unify));
}

/** A member of null is null, and a field of an array of objects is the array of those fields. */
export function memberValue(object: Value, key: Value, unit: Unit): Value {
  if (object.type.kind === 'null') return { code: js`null`, type: NULL };
  const name = key.constant?.value;
  const value =
    typeof name === 'string' && object.type.kind !== 'any'
      ? namedMember(object, name, unit)
      : { code: js`${unit.use(member)}(${object.code}, ${key.code})`, type: anyMemberType(object, key) };
  const composite = ['array', 'object', 'any'].includes(value.type.kind);
  return folded({ ...value, weight: composite ? object.weight : 1 }, [object, key], unit);
}
