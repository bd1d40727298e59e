// Swagger UI, from the installed package. Its files and the OpenAPI generator are loaded when first asked for.
import { createReadStream } from 'node:fs';
import { createRequire } from 'node:module';
import type { FastifyInstance } from 'fastify';
import type { Controls } from '../controls.ts';
import { addRoute, type Route } from './route.ts';

const POLICY = "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; frame-ancestors 'none'";

const PAGE = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Headwater API: Swagger UI</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="/api-docs/swagger-ui.css">
<div id="swagger-ui"></div>
<script src="/api-docs/swagger-ui-bundle.js"></script>
<script src="/api-docs/start.js"></script>
</html>
`;

/** By default Swagger UI shows a badge that it fetches from an outside validator. */
const START =
  "SwaggerUIBundle({ url: '/openapi.json', dom_id: '#swagger-ui', deepLinking: true, validatorUrl: null });\n";

const SCRIPT_TYPE = 'text/javascript; charset=utf-8';
const PACKAGED = { 'swagger-ui.css': 'text/css; charset=utf-8', 'swagger-ui-bundle.js': SCRIPT_TYPE };

export function addApiDocs(app: FastifyInstance, routes: readonly Route[], controls: Controls): void {
  addRoute(app, {
    ...{ method: 'GET', path: '/openapi.json', summary: 'The OpenAPI document.' },
    handle: async () => (await import('./openapi.ts')).openApiOf(routes, controls),
  });
  app.get('/api-docs', (_request, reply) =>
    reply.type('text/html; charset=utf-8').header('content-security-policy', POLICY).send(PAGE),
  );
  app.get('/api-docs/start.js', (_request, reply) => reply.type(SCRIPT_TYPE).send(START));
  for (const [name, type] of Object.entries(PACKAGED)) {
    app.get(`/api-docs/${name}`, (_request, reply) => {
      const file = createRequire(import.meta.url).resolve(`swagger-ui-dist/${name}`);
      return reply.type(type).header('cache-control', 'private, max-age=3600').send(createReadStream(file));
    });
  }
}
