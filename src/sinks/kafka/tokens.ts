// Bearer tokens for SASL OAUTHBEARER. Each login gets a new one, so none is used after it has expired.
import { fieldOf } from '../../core/columns.ts';
import { show } from '../../core/errors.ts';
import { SinkError } from '../../core/sink.ts';
import { awsCredentials, awsFailure } from '../aws.ts';
import { networkFailure } from '../network.ts';
import type { KafkaOptions } from './options.ts';
import { mskRegion } from './security.ts';

async function mskToken(options: KafkaOptions): Promise<string> {
  const signer = await import('aws-msk-iam-sasl-signer-js');
  const region = mskRegion(options);
  const credentials = awsCredentials(options);
  try {
    const signed = credentials
      ? signer.generateAuthTokenFromCredentialsProvider({ region, awsCredentialsProvider: async () => credentials })
      : signer.generateAuthToken({ region });
    return (await signed).token;
  } catch (error) {
    throw awsFailure(error, 'Kafka (MSK IAM)');
  }
}

/** The client credentials grant of RFC 6749, section 4.4. */
async function grantedToken(url: URL, options: KafkaOptions, signal: AbortSignal): Promise<string> {
  const destination = `Kafka's token endpoint ${url.origin}${url.pathname}`;
  const client = [options.oauth_client_id, options.oauth_client_secret].map((part) => encodeURIComponent(part ?? ''));
  const body = new URLSearchParams({ grant_type: 'client_credentials' });
  if (options.oauth_scope) body.set('scope', options.oauth_scope);
  const headers = { authorization: `Basic ${btoa(client.join(':'))}`, accept: 'application/json' };

  const response = await fetch(url, { method: 'POST', headers, body, redirect: 'manual', signal }).catch((error) => {
    // The error's own text may quote a password in the URL.
    throw (
      networkFailure(error, destination, 'name its CA in NODE_EXTRA_CA_CERTS') ??
      new SinkError(`${destination}: the request failed; check oauth_token_url`, 'retry')
    );
  });
  const answer: unknown = await response.json().catch(() => undefined);
  const token = fieldOf(answer, 'access_token');
  if (response.ok && typeof token === 'string') return token;

  const reason = fieldOf(answer, 'error');
  const outcome = `${destination} gave no token (HTTP ${response.status}${reason ? `, ${show(reason)}` : ''})`;
  if (response.status >= 500 || [408, 429].includes(response.status)) throw new SinkError(outcome, 'retry');
  throw new SinkError(`${outcome}; check oauth_token_url, oauth_client_id and oauth_client_secret`, 'stop');
}

export async function bearerToken(options: KafkaOptions, signal: AbortSignal): Promise<string> {
  if (options.oauth_token) return options.oauth_token.trim();
  return options.oauth_token_url ? grantedToken(new URL(options.oauth_token_url), options, signal) : mskToken(options);
}
