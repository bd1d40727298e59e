// The one place where Headwater talks to a language model.
import { z } from 'zod';
import { tryExactJson } from '../../core/data/exact-json.ts';
import { InputError, messageOf, show } from '../../core/errors.ts';
import { scrub } from '../../delivery/spec.ts';

const TIMEOUT_S = 300;
const MOST_REPLY_BYTES = 4 * 2 ** 20;
const ATTEMPTS = 3;

export interface LlmSettings {
  /** The base URL of an OpenAI-compatible API. Without it nothing is sent. */
  readonly llm?: string;
  readonly llmModel?: string;
  readonly llmKey?: string;
}

interface Message {
  readonly role: 'system' | 'user' | 'assistant';
  readonly content: string;
}

const completion = z.object({ choices: z.array(z.object({ message: z.object({ content: z.string() }) })).min(1) });
const refusal = z.object({
  error: z.union([z.string(), z.object({ message: z.string() }).transform(({ message }) => message)]),
});
const fail = (message: string): InputError => new InputError(message, { file: '--llm' });

function endpointOf(base: string): URL {
  const url = URL.canParse(base) ? new URL(base) : undefined;
  if (!url || !['http:', 'https:'].includes(url.protocol))
    throw fail('expected a URL such as http://localhost:11434/v1');
  if (url.username || url.password) throw fail('the URL holds a password; put the key in HEADWATER_LLM_KEY');
  const path = url.pathname.replace(/\/+$/, '') || '/v1';
  url.pathname = path.endsWith('/chat/completions') ? path : `${path}/chat/completions`;
  return url;
}

async function textOf({ body }: Response): Promise<string> {
  const pieces: Uint8Array[] = [];
  let bytes = 0;
  for await (const piece of body ?? []) {
    bytes += piece.length;
    if (bytes > MOST_REPLY_BYTES) throw new Error(`the reply is longer than the limit of ${MOST_REPLY_BYTES} bytes`);
    pieces.push(piece);
  }
  return Buffer.concat(pieces).toString();
}

async function complete(messages: readonly Message[], { llm = '', llmModel, llmKey }: LlmSettings): Promise<string> {
  const url = endpointOf(llm);
  if (llmKey && /[^!-~]/.test(llmKey)) throw fail('HEADWATER_LLM_KEY holds a space or a character outside ASCII');
  // Some services take their key in the query, and some quote a wrong key back.
  const secrets = [
    llmKey ?? '',
    ...[...url.searchParams].flatMap(([name, value]) => (/key|token|sig/i.test(name) ? value : [])),
  ];
  const where = url.origin + url.pathname;
  let status: number;
  let text: string;
  try {
    const response = await fetch(url, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...(llmKey && { authorization: `Bearer ${llmKey}` }) },
      body: JSON.stringify({ model: llmModel, messages }),
      // A redirect would take the request to a place that the user did not name.
      redirect: 'manual',
      signal: AbortSignal.timeout(TIMEOUT_S * 1000),
    });
    status = response.status;
    text = await textOf(response);
  } catch (error) {
    const isLate = error instanceof Error && error.name === 'TimeoutError';
    const cause = isLate ? `none came in ${TIMEOUT_S}s` : messageOf((error as Error).cause ?? error);
    throw fail(`no usable reply from ${where}: ${scrub(cause, secrets)}`);
  }
  const body = tryExactJson(text);
  const content = status === 200 ? completion.safeParse(body).data?.choices[0].message.content : undefined;
  // A short key, such as the placeholder that a local server takes, may well be an ordinary word.
  if (content !== undefined)
    return scrub(
      content,
      secrets.filter(({ length }) => length >= 12),
    );
  const said = scrub(refusal.safeParse(body).data?.error ?? text, secrets);
  if (status === 200) throw fail(`expected a chat completion from ${where}, found ${show(said)}`);
  const hint =
    status === 401 || status === 403 ? '; check HEADWATER_LLM_KEY' : llmModel ? '' : '; it may need --llm-model';
  throw fail(
    `${where} answered ${status}: ${said.replace(/\s+/g, ' ').slice(0, 300)}${status < 400 ? '; redirects are not followed' : hint}`,
  );
}

/** What is inside the first code fence, or else the whole reply, without a reasoning model's thoughts. */
function unfenced(reply: string): string {
  const answer = reply.replace(/^\s*<think>.*?<\/think>/s, '');
  return /^```\w*\r?\n(.*?)^```/ms.exec(answer)?.[1] ?? answer;
}

/** Asks until `read` accepts the reply. An InputError from `read` goes back to the model, and at last to the user. */
export async function ask<Result>(
  instruction: string,
  request: string,
  read: (reply: string) => Result,
  settings: LlmSettings,
): Promise<Result> {
  const messages: Message[] = [
    { role: 'system', content: instruction },
    { role: 'user', content: request },
  ];
  for (let attempt = 1; ; attempt++) {
    const content = await complete(messages, settings);
    try {
      return read(unfenced(content));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      if (attempt === ATTEMPTS) {
        throw new InputError([
          ...fail(`none of ${ATTEMPTS} replies could be used; the last has these problems`).problems,
          ...error.problems,
        ]);
      }
      messages.push(
        { role: 'assistant', content },
        { role: 'user', content: `Send it again, whole, without these problems:\n${error.message}` },
      );
    }
  }
}
