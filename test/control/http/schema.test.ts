import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { inRepo, startDaemon, waitFor } from '../../support/cli.ts';
import { clientOf, FLEET, refusal, saying, startApi } from '../../support/http-api.ts';

const PLANT = `# The plant
records:
  - type: Ref
    name: site # where pumps stand
    count: 3
    schema:
      id: uuid()
  - type: Ref
    name: crew
    file: crew.csv
  # What is sent
  - type: Master
    interval: 20ms
    schema:
      site: ref('site').id
      level: 1 # in metres
`;

test('a change to records is checked, applied live and saved', async () => {
  const { call, read, events, cwd } = await startApi(PLANT, { files: { 'crew.csv': 'id,name\n1,Ada\n' } });
  const records = (await call('GET /schema')).body;
  expect(records.crew).toEqual({ type: 'Ref', file: 'crew.csv' });
  expect((await call('GET /schema/Master')).body).toEqual(records.events);
  expect((await call('POST /schema', records)).body).toMatchObject({ ok: true, changed: [] });
  expect(read()).toBe(PLANT);

  records.events.schema.level = 2;
  expect((await call('POST /schema', records)).body).toMatchObject({ changed: ['events'], file: 'schema.yaml' });
  const saved = PLANT.replace('level: 1', 'level: 2');
  expect(read()).toBe(saved);
  await waitFor(() => expect(events().at(-1).level).toBe(2));

  for (const [line, body, expected] of [
    ['POST /schema', { site: { count: 3, schema: { id: 'uiud()' } } }, refusal(400, 'site.schema.id', saying('uuid'))],
    ['POST /schema', { site: { count: 3, schema: { key: 'uuid()' } } }, refusal(400, 'events.schema.site')],
    ['POST /schema', { Master: { schema: { level: 'lookup({ a: 1 }, toText($seq))' } } }, refusal(400)],
    ['POST /schema', { extra: { cuont: 1, schema: { a: 1 } } }, refusal(400, 'extra.cuont')],
    ['POST /schema', { extra: 5 }, refusal(400, 'extra')],
    ['POST /schema', {}, refusal(400)],
    ['DELETE /schema/site', undefined, refusal(409, undefined, saying('in use by events'))],
    ['DELETE /schema/sight', undefined, refusal(404)],
    ['POST /schema/refresh/crew', undefined, refusal(409)],
  ]) {
    expect(await call(line, body), JSON.stringify(body)).toMatchObject(expected);
  }
  expect(read()).toBe(saved);

  const fields = [{ name: 'id', namespace: 'datatype', function: 'number', args: [{ min: 5, max: 5 }] }];
  await Promise.all(['one', 'two'].map((name) => call('POST /schema', { [name]: { count: 1, schema: fields } })));
  for (const name of ['one', 'two']) {
    expect((await call(`GET /mock/${name}`)).body).toEqual([{ id: 5 }]);
    expect((await call(`DELETE /schema/${name}`)).status).toBe(200);
  }
  expect(read()).toBe(saved);

  const sites = async () => (await call('GET /mock/site')).body.map(({ id }) => id);
  const before = await sites();
  await call('POST /schema/refresh/site');
  const after = await sites();
  expect(new Set([...before, ...after]).size).toBe(6);
  await waitFor(() => expect(after).toContain(events().at(-1).site));
  await call('POST /reload');
  expect(await sites()).toEqual(after);
  expect(readdirSync(cwd).sort()).toEqual(['crew.csv', 'schema.yaml']);
});

test('the text can be read, previewed and replaced', async () => {
  const { call, read, events, cwd } = await startApi(FLEET);
  const { text, headers } = await call('GET /schema.yaml');
  expect(text).toBe(FLEET);
  const [good, bad] = ['int(77, 77)', 'flaot(1, 2)'].map((value) => text.replace('float(10, 20)', value));
  const problem = { message: saying('float'), line: 4, column: 54 };
  expect((await call('POST /schema/preview', bad)).body).toMatchObject({ valid: false, problems: [problem] });
  expect(await call('PUT /schema.yaml', bad)).toMatchObject({ status: 400, body: { errors: [problem] } });
  const event = { master: 'readings', value: { temp: 77 } };
  expect((await call('POST /schema/preview?rows=2', good)).body).toMatchObject({ valid: true, events: [event, event] });
  expect(read()).toBe(FLEET);

  const asSaved = Buffer.from(`\uFEFF${good.replaceAll('\n', '\r\n')}`, 'utf16le');
  expect((await call('PUT /schema.yaml', asSaved, { 'if-match': headers.etag })).status).toBe(200);
  await waitFor(() => expect(events().at(-1).temp).toBe(77));
  expect(await call('PUT /schema.yaml', text, { 'if-match': headers.etag })).toMatchObject(refusal(412));
  expect(read()).toBe(good);
  expect(await call('DELETE /schema/pump')).toMatchObject(refusal(409));

  writeFileSync(join(cwd, 'schema.yaml'), 'records: [half typed');
  expect(await call('POST /schema/refresh/site')).toMatchObject(refusal(409, undefined, saying('no longer loads')));
  expect(read()).toBe('records: [half typed');
});

test('a bundled schema is saved to a new file, which reloads then follow', async () => {
  const bundled = readFileSync(inRepo('schemas/demo.yaml'), 'utf8');
  const { call, read } = await startApi(undefined, { files: { 'demo.headwater.yaml': 'taken' } });
  const { file } = (await call('POST /schema', { extra: { count: 1, schema: { id: 1 } } })).body;
  expect(basename(file)).toBe('demo-2.headwater.yaml');
  expect(read(basename(file))).toContain(bundled.split('\n')[0]);
  expect([readFileSync(inRepo('schemas/demo.yaml'), 'utf8'), read('demo.headwater.yaml')]).toEqual([bundled, 'taken']);
  writeFileSync(file, read(basename(file)).replace(/id: 1\n$/, 'id: 2\n'));
  await call('POST /reload');
  expect((await call('GET /mock/extra')).body).toEqual([{ id: 2 }]);
  expect((await call('DELETE /schema/extra')).body.file).toBe(file);
});

test('an imported schema is left as it is, and saved as a native one', async () => {
  const ddl = 'CREATE TABLE users (id INT PRIMARY KEY, email VARCHAR(40));';
  const { ports, cwd } = await startDaemon(['shop.sql', '--scale', '100'], { files: { 'shop.sql': ddl } });
  const call = clientOf(ports.api);
  const { file } = (await call('POST /schema', { extra: { count: 1, schema: { id: 1 } } })).body;
  expect(basename(file)).toBe('shop.headwater.yaml');
  expect(readFileSync(join(cwd, 'shop.sql'), 'utf8')).toBe(ddl);
  expect((await call('POST /reload')).status).toBe(200);
  expect(Object.keys((await call('GET /schema')).body)).toEqual(['users', 'extra']);
});
