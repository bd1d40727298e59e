import { InputError } from '../core/errors.ts';

/** Undoes percent-encoding. The error does not quote the text, which may be a password. */
export function decodeUrlPart(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    throw new InputError('the URL has a "%" that is not followed by a character code; write "%25" for "%"');
  }
}

/** What stands between `scheme://` and the first slash, and what follows that slash. An empty part is undefined. */
export function splitAddress(address: string): { authority?: string; path?: string } {
  const [, authority, path] = /^[^:]*:(?:\/\/)?([^/]*)\/?(.*)$/s.exec(address) ?? [];
  return { authority: authority || undefined, path: path ? decodeUrlPart(path) : undefined };
}

export interface HostAddress {
  /** In lower case, without the colon. */
  readonly scheme?: string;
  /** An IPv6 address is without its brackets. */
  readonly host: string;
  readonly port?: number;
}

const HOST_ADDRESS = /^(?:([a-z]+):\/\/)?(?:\[([\da-f:.]+)\]|([\w.-]+))(?::(\d{1,5}))?\/?$/i;

/** Reads `[scheme://]host[:port]`. */
export function parseHostAddress(text: string): HostAddress | undefined {
  const match = HOST_ADDRESS.exec(text.trim());
  if (!match) return undefined;
  const port = match[4] === undefined ? undefined : Number(match[4]);
  if (port !== undefined && (port < 1 || port > 65_535)) return undefined;
  return { scheme: match[1]?.toLowerCase(), host: match[2] ?? match[3], port };
}
