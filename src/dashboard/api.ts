import type { Finding } from './replies.ts';

const STORED_AS = 'headwater-token';
const READ_TIMEOUT_MS = 5000;
/** A change may have to wait for a slow sink, or for a schema to be tried. */
const CHANGE_TIMEOUT_MS = 60_000;

/** The daemon answered, and said no. */
export class Refusal extends Error {
  readonly status: number;
  readonly findings: readonly Finding[];

  constructor(status: number, { error, errors }: { error: string; errors?: Finding[] }) {
    super(error);
    this.status = status;
    this.findings = errors ?? [];
  }
}

/** Keeps the digits of a 64-bit integer, in browsers that can. */
function exactly(_key: string, value: unknown, context?: { source?: string }): unknown {
  const { rawJSON } = JSON as { rawJSON?(text: string): unknown };
  const isRounded = Number.isInteger(value) && !Number.isSafeInteger(value);
  return isRounded && rawJSON && context?.source ? rawJSON(context.source) : value;
}

/** The daemon's HTTP port. Paths are relative, so the page also works under a proxy's prefix. */
export class Api {
  /** Called after each change, so that the page shows it at once. */
  onChange = (): void => {};

  /** It lasts as long as the tab. */
  set token(token: string) {
    sessionStorage.setItem(STORED_AS, token);
  }

  get hasToken(): boolean {
    return sessionStorage.getItem(STORED_AS) !== null;
  }

  /** Rejects with a Refusal, or with an Error if no answer came from the daemon. */
  async request(method: string, path: string, body?: string, more: Record<string, string> = {}) {
    const token = sessionStorage.getItem(STORED_AS);
    const headers = token === null ? more : { ...more, authorization: `Bearer ${token}` };
    const signal = AbortSignal.timeout(method === 'GET' ? READ_TIMEOUT_MS : CHANGE_TIMEOUT_MS);
    try {
      const response = await fetch(path, { method, headers, body, signal });
      const text = await response.text();
      if (response.ok) return { text, headers: response.headers };
      throw new Refusal(response.status, JSON.parse(text));
    } catch (error) {
      throw error instanceof Refusal ? error : new Error('the daemon does not answer', { cause: error });
    }
  }

  async json<Reply>(...call: Parameters<Api['request']>): Promise<Reply> {
    return JSON.parse((await this.request(...call)).text, exactly);
  }

  get<Reply>(path: string, query: Record<string, string | number> = {}): Promise<Reply> {
    const search = new URLSearchParams(Object.entries(query).map(([name, value]) => [name, String(value)]));
    return this.json('GET', search.size > 0 ? `${path}?${search}` : path);
  }

  async change<Reply>(...call: Parameters<Api['request']>): Promise<Reply> {
    const reply = await this.json<Reply>(...call);
    this.onChange();
    return reply;
  }
}
