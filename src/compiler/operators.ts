// Operators mean what they mean in JavaScript, with three additions: timestamps add and subtract milliseconds,
// 64-bit integers mix with ordinary ones, and decimals stay exact.
import { InputError } from '../core/errors.ts';
import {
  ANY,
  BOOLEAN,
  type DataType,
  describeType,
  FLOAT,
  INT,
  INT64,
  isNumber,
  isText,
  TIMESTAMP,
} from '../core/types.ts';
import { roundTo } from '../generators/numbers.ts';
import { pow } from '../generators/portable-math.ts';
import type { BinaryOperator, UnaryOperator } from '../schema/expression.ts';
import { type Code, js } from './code.ts';
import { add, equal, orderable, toInt64, toNumber, toTime, toTimestamp } from './runtime.ts';
import type { Unit, Value } from './unit.ts';
import { concatenation, eitherOf, folded } from './values.ts';

// biome-ignore format: one line per family
const SIGNS: Readonly<Record<BinaryOperator, Code>> = {
  '+': js`+`, '-': js`-`, '*': js`*`, '/': js`/`, '%': js`%`, '**': js`**`,
  '==': js`==`, '!=': js`!=`, '===': js`===`, '!==': js`!==`, '<': js`<`, '<=': js`<=`, '>': js`>`, '>=': js`>=`,
  '&': js`&`, '|': js`|`, '^': js`^`, '<<': js`<<`, '>>': js`>>`, '>>>': js`>>>`,
  '&&': js`&&`, '||': js`||`, '??': js`??`,
};

/** Beyond this many places a product of decimals is a float. */
const MAX_EXACT_SCALE = 12;

const isWhole = ({ kind }: DataType): boolean => kind === 'int' || kind === 'boolean' || kind === 'null';
const isPrimitive = ({ kind }: DataType): boolean => !['array', 'object', 'any', 'timestamp'].includes(kind);

/** Code for the value as a JavaScript number. Null is 0. */
export function numberCode({ code, type }: Value, unit: Unit): Code {
  if (type.kind === 'array' || type.kind === 'object') {
    throw new InputError(`expected a number, found a value of type ${describeType(type)}`);
  }
  return isNumber(type) && !type.nullable ? code : js`${unit.use(toNumber)}(${code})`;
}

function scaleOf(type: DataType): number | undefined {
  if (type.kind === 'decimal') return type.scale;
  return isWhole(type) ? 0 : undefined;
}

function timeArithmetic(operator: '+' | '-', left: Value, right: Value, unit: Unit): Value {
  const sum = js`(${numberCode(left, unit)} ${SIGNS[operator]} ${numberCode(right, unit)})`;
  if (right.type.kind !== 'timestamp' || (operator === '+' && left.type.kind !== 'timestamp')) {
    return { code: js`${unit.use(toTimestamp)}(${sum})`, type: TIMESTAMP };
  }
  if (operator === '+') throw new InputError('two timestamps cannot be added; add milliseconds to one');
  return { code: sum, type: INT };
}

function arithmetic(operator: '+' | '-' | '*' | '/' | '%', left: Value, right: Value, unit: Unit): Value {
  const types = [left.type, right.type];
  const has = (kind: DataType['kind']): boolean => types.some((type) => type.kind === kind);
  if (operator === '+' && types.some(isText)) return concatenation([left, right], unit);
  if (operator === '+' && has('any')) return { code: js`${unit.use(add)}(${left.code}, ${right.code})`, type: ANY };
  if ((operator === '+' || operator === '-') && has('timestamp')) return timeArithmetic(operator, left, right, unit);
  if (operator !== '/' && has('int64') && types.every((type) => type.kind === 'int64' || isWhole(type))) {
    const wide = unit.use(toInt64);
    return { code: js`${wide}(${wide}(${left.code}) ${SIGNS[operator]} ${wide}(${right.code}))`, type: INT64 };
  }
  const code = js`(${numberCode(left, unit)} ${SIGNS[operator]} ${numberCode(right, unit)})`;
  const [leftScale, rightScale] = types.map(scaleOf);
  if (operator === '/' || leftScale === undefined || rightScale === undefined) return { code, type: FLOAT };
  if (!has('decimal')) {
    const [varying, fixed] = left.constant ? [right, left] : [left, right];
    const distinct = varying.traits?.distinct && operator !== '%' && Boolean(fixed.constant?.value);
    return { code, type: INT, traits: { distinct } };
  }
  const scale = operator === '*' ? leftScale + rightScale : Math.max(leftScale, rightScale);
  if (scale > MAX_EXACT_SCALE) return { code, type: FLOAT };
  return { code: js`${unit.use(roundTo)}(${code}, ${scale})`, type: { kind: 'decimal', precision: 38, scale } };
}

