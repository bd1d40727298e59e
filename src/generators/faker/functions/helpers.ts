import { fieldOf } from '../../../core/columns.ts';
import { toText } from '../../../core/json.ts';
import type { Random } from '../../../core/random.ts';
import { ANY, arrayOf, type DataType, INT, orNull, STRING, unify } from '../../../core/types.ts';
import { distinctOf, pickComputed, pickFrom } from '../../choice.ts';
import { intBetween } from '../../numbers.ts';
import { itemsOf, refuse } from '../../params.ts';
import {
  type Draw,
  define,
  drawCount,
  exactly,
  type FakerFunction,
  type FakerFunctions,
  type Known,
  type Prepared,
} from '../definition.ts';
import {
  anything,
  type Check,
  count,
  flag,
  list,
  listOf,
  MAX_ITEMS,
  number,
  positive,
  rangeOf,
  record,
  required,
  shortText,
  text,
  texts,
  whole,
  within,
} from '../options.ts';
import { checkFilledLength, oneOfDraws, schemaTemplate } from '../templates.ts';
import { regExp, repeating } from './patterns.ts';

/** What the list functions chose from, up to faker 7, when they were given nothing. */
const DEFAULT_LIST = ['a', 'b', 'c'];

function itemType({ list }: Known): DataType {
  return list ? itemsOf(list) : STRING;
}

function memberType({ object }: Known): DataType {
  const fields = object?.type.kind === 'object' ? object.type.fields : [];
  return fields.length > 0 ? fields.map(({ type }) => type).reduce(unify) : ANY;
}

function choice(values: readonly unknown[], once: boolean, weights?: readonly number[]): Prepared {
  return once ? { draw: (random) => pickComputed(random, values, weights) } : pickFrom(values, weights);
}

/** `size` of the values, in random order. The list is left as it is. */
function sample(random: Random, values: readonly unknown[], size: number): unknown[] {
  const copy = [...values];
  const taken = Math.min(size, copy.length);
  for (let i = 0; i < taken; i++) {
    const other = i + random.below(copy.length - i);
    [copy[i], copy[other]] = [copy[other], copy[i]];
  }
  copy.length = taken;
  return copy;
}

function fromObject(part: (entry: [string, unknown]) => unknown, type: FakerFunction['type']): FakerFunction {
  return define({
    options: { object: record },
    anyLocale: true,
    type,
    prepare({ object }, _data, once) {
      const entries = Object.entries(required(object, 'object')).filter(([, value]) => value !== undefined);
      return choice(entries.map(part), once);
    },
  });
}

/** A schema has no functions, so a template stands in where faker takes one. */
const callback: Check<string> = (value, name) =>
  typeof value === 'string' && value.includes('{{')
    ? text(value, name)
    : refuse(name, 'a template such as "{{lorem.word}}"; to repeat any other value, give its field a count', value);

const listOrCallback: Check<string | unknown[]> = (value, name) =>
  Array.isArray(value) ? value : callback(value, name);
const records = listOf(record);

/** Draws until there are `size` texts. With `unique`, repeats are skipped, and a long run of them ends the list. */
function gather(draw: Draw<string>, size: Draw<number>, unique: boolean): Draw<string[]> {
  return (random, moment) => {
    const wanted = size(random, moment);
    const texts: string[] = [];
    const seen = new Set<string>();
    for (let length = 0, misses = 0; texts.length < wanted && misses < 1000; ) {
      const next = draw(random, moment);
      misses = unique && seen.size === seen.add(next).size ? misses + 1 : 0;
      if (misses === 0) texts.push(next);
      length += next.length + 1;
      checkFilledLength(length);
    }
    return texts;
  };
}

