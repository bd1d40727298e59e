import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';

export function isLoopback(host: string): boolean {
  return /^(localhost|127(\.\d{1,3}){3}|\[?::1\]?)$/i.test(host);
}

/** Who may steer the daemon. A token is needed if the user set one, and on any address but loopback. */
export class Access {
  readonly host: string;
  /** A token that the user has yet to be told. */
  readonly drawnToken: string | undefined;
  readonly #digest: Buffer | undefined;

  constructor(host: string, token: string | undefined) {
    this.host = host;
    this.drawnToken = token === undefined && !isLoopback(host) ? randomBytes(24).toString('base64url') : undefined;
    const secret = token ?? this.drawnToken;
    this.#digest = secret === undefined ? undefined : digestOf(secret);
  }

  get needsToken(): boolean {
    return this.#digest !== undefined;
  }

  accepts(token: string | undefined): boolean {
    return !this.#digest || (token !== undefined && timingSafeEqual(digestOf(token), this.#digest));
  }
}

function digestOf(text: string): Buffer {
  return createHash('sha256').update(text).digest();
}
