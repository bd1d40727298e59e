// The functions, filters, methods and tests that an expression can call, each as native built-ins.
import { InputError, show } from '../../core/errors.ts';
import { suggestion } from '../../core/suggest.ts';
import { call, expr } from '../expr.ts';
import { braceFormat, percentFormat } from '../python-format.ts';
import { TIME_FILTERS, TIME_FUNCTIONS, TIME_METHODS } from './times.ts';
import {
  apply,
  type Callable,
  constant,
  constantText,
  type Given,
  infix,
  type Kind,
  loose,
  operand,
  type Scope,
  textOf,
  tight,
  truthOf,
  type Value,
} from './values.ts';

type Library = Readonly<Record<string, Callable>>;

export function find(library: Library, name: string, what: string): Callable {
  if (Object.hasOwn(library, name)) return library[name];
  const hint = suggestion(name, Object.keys(library)) || '; docs/importers.md lists those that are';
  throw new InputError(`the ${what} ${show(name)} is not supported${hint}`);
}

/** A built-in that takes the filtered value and then the same arguments. Without a `kind` it keeps the value's. */
function direct(builtin: string, kind?: Kind, ...params: string[]): Callable {
  return {
    params,
    make(self, given) {
      const args = params.map((param) => given[param.replace('?', '')]?.expr);
      return tight(kind ?? self.kind, call(builtin, kind === 'text' ? textOf(self) : self.expr, ...args));
    },
  };
}

const ofNumbers = (builtin: string, ...params: string[]): Callable => ({
  params,
  make: (_self, given) => tight('number', call(builtin, ...params.map((param) => given[param]?.expr))),
});

function attributes(list: Value, attribute: Value | undefined, scope: Scope): Value {
  if (!attribute) return list;
  const path = String(attribute.constant?.value ?? constantText(attribute, 'an attribute')).split('.');
  const step = (item: Value, key: string): Value => scope.member(item, constant(/^\d+$/.test(key) ? Number(key) : key));
  return scope.map(list, (item) => path.reduce(step, item));
}

const ofList = (builtin: string, kind: Kind): Callable => ({
  params: ['attribute?'],
  make: (self, { attribute }, { scope }) => tight(kind, call(builtin, attributes(self, attribute, scope).expr)),
});

const endOf = (position: number): Callable => ({
  params: [],
  make: (self, _given, { scope }) => scope.member(self, constant(position)),
});

/** `template % values`. */
export function percent(template: Value, values: readonly Value[], scope: Scope): Value {
  const held = values.map((value) => operand(scope.once(value)));
  return tight('text', percentFormat(constantText(template, 'a format'), held));
}

function braces(template: string, values: readonly Value[], named: Given, scope: Scope): Value {
  const argument = (key: number | string) => {
    const value = typeof key === 'number' ? values[key] : Object.hasOwn(named, key) ? named[key] : undefined;
    if (!value) throw new InputError(`${show(template)} needs the argument ${show(key)}`);
    return operand(scope.once(value));
  };
  return tight('text', braceFormat(template, argument));
}

const orElse: Callable = {
  params: ['default_value?', 'boolean?'],
  make(self, { default_value: other = constant(''), boolean }) {
    const kind = self.kind === 'other' ? other.kind : self.kind;
    return { ...infix(kind, self, boolean?.constant?.value ? '||' : '??', other), definition: self.definition };
  },
};

/** Python's own names for what `iter` applies. */
const PYTHON_NAMES: Readonly<Record<string, string | undefined>> = { str: 'string', len: 'length', sorted: 'sort' };

function eachItem(list: Value, name: string, values: readonly Value[], scope: Scope): Value {
  const filter = find(FILTERS, name, 'filter');
  return scope.map(list, (item) => apply(name, filter, item, values, {}, scope));
}

const TEXT: Library = {
  upper: direct('upper', 'text'),
  lower: direct('lower', 'text'),
  capitalize: direct('capitalize', 'text'),
  title: direct('title', 'text'),
  replace: direct('replace', 'text', 'old', 'new'),
};

