import { z } from 'zod';
import { InputError } from '../../core/errors.ts';
import { byteSize, flag, parsed, text, wholeNumber } from '../../core/options.ts';
import { parseDuration } from '../../core/units.ts';
import { decodeUrlPart, type HostAddress, parseHostAddress } from '../address.ts';
import { requestTimeout } from '../network.ts';

const PLAIN_SCHEMES = ['mqtt', 'tcp'];
const TLS_SCHEMES = ['mqtts', 'ssl', 'tls'];
const VERSIONS = new Map<string, 4 | 5>([
  ['3.1.1', 4],
  ['4', 4],
  ['5', 5],
  ['5.0', 5],
]);

function parseBroker(value: string): HostAddress | undefined {
  const address = parseHostAddress(value);
  return [undefined, ...PLAIN_SCHEMES, ...TLS_SCHEMES].includes(address?.scheme) ? address : undefined;
}

const filled = parsed('text that is not empty', (value) => String(value) || undefined);

export const mqttOptions = z.strictObject({
  // What was found is not quoted, since it may be a URL with a password.
  host: text
    .refine((value) => parseBroker(value) !== undefined, {
      error: 'expected HOST, HOST:PORT or mqtt[s]://HOST:PORT; topic, username and password are options of their own',
    })
    .meta({ description: 'The broker: HOST or HOST:PORT, after mqtts:// for TLS.' }),
  port: wholeNumber(1, 65_535).optional().meta({ description: 'By default 1883, or 8883 with TLS.' }),
  topic: filled.optional().meta({ description: "The topic, with placeholders. By default each Master's topic." }),
  version: parsed('3.1.1 or 5', (value) => VERSIONS.get(String(value)))
    .prefault('3.1.1')
    .meta({ description: 'The protocol: 3.1.1 or 5. Only 5 carries headers and reports a refused event.' }),
  qos: parsed('0, 1 or 2', (value) => ([0, 1, 2] as const).find((qos) => String(qos) === String(value)))
    .default(1)
    .meta({ description: 'The quality of service. With 0, nothing is acknowledged.' }),
  retain: flag.default(false).meta({ description: "Have the broker keep each topic's last event." }),
  client_id: filled.optional().meta({ description: 'The client id. By default a random one.' }),
  username: text.optional().meta({ description: 'The user name.' }),
  password: text.optional().meta({ description: 'The password.', secret: true }),
  ca_file: text.optional().meta({ description: "The broker's CA, as PEM. It turns TLS on.", localFile: true }),
  cert_file: text.optional().meta({ description: 'The client certificate, as PEM. It turns TLS on.', localFile: true }),
  key_file: text.optional().meta({ description: "The client certificate's private key, as PEM.", localFile: true }),
  connection_per_source: flag.default(false).meta({
    description: 'Give each source its own connection, which is cut when the source stops.',
  }),
  max_connections: wholeNumber(1).default(10_000).meta({ description: 'The most connections that sources may open.' }),
  will_topic: filled.optional().meta({ description: 'The topic of the last will, with placeholders.' }),
  will_payload: text.default('offline').meta({ description: 'The text of the last will.' }),
  keepalive: parsed('a duration of at most 18h, such as 60s', (value) => {
    const ms = parseDuration(value, 1000);
    return ms !== undefined && ms <= 65_535_000 ? ms : undefined;
  })
    .prefault('60s')
    .meta({ description: 'The longest silence before a ping. A bare number is seconds, and 0 turns pings off.' }),
  max_in_flight: wholeNumber(1, 65_535).optional().meta({
    description: 'The most unacknowledged events on a connection. By default 100, or 20 with QoS 2.',
  }),
  max_message_size: byteSize.optional().meta({
    description: "A larger event fails without being sent. By default the broker's limit, where that is known.",
  }),
  request_timeout: requestTimeout,
});

export type MqttOptions = z.output<typeof mqttOptions>;

export interface Broker {
  readonly host: string;
  readonly port: number;
  readonly tls: boolean;
  /** How messages name it. */
  readonly label: string;
}

export function brokerOf(options: MqttOptions): Broker {
  const { scheme = '', host, port: statedPort } = parseBroker(options.host) ?? { host: options.host };
  const tls = TLS_SCHEMES.includes(scheme) || Boolean(options.ca_file || options.cert_file);
  const port = options.port ?? statedPort ?? (tls ? 8883 : 1883);
  return { host, port, tls, label: `MQTT broker ${host}:${port}` };
}

export function optionsFromUrl(address: string): Record<string, unknown> {
  const [, scheme, login, host, topic] = /^(\w+):\/\/(?:([^/]*)@)?([^/]+)\/?(.*)$/s.exec(address) ?? [];
  if (!host) throw new InputError('expected mqtt://HOST[:PORT]/TOPIC, or mqtts:// for TLS');
  const [username, ...password] = login?.split(':').map(decodeUrlPart) ?? [];
  return {
    host: `${scheme}://${host}`,
    ...(topic && { topic: decodeUrlPart(topic) }),
    ...(username && { username }),
    ...(password.length > 0 && { password: password.join(':') }),
  };
}