export const helpers: FakerFunctions = {
  'helpers.arrayElement': define({
    options: { list },
    anyLocale: true,
    type: itemType,
    prepare: ({ list }, _data, once) => choice(once ? required(list, 'list') : (list ?? DEFAULT_LIST), once),
  }),
  'helpers.arrayElements': define({
    options: { list, count },
    anyLocale: true,
    type: (known) => arrayOf(itemType(known)),
    prepare({ list, count }, _data, once) {
      const values = list ?? (once ? [] : DEFAULT_LIST);
      const size = count ?? { min: 1, max: Math.max(1, values.length) };
      return { draw: (random) => sample(random, values, drawCount(random, size)) };
    },
  }),
  'helpers.shuffle': define({
    options: { list, inplace: flag },
    anyLocale: true,
    type: (known) => arrayOf(itemType(known)),
    prepare: ({ list = [] }) => ({ draw: (random) => sample(random, list, list.length) }),
  }),
  'helpers.weightedArrayElement': define({
    options: { list: records },
    anyLocale: true,
    type(known) {
      const item = itemType(known);
      const field = item.kind === 'object' ? item.fields.find(({ name }) => name === 'value') : undefined;
      return field && !field.optional ? field.type : ANY;
    },
    prepare({ list }, _data, once) {
      const entries = required(list, 'list');
      const weights = entries.map((entry) => positive(fieldOf(entry, 'weight'), 'weight'));
      return choice(
        entries.map((entry) => required(fieldOf(entry, 'value'), 'value')),
        once,
        weights,
      );
    },
  }),
  'helpers.uniqueArray': define({
    options: {
      template: listOrCallback,
      length: whole(0, MAX_ITEMS),
    },
    type: ({ template }) => arrayOf(!template || template.type.kind === 'string' ? STRING : itemsOf(template)),
    prepare({ template: source = [], length = 0 }, data, once) {
      if (typeof source === 'string') return { draw: gather(schemaTemplate(data, source, once), () => length, true) };
      const values = distinctOf(source);
      return { draw: (random) => sample(random, values, length) };
    },
  }),
  'helpers.multiple': define({
    options: { template: callback, count },
    type: arrayOf(STRING),
    prepare: ({ template, count = exactly(3) }, data, once) => ({
      draw: gather(schemaTemplate(data, required(template, 'template'), once), (at) => drawCount(at, count), false),
    }),
  }),
  'helpers.maybe': define({
    options: { value: anything, probability: within(0, 1) },
    anyLocale: true,
    type: ({ value }) => orNull(value?.type ?? ANY),
    prepare: ({ value = null, probability = 0.5 }) => ({
      draw: (random) => (random.chance(probability) ? value : null),
    }),
  }),
  'helpers.objectKey': fromObject(([key]) => key, STRING),
  'helpers.objectValue': fromObject(([, value]) => value, memberType),
  'helpers.enumValue': fromObject(([, value]) => value, memberType),
  'helpers.objectEntry': fromObject(
    (entry) => entry,
    (known) => arrayOf(unify(STRING, memberType(known))),
  ),
  'helpers.rangeToNumber': define({
    options: { range: rangeOf(number) },
    anyLocale: true,
    type: INT,
    prepare: ({ range }) => intBetween(required(range, 'range').min, required(range, 'range').max),
  }),
  'helpers.fake': define({
    options: { template: texts },
    prepare({ template = [] }, data, once) {
      if (template.length === 0) refuse('template', 'text, or a list of at least one', template);
      return { draw: oneOfDraws(template.map((pattern) => schemaTemplate(data, pattern, once))) };
    },
  }),
  'helpers.mustache': define({
    options: { text, data: record },
    anyLocale: true,
    prepare({ text = '', data = {} }) {
      let length = text.length;
      const filled = text.replace(/\{\{([^{}]*)\}\}/g, (placeholder, key: string) => {
        const value = Object.hasOwn(data, key) ? toText(data[key]) : placeholder;
        length += value.length;
        checkFilledLength(length);
        return value;
      });
      return { draw: () => filled };
    },
  }),
  'helpers.slugify': define({
    options: { text },
    anyLocale: true,
    prepare: ({ text }, data) => ({ draw: data.bridge('helpers.slugify', [text]) }),
  }),
  'helpers.fromRegExp': define({
    options: { pattern: regExp },
    anyLocale: true,
    prepare: ({ pattern }, data) => ({ draw: data.bridge('helpers.fromRegExp', [required(pattern, 'pattern')]) }),
  }),
  'helpers.replaceCreditCardSymbols': define({
    options: { pattern: repeating, symbol: shortText },
    anyLocale: true,
    prepare: ({ pattern, symbol }, data) => ({
      draw: data.bridge('helpers.replaceCreditCardSymbols', [pattern, symbol]),
    }),
  }),
};
