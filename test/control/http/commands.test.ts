import { expect, test } from 'vitest';
import { waitFor } from '../../support/cli.ts';
import { FLEET, refusal, saying, startApi } from '../../support/http-api.ts';
import { startHttpServer } from '../../support/http-server.ts';

test('steers sources and faults as the management port does', async () => {
  const { call, send, events } = await startApi(FLEET);
  expect((await call('POST /source/stop/1-2')).body).toMatchObject({ ok: true, changed: 2, running: 2 });
  expect((await call('GET /source/count')).body).toBe(2);
  expect((await call('GET /source/stopped')).body).toEqual(await send('source list stopped'));
  expect((await call('GET /source?limit=1&offset=3')).body.sources).toMatchObject([{ id: 3, fields: { serial: 103 } }]);
  expect((await call('GET /source/serial=101')).body.source).toMatchObject({ id: 1, state: 'stopped' });
  expect((await call('POST /source/start')).body).toMatchObject({ changed: 2, running: 4 });
  expect(await call('POST /source', { count: 1 })).toMatchObject({ status: 201, body: { first: 4, running: 5 } });
  await call('POST /source/interval/50');
  expect((await call('GET /status')).body.rate.target).toBe(100);
  await call('POST /rate/250');
  expect((await send('status')).rate.target).toBe(250);

  const { status, body } = await call('POST /fault', { kind: 'spike', field: 'temp', magnitude: 100, sources: '0' });
  expect(status).toBe(201);
  await waitFor(() => expect(events().find(({ temp }) => temp > 999)?.source).toEqual({ serial: 100 }));
  expect((await call('GET /fault')).body.faults).toMatchObject([{ id: body.id, kind: 'spike' }]);
  expect((await call(`DELETE /fault/${body.id}`)).body.cleared).toBe(1);

  for (const [line, given, expected] of [
    [`DELETE /fault/${body.id}`, undefined, refusal(404, 'id')],
    ['POST /source/stop/99', undefined, refusal(404, 'sources', saying('0 to 4'))],
    ['GET /source/99', undefined, refusal(404)],
    ['GET /source/sleeping', undefined, refusal(400, 'state')],
    ['GET /source?limt=1', undefined, refusal(400, 'limt', saying('did you mean "limit"'))],
    ['POST /source/interval/soon', undefined, refusal(400, 'interval')],
    ['POST /fault', { kind: 'spik' }, refusal(400, 'kind', saying('spike'))],
    ['POST /fault', { kind: 'drop', chance: 500 }, refusal(400, 'chance')],
    ['POST /fault', { kind: 'spike', field: 'tmep' }, refusal(400, 'field')],
    ['POST /fault', { kind: 'drop', where: 'tmep > 1' }, refusal(400, 'where')],
    ['POST /fault', {}, refusal(400, 'kind')],
    ['POST /fault', '{"kind":', refusal(400, undefined, saying('not valid JSON'))],
    ['POST /fault', '[]', refusal(400, undefined, saying('JSON object'))],
    ['GET /source/stop', undefined, { ...refusal(405), headers: { allow: 'POST' } }],
    ['PUT /fault', undefined, { ...refusal(405), headers: { allow: 'GET, POST, DELETE' } }],
    ['GET /nothing', undefined, refusal(404)],
    ['GET /sink/%zz', undefined, refusal(400)],
  ]) {
    expect(await call(line, given), line).toMatchObject(expected);
  }
});

test('adds and removes network sinks, and is not ready while one cannot deliver', async () => {
  const hook = await startHttpServer();
  const { call, send } = await startApi(FLEET);
  expect(await call('POST /sink', { name: 'hook', url: `${hook.url}/a` })).toMatchObject({
    status: 201,
    body: { sink: { name: 'hook' } },
  });
  expect(await call('POST /sink', { name: 'hook', url: hook.url })).toMatchObject(refusal(409, 'name'));
  expect((await call('POST /sink', { config: { type: 'webhook', url: `${hook.url}/b` } })).body.sink.name).toBe('http');
  expect((await send(`sink add ${hook.url}/c`)).sink.name).toBe('http-2');
  await waitFor(() => expect(new Set(hook.requests.map(({ url }) => url)).size).toBe(3));

  const { sink } = (await call('DELETE /sink/hook')).body;
  const received = hook.requests.filter(({ url }) => url === '/a').map(({ body }) => body);
  expect(sink).toMatchObject({ pending: 0, failed: 0, delivered: received.join().match(/"temp"/g).length });
  expect(await call('GET /sink/hook')).toMatchObject(refusal(404));
  expect((await send('sink remove http-2')).ok).toBe(true);
  expect(await call('DELETE /sink/data-port')).toMatchObject(refusal(409));
  expect(await call('POST /sink', { config: { type: 'webhook', url: hook.url, methd: 'PUT' } })).toMatchObject(
    refusal(400, 'config.methd'),
  );

  expect((await call('GET /readyz')).status).toBe(200);
  hook.answer = () => ({ status: 503 });
  await waitFor(async () => expect(await call('GET /readyz')).toMatchObject(refusal(503)));
  expect((await call('GET /healthz')).status).toBe(200);
  hook.answer = () => ({});
  await waitFor(async () => expect((await call('GET /readyz')).status).toBe(200));
});

test('describes its routes in OpenAPI, and serves Swagger UI from its own port', async () => {
  const { call } = await startApi(FLEET);
  const { paths } = (await call('GET /openapi.json')).body;
  expect(paths['/mock/site'].post.requestBody.content['application/json'].schema.properties).toHaveProperty('city');
  expect(paths['/fault'].post.requestBody.content['application/json'].schema.properties).toHaveProperty('chance');
  for (const [path, operations] of Object.entries(paths)) {
    const named = [...path.matchAll(/\{(\w+)\}/g)].map(([, name]) => name);
    for (const { parameters } of Object.values(operations)) {
      expect(
        parameters.filter((one) => one.in === 'path').map(({ name }) => name),
        path,
      ).toEqual(named);
    }
    if (operations.get && named.length === 0) expect((await call(`GET ${path}`)).status, path).toBe(200);
  }

  const page = await call('GET /api-docs/');
  expect(page.headers['content-security-policy']).toContain("default-src 'self'");
  const files = [...page.text.matchAll(/(?:src|href)="(?!data:)([^"]+)"/g)].map(([, url]) => url);
  expect(files).toHaveLength(3);
  for (const url of files) expect((await call(`GET ${url}`)).status, url).toBe(200);
});
