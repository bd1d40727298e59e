// The endpoint is a fake on loopback: these tests show what is sent and how replies are judged, not what a model writes.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadSchema } from '../../src/analysis/load-schema.ts';
import { toPlain } from '../../src/core/document.ts';
import { readDocument } from '../../src/engine/simulation.ts';
import { generate } from '../../src/index.ts';
import { folderWith, headwater } from '../support/cli.ts';
import { startHttpServer } from '../support/http-server.ts';
import { problemsOf, rows } from '../support/simulate.ts';

const KEY = 'sk-not-a-real-key';
const saying = (content) => ({ body: JSON.stringify({ choices: [{ message: { content } }] }) });
const replying = (...replies) => startHttpServer(() => saying(replies.length > 1 ? replies.shift() : replies[0]));

describe('improving a schema', () => {
  const SAMPLE = { 'record.json': '{"mood":"melancholic"}' };
  const BETTER = 'Master:\n  eventtime: false\n  schema:\n    mood: { const: glad }\n';

  function improve(server, settings = {}) {
    const path = join(folderWith(SAMPLE), 'record.json');
    return loadSchema({ path }, { example: path, llm: server.url, ...settings });
  }

  test('sends the schema and not the sample, with the key from the variable, and prints the reply', async () => {
    const server = await replying(`Here it is:\n\`\`\`yaml\n${BETTER}\`\`\``);
    const args = ['infer', 'record.json', '--llm', `${server.url}/v1`, '--llm-model', 'small', '--debug'];
    const { stdout, stderr } = await headwater(args, { files: SAMPLE, env: { HEADWATER_LLM_KEY: KEY } });
    expect(rows(stdout, 1)).toEqual([{ mood: 'glad' }]);
    expect(stdout + stderr).not.toContain(KEY);
    expect(server.requests).toMatchObject([
      { url: '/v1/chat/completions', headers: { authorization: `Bearer ${KEY}` } },
    ]);
    const [{ body }] = server.requests;
    expect(JSON.parse(body)).toMatchObject({
      model: 'small',
      messages: [{}, { content: expect.stringContaining('mood:') }],
    });
    expect(body).not.toContain('melancholic');
  });

  test('tells the model what was wrong, and takes its next reply', async () => {
    const server = await replying('Master: { schema: { mood: feeling() } }', BETTER);
    expect(rows(toPlain((await improve(server)).document), 1)).toEqual([{ mood: 'glad' }]);
    expect(server.requests[1].body).toContain('unknown function feeling()');
  });

  test.each([
    [`include: other.yaml\n${BETTER}`, 'cannot name a file'],
    [`moods: { file: record.json }\n${BETTER}`, 'cannot name a file'],
    [`providers: { p: { prompt: more } }\n${BETTER}`, 'a provider with a "prompt"'],
    [BETTER.replace('mood', 'humour'), 'the field "mood" is missing'],
    [BETTER.replace('{ const: glad }', 'sqrt(-1 - $index)'), 'sqrt'],
    ['I cannot help with that.', 'expected a schema'],
  ])('refuses the reply %j', async (reply, problem) => {
    const server = await replying(reply);
    await expect(improve(server)).rejects.toThrow(problem);
    expect(server.requests).toHaveLength(3);
  });

  test('says why the endpoint failed, without the key, and follows no redirect', async () => {
    const elsewhere = await replying(BETTER);
    const server = await startHttpServer(() => ({
      status: 401,
      body: JSON.stringify({ error: { message: `bad key ${KEY}` } }),
    }));
    await expect(improve(server, { llmKey: KEY })).rejects.toThrow(
      'answered 401: bad key ***; check HEADWATER_LLM_KEY',
    );
    server.answer = () => ({ status: 307, headers: { location: elsewhere.url } });
    await expect(improve(server)).rejects.toThrow('redirects are not followed');
    expect(elsewhere.connections).toBe(0);
    server.answer = () => ({ body: '<html>' });
    await expect(improve(server)).rejects.toThrow('expected a chat completion');
    server.answer = () => ({ body: 'x'.repeat(5 * 2 ** 20) });
    await expect(improve(server)).rejects.toThrow('longer than the limit');
    await expect(improve({ url: 'localhost' })).rejects.toThrow('expected a URL');
  });
});

describe('a provider with a prompt', () => {
  const SCHEMA = 'providers:\n  review: { prompt: Short reviews, count: 3 }\nMaster:\n  schema: { text: review() }\n';
  const TEXTS = ['Fine', '{{uuid}} and {{{ 1 + 1 }}}', "it's {ok}"];
  const schemaFile = () => join(folderWith({ 'shop.yaml': SCHEMA }), 'shop.yaml');
  const textsOf = (events) => new Set(events.map(({ text }) => text));

  test('is filled once, and then needs no endpoint; its texts are data, and stand in the resolved schema', async () => {
    const path = schemaFile();
    const server = await replying(JSON.stringify(TEXTS.slice(0, 2)), JSON.stringify([...TEXTS, 'One too many']));
    await loadSchema({ path }, { llm: server.url });
    const { document } = await loadSchema({ path }, { llm: server.url });
    expect(server.requests).toHaveLength(2);
    expect(JSON.parse(readFileSync(path.replace('.yaml', '.texts.json'), 'utf8'))[0].texts).toEqual(TEXTS);
    expect(textsOf(await generate(path, { rows: 50, seed: 1 }).toArray())).toEqual(new Set(TEXTS));
    expect(textsOf(rows(readDocument(document, false).schema.resolved, 50))).toEqual(new Set(TEXTS));

    writeFileSync(path, SCHEMA.replace('Short', 'Long'));
    await expect(loadSchema({ path }, {})).rejects.toThrow(/shop.yaml:2:11: .*run once with --llm URL/);
  });

  test('keeps nothing of a reply that is no list of texts', async () => {
    const path = schemaFile();
    await expect(loadSchema({ path }, { llm: (await replying('[1, 2]')).url })).rejects.toThrow(
      'a JSON array of strings',
    );
    expect(existsSync(path.replace('.yaml', '.texts.json'))).toBe(false);
  });

  test('is checked, as is its cache, and is refused where nothing fills it', async () => {
    const folder = folderWith({ 'a.yaml': SCHEMA.replace('count', 'cuont'), 'b.yaml': SCHEMA, 'b.texts.json': '{' });
    await expect(loadSchema({ path: join(folder, 'a.yaml') }, {})).rejects.toThrow('did you mean "count"?');
    await expect(loadSchema({ path: join(folder, 'b.yaml') }, {})).rejects.toThrow('mend the file or delete it');
    expect(problemsOf(SCHEMA)).toEqual([expect.stringContaining('must stand in the main schema file')]);
  });
});
