import { expect, test } from 'vitest';
import { JOB_TIME_LIMIT_MS, MAX_WAITING_JOBS, Sandbox } from '../../../src/control/http/sandbox/sandbox.ts';
import { waitFor } from '../../support/cli.ts';
import { FakeClock } from '../../support/fake-clock.ts';
import { FLEET, refusal, saying, startApi } from '../../support/http-api.ts';

const UUID = expect.stringMatching(/^[0-9a-f-]{36}$/);

test('makes records from either kind of schema, within its limits', async () => {
  const { call } = await startApi(FLEET);
  const generate = (quantity, body) => call(`POST /api/v1/generate/${quantity}`, body);
  const seven = { schema: { n: { type: 'int', min: 7, max: 8 } } };
  const n = expect.toBeOneOf([7, 8]);
  expect((await generate(2, seven)).body).toEqual({
    requestId: UUID,
    success: true,
    recordCount: 2,
    data: [{ n }, { n }],
  });
  expect((await generate(15_000, seven)).body.data).toHaveLength(15_000);
  expect((await generate(1, '{"schema": { // a note\n "a//b": {"type": "bool"} }}')).body.data[0]).toHaveProperty([
    'a//b',
  ]);

  const ids = async (query) => (await generate(`3${query}`, { schema: { id: { type: 'uuid4' } } })).body.data;
  expect(await ids('?seed=1')).toEqual(await ids('?seed=1'));
  expect(await ids('')).not.toEqual(await ids(''));

  const counted = [{ n: 0 }, { n: 1 }];
  const master = { type: 'Master', eventtime: false, schema: { n: '$index' } };
  for (const body of [
    { schema: master.schema },
    { records: [master] },
    { schema: { records: [master] } },
    { Master: master },
    'schema:\n  n: $index',
  ]) {
    expect((await generate(2, body)).body.data, JSON.stringify(body)).toEqual(counted);
  }
  const two = { a: { type: 'Master', value: '1' }, b: master };
  expect((await generate(3, two)).body.recordCount).toBe(3);
  expect((await generate('2?model=b', two)).body.data).toEqual(counted);
  expect((await generate('1?start=2020-01-01', FLEET)).body.data[0].eventtime).toBe(Date.UTC(2020, 0));

  const wide = { schema: { text: { type: 'string', minLength: 500, maxLength: 1500 } } };
  const refused = await generate(15_000, wide);
  expect(refused).toMatchObject({ status: 422, body: { success: false, requestId: UUID, field: 'quantity' } });
  const { status, text } = await generate(refused.body.suggestedQuantity, wide);
  expect([status, text.length > 1_600_000, text.length <= 2_000_000]).toEqual([200, true, true]);
  expect(await generate(15_001, seven)).toMatchObject({
    status: 400,
    body: { success: false, suggestedQuantity: 15_000 },
  });

  for (const [quantity, body, expected] of [
    [0, seven, refusal(400, 'quantity')],
    ['many', seven, refusal(400, 'quantity')],
    ['1?model=c', two, refusal(400, 'model')],
    [1, {}, refusal(400, 'schema')],
    [1, '', refusal(400, undefined, saying('empty'))],
    [1, '{"schema":', refusal(400, undefined, saying('not valid JSON'))],
    [1, { schema: { n: { type: 'int', min: 7 } } }, refusal(400, 'schema.n.max', saying('schema.n.max is missing'))],
    [1, { schema: { n: 'itn(1, 2)' } }, refusal(400, 'schema.n', saying('int'))],
  ]) {
    expect(await generate(quantity, body), JSON.stringify(body)).toMatchObject(expected);
  }
});

const SLOW = { value: 'length(sha256(randomText(50000)))', count: 900_000 };

test('a heavy request stalls neither the stream nor a stop', async () => {
  const { call, events, stop } = await startApi(FLEET);
  expect((await call('POST /api/v1/generate/1', { schema: { a: '1' } })).status).toBe(200);
  let answered = false;
  const heavy = call('POST /api/v1/generate/1', { schema: { a: SLOW } })
    .catch(() => {})
    .finally(() => {
      answered = true;
    });
  const before = events().length;
  await waitFor(() => expect(events().length).toBeGreaterThan(before + 60));
  expect([(await call('GET /status')).status, answered]).toEqual([200, false]);
  expect((await stop()).code).toBe(0);
  await heavy;
});

test('the sandbox ends a job at its limits of time and memory, and keeps few waiting', async () => {
  const clock = new FakeClock();
  const sandbox = new Sandbox(clock, 64);
  const run = (a) =>
    sandbox
      .run('generate', { requestId: '', body: JSON.stringify({ schema: { a } }), quantity: 1, nowMs: 0 })
      .catch((error) => error);
  const slow = run(SLOW);
  const large = run({ value: "upper(repeat('a', 50000) + $item)", count: 100_000 });
  const sudden = run({ const: '€'.repeat(100_000), count: 250 });
  const waiting = Array.from({ length: MAX_WAITING_JOBS - 3 }, () => run('1'));
  expect(await run('1')).toMatchObject({ status: 429 });
  await clock.advance(JOB_TIME_LIMIT_MS);
  expect(await slow).toMatchObject({ status: 422, message: saying('10s') });
  expect(await large).toMatchObject({ status: 422, message: saying('64 MB') });
  expect(await sudden).toMatchObject({ status: 422 });
  expect(JSON.parse(await waiting[0]).data).toEqual([{ a: 1 }]);
  sandbox.close();
  expect(await waiting.at(-1)).toMatchObject({ status: 503 });
});
