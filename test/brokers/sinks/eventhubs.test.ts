import tls from 'node:tls';
import { expect, onTestFinished, test, vi } from 'vitest';
import { hubUrl, startEventHubs } from '../../support/eventhubs-listener.ts';
import { sinkContract } from '../../support/sink-contract.ts';
import { openSinks } from '../../support/sink-harness.ts';
import { startProxy } from '../../support/sink-proxy.ts';
import { stallContract } from '../../support/stall-contract.ts';
import { makeCertificates } from '../support/certificates.ts';

// The real credential chain would leave this machine.
const getToken = vi.hoisted(() => vi.fn());
vi.mock('@azure/identity', () => ({
  DefaultAzureCredential: class {
    getToken = getToken;
  },
}));

async function freshHub() {
  const hub = await startEventHubs();
  const proxy = await startProxy(hub.port);
  return {
    proxy,
    url: hubUrl(proxy.port),
    readBack: () => hub.events.map(({ body }) => JSON.parse(body)),
    stop: () => proxy.stop(),
    restart: () => proxy.start(),
    slowDown: () => proxy.slow(10),
    refuse() {
      hub.objection = () => 'amqp:unauthorized-access';
    },
    async close() {
      await proxy.stop();
      hub.stop();
    },
  };
}

sinkContract('eventhubs', freshHub);
stallContract('eventhubs', freshHub);

async function startSecureHub() {
  const { ca, server } = makeCertificates();
  const hub = await startEventHubs({ tls: server.pem, bearerToken: 'entra-token' });
  onTestFinished(() => hub.stop());
  getToken.mockResolvedValue({ token: 'entra-token', expiresOnTimestamp: Date.now() + 3_600_000 });
  return { hub, ca, url: `eventhubs://plant/events?endpoint=sb://localhost:${hub.port}` };
}

test("logs in over TLS with Azure's credentials when it has only a namespace", async () => {
  const { hub, ca, url } = await startSecureHub();
  const { connect } = tls;
  const trusting = vi.spyOn(tls, 'connect');
  trusting.mockImplementation((port, host, options, done) =>
    connect(port, host, { ...options, ca: ca.pem.cert }, done),
  );
  onTestFinished(() => trusting.mockRestore());
  const run = await openSinks(url);
  await run.send(10);
  expect(await run.close()).toMatchObject({ delivered: 10 });
  expect(hub.events).toHaveLength(10);
  expect(getToken).toHaveBeenCalledWith(expect.stringContaining('eventhubs.azure.net'));
});

test('refuses a certificate that it cannot trust', async () => {
  await expect(openSinks((await startSecureHub()).url)).rejects.toThrow(/TLS failed.*NODE_EXTRA_CA_CERTS$/);
});

test('says how to log in when there are no credentials', async () => {
  const { url } = await startSecureHub();
  const errors = [Object.assign(new Error('No CLI.'), { name: 'CredentialUnavailableError' })];
  getToken.mockRejectedValue(
    Object.assign(new Error('All failed.\nDetails'), { name: 'AggregateAuthenticationError', errors }),
  );
  await expect(openSinks(url)).rejects.toThrow(/events: All failed; run "az login"/);
});
