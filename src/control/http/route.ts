// A route is declared once. The declaration gives the Fastify route and its part of the OpenAPI document.
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { z } from 'zod';
import { parseExactJson } from '../../core/data/exact-json.ts';
import { isRecord } from '../../core/data/restore.ts';
import { checkNode } from '../../core/document.ts';
import { InputError, messageOf, Problems, show } from '../../core/errors.ts';
import { toFieldNode } from './fields.ts';

export const METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'] as const;

export interface Call {
  readonly params: Readonly<Record<string, string>>;
  readonly query: Readonly<Record<string, string | string[]>>;
  /** The body, whatever its content type says. */
  readonly text: string;
  readonly request: FastifyRequest;
  readonly reply: FastifyReply;
}

export interface Route {
  readonly method: (typeof METHODS)[number];
  /** With parameters as Fastify writes them: `/sink/:name`. */
  readonly path: string;
  readonly summary: string;
  readonly description?: string;
  /** What each parameter of the path means. */
  readonly params?: Readonly<Record<string, string>>;
  readonly query?: z.ZodObject;
  readonly body?: { readonly schema?: z.ZodType; readonly type?: string; readonly example: unknown };
  /** The status of success; 200 by default. */
  readonly status?: number;
  /** The content type of success; JSON by default. */
  readonly type?: string;
  /** When it answers with other statuses than those that any route can give. */
  readonly failures?: Readonly<Record<number, string>>;
  /** It needs no token. */
  readonly open?: boolean;
  /** Gives the reply: data, or text that is sent as it is. Bad input is thrown as an InputError. */
  handle(call: Call): unknown;
}

declare module 'fastify' {
  interface FastifyContextConfig {
    open?: boolean;
  }
}

export const JSON_TYPE = 'application/json; charset=utf-8';

export function addRoute(app: FastifyInstance, route: Route): void {
  app.route<{ Params: Call['params']; Querystring: Call['query']; Body: string | undefined }>({
    method: route.method,
    url: route.path,
    config: { open: route.open },
    async handler(request, reply) {
      const { params, query, body: text = '' } = request;
      reply.code(route.status ?? 200).type(route.type ?? JSON_TYPE);
      return route.handle({ params, query, text, request, reply });
    },
  });
}

export function parseJson(text: string): unknown {
  if (text.trim() === '') throw new InputError('the body is empty; expected JSON');
  try {
    return parseExactJson(text);
  } catch (error) {
    throw new InputError(`the body is not valid JSON: ${messageOf(error)}`);
  }
}

export function parseObject(text: string): Record<string, unknown> {
  const value = parseJson(text);
  if (isRecord(value)) return value;
  throw new InputError(`expected a JSON object as the body, found ${show(value)}`);
}

/** Throws an InputError that names each parameter at fault. */
export function readQuery<T>(schema: z.ZodType<T>, query: unknown): T {
  const problems = new Problems();
  const checked = checkNode(schema, toFieldNode(query), problems);
  problems.throwIfAny();
  return checked as T;
}
