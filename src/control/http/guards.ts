// Keeps web pages and strangers out. It is one hook, so it covers every route, and every path that has none.
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { show } from '../../core/errors.ts';
import { type Access, isLoopback } from '../access.ts';
import { HttpError } from './failure.ts';
import { METHODS } from './route.ts';

/** A page sets a policy of its own in place of this one. */
const SAFE_HEADERS = {
  'content-security-policy': "default-src 'none'; frame-ancestors 'none'",
  'x-content-type-options': 'nosniff',
  'x-frame-options': 'DENY',
  'referrer-policy': 'same-origin',
  'cache-control': 'no-store',
};

/** A hostile name can be made to resolve to loopback. On other addresses names are unknown, and the token decides. */
function checkHost({ headers: { host } }: FastifyRequest, access: Access): void {
  if (host === undefined || !isLoopback(access.host)) return;
  const name = host.replace(/:\d+$/, '');
  if (isLoopback(name) || /^[\w.-]+\.localhost$/i.test(name)) return;
  throw new HttpError(403, `the Host ${show(host)} is not this machine; use localhost, or start with --host`);
}

function isOwnOrigin({ headers }: FastifyRequest): boolean {
  const { origin, host = '', 'sec-fetch-site': site = 'none', 'sec-fetch-mode': mode } = headers;
  if (origin !== undefined) return [`http://${host}`, `https://${host}`].some((own) => own.toLowerCase() === origin);
  // An image or a script is asked for without an Origin. Following a link is harmless.
  return site === 'none' || site === 'same-origin' || mode === 'navigate';
}

function allowOrigin(request: FastifyRequest, reply: FastifyReply, origins: readonly string[]): void {
  const { origin } = request.headers;
  const isMock = /^\/mock(\/|$)/.test(request.routeOptions.url ?? '');
  if (!isMock || origin === undefined || !(origins.includes(origin) || origins.includes('*'))) {
    const mend = isMock ? 'allow it with --cors' : 'only /mock can be opened to other origins';
    throw new HttpError(
      403,
      `a page from ${origin === undefined ? 'another site' : show(origin)} may not call this; ${mend}`,
    );
  }
  reply.headers({
    'access-control-allow-origin': origin,
    'access-control-expose-headers': 'Link, Location, X-Total-Count',
    vary: 'Origin',
  });
}

/** A program sends the token as a bearer. A browser asks its user, and sends it as the password of any name. */
function tokenOf({ headers }: FastifyRequest): string | undefined {
  const [, scheme, value] = /^(bearer|basic) +(.+)$/i.exec(headers.authorization ?? '') ?? [];
  if (scheme?.toLowerCase() !== 'basic') return value;
  const pair = Buffer.from(value, 'base64').toString();
  return pair.slice(pair.indexOf(':') + 1);
}

function checkToken(request: FastifyRequest, reply: FastifyReply, access: Access): void {
  const token = tokenOf(request);
  if (request.routeOptions.config.open || access.accepts(token)) return;
  const isPage = request.headers.accept?.includes('text/html');
  reply.header('www-authenticate', isPage ? 'Basic realm="Headwater", charset="UTF-8"' : 'Bearer realm="Headwater"');
  const mend = isPage ? 'give it as the password, with any user name' : 'send "Authorization: Bearer <token>"';
  throw new HttpError(401, `${token === undefined ? 'this port needs a token' : 'wrong token'}; ${mend}`);
}

/** `origins` may use the mock API from a browser. */
export function addGuards(app: FastifyInstance, access: Access, origins: readonly string[]): void {
  app.addHook('onRequest', async (request, reply) => {
    reply.headers(SAFE_HEADERS);
    checkHost(request, access);
    if (!isOwnOrigin(request)) allowOrigin(request, reply, origins);
    checkToken(request, reply, access);
  });
  // A browser sends no token with its preflight.
  for (const path of ['/mock', '/mock/*']) {
    app.options(path, { config: { open: true } }, (request, reply) => {
      reply.code(204).headers({
        'access-control-allow-methods': METHODS.join(', '),
        'access-control-allow-headers': request.headers['access-control-request-headers'] ?? 'content-type',
        'access-control-max-age': 600,
      });
      reply.send();
    });
  }
}
