// Kafka's error codes, and what to tell the user about a connection that failed.
import { messageOf } from '../../core/errors.ts';
import { SinkError } from '../../core/sink.ts';
import { codeOf, networkFailure } from '../network.ts';
import type { KafkaOptions } from './options.ts';
import { mechanismOf, usesTls } from './security.ts';

export const Code = {
  NONE: 0,
  OFFSET_OUT_OF_RANGE: 1,
  UNKNOWN_TOPIC_OR_PARTITION: 3,
  LEADER_NOT_AVAILABLE: 5,
  MESSAGE_TOO_LARGE: 10,
  INVALID_TOPIC: 17,
  RECORD_LIST_TOO_LARGE: 18,
  INVALID_REQUIRED_ACKS: 21,
  TOPIC_AUTHORIZATION_FAILED: 29,
  CLUSTER_AUTHORIZATION_FAILED: 31,
  INVALID_TIMESTAMP: 32,
  UNSUPPORTED_SASL_MECHANISM: 33,
  ILLEGAL_SASL_STATE: 34,
  TOPIC_ALREADY_EXISTS: 36,
  INVALID_PARTITIONS: 37,
  INVALID_REPLICATION_FACTOR: 38,
  POLICY_VIOLATION: 44,
  OUT_OF_ORDER_SEQUENCE_NUMBER: 45,
  DUPLICATE_SEQUENCE_NUMBER: 46,
  INVALID_PRODUCER_EPOCH: 47,
  UNKNOWN_PRODUCER_ID: 59,
  UNSUPPORTED_COMPRESSION_TYPE: 76,
  INVALID_RECORD: 87,
} as const;

/** What to do about the codes that no retry will mend. */
const MENDS: Readonly<Record<number, string>> = {
  [Code.INVALID_TOPIC]: 'choose another topic',
  [Code.INVALID_REQUIRED_ACKS]: 'choose another value of acks',
  [Code.TOPIC_AUTHORIZATION_FAILED]: "check the topic's name and this user's ACLs",
  [Code.CLUSTER_AUTHORIZATION_FAILED]: "check this user's ACLs",
  [Code.INVALID_PARTITIONS]: 'change the option partitions',
  [Code.INVALID_REPLICATION_FACTOR]: 'set the option replication to at most the number of brokers',
  [Code.POLICY_VIOLATION]: 'change the options partitions and replication, or create the topic yourself',
  [Code.UNSUPPORTED_COMPRESSION_TYPE]: 'choose another compression',
};

export interface CodeInfo {
  readonly code: number;
  readonly type: string;
  readonly message: string;
  readonly retriable: boolean;
}

/** An error code in a broker's answer. */
export class BrokerError extends SinkError {
  constructor(subject: string, { code, type, message, retriable }: CodeInfo, detail?: string | null) {
    const mend = MENDS[code];
    const cause = `${(detail || message).replace(/\.$/, '')} (${type})`;
    super(`Kafka ${subject}: ${cause}${mend ? `; ${mend}` : ''}`, mend ? 'stop' : retriable ? 'retry' : 'fail');
  }
}

/** How far a connection had come: the step that it was taking when it failed. */
export type Stage = 'dialling' | 'tls' | 'greeting' | 'login' | 'first request' | 'working';

/** The `code` of the error that stands for a TLS alert on a connection without TLS. */
export const PEER_SPEAKS_TLS = 'PEER_SPEAKS_TLS';

const LOGIN_MENDS: Readonly<Record<string, string>> = {
  plain: 'check username and password',
  oauthbearer: "check the token's audience, issuer and expiry",
  'msk-iam': 'check the AWS credentials, the region and the kafka-cluster:Connect permission',
};

function loginFailure(error: unknown, options: KafkaOptions): string {
  const mechanism = mechanismOf(options) ?? '';
  const code = Number(codeOf(error));
  if (code === Code.ILLEGAL_SASL_STATE)
    return 'this listener takes no login; remove the SASL options or use another port';
  if (code === Code.UNSUPPORTED_SASL_MECHANISM) {
    return `this listener does not offer sasl=${mechanism}; set sasl to a mechanism that it has enabled`;
  }
  const reason = messageOf(error).replace(/^(.*?authentication failed:? )+/is, '');
  return `the login was refused (${reason}); ${LOGIN_MENDS[mechanism] ?? 'check username, password and sasl'}`;
}

/** A broker hangs up on a client with the wrong security settings. So does one that is stopping, so this is a hint. */
function hangUpHint(stage: Stage, options: KafkaOptions): string | undefined {
  if (stage === 'tls') return 'during the TLS handshake; if this listener has no TLS, set tls=false';
  if (stage === 'greeting') {
    const mend = usesTls(options) ? 'wants a client certificate, set cert_file and key_file' : 'uses TLS, set tls=true';
    return `before any answer; check that this is Kafka's port, and if it ${mend}`;
  }
  if (stage !== 'first request' || mechanismOf(options)) return undefined;
  return 'at the first request; if this listener wants a login, set username and password';
}

export function connectionFailure(error: unknown, destination: string, stage: Stage, options: KafkaOptions): SinkError {
  if (error instanceof SinkError) return error;
  const failure = (text: string, recovery: 'retry' | 'stop'): SinkError =>
    new SinkError(`${destination}: ${text}`, recovery, { cause: error });
  const code = codeOf(error);
  if (code === PEER_SPEAKS_TLS) return failure('this listener uses TLS; set tls=true', 'stop');
  const hint = ['ECONNRESET', 'EPIPE'].includes(code) && hangUpHint(stage, options);
  if (hint) return failure(`the connection was closed ${hint}`, 'retry');

  let tlsMend = 'name the authority that signed its certificate in ca_file';
  if (code.includes('ALTNAME')) tlsMend = 'use a host name that its certificate lists';
  else if (code.includes('ALERT')) tlsMend = 'set cert_file and key_file to a client certificate that it trusts';
  else if (code.includes('WRONG_VERSION')) tlsMend = 'if this listener has no TLS, set tls=false';
  const network = networkFailure(error, destination, tlsMend);
  // Settings that have worked are not at fault, so the next connection decides whether the trouble lasts.
  if (network) return stage === 'working' ? new SinkError(network.message, 'retry', { cause: error }) : network;
  return stage === 'login' ? failure(loginFailure(error, options), 'stop') : failure(messageOf(error), 'retry');
}
