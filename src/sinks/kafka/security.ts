// What the TLS and SASL options mean together.
import { createSecureContext, type SecureContext } from 'node:tls';
import { InputError, messageOf, Problems } from '../../core/errors.ts';
import { SinkError } from '../../core/sink.ts';
import { readTextFile } from '../../core/text.ts';
import { awsCredentials } from '../aws.ts';
import type { KafkaOptions } from './options.ts';

type Mechanism = NonNullable<KafkaOptions['sasl']>;
type OptionName = keyof KafkaOptions;

const TLS_OPTIONS: OptionName[] = ['ca_file', 'cert_file', 'key_file', 'key_password'];
const PASSWORD_OPTIONS: OptionName[] = ['username', 'password'];
const CLIENT_CREDENTIALS: OptionName[] = ['oauth_token_url', 'oauth_client_id', 'oauth_client_secret'];
const OPTIONS_OF: Readonly<Record<Mechanism, OptionName[]>> = {
  plain: PASSWORD_OPTIONS,
  'scram-sha-256': PASSWORD_OPTIONS,
  'scram-sha-512': PASSWORD_OPTIONS,
  oauthbearer: ['oauth_token', ...CLIENT_CREDENTIALS, 'oauth_scope', 'oauth_extensions'],
  'msk-iam': ['region', 'access_key_id', 'secret_access_key', 'session_token'],
};

export function mechanismOf(options: KafkaOptions): Mechanism | undefined {
  if (options.sasl) return options.sasl;
  if (options.oauth_token || options.oauth_token_url) return 'oauthbearer';
  return options.username || options.password ? 'plain' : undefined;
}

export function usesTls(options: KafkaOptions): boolean {
  return options.tls ?? (mechanismOf(options) !== undefined || TLS_OPTIONS.some((name) => options[name]));
}

export function mskRegion({ region, brokers }: KafkaOptions): string {
  const inHostName = /\.kafka(?:-serverless)?\.([a-z\d-]+)\.amazonaws\.com/i.exec(brokers[0].host)?.[1];
  const found = region ?? inHostName ?? process.env.AWS_REGION;
  if (!found) throw new InputError('sasl=msk-iam needs the option region, or AWS_REGION');
  return found;
}

/** Throws an InputError if an option is missing or would have no effect. */
export function checkSecurity(options: KafkaOptions): void {
  const problems = new Problems();
  const mechanism = mechanismOf(options);
  const given = (names: OptionName[]): OptionName[] => names.filter((name) => options[name]);
  const need = (who: string, names: OptionName[]): void => {
    const missing = names.filter((name) => !options[name]);
    if (missing.length > 0) problems.add(`${who} needs ${missing.join(' and ')}`);
  };

  if (!usesTls(options)) for (const name of given(TLS_OPTIONS)) problems.add(`${name} has no effect with tls=false`);
  for (const name of given(['cert_file', 'key_file', 'key_password']).slice(0, 1))
    need(name, ['cert_file', 'key_file']);
  for (const name of given(Object.values(OPTIONS_OF).flat())) {
    if (mechanism && OPTIONS_OF[mechanism].includes(name)) continue;
    const users = Object.entries(OPTIONS_OF).flatMap(([user, names]) => (names.includes(name) ? [user] : []));
    problems.add(`${name} has an effect only with sasl=${users.join(' or ')}`);
  }
  if (mechanism === 'oauthbearer') {
    if (!options.oauth_token) need('sasl=oauthbearer without oauth_token', CLIENT_CREDENTIALS);
    else if (given(CLIENT_CREDENTIALS).length > 0) problems.add('give oauth_token or client credentials, not both');
  } else if (mechanism === 'msk-iam') {
    problems.attempt(() => mskRegion(options));
    problems.attempt(() => awsCredentials(options));
  } else if (mechanism) {
    need(`sasl=${mechanism}`, PASSWORD_OPTIONS);
  }
  problems.throwIfAny();
}

function readPem(option: string, path: string | undefined, label: string): string | undefined {
  if (!path) return undefined;
  const pem = readTextFile(path, { file: option });
  if (pem.includes(`${label}-----`)) return pem;
  throw new InputError(`${path} holds no PEM ${label.toLowerCase()}; convert a JKS, PKCS#12 or DER file first`, {
    file: option,
  });
}

/** Reads the certificate files. Undefined without TLS. */
export function loadTls(options: KafkaOptions): SecureContext | undefined {
  if (!usesTls(options)) return undefined;
  try {
    return createSecureContext({
      ca: readPem('ca_file', options.ca_file, 'CERTIFICATE'),
      cert: readPem('cert_file', options.cert_file, 'CERTIFICATE'),
      key: readPem('key_file', options.key_file, 'PRIVATE KEY'),
      passphrase: options.key_password,
    });
  } catch (error) {
    const mend = error instanceof InputError ? '' : '; check that key_file belongs to cert_file, and key_password';
    throw new SinkError(`Kafka: ${messageOf(error)}${mend}`, 'stop', { cause: error });
  }
}
