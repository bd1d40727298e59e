// What the sinks that speak over a network have in common.
import { once } from 'node:events';
import { connect } from 'node:net';
import { messageOf } from '../core/errors.ts';
import { parsed } from '../core/options.ts';
import { SinkError } from '../core/sink.ts';
import { parseDuration } from '../core/units.ts';

const LONGEST_TIMEOUT_MS = 3_600_000;

export const requestTimeout = parsed('a duration from 1ms to 1h', (value) => {
  const ms = parseDuration(value);
  return ms !== undefined && ms >= 1 && ms <= LONGEST_TIMEOUT_MS ? Math.round(ms) : undefined;
})
  .prefault('30s')
  .meta({ description: 'How long to wait for an answer before the request is made again.' });

export const httpUrl = parsed('a URL such as http://HOST:PORT or https://HOST', (value) =>
  /^https?:\/\//i.test(String(value)) && URL.canParse(String(value)) ? String(value) : undefined,
);

const NETWORK_ERRORS: Readonly<Record<string, string>> = {
  ECONNREFUSED: 'the connection was refused; check the address and that the service runs',
  ECONNRESET: 'the connection was lost',
  ECONNABORTED: 'the connection was lost',
  EPIPE: 'the connection was lost',
  ETIMEDOUT: 'the connection timed out',
  EHOSTUNREACH: 'there is no route to the host',
  ENETUNREACH: 'the network is unreachable',
  ENETDOWN: 'the network is down',
  EADDRNOTAVAIL: 'no local address or port is free',
  EMFILE: 'too many sockets and files are open; raise the limit with ulimit -n',
  ENOTFOUND: 'the host name is not known; check its spelling',
  EAI_AGAIN: 'the host name could not be looked up',
};

const TLS_CODE = /CERT|^ERR_(SSL|TLS|OSSL)_|^UNABLE_TO_|^EPROTO$/;

/** The `code` of an error, or of the first of its causes that has one. */
export function codeOf(error: unknown): string {
  if (!(error instanceof Error)) return '';
  if ('code' in error && error.code !== undefined) return String(error.code);
  return codeOf(error instanceof AggregateError ? error.errors[0] : error.cause);
}

/** A failure of the network, which may pass, or of TLS, which will not. Undefined for any other error. */
export function networkFailure(error: unknown, destination: string, tlsMend: string): SinkError | undefined {
  const code = codeOf(error);
  if (Object.hasOwn(NETWORK_ERRORS, code)) {
    return new SinkError(`${destination}: ${NETWORK_ERRORS[code]} (${code})`, 'retry', { cause: error });
  }
  if (!TLS_CODE.test(code)) return undefined;
  // OpenSSL puts its reason between the name of a function and that of a source file.
  const reason = /SSL routines:[^:]*:([^:]+)/.exec(messageOf(error))?.[1] ?? messageOf(error).trim();
  return new SinkError(`${destination}: TLS failed: ${reason} (${code}); ${tlsMend}`, 'stop', { cause: error });
}

/** Settles as `work` does, or rejects with a retryable error once `signal` aborts. For calls that cannot be cancelled. */
export function unlessAborted<T>(work: Promise<T>, signal: AbortSignal, destination: string): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(new SinkError(`${destination}: time ran out`, 'retry'));
    if (signal.aborted) abort();
    signal.addEventListener('abort', abort);
    work.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
  });
}

/** Opens a TCP connection and closes it again. It rejects with the socket's own error. */
export async function probePort(
  address: { readonly host: string; readonly port: number },
  timeoutMs: number,
  signal: AbortSignal,
): Promise<void> {
  const socket = connect({ host: address.host, port: address.port, timeout: timeoutMs });
  socket.on('timeout', () => socket.destroy(Object.assign(new Error('timed out'), { code: 'ETIMEDOUT' })));
  try {
    await once(socket, 'connect', { signal });
  } finally {
    socket.destroy();
  }
}
