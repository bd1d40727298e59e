import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { startHttpServer } from '../../support/http-server.ts';
import { MAIN, NUMBERED_SCHEMA, scratchFolder, sinkContract } from '../../support/sink-contract.ts';
import { openSinks } from '../../support/sink-harness.ts';
import { startProxy } from '../../support/sink-proxy.ts';
import { stallContract } from '../../support/stall-contract.ts';
import { makeCertificates } from '../support/certificates.ts';

async function freshServer(query) {
  const server = await startHttpServer();
  const proxy = await startProxy(server.port);
  return {
    proxy,
    url: `http://127.0.0.1:${proxy.port}/in?${query}`,
    readBack: () => server.requests.filter(({ status }) => status === 200).flatMap(({ body }) => JSON.parse(body)),
    stop: () => proxy.stop(),
    restart: () => proxy.start(),
    slowDown: () => proxy.slow(20),
    refuse() {
      server.answer = () => ({ status: 403 });
    },
    close: () => proxy.stop(),
  };
}

sinkContract('webhook', () => freshServer('concurrency=16'), { without: ['slow', 'sigterm'] });
sinkContract('webhook with batches', () => freshServer('batch_size=100&format=json'));
stallContract('webhook', () => freshServer('concurrency=16'), { handshake: false });

test('sends over TLS only to a server that it can trust', async () => {
  const { ca, server: certificate } = makeCertificates();
  const server = await startHttpServer(undefined, certificate.pem);
  const run = await openSinks(server.url);
  await run.send(1);
  expect(await run.close()).toMatchObject({
    failed: 1,
    lastError: expect.stringMatching(/TLS failed.*EXTRA_CA_CERTS/),
  });
  expect(server.requests).toEqual([]);

  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'schema.yaml'), NUMBERED_SCHEMA);
  const env = { ...process.env, NODE_EXTRA_CA_CERTS: ca.cert };
  await promisify(execFile)(process.execPath, [MAIN, 'generate', 'schema.yaml', '--rows', '3', '--to', server.url], {
    cwd,
    env,
  });
  expect(server.requests).toHaveLength(3);
});
