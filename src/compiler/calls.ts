import { wordIssue } from '../core/document.ts';
import { InputError } from '../core/errors.ts';
import { toText } from '../core/json.ts';
import { Random } from '../core/random.ts';
import {
  type DataType,
  describeType,
  FLOAT,
  INT,
  isNumber,
  isText,
  NULL,
  orNull,
  STRING,
  typeOf,
} from '../core/types.ts';
import type { Argument, Builtin, Parameter } from '../generators/builtin.ts';
import { type Code, joinCode, js } from './code.ts';
import { type Env, NO_STATE_HERE, Site } from './context.ts';
import { Frame } from './frame.ts';
import { countedText, toList, toNumber, toTime } from './runtime.ts';
import type { Unit, Value } from './unit.ts';

/** An argument as `bind` sees it, and as the generated call passes it. */
interface Passed extends Argument {
  readonly code: Code;
  /** Turns the value into what the parameter takes, once it is known not to be null. */
  readonly convert?: (value: unknown) => unknown;
  /** A null here makes the call null. */
  readonly passesNullOn?: boolean;
}

function signature({ name, params }: Builtin): string {
  const spelled = params.map(
    (param) => param.name + (param.rest ? ', ...' : param.schema.safeParse(undefined).success ? '?' : ''),
  );
  return `${name}(${spelled.join(', ')})`;
}

/** How a computed value of `type` is passed, or undefined if the parameter cannot take it. */
function conversion(wanted: Parameter['computed'], type: DataType): Pick<Passed, 'type' | 'convert'> | undefined {
  const unknown = type.kind === 'any' || type.kind === 'null';
  switch (wanted) {
    case 'any':
      return { type };
    case 'list':
      return type.kind === 'array' || unknown ? { type, convert: unknown ? toList : undefined } : undefined;
    case 'text':
      return isText(type) ? { type } : { type: STRING, convert: toText };
    case 'time':
      return unknown || isText(type) || isNumber(type) || type.kind === 'timestamp'
        ? { type, convert: toTime }
        : undefined;
    case 'number':
      if (isNumber(type)) return { type };
      if (type.kind === 'boolean' || type.kind === 'null') return { type: INT, convert: toNumber };
      return unknown || type.kind === 'int64' ? { type: FLOAT, convert: toNumber } : undefined;
    default:
      return undefined;
  }
}

const WANTED = { number: 'a number', text: 'text', time: 'a time', list: 'a list', any: 'a value' } as const;

function pass(param: Parameter, given: Value | undefined, unit: Unit): Passed {
  const nullable = param.computed !== undefined && param.computed !== 'any';
  const makesCallNull = nullable && given?.constant?.value === null && !param.schema.safeParse(null).success;
  if (!given || (given.constant && !makesCallNull)) {
    const result = param.schema.safeParse(given?.constant?.value, { error: wordIssue });
    if (!result.success) {
      const { message, path } = result.error.issues[0];
      throw new InputError(
        `${[param.name, ...path].join('.')}${message.startsWith('is missing') ? ' ' : ': '}${message}`,
      );
    }
    const value = result.data;
    const type = given && value === given.constant?.value ? given.type : typeOf(value);
    return { type, constant: true, value, code: value === undefined ? js`undefined` : unit.constant(value, type).code };
  }
  if (!param.computed) throw new InputError(`${param.name} must be a constant`);
  const how = conversion(param.computed, given.type);
  if (!how) {
    throw new InputError(
      `${param.name}: expected ${WANTED[param.computed]}, found a value of type ${describeType(given.type)}`,
    );
  }
  return { ...how, constant: false, code: given.code, passesNullOn: nullable && given.type.nullable };
}

function passAll(builtin: Builtin, args: readonly Value[], unit: Unit): Passed[] {
  const { params } = builtin;
  if (args.length > params.length && !params.at(-1)?.rest) {
    throw new InputError(`found ${args.length} arguments; write ${signature(builtin)}`);
  }
  const length = Math.max(params.length, args.length);
  return Array.from({ length }, (_, i) => pass(params[Math.min(i, params.length - 1)], args[i], unit));
}

function countingText(code: Code, unit: Unit): Code {
  unit.shared('characters', () => js`(f.characters = 0)`);
  return js`${unit.use(countedText)}(${code}, f)`;
}

function bindAndCall(builtin: Builtin, args: readonly Value[], env: Env): Value {
  const { unit } = env;
  const passed = passAll(builtin, args, unit);
  const site = new Site(env, builtin.name);
  const cell = () => {
    const made = site.cell();
    if (!made) throw new InputError(NO_STATE_HERE);
    return made;
  };
  const bound = builtin.bind({
    args: passed,
    locales: env.locales,
    key: site.key,
    cell,
    elements: () => site.elements(),
  });
  if (builtin.pure && passed.every(({ constant }) => constant)) {
    return unit.constant(bound.draw(new Random(), new Frame(), ...passed.map(({ value }) => value)), bound.type);
  }

  const nullTests: Code[] = [];
  const codes = passed.map(({ code, convert, passesNullOn }) => {
    const held = passesNullOn ? unit.temporary() : code;
    if (passesNullOn) nullTests.push(js`(${held} = ${code}) === null`);
    return convert ? js`${unit.use(convert)}(${held})` : held;
  });
  const random = builtin.pure ? js`null` : site.random();
  const drawn = site.atElement(js`${unit.use(bound.draw)}(${joinCode([random, js`f`, ...codes], js`, `)})`);
  const call = isText(bound.type) ? countingText(drawn, unit) : drawn;
  if (nullTests.length === 0) return { code: call, type: bound.type, traits: bound };
  if (passed.some(({ passesNullOn }, i) => passesNullOn && args[i].type.kind === 'null'))
    return { code: js`null`, type: NULL };
  return { code: js`(${joinCode(nullTests, js` || `)} ? null : ${call})`, type: orNull(bound.type) };
}

/** Checks the arguments of a built-in or a faker function, and specialises it for them. */
export function callValue(builtin: Builtin, args: readonly Value[], env: Env): Value {
  try {
    return bindAndCall(builtin, args, env);
  } catch (error) {
    if (!(error instanceof InputError) || error.message.includes(`${builtin.name}(`)) throw error;
    throw new InputError(`${builtin.name}(): ${error.message}`);
  }
}
