import { once } from 'node:events';
import { createServer } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { buffer } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

/**
 * A loopback server for one test, which records each request with its `status` in `requests`. `answer` gets the
 * request and may return `{ status, headers, body }`; it can be replaced later.
 */
export async function startHttpServer(answer = () => ({}), tls = undefined) {
  const recorder = { requests: [], connections: 0, answer };
  const handle = async (incoming, outgoing) => {
    const bytes = await buffer(incoming).catch(() => undefined);
    if (!bytes) return;
    const { method, url, headers } = incoming;
    const request = { method, url, headers, body: String(bytes), at: Date.now() };
    const { status = 200, headers: replyHeaders, body } = (await recorder.answer(request)) ?? {};
    recorder.requests.push({ ...request, status });
    outgoing.writeHead(status, replyHeaders).end(body);
  };
  const server = tls ? createSecureServer(tls, handle) : createServer(handle);
  server.on('connection', () => recorder.connections++);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    server.closeAllConnections();
  });
  const { port } = server.address();
  return Object.assign(recorder, { port, url: `${tls ? 'https' : 'http'}://127.0.0.1:${port}` });
}
