import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { sinkFromEntry, sinksFromFile } from '../../src/config/sink-file.ts';
import { toNode } from '../../src/core/document.ts';
import { connectionString } from '../support/eventhubs-listener.ts';

const env = {
  PUBSUB_PROJECT_ID: 'project',
  EVENT_HUB_CONN_STRING: connectionString(1),
  AWS_IOT_HOST: 'iot.example.com',
};

test.each(['kinesis', 'pubsub', 'eventhubs', 'mqtt', 'aws-iot', 'webhook'])('config/%s.yaml is valid', (name) => {
  const path = fileURLToPath(new URL(`../../config/${name}.yaml`, import.meta.url));
  expect(sinksFromFile(path, { env })).toMatchObject([{ name }]);
});

test.each([
  [{ type: 'Kinesis', streamName: 's', region: 'eu-west-1' }, { stream: 's' }],
  [
    { type: 'PubSub', projectId: 'p', topic: 'events' },
    { project: 'p', topic: 'events' },
  ],
  [
    { type: 'EventsHub', eventshubConnectionString: connectionString(1), eventshubName: 'h' },
    { connection_string: connectionString(1), hub: 'h' },
  ],
  [
    { type: 'AWSIoT', host_name: 'h', key_filepath: 'k', cert_filepath: 'c', client_id: 'i', topic: 't' },
    { host: 'h', key_file: 'k', cert_file: 'c', client_id: 'i', topic: 't' },
  ],
  [{ type: 'Webhook', url: 'http://127.0.0.1/in' }, { url: 'http://127.0.0.1/in' }],
])("reads Fibber's spellings for $type", (config, options) => {
  expect(sinkFromEntry(toNode({ config }, { file: 'sink.yaml' })).options).toMatchObject(options);
});
