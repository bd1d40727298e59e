// The path to the real service, which the emulator does not take: TLS, and a token signed with a service account's key.
import { generateKeyPairSync, verify } from 'node:crypto';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createSecureServer } from 'node:http2';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { scratchFolder } from '../../support/sink-contract.ts';
import { openSinks } from '../../support/sink-harness.ts';
import { makeCertificates } from '../support/certificates.ts';

test('logs in over TLS with a key file', async () => {
  const { ca, server: certificate } = makeCertificates();
  // gRPC reads this when it is loaded, which is why this test has a file of its own.
  vi.stubEnv('GRPC_DEFAULT_SSL_ROOTS_FILE_PATH', ca.cert);
  const logins = [];
  const server = createSecureServer(certificate.pem, (request, response) => {
    logins.push(request.headers.authorization);
    response.writeHead(200, { 'content-type': 'application/grpc' });
    response.addTrailers({ 'grpc-status': 0 });
    request.resume().on('end', () => response.end(Buffer.alloc(5)));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());

  const { publicKey, privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
  const keyFile = join(scratchFolder(), 'account.json');
  const private_key = privateKey.export({ type: 'pkcs8', format: 'pem' });
  writeFileSync(keyFile, JSON.stringify({ type: 'service_account', client_email: 'test@example.com', private_key }));

  const endpoint = `https://localhost:${server.address().port}`;
  const run = await openSinks(`pubsub://project/events?endpoint=${endpoint}&key_file=${keyFile}`);
  await run.send(3);
  expect(await run.close()).toMatchObject({ delivered: 3 });
  const [, signed, signature] = /^Bearer (.*)\.([^.]*)$/.exec(logins.at(-1));
  expect(verify('sha256', Buffer.from(signed), publicKey, Buffer.from(signature, 'base64url'))).toBe(true);
});
