// HTTP for the webhook sink. It uses node:http, because fetch cannot close its connections and refuses some ports.
import type { Agent, IncomingMessage, OutgoingHttpHeaders, request } from 'node:http';
import type { Clock } from '../../core/clock.ts';
import { messageOf } from '../../core/errors.ts';
import { type Recovery, SinkError } from '../../core/sink.ts';
import { formatDuration } from '../../core/units.ts';
import { networkFailure, probePort } from '../network.ts';

const TLS_MEND = "check the URL's scheme, or name the server's CA in NODE_EXTRA_CA_CERTS";

/** Statuses that say that no event will ever be taken. */
const MENDS: Readonly<Record<number, string>> = {
  401: 'check the credentials',
  403: 'check the credentials',
  404: 'check the URL',
  405: 'check the URL and the method',
  407: 'a proxy demands credentials',
  410: 'check the URL',
  415: 'choose another format, or set the header Content-Type',
  501: 'check the URL and the method',
};

function judge(status: number): readonly [Recovery, mend?: string] {
  if (status < 400) return ['stop', 'redirects are not followed, so give the final URL'];
  if (status in MENDS) return ['stop', MENDS[status]];
  return [status >= 500 || status === 408 || status === 425 || status === 429 ? 'retry' : 'fail'];
}

/** The wait that a Retry-After header asks for, in seconds or until a date. */
export function parseRetryAfter(header: string | undefined, nowMs: number): number | undefined {
  if (header === undefined) return undefined;
  if (/^\d+(\.\d+)?$/.test(header)) return Number(header) * 1000;
  // HTTP's dates are in GMT, also in the old form that does not say so.
  const until = /^[a-z]{3}/i.test(header) ? Date.parse(header.replace(/( GMT)?$/, ' GMT')) : Number.NaN;
  return Number.isNaN(until) ? undefined : Math.max(0, until - nowMs);
}

interface ClientSettings {
  readonly url: string;
  readonly method: string;
  readonly request_timeout: number;
}

export class WebhookClient {
  readonly #settings: ClientSettings;
  readonly #url: URL;
  /** Only the origin: the rest of a webhook's URL is often its secret. */
  readonly #destination: string;
  readonly #clock: Clock;
  #http!: { readonly agent: Agent; readonly request: typeof request };

  constructor(settings: ClientSettings, clock: Clock) {
    this.#settings = settings;
    this.#url = new URL(settings.url);
    this.#destination = `webhook ${this.#url.origin}`;
    this.#clock = clock;
  }

  /** Makes no request, since any request could be taken for an event. */
  async connect(signal: AbortSignal): Promise<void> {
    const { protocol, hostname, port } = this.#url;
    const secure = protocol === 'https:';
    const { Agent, request } = await (secure ? import('node:https') : import('node:http'));
    this.#http = { agent: new Agent({ keepAlive: true }), request };
    const address = { host: hostname.replace(/^\[|\]$/g, ''), port: Number(port) || (secure ? 443 : 80) };
    await probePort(address, this.#settings.request_timeout, signal).catch((error) => {
      throw this.#failure(error);
    });
  }

  /** Resolves for a 2xx status. A refusal of the body has the recovery `fail`. */
  async send(body: Buffer, headers: OutgoingHttpHeaders, signal: AbortSignal): Promise<void> {
    const response = await this.#exchange(body, headers, signal).catch((error) => {
      throw this.#failure(error);
    });
    const status = response.statusCode ?? 0;
    if (status >= 200 && status < 300) return;
    const [recovery, mend] = judge(status);
    const retryAfterMs = parseRetryAfter(response.headers['retry-after'], this.#clock.now());
    throw new SinkError(`${this.#destination} answered ${status}${mend ? `; ${mend}` : ''}`, recovery, {
      retryAfterMs,
    });
  }

  #exchange(body: Buffer, headers: OutgoingHttpHeaders, signal: AbortSignal): Promise<IncomingMessage> {
    const { method, request_timeout } = this.#settings;
    const { agent, request } = this.#http;
    return new Promise((resolve, reject) => {
      let response: IncomingMessage | undefined;
      let problem: unknown = new Error('the connection was closed without an answer');
      const outgoing = request(this.#url, { method, agent, signal, headers }, (incoming) => {
        // The body is read, so that the connection can be used again, but only the status counts.
        response = incoming.resume();
      });
      const timeOut = (): unknown => outgoing.destroy(new Error(`no answer within ${formatDuration(request_timeout)}`));
      const timer = setTimeout(timeOut, request_timeout);
      outgoing.on('error', (error) => {
        problem = error;
      });
      outgoing.on('close', () => {
        clearTimeout(timer);
        if (response) resolve(response);
        else reject(problem);
      });
      outgoing.end(body);
    });
  }

  #failure(error: unknown): SinkError {
    const other = new SinkError(`${this.#destination}: ${messageOf(error)}`, 'retry', { cause: error });
    return networkFailure(error, this.#destination, TLS_MEND) ?? other;
  }

  close(): void {
    this.#http?.agent.destroy();
  }
}
