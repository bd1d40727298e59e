// One page of a Ref's rows, with filters on its fields.
import { z } from 'zod';
import { fieldOf } from '../../../core/columns.ts';
import { InputError, show } from '../../../core/errors.ts';
import { toJson, toText } from '../../../core/json.ts';
import { wholeNumber } from '../../../core/options.ts';
import { suggestion } from '../../../core/suggest.ts';
import type { DataType } from '../../../core/types.ts';
import { fieldPlace } from '../fields.ts';
import { type Call, readQuery } from '../route.ts';
import { type Row, type Rows, SMALL_REF_ROWS } from './rows.ts';

const MAX_PAGE_ROWS = 10_000;
const MAX_PAGE_LENGTH = 16 * 2 ** 20;
/** The size of a page where `page` is given, or the Ref has no count. */
const SHORT_PAGE_ROWS = 10;

export const paging = z.strictObject({
  limit: wholeNumber(1, MAX_PAGE_ROWS).optional().describe(`The most rows to give; by default ${MAX_PAGE_ROWS}.`),
  offset: wholeNumber(0).optional().describe('How many rows to skip.'),
  page: wholeNumber(1)
    .optional()
    .describe(`In place of offset: the page, from 1, by default of ${SHORT_PAGE_ROWS} rows.`),
  from: wholeNumber(0).optional().describe('The position at which a search goes on, as the Link header gives it.'),
});

interface Page {
  /** Each as JSON. */
  readonly rows: readonly string[];
  /** How many rows match, where all were looked at. */
  readonly total?: number;
  /** The query for what follows. */
  readonly next?: URLSearchParams;
}

/** Every dotted name that a filter may have, with the fields that it leads through. Lists are looked into. */
function pathsOf(type: DataType, path: readonly string[] = []): [string, readonly string[]][] {
  if (type.kind === 'array') return pathsOf(type.items, path);
  if (type.kind !== 'object') return [[path.join('.'), path]];
  return type.fields.flatMap((field) => pathsOf(field.type, [...path, field.name]));
}

function matches(value: unknown, path: readonly string[], wanted: readonly string[]): boolean {
  if (Array.isArray(value)) return value.some((item) => matches(item, path, wanted));
  if (path.length > 0) return matches(fieldOf(value, path[0]), path.slice(1), wanted);
  const text = toText(value);
  return wanted.some((one) => one === text || (typeof value === 'number' && one !== '' && Number(one) === value));
}

/** A field's name wins over a paging parameter's, which can always be written with `_` before it. */
function splitQuery(query: Call['query'], type: DataType) {
  const paths = new Map(pathsOf(type));
  const filters: { name: string; path: readonly string[]; wanted: string[] }[] = [];
  const given: Record<string, unknown> = {};
  for (const [name, value] of Object.entries(query)) {
    const [path, bare] = [paths.get(name), name.replace(/^_/, '')];
    if (path) filters.push({ name, path, wanted: [value].flat() });
    else if (Object.hasOwn(paging.shape, bare)) given[bare] = value;
    else {
      const known = [...paths.keys(), ...Object.keys(paging.shape)];
      throw new InputError(`there is no field ${show(name)}${suggestion(name, known)}`, fieldPlace([name]));
    }
  }
  if (given.page && given.offset)
    throw new InputError('cannot be combined with offset; keep one', fieldPlace(['page']));
  return { filters, ...readQuery(paging, given) };
}

export async function pageOf(rows: Rows, query: Call['query']): Promise<Page> {
  const { filters, page, from = 0, ...asked } = splitQuery(query, rows.type);
  const { limit = page || rows.pool.fresh ? SHORT_PAGE_ROWS : MAX_PAGE_ROWS, offset = ((page ?? 1) - 1) * limit } =
    asked;
  const passes = (row: Row): boolean => filters.every(({ path, wanted }) => matches(row, path, wanted));
  const filtered = filters.length > 0;
  const counting = filtered && rows.size <= SMALL_REF_ROWS;
  const skip = filtered ? offset : 0;

  const shown: string[] = [];
  let [matched, length] = [0, 0];
  let fullAt: number | undefined;
  const end = await rows.scan(from + offset - skip, (position) => {
    const row = rows.at(position);
    if (!passes(row) || matched++ < skip || fullAt !== undefined) return true;
    const json = toJson(row);
    length += json.length;
    rows.remember(position);
    if (shown.push(json) === limit || length >= MAX_PAGE_LENGTH) fullAt = position + 1;
    return fullAt === undefined || counting;
  });

  const complete = end >= rows.size;
  const total = filtered ? (complete && from === 0 ? matched : undefined) : rows.size;
  if (rows.pool.fresh || (complete && matched <= skip + shown.length))
    return { rows: shown, total: rows.pool.fresh ? undefined : total };
  const next = new URLSearchParams(
    filters.flatMap(({ name, wanted }) => wanted.map((one): [string, string] => [name, one])),
  );
  next.set(filtered ? '_from' : '_offset', String(fullAt ?? end));
  if (matched < skip) next.set('_offset', String(skip - matched));
  next.set('_limit', String(limit));
  return { rows: shown, total, next };
}
