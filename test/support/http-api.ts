// A client for a daemon's HTTP port. It is built on node:http, because fetch cannot set Host.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { text as readText } from 'node:stream/consumers';
import { expect } from 'vitest';
import { startDaemon } from './cli.ts';

/** `call('POST /fault', body, headers)` gives `{ status, headers, text, body }`. A body that is no text goes as JSON. */
export function clientOf(port) {
  return async (line, body = undefined, headers = {}) => {
    const [method, path] = line.split(' ');
    const payload =
      body === undefined || typeof body === 'string' || Buffer.isBuffer(body) ? body : JSON.stringify(body);
    const outgoing = request({ host: '127.0.0.1', port, method, path, headers, agent: false }).end(payload);
    const [incoming] = await once(outgoing, 'response');
    outgoing.on('error', () => {});
    const text = await readText(incoming);
    const isJson = incoming.headers['content-type']?.includes('json');
    return {
      status: incoming.statusCode,
      headers: incoming.headers,
      text,
      body: isJson && text ? JSON.parse(text) : undefined,
    };
  };
}

/** Starts the daemon on `schema.yaml` with this text. It gains `call`, and `read` for a file in its folder. */
export async function startApi(schema, { args = [], files = {}, env } = {}) {
  const named = schema === undefined ? [] : ['schema.yaml'];
  const all = schema === undefined ? files : { 'schema.yaml': schema, ...files };
  const daemon = await startDaemon([...named, '--seed', '1', ...args], { files: all, env });
  const read = (name = 'schema.yaml') => readFileSync(join(daemon.cwd, name), 'utf8');
  return Object.assign(daemon, { call: clientOf(daemon.ports.api), read });
}

export const saying = (words) => expect.stringContaining(words);

/** What `toMatchObject` expects of a refusal. */
export const refusal = (status, field = undefined, error = undefined) => ({
  status,
  body: { ok: false, ...(field && { field }), ...(error && { error }) },
});

export const FLEET = `records:
  - { type: Ref, name: site, count: 3, schema: { id: $index + 1, city: location.city() } }
  - { type: Source, name: pump, count: 4, interval: 20ms, schema: { serial: $index + 100 } }
  - { type: Master, name: readings, schema: { temp: "float(10, 20)", site: "ref('site')" } }
`;
