// The HTTP port. The daemon loads this file, and with it Fastify, only when the port opens.
import { maxHeaderSize, STATUS_CODES } from 'node:http';
import type { Socket } from 'node:net';
import { type FastifyError, type FastifyInstance, type FastifyReply, fastify } from 'fastify';
import type { Clock } from '../../core/clock.ts';
import { InputError, messageOf, show } from '../../core/errors.ts';
import { toJson } from '../../core/json.ts';
import { listen } from '../../core/listen.ts';
import type { Logger } from '../../core/log.ts';
import { decodeText } from '../../core/text.ts';
import type { Access } from '../access.ts';
import type { Controls } from '../controls.ts';
import { addApiDocs } from './api-docs.ts';
import { commandRoutes } from './command-routes.ts';
import { addDashboard } from './dashboard.ts';
import { failureOf, HttpError, statusOf } from './failure.ts';
import { generateRoute } from './generate.ts';
import { addGuards } from './guards.ts';
import { mockRoutes } from './mock/routes.ts';
import { operationRoutes } from './operations.ts';
import { addRoute, JSON_TYPE, METHODS } from './route.ts';
import { Sandbox } from './sandbox/sandbox.ts';
import { schemaRoutes } from './schema/routes.ts';

const MAX_BODY_BYTES = 2 ** 20;
const MAX_CONNECTIONS = 1024;
const MAX_PARAMETER_LENGTH = 4096;
const REQUEST_TIMEOUT_MS = 30_000;

interface HttpParts {
  readonly controls: Controls;
  readonly access: Access;
  readonly clock: Clock;
  readonly log: Logger;
  /** The origins whose pages may use the mock API. */
  readonly origins: readonly string[];
  /** The modules of `--plugin`, which a changed schema may use as the running one does. */
  readonly plugins: readonly string[];
}

const UNREADABLE: Readonly<Record<string, readonly [number, string]>> = {
  HPE_HEADER_OVERFLOW: [431, `the URL and headers may have ${maxHeaderSize} bytes`],
  ERR_HTTP_REQUEST_TIMEOUT: [408, 'the request took too long to arrive'],
};

/** Answers what never became a request. */
function refuseUnreadable({ code = '' }: NodeJS.ErrnoException, socket: Socket): void {
  const [status, message] = UNREADABLE[code] ?? [400, 'this is the HTTP port, and that was not an HTTP request'];
  const body = toJson(failureOf(new InputError(message)));
  const head = [
    `HTTP/1.1 ${status} ${STATUS_CODES[status]}`,
    `content-type: ${JSON_TYPE}`,
    `content-length: ${body.length}`,
    'connection: close',
  ];
  if (socket.writable) socket.write(`${head.join('\r\n')}\r\n\r\n${body}`);
  socket.destroy();
}

export class HttpPort {
  readonly #parts: HttpParts;
  readonly #app: FastifyInstance;
  readonly #sandbox: Sandbox;

  constructor(parts: HttpParts) {
    const { controls, access, clock, origins, plugins } = parts;
    this.#parts = parts;
    this.#sandbox = new Sandbox(clock);
    const app = fastify({
      bodyLimit: MAX_BODY_BYTES,
      requestTimeout: REQUEST_TIMEOUT_MS,
      routerOptions: { ignoreTrailingSlash: true, maxParamLength: MAX_PARAMETER_LENGTH },
      frameworkErrors: (error, _request, reply) => this.#fail(error, reply),
      clientErrorHandler: refuseUnreadable,
    });
    this.#app = app;
    app.server.maxConnections = MAX_CONNECTIONS;
    // `curl -d` calls its body a form, so each route reads the text in its own way.
    app.removeAllContentTypeParsers();
    app.addContentTypeParser('*', { parseAs: 'buffer' }, async (_request: unknown, body: Buffer) =>
      decodeText(body, 'body'),
    );
    app.setReplySerializer(toJson);
    app.setErrorHandler((error, _request, reply) => this.#fail(error, reply));
    app.setNotFoundHandler(({ method, url }, reply) => this.#fail(this.#noRoute(method, url, reply), reply));
    addGuards(app, access, origins);

    const routes = [
      ...mockRoutes(controls, clock),
      ...schemaRoutes(controls, this.#sandbox, plugins),
      ...commandRoutes(controls),
      generateRoute(this.#sandbox, clock),
      ...operationRoutes(controls),
    ];
    for (const route of routes) addRoute(app, route);
    addApiDocs(app, routes, controls);
    addDashboard(app, controls.simulation, clock);
  }

  /** Gives the port. Throws an InputError. */
  async open(port: number): Promise<number> {
    const { access, log } = this.#parts;
    await this.#app.ready();
    const bound = await listen(this.#app.server, port, access.host, 'HTTP', '--api-port');
    this.#app.server.on('error', (error) => log.warn(`could not accept a connection: ${error.message}`));
    return bound;
  }

  async close(): Promise<void> {
    this.#app.server.close();
    this.#app.server.closeAllConnections();
    this.#sandbox.close();
    await this.#app.close();
  }

  #noRoute(method: string, url: string, reply: FastifyReply): HttpError {
    const [path] = url.split('?');
    const allowed = METHODS.filter((other) => this.#app.findRoute({ method: other, url: path }));
    if (allowed.length === 0)
      return new HttpError(404, `there is nothing at ${show(path)}; /api-docs lists the routes`);
    reply.header('allow', allowed.join(', '));
    return new HttpError(405, `${show(path)} takes ${allowed.join(', ')}, not ${method}`);
  }

  #fail(thrown: unknown, reply: FastifyReply): void {
    const error = this.#asRefusal(thrown);
    reply
      .code(statusOf(error))
      .type(JSON_TYPE)
      .send(toJson(failureOf(error)));
  }

  #asRefusal(error: unknown): InputError {
    if (error instanceof InputError) {
      const tooLate = this.#parts.controls.runner.ending && statusOf(error) === 400;
      return tooLate ? new HttpError(503, 'the run is ending') : error;
    }
    const { statusCode = 500 } = error as Partial<FastifyError>;
    if (statusCode === 413) return new HttpError(413, `a body may have ${MAX_BODY_BYTES} bytes`);
    if (statusCode < 500) return new HttpError(statusCode, messageOf(error));
    this.#parts.log.error(`a request failed: ${messageOf(error)}`);
    return new HttpError(500, "the request failed; the daemon's log says why");
  }
}
