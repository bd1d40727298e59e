// Each of DataGen's types as a native expression.
import type { z } from 'zod';
import { InputError } from '../../core/errors.ts';
import {
  cappedKeys,
  clockKeys,
  dateKeys,
  floatKeys,
  intKeys,
  phoneKeys,
  searchableKeys,
  varcharKeys,
} from './attributes.ts';
import { dayExpression, javaPattern, timeExpression } from './dates.ts';

/** What the fields of one record have in common. Inside an array, each element draws its own. */
export interface Shared {
  /** The expression for one value that all of the record's fields see. */
  all(name: string, expression: string): string;
  /** As `all`, for the first field of each type. A second first name is someone else's. */
  first(name: string, expression: string): string;
}

export interface Drawn {
  readonly expression: string;
  /** How many different values there are, where they can be counted. */
  readonly values?: number;
}

export interface ValueType<Keys extends z.ZodRawShape = z.ZodRawShape> {
  readonly keys: Keys;
  /** Throws an InputError if the attributes leave no value. */
  draw(attributes: z.output<z.ZodObject<Keys>>, shared: Shared): string | Drawn;
}

const define = <Keys extends z.ZodRawShape>(keys: Keys, draw: ValueType<Keys>['draw']): ValueType =>
  ({ keys, draw }) as ValueType;
const literal = (text: string): string => JSON.stringify(text);
const cut = (text: string, maxLength: number | undefined): string =>
  maxLength ? `trim(slice(${text}, 0, ${maxLength}))` : text;
const formatted = (time: string, format: string): string => `formatTime(${time}, ${literal(javaPattern(format))})`;

function float({ min, max, precision }: z.output<z.ZodObject<typeof floatKeys>>): Drawn {
  const scale = 10 ** precision;
  // Beyond this a number has no such places to round to.
  if (Math.max(-min, max) * scale >= 1e15)
    return { expression: `clamp(round(float(${min}, ${max}), ${precision}), ${min}, ${max})` };
  const step = (bound: number): number => Number((bound * scale).toPrecision(15));
  const values = Math.floor(step(max)) - Math.ceil(step(min)) + 1;
  if (values < 1) throw new InputError(`no number from ${min} to ${max} has only ${precision} decimal places`);
  return { expression: `float(${min}, ${max}, ${precision})`, values };
}

export function basicTypes(nowMs: number): ReadonlyMap<string, ValueType> {
  return new Map(
    Object.entries({
      bool: define({}, () => ({ expression: 'bool()', values: 2 })),
      int: define(intKeys, ({ min, max }) => ({ expression: `int(${min}, ${max})`, values: max - min + 1 })),
      float: define(floatKeys, float),
      date: define(dateKeys(nowMs), (bounds) => {
        const day = dayExpression(bounds);
        return bounds.format ? formatted(day, bounds.format) : `toDate(${day})`;
      }),
      dateTime: define({ ...dateKeys(nowMs), ...clockKeys }, (bounds) => {
        const time = timeExpression(bounds);
        return bounds.format ? formatted(time, bounds.format) : time;
      }),
      uuid1: define({}, () => 'uuid(1)'),
      uuid4: define({}, () => 'uuid()'),
    }),
  );
}

function capped(text: (shared: Shared) => string, least = 1, most = 50_000): ValueType {
  return define(cappedKeys(least, most), ({ maxLength }, shared) => cut(text(shared), maxLength));
}

const ofPlace = (part: string): ValueType => capped((shared) => `${shared.all('place', 'place()')}.${part}`);
const ofPerson = (part: string, most?: number): ValueType =>
  capped((shared) => `${shared.first('person', 'identity()')}.${part}`, 1, most);
/** The most that `word.words` gives. They fill the longest text that may be asked for. */
const MAX_WORDS = 10_000;
const MIDDLE_NAME = "pick([person.firstName(), mask('?')])";
const BUSINESS =
  "title(company.buzzAdjective() + ' ' + company.buzzNoun()) + ' ' + pick(['Group', 'Labs', 'Partners', 'Systems', 'Inc', 'LLC'])";

function fullName(shared: Shared): string {
  const middle = `pick(['', ${shared.first('middle', MIDDLE_NAME)} + ' '])`;
  return `${shared.first('person', 'identity()')}.firstName + ' ' + ${middle} + ${shared.first('person', 'identity()')}.lastName`;
}

export const RESERVED_TYPES: ReadonlyMap<string, ValueType> = new Map(
  Object.entries({
    firstName: ofPerson('firstName', 8000),
    lastName: ofPerson('lastName', 8000),
    middleName: capped((shared) => shared.first('middle', MIDDLE_NAME), 1, 8000),
    fullName: capped(fullName, 1, 8000),
    businessName: define(cappedKeys(1, 8000), ({ maxLength }, shared) =>
      shared.first('business', cut(BUSINESS, maxLength)),
    ),
    address1: capped(() => 'location.streetAddress()', 25, 8000),
    address2: capped(() => 'location.secondaryAddress()', 25, 8000),
    city: ofPlace('city'),
    state: ofPlace('regionCode'),
    stateName: ofPlace('region'),
    zip: ofPlace('postcode'),
    country: capped(() => "'US'"),
    phone: define(phoneKeys, ({ format, maxLength }) =>
      cut(`mask(${literal(format.replace(/[\\?*]/g, '\\$&'))})`, maxLength),
    ),
    url: capped((shared) => `'https://www.' + slug(${shared.all('business', BUSINESS)}, '') + '.com'`),
    email: ofPerson('email'),
    imageUrl: capped(() => "'https://dummyimage.com/' + int(100, 999) + '.png'"),
    searchable: define(searchableKeys, ({ minWords, maxWords, maxLength }) => {
      const [min, max] = [minWords, maxWords].map((words) => Math.min(words, Math.ceil(maxLength / 2), MAX_WORDS));
      return cut(`word.words({ count: { min: ${min}, max: ${max} } })`, maxLength);
    }),
    varchar: define(varcharKeys, ({ minLength, maxLength }) => `randomText(${minLength}, ${maxLength})`),
  }),
);
