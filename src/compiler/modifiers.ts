// The modifiers that change one value: edge cases, round, min, max and type.
import { InputError } from '../core/errors.ts';
import type { Random } from '../core/random.ts';
import { type DataType, describeType, FLOAT, INT, isNumber } from '../core/types.ts';
import { roundedType, roundTo } from '../generators/numbers.ts';
import type { Shape } from '../schema/model.ts';
import { type Code, js } from './code.ts';
import { type Env, Site } from './context.ts';
import { numberCode } from './operators.ts';
import { converter } from './runtime.ts';
import type { Unit, Value } from './unit.ts';
import { unlessNull } from './values.ts';

export function requireNumber(type: DataType, key: string): void {
  if (isNumber(type) || type.kind === 'any' || type.kind === 'null') return;
  throw new InputError(`"${key}" needs a number, and this value is of type ${describeType(type)}`);
}

export function withEdgeCases(value: Value, env: Env): Value {
  const chance = env.record.surroundings.edgeCases;
  const extremes = value.traits?.extremes ?? [];
  if (chance === 0 || extremes.length === 0) return value;
  const choose = (random: Random): unknown => (random.chance(chance) ? extremes[random.below(extremes.length)] : null);
  const held = env.unit.temporary();
  // The ordinary value is drawn in any case, since it may move the source's state on.
  const edge = js`${env.unit.use(choose)}(${new Site(env, 'edge cases').random()})`;
  return { ...value, code: js`(${held} = ${value.code}, ${edge} ?? ${held})`, constant: undefined };
}

function changeNumber(value: Value, type: DataType, change: (number: Code) => Code, unit: Unit): Value {
  const present = { ...value.type, nullable: false };
  return unlessNull(value, type, (code) => change(numberCode({ code, type: present }, unit)), unit);
}

function rounded(value: Value, places: number, unit: Unit): Value {
  requireNumber(value.type, 'round');
  const { type } = value;
  let result = places <= 0 || type.kind === 'int' ? INT : roundedType(places);
  if (type.kind === 'decimal' && places > 0) result = { ...type, scale: Math.min(places, type.scale), nullable: false };
  return changeNumber(value, result, (number) => js`${unit.use(roundTo)}(${number}, ${places})`, unit);
}

function clamped(value: Value, { min, max }: Shape, unit: Unit): Value {
  requireNumber(value.type, min === undefined ? 'max' : 'min');
  const whole = value.type.kind === 'int';
  const low = whole ? Math.ceil(min ?? -Infinity) : (min ?? -Infinity);
  const high = whole ? Math.floor(max ?? Infinity) : (max ?? Infinity);
  const type = isNumber(value.type) ? { ...value.type, nullable: false } : FLOAT;
  return changeNumber(value, type, (number) => js`Math.min(${high}, Math.max(${low}, ${number}))`, unit);
}

function converted(value: Value, to: DataType, unit: Unit): Value {
  const from = value.type;
  if (from.kind === 'null') return { ...value, type: { ...to, nullable: true } };
  const convert = converter(to);
  if (!convert) return { ...value, type: to };
  if (from.kind === to.kind && to.kind !== 'decimal') return value;
  if ((from.kind === 'array' || from.kind === 'object') && to.kind !== 'string' && to.kind !== 'bytes') {
    throw new InputError(`a value of type ${describeType(from)} cannot become ${describeType(to)}`);
  }
  if (value.constant) return unit.constant(convert(value.constant.value), to);
  return unlessNull(value, to, (code) => js`${unit.use(convert)}(${code})`, unit);
}

/** Whether the modifiers can make two different values equal. */
export function mayMergeValues(from: DataType, { round, min, max, type }: Shape): boolean {
  if (round !== undefined || min !== undefined || max !== undefined) return true;
  if (!type || type.kind === 'string' || type.kind === 'any') return false;
  return from.kind === 'int' ? ['boolean', 'date'].includes(type.kind) : type.kind !== from.kind;
}

export function withModifiers(value: Value, shape: Shape, unit: Unit): Value {
  let result = value;
  if (shape.round !== undefined) result = rounded(result, shape.round, unit);
  if (shape.min !== undefined || shape.max !== undefined) result = clamped(result, shape, unit);
  return shape.type ? converted(result, shape.type, unit) : result;
}
