import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { Access } from '../../../src/control/access.ts';
import { headwater, waitFor } from '../../support/cli.ts';
import { FLEET, refusal, saying, startApi } from '../../support/http-api.ts';
import { startHttpServer } from '../../support/http-server.ts';

async function exchange(port, bytes) {
  const socket = connect(port, '127.0.0.1');
  await once(socket, 'connect');
  return text(socket.end(bytes));
}

test('with a token, every route but health needs it', async () => {
  const daemon = await startApi(FLEET, {
    env: { HEADWATER_TOKEN: 'open:sesame' },
    args: ['--cors', 'http://app.test'],
  });
  const { call } = daemon;
  const bearer = { authorization: 'Bearer open:sesame' };
  const { paths } = (await call('GET /openapi.json', undefined, bearer)).body;
  const described = Object.entries(paths).flatMap(([path, operations]) =>
    Object.keys(operations).map((method) => `${method.toUpperCase()} ${path.replace(/\{\w+\}/g, '1')}`),
  );
  const answered = [];
  for (const line of [...described, 'GET /api-docs', 'GET /openapi.json', 'GET /nothing']) {
    if ((await call(line)).status !== 401) answered.push(line);
  }
  expect(answered).toEqual(['GET /healthz', 'GET /readyz']);
  expect(await call('GET /status', undefined, { authorization: 'Bearer open' })).toMatchObject(
    refusal(401, undefined, saying('wrong token')),
  );
  expect((await call('GET /source/count', undefined, bearer)).body).toBe(4);

  expect((await call('GET /api-docs', undefined, { accept: 'text/html' })).headers['www-authenticate']).toMatch(
    /^Basic /,
  );
  expect((await call('GET /status', undefined, { authorization: `Basic ${btoa('me:open:sesame')}` })).status).toBe(200);
  expect((await call('OPTIONS /mock/site/1', undefined, { origin: 'http://app.test' })).status).toBe(204);
  expect((await call('GET /mock/site', undefined, { origin: 'http://app.test' })).status).toBe(401);
  expect((await daemon.stop()).stderr).not.toContain('sesame');
});

test('any address but loopback gets a token', () => {
  const access = new Access('0.0.0.0', undefined);
  expect([undefined, '', access.drawnToken].map((token) => access.accepts(token))).toEqual([false, false, true]);
});

test('a page from elsewhere reaches only the mock API, and only with --cors', async () => {
  const { call, ports } = await startApi(FLEET, { args: ['--cors', 'http://App.test:5173/'] });
  const allowed = { origin: 'http://app.test:5173' };
  for (const headers of [
    { origin: 'http://other.test' },
    { origin: 'null' },
    { origin: 'http://127.0.0.1:1' },
    { host: `other.test:${ports.api}` },
    { host: 'localhost.other.test', origin: 'http://localhost.other.test' },
    { 'sec-fetch-site': 'cross-site', 'sec-fetch-mode': 'no-cors' },
  ]) {
    for (const line of ['POST /source/stop', 'GET /mock/site', 'OPTIONS /mock/site', 'GET /']) {
      const reply = await call(line, undefined, headers);
      expect(reply, `${line} ${JSON.stringify(headers)}`).toMatchObject(refusal(403));
      expect(reply.headers).not.toHaveProperty('access-control-allow-origin');
    }
  }
  for (const line of ['POST /source/stop', 'GET /schema', 'POST /mock/../source/stop']) {
    expect(await call(line, undefined, allowed), line).toMatchObject(refusal(403));
  }
  const open = { 'access-control-allow-origin': allowed.origin };
  expect(await call('OPTIONS /mock/site/1', undefined, allowed)).toMatchObject({
    status: 204,
    headers: { ...open, 'access-control-allow-methods': saying('PATCH') },
  });
  expect(await call('PATCH /mock/site/1', { city: 'Oslo' }, allowed)).toMatchObject({ status: 200, headers: open });
  expect(await call('GET /mock/site/9', undefined, allowed)).toMatchObject({ status: 404, headers: open });
  expect((await call('GET /status', undefined, { host: 'localhost:1', origin: 'http://localhost:1' })).status).toBe(
    200,
  );

  const posted = await exchange(ports.management, 'POST / HTTP/1.1\r\nHost: localhost\r\n\r\nsource stop all\n');
  expect(JSON.parse(posted).error).toContain('not HTTP');
  expect((await call('GET /source/count')).body).toBe(4);
});

test('--cors takes origins only', async () => {
  const run = await headwater(['run', '--cors', 'app.test']);
  expect(run).toMatchObject({ code: 2, stderr: saying('--cors') });
});

