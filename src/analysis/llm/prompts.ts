// A provider with a `prompt` becomes a plain list of texts, from a file beside the schema or else from the endpoint.
import { existsSync, renameSync, writeFileSync } from 'node:fs';
import { z } from 'zod';
import { tryExactJson } from '../../core/data/exact-json.ts';
import { checkNode, childOf, type Entry, type Node, toNode } from '../../core/document.ts';
import { InputError, Problems, show } from '../../core/errors.ts';
import { readTextFile, writing } from '../../core/text.ts';
import { promptKeys } from '../../schema/declarations.ts';
import { hasPrompt } from '../../schema/providers.ts';
import { entriesOf, withEntries } from '../../schema/reading.ts';
import { ask, type LlmSettings } from './chat.ts';

const TEXTS_PER_REQUEST = 50;
/** How many of the texts so far a further request shows, so that it gets others. */
const TEXTS_SHOWN = 20;
const INSTRUCTION =
  'You write made-up texts for test data. They name no real person. Reply with one JSON array of strings and nothing else.';

const texts = z.array(z.string()).min(1);
const cacheFile = z.array(z.object({ provider: z.string(), prompt: z.string(), count: z.number(), texts }));
type Pool = z.output<typeof cacheFile>[number];

function readCache(path: string): Pool[] {
  if (!existsSync(path)) return [];
  const { data } = cacheFile.safeParse(tryExactJson(readTextFile(path)));
  if (data) return data;
  throw new InputError('expected a JSON list of { provider, prompt, count, texts }; mend the file or delete it', {
    file: path,
  });
}

function writeCache(path: string, pools: readonly Pool[]): void {
  const partial = `${path}.${process.pid}.partial`;
  writing(path, undefined, () => {
    writeFileSync(partial, `${JSON.stringify(pools, null, 2)}\n`);
    renameSync(partial, path);
  });
}

function readTexts(reply: string): string[] {
  const found = texts.safeParse(tryExactJson(reply.trim())).data?.filter((text) => text.trim() !== '');
  if (found?.length) return found;
  throw new InputError(`expected a JSON array of strings, found ${show(reply)}`, { file: 'the reply' });
}

/** Up to `count` distinct texts. It stops early when a reply brings no new one. */
async function fetchTexts(prompt: string, count: number, settings: LlmSettings): Promise<string[]> {
  const pool = new Set<string>();
  for (
    let before = -1, left = Math.ceil(count / TEXTS_PER_REQUEST) + 3;
    left > 0 && pool.size > before && pool.size < count;
    left--
  ) {
    before = pool.size;
    const others =
      before > 0 ? `\n\nThey must differ from these: ${JSON.stringify([...pool].slice(-TEXTS_SHOWN))}` : '';
    const request = `Write ${Math.min(TEXTS_PER_REQUEST, count - before)} different texts of this kind:\n${prompt}${others}`;
    for (const text of await ask(INSTRUCTION, request, readTexts, settings)) pool.add(text);
  }
  return [...pool].slice(0, count);
}

/** In a provider's list `{{` opens a template, so there each brace is written as a template that gives a brace. */
const inert = (text: string): string => (text.includes('{{') ? text.replaceAll('{', "{{'\\x7b'}}") : text);

/** The document with a list in place of each `prompt`. The texts of `schema.yaml` are kept in `schema.texts.json`. */
export async function resolvePrompts(document: Node, settings: LlmSettings): Promise<Node> {
  const problems = new Problems();
  const block = childOf(document, 'providers');
  const providers = new Map(entriesOf(block, 'providers', problems));
  const prompts = [...providers]
    .filter(([, { node }]) => hasPrompt(node))
    .map(([provider, entry]) => ({ provider, entry, keys: checkNode(promptKeys, entry.node, problems, provider) }));
  problems.throwIfAny();
  const path = `${document.place.file.replace(/\.(?:ya?ml|json)$/i, '')}.texts.json`;
  let cache = readCache(path);
  for (const { provider, entry, keys } of prompts) {
    if (!keys) continue;
    let pool = cache.find(
      (kept) => kept.provider === provider && kept.prompt === keys.prompt && kept.count === keys.count,
    );
    if (!pool) {
      if (settings.llm === undefined) {
        throw new InputError(
          `${path} has no texts for this prompt and count; run once with --llm URL to fill it`,
          entry.node.place,
        );
      }
      pool = { provider, ...keys, texts: await fetchTexts(keys.prompt, keys.count, settings) };
      cache = [...cache.filter((kept) => kept.provider !== provider), pool];
      writeCache(path, cache);
    }
    providers.set(provider, { ...entry, node: toNode(pool.texts.map(inert), entry.node.place) });
  }
  const resolved: Entry = { keyPlace: document.place, node: withEntries(block ?? document, providers) };
  return withEntries(document, new Map(entriesOf(document, 'a schema', problems)).set('providers', resolved));
}
