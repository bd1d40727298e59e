import { expect, test } from 'vitest';
import { headwater, waitFor } from '../../support/cli.ts';
import { refusal, saying, startApi } from '../../support/http-api.ts';

const SHOP = `
customer:
  count: 1
  schema:
    id: $index + 1
    name: person.firstName()
    since: timestamp()
    account: int(0, 9223372036854775807)
    note: { value: lorem.word(), omit: 100% }
    tags: { value: "pick(['a', 'b'])", count: 2 }
    code: { const: 7, hidden: true }
    home: { schema: { city: location.city(), floor: { value: "int(1, 9)", nulls: 50 }, door: { const: 8, hidden: true } } }
Master:
  interval: 20ms
  schema:
    buyer: ref('customer')
    secrets: buyer.code + buyer.home.door
`;
const ADA = {
  name: 'Ada',
  since: '2020-01-02T03:04:05.000Z',
  account: 1,
  tags: [],
  home: { city: 'Oslo', floor: null },
};

test('edits show in the events that follow, and in a replay', async () => {
  const daemon = await startApi(SHOP, { args: ['--truth', 'truth.ndjson'] });
  const { call, events } = daemon;
  const sent = (buyer) => waitFor(() => expect(events().at(-1)).toMatchObject({ buyer, secrets: 15 }));
  const [first] = (await call('GET /mock/customer')).body;
  expect(Object.keys(first)).toEqual(['id', 'name', 'since', 'account', 'tags', 'home']);
  await sent(first);

  const patched = await call('PATCH /mock/customer/1', '{"account":9007199254740993,"note":"hi","home":{"floor":2}}');
  expect(patched.text).toContain('"account":9007199254740993');
  await sent({ name: first.name, note: 'hi', home: { city: first.home.city, floor: 2 } });
  expect((await call('PATCH /mock/customer/1', { note: null })).body).not.toHaveProperty('note');
  expect((await call('PUT /mock/customer/1', ADA)).body).toEqual({ id: 1, ...ADA });
  await sent(ADA);

  expect(await call('DELETE /mock/customer/1')).toMatchObject(refusal(409, undefined, saying('last row')));
  expect(await call('POST /mock/customer', { ...ADA, name: 'Bo' })).toMatchObject({
    status: 201,
    headers: { location: '/mock/customer/2' },
    body: { id: 2 },
  });
  expect((await call('DELETE /mock/customer/1')).body.name).toBe('Ada');
  expect(await call('GET /mock/customer/1')).toMatchObject(refusal(404));
  await sent({ id: 2, name: 'Bo' });

  for (const [line, body, expected] of [
    ['POST /mock/customer', { ...ADA, id: 2 }, refusal(409, 'id')],
    ['POST /mock/customer', { ...ADA, name: undefined }, refusal(400, 'name', saying('missing'))],
    ['PATCH /mock/customer/2', { id: 3 }, refusal(400, 'id')],
    ['PATCH /mock/customer/2', { since: 'lately' }, refusal(400, 'since', saying('expected timestamp'))],
    ['PATCH /mock/customer/2', { home: { floor: 1.5 } }, refusal(400, 'home.floor')],
    ['PATCH /mock/customer/2', { tags: ['a', 5] }, refusal(400, 'tags.1')],
    ['PATCH /mock/customer/2', { nmae: 'x' }, refusal(400, 'nmae', saying('did you mean "name"'))],
    ['PATCH /mock/customer/2', { code: 1 }, refusal(400, 'code')],
    ['PATCH /mock/customer/2', '{"__proto__":{"name":"x"}}', refusal(400, '__proto__')],
    ['GET /mock/customer?code=7', undefined, refusal(400, 'code')],
    ['GET /mock/custmer', undefined, refusal(404, undefined, saying('did you mean "customer"'))],
  ]) {
    expect(await call(line, body), JSON.stringify(body)).toMatchObject(expected);
  }

  const { stdout, cwd } = await daemon.stop();
  expect((await headwater(['generate', '--replay', 'truth.ndjson'], { cwd })).stdout).toBe(stdout);
});

test('pages, filters and finds rows in Refs of any size', async () => {
  const { call } = await startApi(`
item: { count: 25, schema: { id: $index + 1, odd: $index % 2 == 0, page: $index % 5, box: { schema: { sizes: "[$index, 100]" } } } }
big: { count: 100000000, schema: { id: "'c-' + $index", group: $index % 1000 } }
scattered: { count: 100000000, schema: { id: uuid() } }
visitor: { schema: { id: uuid() } }
spare: { rows: [{ id: 1 }] }
fixed: { count: 2, schema: { id: $index } }
user: { count: 2, schema: { id: "row('fixed', $index).id" } }
`);
  const ids = async (path) => (await call(`GET ${path}`)).body.map(({ id }) => id);
  const followed = async (path) => {
    const { body, headers } = await call(`GET ${path}`);
    const next = /^<(.*)>; rel="next"$/.exec(headers.link ?? '')?.[1];
    return [body.map(({ id }) => id), ...(next ? await followed(next) : [])];
  };
  expect(await ids('/mock/item')).toHaveLength(25);
  expect(await ids('/mock/item?_page=3')).toEqual([21, 22, 23, 24, 25]);
  expect(await followed('/mock/item?offset=21&limit=2')).toEqual([
    [22, 23],
    [24, 25],
  ]);
  expect(await followed('/mock/item?page=0&limit=2&offset=1')).toEqual([
    [6, 11],
    [16, 21],
  ]);
  expect(await ids('/mock/item?odd=true&page=0&page=1')).toEqual([1, 7, 11, 17, 21]);
  expect(await ids('/mock/item?box.sizes=3')).toEqual([4]);
  expect((await call('GET /mock/item?odd=false&limit=1')).headers['x-total-count']).toBe('12');
  expect(await call('GET /mock/item?limit=0')).toMatchObject(refusal(400, 'limit'));

  const whole = await call('GET /mock/big');
  expect([whole.body.length, whole.headers['x-total-count']]).toEqual([10_000, '100000000']);
  expect(await ids('/mock/big?group=7&limit=2')).toEqual(['c-7', 'c-1007']);
  expect((await call('DELETE /mock/big/c-5')).status).toBe(200);
  expect((await call('POST /mock/big', { id: 'added', group: 1 })).status).toBe(201);
  for (const id of ['c-6', 'c-76543210', 'c-99999999', 'added'])
    expect((await call(`GET /mock/big/${id}`)).body.id).toBe(id);
  expect(await call('GET /mock/big/c-5')).toMatchObject(refusal(404));
  const [far] = await ids('/mock/scattered?offset=90000000&limit=1');
  expect((await call(`GET /mock/scattered/${far}`)).body).toEqual({ id: far });

  expect(new Set([...(await ids('/mock/visitor')), ...(await ids('/mock/visitor?limit=3'))]).size).toBe(13);
  expect(await call('POST /mock/visitor', { id: 'a' })).toMatchObject(refusal(409, undefined, saying('"count"')));
  expect(await call('DELETE /mock/fixed/0')).toMatchObject(refusal(409, undefined, saying('row()')));

  await call('DELETE /mock/spare/1');
  await Promise.all([1, 2, 3].map(() => call('POST /mock/spare', {})));
  expect(await ids('/mock/spare')).toEqual([1, 2, 3]);
  expect((await call('GET /mock')).body).toContainEqual({ name: 'visitor', count: null, path: '/mock/visitor' });
});