export const FILTERS: Library = {
  ...TEXT,
  ...TIME_FILTERS,
  default: orElse,
  d: orElse,
  trim: direct('trim', 'text'),
  urlencode: direct('urlEncode', 'text'),
  string: { params: [], make: (self) => ({ ...self, kind: 'text', expr: textOf(self) }) },
  tojson: { params: [], make: (self) => tight('text', call('toJson', self.expr)) },
  format: { params: ['...'], make: (self, _given, { rest, scope }) => percent(self, rest, scope) },
  int: {
    params: ['default?'],
    make: (self, given) =>
      infix('number', tight('number', call('toInt', self.expr)), '??', given.default ?? constant(0)),
  },
  float: {
    params: ['default?'],
    make: (self, given) =>
      infix('number', tight('number', call('toNumber', self.expr)), '??', given.default ?? constant(0)),
  },
  abs: direct('abs', 'number'),
  round: {
    params: ['precision?', 'method?'],
    make(self, { precision, method }) {
      const way = method ? constantText(method, 'the method of round') : 'common';
      if (way === 'common') return tight('number', call('round', self.expr, precision?.expr));
      if (way !== 'ceil' && way !== 'floor')
        throw new InputError(`round: expected common, ceil or floor, found ${show(way)}`);
      const scale = call('pow', 10, precision?.expr ?? 0);
      return loose('number', expr`${call(way, expr`${operand(self)} * ${scale}`)} / ${scale}`);
    },
  },
  length: direct('length', 'number'),
  count: direct('length', 'number'),
  first: endOf(0),
  last: endOf(-1),
  reverse: direct('reverse'),
  unique: direct('distinct', 'list'),
  random: direct('pick', 'other'),
  list: { params: [], make: (self) => (self.kind === 'text' ? tight('list', call('split', self.expr, '')) : self) },
  sum: ofList('sum', 'number'),
  min: direct('min', 'other'),
  max: direct('max', 'other'),
  sort: {
    params: ['reverse?', 'case_sensitive?', 'attribute?'],
    make(self, { reverse, attribute }) {
      const sorted = call('sort', self.expr, attribute?.expr);
      return {
        ...tight('list', reverse ? call('when', reverse.expr, call('reverse', sorted), sorted) : sorted),
        definition: self.definition,
      };
    },
  },
  join: {
    params: ['d?', 'attribute?'],
    make: (self, { d, attribute }, { scope }) =>
      tight('text', call('join', attributes(self, attribute, scope).expr, d?.expr)),
  },
  attr: { params: ['name'], make: (self, { name = self }, { scope }) => scope.member(self, name) },
  map: {
    params: ['filter?', '...'],
    make: (self, { filter }, { rest, named, scope }) =>
      named.attribute
        ? attributes(self, named.attribute, scope)
        : eachItem(self, constantText(filter, 'the filter of map'), rest, scope),
  },
  iter: {
    params: ['function', '...'],
    make: (self, given, { rest, scope }) =>
      iterate(self, constantText(given.function, 'the function of iter'), rest, scope),
  },
};

function iterate(list: Value, name: string, values: readonly Value[], scope: Scope): Value {
  if (name === 'getattr') return attributes(list, values[0], scope);
  if (name !== 'format')
    return eachItem(list, Object.hasOwn(PYTHON_NAMES, name) ? (PYTHON_NAMES[name] ?? name) : name, values, scope);
  return scope.map(list, (item) => braces(constantText(values[0], 'a format'), [], { item }, scope));
}

export const METHODS: Library = {
  ...TEXT,
  ...TIME_METHODS,
  strip: direct('trim', 'text'),
  startswith: direct('startsWith', 'other', 'prefix'),
  endswith: direct('endsWith', 'other', 'suffix'),
  find: direct('indexOf', 'number', 'part'),
  index: direct('indexOf', 'number', 'part'),
  ljust: direct('padEnd', 'text', 'width', 'fill?'),
  rjust: direct('padStart', 'text', 'width', 'fill?'),
  zfill: { params: ['width'], make: (self, { width }) => tight('text', call('padStart', self.expr, width?.expr, '0')) },
  split: { params: ['sep?'], make: (self, { sep }) => tight('list', call('split', self.expr, sep?.expr ?? ' ')) },
  join: { params: ['list'], make: (self, { list }) => tight('text', call('join', list?.expr, self.expr)) },
  get: {
    params: ['key', 'default?'],
    make: (self, given) => tight('other', call('lookup', self.expr, given.key?.expr, given.default?.expr ?? null)),
  },
  format: {
    params: ['...'],
    make: (self, _given, { rest, named, scope }) => braces(constantText(self, 'a format'), rest, named, scope),
  },
};

export const FUNCTIONS: Library = {
  ...TIME_FUNCTIONS,
  ...Object.fromEntries(['sin', 'cos', 'tan', 'degrees', 'radians'].map((name) => [name, ofNumbers(name, 'x')])),
  random: ofNumbers('int', 'a', 'b'),
  range: {
    params: ['start', 'stop?', 'step?'],
    make(_self, { start = constant(0), stop, step }) {
      const [from, to] = stop ? [start, stop] : [constant(0), start];
      return tight('list', call('range', from.expr, expr`${operand(to)} - 1`, step?.expr));
    },
  },
};

const test = (make: (self: Value) => Value['expr']): Callable => ({
  params: [],
  make: (self) => loose('other', make(self)),
});
const comparison = (operator: string): Callable => ({
  params: ['other'],
  make: (self, { other = self }) => infix('other', self, operator, other),
});
const isNull = test((self) => expr`${operand(self)} === null`);

export const TESTS: Library = {
  none: isNull,
  undefined: isNull,
  defined: test((self) => expr`${operand(self)} !== null`),
  true: test((self) => expr`${truthOf(self)} === true`),
  false: test((self) => expr`${truthOf(self)} === false`),
  even: test((self) => expr`mod(${self.expr}, 2) === 0`),
  odd: test((self) => expr`mod(${self.expr}, 2) === 1`),
  divisibleby: {
    params: ['num'],
    make: (self, { num }) => loose('other', expr`mod(${self.expr}, ${num?.expr}) === 0`),
  },
  in: { params: ['seq'], make: (self, { seq }) => tight('other', call('contains', seq?.expr, self.expr)) },
  ...{ eq: comparison('==='), ne: comparison('!=='), lt: comparison('<'), le: comparison('<=') },
  ...{ gt: comparison('>'), ge: comparison('>='), equalto: comparison('===') },
};
