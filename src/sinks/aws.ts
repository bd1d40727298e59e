// Options, client settings and errors for every sink on the AWS SDK.
import type { NodeHttpHandler } from '@smithy/node-http-handler';
import type { z } from 'zod';
import { InputError, messageOf } from '../core/errors.ts';
import { parsed, text } from '../core/options.ts';
import { SinkError } from '../core/sink.ts';
import { httpUrl, networkFailure, requestTimeout } from './network.ts';

const region = parsed('a region such as us-east-1', (value) =>
  /^[a-z\d]+(-[a-z\d]+)*$/i.test(String(value)) ? String(value) : undefined,
);

/** To be spread into a sink's options. */
export const awsOptions = {
  region: region.optional().meta({ description: "The region. By default AWS_REGION, or the profile's." }),
  endpoint: httpUrl.optional().meta({ description: 'Another address than that of AWS. By default AWS_ENDPOINT_URL.' }),
  access_key_id: text.optional().meta({ description: 'With secret_access_key, replaces the usual AWS credentials.' }),
  secret_access_key: text.optional().meta({ description: 'The secret of access_key_id.', secret: true }),
  session_token: text.optional().meta({ description: 'The token of temporary credentials.', secret: true }),
  request_timeout: requestTimeout,
};

type AwsOptions = z.output<z.ZodObject<typeof awsOptions>>;

interface AwsCredentials {
  readonly accessKeyId: string;
  readonly secretAccessKey: string;
  readonly sessionToken?: string;
}

interface AwsClientConfig {
  readonly region?: string;
  readonly endpoint?: string;
  readonly credentials?: AwsCredentials;
  readonly maxAttempts: number;
  readonly requestHandler: NodeHttpHandler;
}

/** The credentials that the options state, if any. Call it in `create`: it throws an InputError for half a pair. */
export function awsCredentials(options: AwsOptions): AwsCredentials | undefined {
  const { access_key_id: accessKeyId, secret_access_key: secretAccessKey, session_token: sessionToken } = options;
  if (accessKeyId && secretAccessKey) return { accessKeyId, secretAccessKey, sessionToken };
  if (!accessKeyId && !secretAccessKey && !sessionToken) return undefined;
  throw new InputError('give both access_key_id and secret_access_key, or neither to use the usual AWS credentials');
}

/** The settings of one client. The client's `destroy()` closes its sockets. */
export async function awsClientConfig(options: AwsOptions): Promise<AwsClientConfig> {
  // The SDK's notice about its future releases would break up the log, and the versions in use are pinned.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
  const { NodeHttpHandler } = await import('@smithy/node-http-handler');
  return {
    region: options.region,
    endpoint: options.endpoint,
    credentials: awsCredentials(options),
    maxAttempts: 1,
    // Kinesis would otherwise open an HTTP/2 connection per request, and a timeout would only be logged.
    requestHandler: new NodeHttpHandler({ requestTimeout: options.request_timeout, throwOnRequestTimeout: true }),
  };
}

const PASSING = /Throttl|ThroughputExceeded|LimitExceeded|SlowDown|TooManyRequests|Timeout|AbortError|Skewed/;
const BAD_CREDENTIALS = /Credentials|Token|Signature|InvalidAccessKeyId|UnrecognizedClient/;
const CREDENTIALS_MEND = 'set AWS_PROFILE, or AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or log in again';

/**
 * Classifies an error of the SDK. `destination` opens the message, and `mends` says what to do, by the error's name.
 * What is not known to pass stops the sink.
 */
export function awsFailure(
  error: unknown,
  destination: string,
  mends: Readonly<Record<string, string>> = {},
): SinkError {
  if (error instanceof SinkError) return error;
  const network = networkFailure(error, destination, 'check the endpoint, or name its CA in NODE_EXTRA_CA_CERTS');
  if (network) return network;

  const { name = 'Error', $metadata } = error as { name?: string; $metadata?: { httpStatusCode?: number } };
  const status = $metadata?.httpStatusCode ?? 0;
  const passing = PASSING.test(name) || status === 408 || status === 429 || (status >= 500 && status !== 501);
  // A message about a signature goes on to quote the signed request, session token included.
  const [detail] = messageOf(error).split('\n');
  let mend: string | undefined = mends[name];
  if (BAD_CREDENTIALS.test(name)) mend ??= CREDENTIALS_MEND;
  else if (detail === 'Region is missing') mend ??= 'set the option region, or AWS_REGION';
  else if (name === 'SyntaxError') mend ??= "the answer is not the service's, so check the endpoint";
  else if (status === 403 || name.startsWith('AccessDenied')) mend ??= 'check the credentials and their IAM policy';
  const cause = name === 'Error' ? detail : `${name}: ${detail}`;
  const message = `${destination}: ${cause.replace(/\.$/, '')}${mend ? `; ${mend}` : ''}`;
  return new SinkError(message, passing ? 'retry' : 'stop', { cause: error });
}
