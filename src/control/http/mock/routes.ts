import type { Pool } from '../../../compiler/pool.ts';
import type { Clock } from '../../../core/clock.ts';
import { show } from '../../../core/errors.ts';
import { suggestion } from '../../../core/suggest.ts';
import { Turns } from '../../../core/turns.ts';
import type { Controls } from '../../controls.ts';
import { NotFoundError } from '../../errors.ts';
import { fieldPlace } from '../fields.ts';
import { type Call, parseObject, type Route } from '../route.ts';
import { pageOf, paging } from './listing.ts';
import { Rows } from './rows.ts';
import { Table } from './table.ts';

const REF = { ref: "The Ref's name." };
const NO_REF = { 404: 'There is no such Ref.' };
const BY_ID = {
  path: '/mock/:ref/:id',
  params: { ...REF, id: "The value of the row's first field." },
  failures: { 404: 'There is no such Ref or row.', 409: 'The Ref has no count, or cannot do without the row.' },
};
const ROW = { example: { name: 'North' } };

export function refsOf({ simulation }: Controls): Pool[] {
  return [...simulation.program.pools.values()].filter(({ definition }) => definition.type === 'Ref');
}

export const mockPath = (name: string): string => `/mock/${encodeURIComponent(name)}`;

export function mockRoutes(controls: Controls, clock: Clock): Route[] {
  // A reload makes new pools, and what was kept for the old ones goes with them.
  const opened = new WeakMap<Pool, { rows: Rows; turns: Turns }>();

  function withRows<T>({ params: { ref } }: Call, step: (rows: Rows) => Promise<T>): Promise<T> {
    const refs = refsOf(controls);
    const names = refs.map(({ definition }) => definition.name);
    const pool = refs[names.indexOf(ref)];
    if (!pool) throw new NotFoundError(`there is no Ref ${show(ref)}${suggestion(ref, names)}`, fieldPlace(['ref']));
    const entry = opened.get(pool) ?? {
      rows: new Rows(pool, clock, controls.simulation.settings.startMs),
      turns: new Turns(),
    };
    opened.set(pool, entry);
    return entry.turns.take(() => step(entry.rows));
  }
  const withTable = <T>(call: Call, step: (table: Table) => Promise<T>): Promise<T> =>
    withRows(call, (rows) => step(new Table(rows, controls)));

  return [
    {
      ...{ method: 'GET', path: '/mock', summary: 'The Refs, each with its number of rows and its path.' },
      handle: () =>
        refsOf(controls).map((pool) => {
          const { name } = pool.definition;
          return { name, count: pool.fresh ? null : pool.size(), path: mockPath(name) };
        }),
    },
    {
      ...{ method: 'GET', path: '/mock/:ref', params: REF, query: paging, failures: NO_REF },
      summary: "A Ref's rows.",
      description: 'Any other parameter is a filter, as in `?city=Oslo`. See the headers X-Total-Count and Link.',
      async handle(call) {
        const { rows, total, next } = await withRows(call, (all) => pageOf(all, call.query));
        if (total !== undefined) call.reply.header('x-total-count', total);
        if (next) call.reply.header('link', `<${mockPath(call.params.ref)}?${next}>; rel="next"`);
        return `[${rows.join(',')}]`;
      },
    },
    {
      ...{ method: 'POST', path: '/mock/:ref', params: REF, body: ROW, status: 201 },
      summary: 'Adds a row. Without an id, it gets one.',
      failures: { ...NO_REF, 409: 'The id is taken.' },
      handle: (call) =>
        withTable(call, async (table) => {
          const row = await table.add(parseObject(call.text));
          call.reply.header(
            'location',
            `${mockPath(call.params.ref)}/${encodeURIComponent(table.idOf(row).toWellFormed())}`,
          );
          return row;
        }),
    },
    {
      method: 'GET',
      ...BY_ID,
      summary: 'One row.',
      handle: (call) => withTable(call, (table) => table.get(call.params.id)),
    },
    {
      ...{ method: 'PUT', ...BY_ID, summary: 'Replaces a row.', body: ROW },
      handle: (call) => withTable(call, (table) => table.replace(call.params.id, parseObject(call.text), false)),
    },
    {
      ...{ method: 'PATCH', ...BY_ID, summary: "Changes some of a row's fields.", body: ROW },
      handle: (call) => withTable(call, (table) => table.replace(call.params.id, parseObject(call.text), true)),
    },
    {
      ...{ method: 'DELETE', ...BY_ID, summary: 'Removes a row, and gives it.' },
      handle: (call) => withTable(call, (table) => table.remove(call.params.id)),
    },
  ];
}
