// The OpenAPI document, from the routes' declarations and the types of the running Refs.
import { readFileSync } from 'node:fs';
import { z } from 'zod';
import type { Pool } from '../../compiler/pool.ts';
import { packagePath } from '../../core/package-path.ts';
import { jsonSchemaOf } from '../../encoders/json-schema.ts';
import type { Controls } from '../controls.ts';
import { mockPath, refsOf } from './mock/routes.ts';
import type { Route } from './route.ts';

const TAGS = [
  { name: 'Mock', description: 'Each Ref as a REST resource. Edits show in the events that follow.', paths: /^\/mock/ },
  { name: 'Schema', description: 'Read and change the running schema.', paths: /^\/(schema|reload)/ },
  { name: 'Sources', description: 'Start, stop, add and pace sources.', paths: /^\/(source|rate)/ },
  { name: 'Faults', description: 'Inject and clear faults.', paths: /^\/fault/ },
  { name: 'Sinks', description: 'Add and remove network sinks.', paths: /^\/sink/ },
  { name: 'Generate', description: 'Records on request.', paths: /^\/api\// },
  { name: 'Operations', description: 'Status, health and metrics.', paths: /^/ },
];

const finding = z.object({
  message: z.string(),
  field: z.string().optional().describe('The field or parameter at fault, as a dotted path.'),
  line: z.number().optional(),
  column: z.number().optional(),
});
const failure = z.object({
  ok: z.literal(false),
  error: z.string(),
  field: finding.shape.field,
  errors: z.array(finding),
});

function inputSchemaOf(schema: z.ZodType) {
  const { $schema: _dialect, ...rest } = z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' });
  return rest;
}

function parametersOf({ params = {}, query }: Route): object[] {
  const inPath = Object.entries(params).map(([name, description]) => ({
    name,
    in: 'path',
    required: true,
    description,
  }));
  const inQuery = Object.entries<z.ZodType>(query?.shape ?? {}).map(([name, { description }]) => ({
    name,
    in: 'query',
    description,
  }));
  return [...inPath, ...inQuery].map((parameter) => ({ ...parameter, schema: { type: 'string' } }));
}

/** `row` is the JSON Schema of a row, for a route of one Ref. */
function operationOf(route: Route, row?: object) {
  const { method, path, summary, description, body, status = 200, type = 'application/json', failures, open } = route;
  const failed = (why: string) => ({
    description: why,
    content: { 'application/json': { schema: { $ref: '#/components/schemas/Failure' } } },
  });
  const given = row
    ? { schema: row }
    : {
        schema: body?.schema ? inputSchemaOf(body.schema) : { type: body?.type ? 'string' : 'object' },
        example: body?.example,
      };
  const result = row && method === 'GET' && !route.params?.id ? { type: 'array', items: row } : row;
  const reasons = Object.entries({ ...failures, default: 'Bad input (400), no token (401), or a foreign page (403).' });
  return {
    ...{ summary, description, tags: [TAGS.find(({ paths }) => paths.test(path))?.name] },
    security: open ? [] : undefined,
    parameters: parametersOf(route),
    requestBody: body && { required: true, content: { [body.type ?? 'application/json']: given } },
    responses: {
      [status]: { description: 'Done.', content: { [type.split(';')[0]]: { schema: result ?? {} } } },
      ...Object.fromEntries(reasons.map(([code, why]) => [code, failed(why)])),
    },
  };
}

/** The mock API's routes as they are for one Ref. */
function routesOfRef(pool: Pool, routes: readonly Route[]): [Route, object][] {
  const row = jsonSchemaOf((pool.fresh ? pool.freshReader() : pool.reader()).type);
  return routes
    .filter(({ path, method }) =>
      pool.fresh ? path === '/mock/:ref' && method === 'GET' : path.startsWith('/mock/:ref'),
    )
    .map((route) => {
      const { ref: _given, ...params } = route.params ?? {};
      return [{ ...route, params, path: route.path.replace('/mock/:ref', () => mockPath(pool.definition.name)) }, row];
    });
}

export function openApiOf(routes: readonly Route[], controls: Controls): object {
  const { version } = JSON.parse(readFileSync(packagePath('package.json'), 'utf8'));
  const paths: Record<string, Record<string, object>> = {};
  const described = [
    ...refsOf(controls).flatMap((pool) => routesOfRef(pool, routes)),
    ...routes.map((route) => [route] as const),
  ];
  for (const [route, row] of described) {
    const path = route.path.replace(/:(\w+)/g, '{$1}');
    paths[path] = { ...paths[path], [route.method.toLowerCase()]: operationOf(route, row) };
  }
  return {
    openapi: '3.1.0',
    info: {
      title: 'Headwater',
      version,
      description: 'Steers a running simulation, mocks its Refs and makes records on request.',
    },
    tags: TAGS.map(({ name, description }) => ({ name, description })),
    paths,
    security: [{ token: [] }, {}],
    components: {
      schemas: { Failure: inputSchemaOf(failure) },
      securitySchemes: {
        token: { type: 'http', scheme: 'bearer', description: 'HEADWATER_TOKEN, or the one printed at the start.' },
      },
    },
  };
}
