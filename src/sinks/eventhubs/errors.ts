import { messageOf } from '../../core/errors.ts';
import { type Recovery, SinkError } from '../../core/sink.ts';
import { codeOf, networkFailure } from '../network.ts';

const NOT_FOUND = 'create the hub, or check its name';
const LOGIN = 'run "az login", or give a connection_string';

/** By the SDK's code. Its own `retryable` is no guide: it is true for a wrong key, and false for a used-up quota. */
const OUTCOMES: Readonly<Record<string, readonly [Recovery, mend?: string]>> = {
  ServerBusyError: ['retry', 'lower the rate, or add throughput units'],
  QuotaExceededError: ['retry', 'lower the rate, or raise the quota'],
  SenderBusyError: ['retry', 'lower the concurrency'],
  MessageTooLargeError: ['fail'],
  ArgumentError: ['fail'],
  ArgumentOutOfRangeError: ['fail'],
  DecodeError: ['fail'],
  InvalidFieldError: ['fail'],
  UnauthorizedError: ['stop', 'check the key and its Send right, or grant the role Azure Event Hubs Data Sender'],
  ServiceCommunicationError: ['stop', NOT_FOUND],
  MessagingEntityNotFoundError: ['stop', NOT_FOUND],
  MessagingEntityDisabledError: ['stop', 'enable the hub'],
  InvalidOperationError: ['stop'],
  NotImplementedError: ['stop'],
};

/** Classifies an error of the SDK. What is not known gets a new connection, which is how AMQP recovers. */
export function eventHubsFailure(thrown: unknown, destination: string): SinkError {
  if (thrown instanceof SinkError) return thrown;
  // The SDK's AggregateError has neither a message nor a code of its own.
  const error = thrown instanceof AggregateError ? thrown.errors.at(-1) : thrown;
  const network = networkFailure(error, destination, 'check the endpoint, or name its CA in NODE_EXTRA_CA_CERTS');
  if (network)
    return new SinkError(network.message, network.recovery === 'stop' ? 'stop' : 'reconnect', { cause: error });

  const isLogin = error instanceof Error && /Credential|Authentication/.test(error.name);
  const [recovery, mend] = isLogin ? (['stop', LOGIN] as const) : (OUTCOMES[codeOf(error)] ?? ['reconnect']);
  // What follows the first sentences is a tracking id, which would make each message a new one.
  const [detail] = messageOf(error).split(/\.?\s*(?:\n|TrackingId:|Reference:|$)/);
  const cause = [codeOf(error), detail].filter(Boolean).join(': ');
  return new SinkError(`${destination}: ${cause}${mend ? `; ${mend}` : ''}`, recovery, { cause: error });
}
