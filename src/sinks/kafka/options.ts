import { z } from 'zod';
import { InputError, show } from '../../core/errors.ts';
import { flag, parsed, text, wholeNumber } from '../../core/options.ts';
import { parseBytes } from '../../core/units.ts';
import { decodeUrlPart, parseHostAddress } from '../address.ts';
import { awsOptions } from '../aws.ts';
import { httpUrl, requestTimeout } from '../network.ts';

export interface Address {
  readonly host: string;
  readonly port: number;
}

const DEFAULT_PORT = 9092;
/** A broker's default for `message.max.bytes`. */
const DEFAULT_MAX_MESSAGE_BYTES = 1_048_588;

export const TOPIC_RULE = 'up to 249 letters, digits, ".", "_" and "-"';

export function isTopicName(name: string): boolean {
  return /^[\w.-]{1,249}$/.test(name) && name !== '.' && name !== '..';
}

export function formatAddress({ host, port }: Address): string {
  return host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`;
}

/** Reads `host`, `host:port` or `[::1]:port`, also after a listener's name such as `SASL_SSL://`. */
function parseAddress(value: string): Address | undefined {
  const address = parseHostAddress(value.replace(/^\s*\w+:\/\//, ''));
  return address && { host: address.host, port: address.port ?? DEFAULT_PORT };
}

const brokers = z
  .union([z.string(), z.array(z.string())], { error: 'expected host:port, or a list of them' })
  .transform((value, context) => {
    const items = [value].flat().flatMap((item) => item.split(','));
    const addresses = items.filter((item) => item.trim() !== '').map(parseAddress);
    if (addresses.length > 0 && addresses.every((address) => address !== undefined)) return addresses;
    // What stands before an @ would be a password.
    const found = show(items.join(',').replace(/^.*@/s, '***@'));
    context.addIssue({ code: 'custom', message: `expected host:port, or several with commas, found ${found}` });
    return z.NEVER;
  });

/** One of `choices`, in any letter case and with `_` for `-`. */
function oneOf<const T extends string>(choices: readonly T[], aliases: Readonly<Record<string, NoInfer<T>>> = {}) {
  return parsed(`one of ${choices.join(', ')}`, (value) => {
    const word = String(value).trim().toLowerCase().replaceAll('_', '-');
    return Object.hasOwn(aliases, word) ? aliases[word] : choices.find((choice) => choice === word);
  });
}

const topic = parsed(`a topic name of ${TOPIC_RULE}`, (value) =>
  isTopicName(String(value)) ? String(value) : undefined,
);

const messageBytes = parsed('a size from 1KiB to 64MiB', (value) => {
  const bytes = parseBytes(value) ?? 0;
  return bytes >= 2 ** 10 && bytes <= 2 ** 26 ? bytes : undefined;
});

const extensions = parsed('name=value pairs with commas between them', (value) => {
  const pairs = String(value)
    .trim()
    .split(/\s*,\s*/);
  return pairs.every((pair) => /^[a-z]+=[ -~]+$/i.test(pair)) ? pairs : undefined;
});

const clientId = parsed('text of up to 255 characters', (value) =>
  String(value).length <= 255 ? String(value) : undefined,
);

export const kafkaOptions = z.strictObject({
  brokers: brokers.meta({ description: 'Brokers to start from, as host:port. The default port is 9092.' }),
  topic: topic.optional().meta({ description: "The topic for all events. By default each Master's own." }),
  partitions: wholeNumber(1, 100_000)
    .optional()
    .meta({ description: "Partitions of a topic that has to be created. By default the broker's choice." }),
  replication: wholeNumber(1, 32_767)
    .optional()
    .meta({ description: "Replicas of a topic that has to be created. By default the broker's choice." }),
  acks: oneOf(['all', '1', '0'], { '-1': 'all' })
    .prefault('all')
    .meta({ description: 'Who must have an event before it counts as delivered: all, 1 (the leader) or 0 (nobody).' }),
  compression: oneOf(['none', 'gzip', 'snappy', 'lz4', 'zstd'])
    .prefault('none')
    .meta({ description: 'none, gzip, snappy, lz4 or zstd.' }),
  timestamp: oneOf(['send', 'event'])
    .prefault('send')
    .meta({ description: "A record's timestamp: send (the time of sending) or event (the simulated time)." }),
  max_message_bytes: messageBytes
    .prefault(DEFAULT_MAX_MESSAGE_BYTES)
    .meta({ description: 'The largest record batch, before compression. An event that does not fit fails.' }),
  client_id: clientId.prefault('headwater').meta({ description: 'The name that brokers log and apply quotas to.' }),
  request_timeout: requestTimeout,

  tls: flag.optional().meta({ description: 'Use TLS. On by default with SASL or a certificate file.' }),
  ca_file: text
    .optional()
    .meta({ description: "PEM certificates to trust, in place of Node's own list.", localFile: true }),
  cert_file: text.optional().meta({ description: 'A PEM client certificate, for mutual TLS.', localFile: true }),
  key_file: text.optional().meta({ description: 'The PEM private key of cert_file.', localFile: true }),
  key_password: text.optional().meta({ description: 'The passphrase of key_file.', secret: true }),

  sasl: oneOf(['plain', 'scram-sha-256', 'scram-sha-512', 'oauthbearer', 'msk-iam'], { 'aws-msk-iam': 'msk-iam' })
    .optional()
    .meta({
      description: 'plain (the default with a username), scram-sha-256, scram-sha-512, oauthbearer or msk-iam.',
    }),
  username: text.optional().meta({ description: 'The SASL user name, or API key.' }),
  password: text.optional().meta({ description: 'The SASL password, or API secret.', secret: true }),
  oauth_token: text.optional().meta({ description: 'A fixed bearer token for oauthbearer.', secret: true }),
  oauth_token_url: httpUrl.optional().meta({ description: 'Where client credentials are exchanged for a token.' }),
  oauth_client_id: text.optional().meta({ description: 'The client id for oauth_token_url.' }),
  oauth_client_secret: text.optional().meta({ description: 'The client secret for oauth_token_url.', secret: true }),
  oauth_scope: text.optional().meta({ description: 'The scope to ask oauth_token_url for.' }),
  oauth_extensions: extensions
    .optional()
    .meta({ description: 'SASL extensions, such as logicalCluster=lkc-1,identityPoolId=pool-1.' }),
  region: awsOptions.region.meta({
    description: "The AWS region for msk-iam. By default the one in the broker's name, or AWS_REGION.",
  }),
  access_key_id: awsOptions.access_key_id,
  secret_access_key: awsOptions.secret_access_key,
  session_token: awsOptions.session_token,
});

export type KafkaOptions = z.output<typeof kafkaOptions>;

/** Reads `kafka://[USER[:PASSWORD]@]HOST[:PORT][,...][/TOPIC]`. */
export function optionsFromUrl(address: string): Record<string, unknown> {
  // No host or topic has an @, so the last one ends the password, whatever that holds.
  const [, user, password, hosts, path] =
    /^(?:kafka:)?(?:\/\/)?(?:([^:]*)(?::(.*))?@)?([^/]*)(?:\/(.*))?$/is.exec(address) ?? [];
  if (!hosts) throw new InputError('expected a Kafka URL such as kafka://localhost:9092/events');
  const parts = Object.entries({ brokers: hosts, topic: path, username: user, password });
  return Object.fromEntries(parts.filter(([, part]) => part).map(([name, part]) => [name, decodeUrlPart(part)]));
}
