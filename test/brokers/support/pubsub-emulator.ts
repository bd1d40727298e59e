// Google's Pub/Sub emulator. It is set up and read through its REST interface, without the SDK.
import { existsSync, readdirSync, realpathSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, join } from 'node:path';
import { freePort, startProcess } from './process.ts';

export const PROJECT = 'test-project';

function findJar() {
  const stated = process.env.PUBSUB_EMULATOR_JAR;
  if (stated && !existsSync(stated)) throw new Error(`PUBSUB_EMULATOR_JAR names ${stated}, which does not exist`);
  if (stated) return stated;
  const besideGcloud = (process.env.PATH ?? '')
    .split(delimiter)
    .map((folder) => join(folder, 'gcloud'))
    .filter(existsSync)
    .map((gcloud) => join(realpathSync(gcloud), '..', '..'));
  const usual = ['/usr/lib', '/usr/lib64', '/usr/share', '/opt', homedir()].map((root) =>
    join(root, 'google-cloud-sdk'),
  );
  const [jar] = [...besideGcloud, ...usual]
    .map((sdk) => join(sdk, 'platform', 'pubsub-emulator', 'lib'))
    .filter(existsSync)
    .flatMap((lib) => readdirSync(lib).flatMap((name) => (name.endsWith('.jar') ? join(lib, name) : [])));
  if (jar) return jar;
  throw new Error(
    'The Pub/Sub emulator was not found. Run "gcloud components install pubsub-emulator", install the package ' +
      'google-cloud-cli-pubsub-emulator, or set PUBSUB_EMULATOR_JAR.',
  );
}

export async function startPubsubEmulator() {
  const port = await freePort();
  const jvm = ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC', '-Xmx1g'];
  const server = await startProcess('java', [...jvm, '-jar', findJar(), '--host=127.0.0.1', `--port=${port}`], {
    port,
  });

  async function call(method, path, body) {
    const response = await fetch(`http://127.0.0.1:${port}/v1/projects/${PROJECT}/${path}`, {
      method,
      headers: { 'content-type': 'application/json' },
      body: body && JSON.stringify(body),
    });
    if (!response.ok) throw new Error(`${method} ${path} failed: ${await response.text()}`);
    return response.json();
  }

  return {
    ...server,
    port,
    call,
    /** Makes a topic, and a subscription of the same name. */
    async createTopic(name, settings = {}) {
      await call('PUT', `topics/${name}`, settings);
      await call('PUT', `subscriptions/${name}`, {
        topic: `projects/${PROJECT}/topics/${name}`,
        ackDeadlineSeconds: 600,
      });
    },
    /** Takes every message, in the order in which the emulator stored them. */
    async pull(name) {
      const messages = [];
      for (;;) {
        const request = { maxMessages: 1000, returnImmediately: true };
        const { receivedMessages = [] } = await call('POST', `subscriptions/${name}:pull`, request);
        if (receivedMessages.length === 0) break;
        messages.push(...receivedMessages.map(({ message }) => message));
        await call('POST', `subscriptions/${name}:acknowledge`, { ackIds: receivedMessages.map(({ ackId }) => ackId) });
      }
      return messages
        .sort((a, b) => a.messageId - b.messageId)
        .map(({ data = '', attributes, orderingKey }) => ({
          body: Buffer.from(data, 'base64').toString(),
          attributes,
          orderingKey,
        }));
    },
  };
}