function equality(operator: '==' | '!=' | '===' | '!==', left: Value, right: Value, unit: Unit): Code {
  const types = [left.type, right.type];
  if (types.every((type) => isPrimitive(type) && type.kind !== 'int64') || types.some(({ kind }) => kind === 'null')) {
    return js`(${left.code} ${SIGNS[operator]} ${right.code})`;
  }
  return js`(${unit.use(equal)}(${left.code}, ${right.code}, ${operator.length === 3}) === ${operator[0] === '='})`;
}

function ordering(operator: BinaryOperator, left: Value, right: Value, unit: Unit): Code {
  const ofTimes = left.type.kind === 'timestamp' || right.type.kind === 'timestamp';
  const side = (value: Value): Code => {
    if (ofTimes) return js`${unit.use(toTime)}(${value.code})`;
    if (value.type.kind === 'any') return js`${unit.use(orderable)}(${value.code})`;
    return isPrimitive(value.type) ? value.code : numberCode(value, unit);
  };
  return js`(${side(left)} ${SIGNS[operator]} ${side(right)})`;
}

function logical(operator: '&&' | '||' | '??', left: Value, right: Value): Value {
  const code = js`(${left.code} ${SIGNS[operator]} ${right.code})`;
  if (operator === '&&') return { code, ...eitherOf([left, right]) };
  if (left.type.kind === 'null') return right;
  const kept = left.type.kind === 'any' ? left : { ...left, type: { ...left.type, nullable: false } };
  return { code, ...eitherOf([kept, right]) };
}

function applyBinary(operator: BinaryOperator, left: Value, right: Value, unit: Unit): Value {
  switch (operator) {
    case '+':
    case '-':
    case '*':
    case '/':
    case '%':
      return arithmetic(operator, left, right, unit);
    case '**':
      return { code: js`${unit.use(pow)}(${numberCode(left, unit)}, ${numberCode(right, unit)})`, type: FLOAT };
    case '==':
    case '!=':
    case '===':
    case '!==':
      return { code: equality(operator, left, right, unit), type: BOOLEAN };
    case '<':
    case '<=':
    case '>':
    case '>=':
      return { code: ordering(operator, left, right, unit), type: BOOLEAN };
    case '&&':
    case '||':
    case '??':
      return logical(operator, left, right);
    default:
      return { code: js`(${numberCode(left, unit)} ${SIGNS[operator]} ${numberCode(right, unit)})`, type: INT };
  }
}

/** A constant number takes the type of its value: `2 ** 10` is an int, and `1 % 0` is not. */
function retyped(value: Value, unit: Unit): Value {
  const known = value.constant?.value;
  return typeof known === 'number' && value.type.kind !== 'decimal' ? unit.constant(known) : value;
}

export function binaryValue(operator: BinaryOperator, left: Value, right: Value, unit: Unit): Value {
  return retyped(folded(applyBinary(operator, left, right, unit), [left, right], unit), unit);
}

function applyUnary(operator: UnaryOperator, operand: Value, unit: Unit): Value {
  const { code, type } = operand;
  if (operator === '!') return { code: js`(!${code})`, type: BOOLEAN };
  if (operator === '~') return { code: js`(~${numberCode(operand, unit)})`, type: INT };
  if (type.kind === 'int64' && !type.nullable) return { code: operator === '-' ? js`(-${code})` : code, type };
  const number = numberCode(operand, unit);
  const whole = isWhole(type) || type.kind === 'timestamp';
  return {
    code: operator === '-' ? js`(0 - ${number})` : number,
    type: isNumber(type) ? { ...type, nullable: false } : whole ? INT : FLOAT,
  };
}

export function unaryValue(operator: UnaryOperator, operand: Value, unit: Unit): Value {
  // The least 64-bit integer is written as the negative of a number that does not fit.
  if (operator === '-' && typeof operand.constant?.value === 'bigint') return unit.constant(-operand.constant.value);
  return folded(applyUnary(operator, operand, unit), [operand], unit);
}