test('what is posted can name no file or variable, and secrets are not shown', async () => {
  const hook = await startHttpServer();
  const files = {
    'private.csv': 'word\nclassified\n',
    'private.yaml': 'extra: { schema: { word: "\'classified\'" } }',
  };
  const daemon = await startApi(FLEET, { files, env: { PRIVATE_WORD: 'classified' } });
  const variable = ['$', '{PRIVATE_WORD}'].join('');
  const noFile = saying('cannot name a file');
  const withFile = `${FLEET}  - { type: Ref, name: leak, file: private.csv }`;
  for (const [line, body, expected] of [
    ['POST /schema', { leak: { file: 'private.csv' } }, refusal(400, 'leak.file', noFile)],
    ['PUT /schema.yaml', withFile, refusal(400, undefined, noFile)],
    ['PUT /schema.yaml', `include: private.yaml\n${FLEET}`, refusal(400, undefined, noFile)],
    ['POST /schema/preview', withFile, { body: { valid: false, problems: [{ message: noFile }] } }],
    ['POST /api/v1/generate/1', withFile, refusal(400, undefined, noFile)],
    ['POST /api/v1/generate/1', { include: 'private.yaml', schema: { a: 'uuid()' } }, refusal(400, 'include', noFile)],
    ['POST /api/v1/generate/1', { schema: { a: 'process.env.PRIVATE_WORD' } }, refusal(400, 'schema.a')],
    ['POST /schema', { leak: { schema: { a: `\`${variable}\`` } } }, refusal(400, 'leak.schema.a')],
    ['POST /sink', { url: 'file:out.json' }, refusal(400, 'url', saying('names a file'))],
    ['POST /sink', { url: 'sqlite:out.db' }, refusal(400, 'url', saying('names a file'))],
    ['POST /sink', { url: 'stdout' }, refusal(400)],
    ['POST /sink', { config: { type: 'filesink', baseName: 'out' } }, refusal(400)],
    [
      'POST /sink',
      { config: { type: 'kafka', brokers: `127.0.0.1:${hook.port}`, ca_file: 'private.csv' } },
      refusal(400, 'config.ca_file'),
    ],
    ['POST /sink', { url: `${hook.url}/${variable}` }, refusal(400, 'url', saying('variable'))],
    ['POST /sink', { config: { type: 'webhook', url: `${hook.url}/${variable}` } }, refusal(400, 'config')],
  ]) {
    const reply = await daemon.call(line, body);
    expect(reply, JSON.stringify(body)).toMatchObject(expected);
    expect(reply.text).not.toContain('classified');
  }
  expect(hook.connections).toBe(0);
  expect(readdirSync(daemon.cwd).sort()).toEqual(['private.csv', 'private.yaml', 'schema.yaml']);
  expect(daemon.read()).toBe(FLEET);

  const config = {
    type: 'webhook',
    url: `${hook.url}/secret-path?key=secret-key`,
    headers: { authorization: 'Bearer secret-token' },
  };
  const replies = [await daemon.call('POST /sink', { name: 'hook', config })];
  await waitFor(() => expect(hook.requests[0].headers.authorization).toBe('Bearer secret-token'));
  for (const line of ['GET /sink', 'GET /sink/hook', 'GET /status', 'GET /metrics', 'DELETE /sink/hook'])
    replies.push(await daemon.call(line));
  for (const reply of replies) expect(reply.text).toContain('hook');
  expect(replies.map((reply) => reply.text) + (await daemon.stop()).stderr).not.toContain('secret-');
});

test('markup stays data, and what is too large is refused while the run goes on', async () => {
  const { call, ports, events } = await startApi(FLEET);
  const markup = '<img src=x onerror="alert(1)">';
  await call('POST /schema', { [markup]: { count: 1, schema: { [markup]: { const: markup } } } });
  const path = `/mock/${encodeURIComponent(markup)}`;
  expect((await call(`GET ${path}`)).body).toEqual([{ [markup]: markup }]);
  for (const line of [`GET ${path}`, `GET ${path}/x`, 'GET /schema', 'GET /schema.yaml', 'GET /openapi.json']) {
    const reply = await call(line, undefined, { accept: 'text/html' });
    expect(reply.text).toContain('<img');
    expect(reply.headers).toMatchObject({
      'content-type': expect.stringMatching(/^application\/(json|yaml)/),
      'x-content-type-options': 'nosniff',
      'content-security-policy': saying("default-src 'none'"),
    });
  }
  for (const page of ['GET /', 'GET /api-docs']) expect((await call(page)).text).not.toContain('onerror');

  expect(await call('POST /schema', '', { 'content-length': 2 ** 20 + 1 })).toMatchObject(refusal(413));
  expect(await call(`GET /status?${'a'.repeat(20_000)}`)).toMatchObject(refusal(431));
  expect(await call('POST /schema', '['.repeat(10_000) + ']'.repeat(10_000))).toMatchObject(refusal(400));
  expect(JSON.parse(await exchange(ports.management, 'a'.repeat(70_000))).error).toContain('a line may have');

  const thousand = (value) => ({ value, count: 1000 });
  const list = (inner) => ({ type: 'array', minElements: 1000, maxElements: 1000, ...inner });
  const nested = (inner) => list({ dataType: 'custom', _definition_: { inner } });
  for (const a of [
    { value: '1', count: 1e9 },
    { value: '1', count: '1000 * 1000 * 1000' },
    thousand(thousand(thousand('1'))),
    'range(1, 1e9)',
  ]) {
    expect(await call('POST /schema', { readings: { schema: { a } } }), JSON.stringify(a)).toMatchObject(refusal(400));
    expect(await call('POST /api/v1/generate/1', { schema: { a } })).toMatchObject(refusal(400));
  }
  expect(
    await call('POST /api/v1/generate/1', { schema: { a: nested(nested(list({ dataType: 'bool' }))) } }),
  ).toMatchObject(refusal(400));
  const before = events().length;
  await waitFor(() => expect(events().slice(before).at(-1)).toHaveProperty('temp'));
});
