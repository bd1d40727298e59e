// The management port's commands as routes. A reply is the same on both ports.
import { z } from 'zod';
import { type Problem, show } from '../../core/errors.ts';
import { faultKeys } from '../../schema/faults.ts';
import { type Command, commands, execute } from '../commands.ts';
import type { Controls } from '../controls.ts';
import { NotFoundError } from '../errors.ts';
import { sinkNamed } from '../sink-commands.ts';
import { describeSink } from '../status.ts';
import { HttpError, reworded } from './failure.ts';
import { fieldPlace, keyInMessage } from './fields.ts';
import { type Call, parseObject, type Route } from './route.ts';

const SELECTOR = 'An id, a range such as 3-9, a list such as 1,4-6, all, or field=value.';
const NO_SOURCE = { 404: 'No source is selected.' };
const NO_SINK = { 404: 'There is no such sink.' };

function commandNamed(name: string): Command {
  const command = commands.find((one) => one.name === name);
  if (!command) throw new Error(`there is no command "${name}"`);
  return command;
}

/** A command's arguments are the query, the body and the path's parameters together. */
function argumentsOf({ query, text, params }: Call): Record<string, unknown> {
  return { ...query, ...(text.trim() === '' ? {} : parseObject(text)), ...params };
}

/** A sink's options stand inside its `url` or its `config`. */
function atArgument(message: string, args: Record<string, unknown>): Problem {
  const keys = Object.keys(args);
  const key = keyInMessage(message, args) ?? (keys.length === 1 ? keys[0] : undefined);
  if (key !== undefined && keys.includes(key)) return { message, place: fieldPlace([key]) };
  const path = keys.includes('url') ? ['url'] : [keys.includes('config') ? 'config' : [], key ?? []].flat();
  return { message, place: path.length > 0 ? fieldPlace(path) : undefined };
}

async function run(name: string, args: Record<string, unknown>, controls: Controls): Promise<unknown> {
  try {
    const reply = await execute(commandNamed(name), args, controls);
    return typeof reply === 'number' ? reply : { ok: true, ...reply };
  } catch (error) {
    throw reworded(error, (problem) => (name === 'reload' ? problem : atArgument(problem.message, args)));
  }
}

export function commandRoutes(controls: Controls): Route[] {
  const route = (method: Route['method'], path: string, name: string, more: Partial<Route> = {}): Route => ({
    ...{ method, path, summary: commandNamed(name).summary },
    handle: (call) => run(name, argumentsOf(call), controls),
    ...more,
  });
  const bodyOf = (name: string, example: unknown): Route['body'] => ({ schema: commandNamed(name).args, example });
  const listing = commandNamed('source list').args;

  return [
    route('GET', '/status', 'status'),
    route('POST', '/rate/:rate', 'rate', { params: { rate: 'Events a second over all sources, or max.' } }),
    route('POST', '/reload', 'reload'),

    route('GET', '/source', 'source list', { query: listing }),
    route('GET', '/source/count', 'source count'),
    {
      ...{ method: 'GET', path: '/source/:which', failures: NO_SOURCE, query: listing.omit({ state: true }) },
      summary: 'Lists the sources in one state, or shows one source.',
      params: { which: "all, running, stopped, failed or ended; or a source's id, or field=value." },
      handle({ params: { which }, query, reply }) {
        if (/[\d=]/.test(which)) return run('source show', { ...query, source: which }, controls);
        if (which !== 'start' && which !== 'stop') return run('source list', { ...query, state: which }, controls);
        reply.header('allow', 'POST');
        throw new HttpError(405, `/source/${which} takes POST, not GET`);
      },
    },
    route('POST', '/source', 'source add', { status: 201, body: bodyOf('source add', { count: 5 }) }),
    ...['start', 'stop'].flatMap((verb) => [
      route('POST', `/source/${verb}`, `source ${verb}`, {
        description: 'All of them, unless `sources` in the query or the body selects some.',
        handle: (call) => run(`source ${verb}`, { sources: 'all', ...argumentsOf(call) }, controls),
      }),
      route('POST', `/source/${verb}/:sources`, `source ${verb}`, {
        params: { sources: SELECTOR },
        failures: NO_SOURCE,
      }),
    ]),
    route('POST', '/source/interval/:interval', 'source interval', {
      params: { interval: 'Milliseconds, or a duration such as 2s.' },
    }),

    route('GET', '/fault', 'fault list'),
    route('POST', '/fault', 'fault inject', {
      status: 201,
      body: {
        schema: faultKeys.extend({ sources: z.string().optional().describe(SELECTOR) }),
        example: { kind: 'duplicate', chance: '5%', sources: '0-2' },
      },
    }),
    route('DELETE', '/fault', 'fault clear', { summary: "Ends all faults, the schema's too." }),
    route('DELETE', '/fault/:id', 'fault clear', {
      summary: 'Ends one fault. What it holds is sent at once.',
      params: { id: 'The id that POST /fault gave.' },
      failures: { 404: 'There is no such fault.' },
      handle({ params: { id } }) {
        if (controls.simulation.faults.active.some((fault) => String(fault.id) === id))
          return run('fault clear', { id }, controls);
        throw new NotFoundError(`there is no fault ${show(id)}; GET /fault lists them`, fieldPlace(['id']));
      },
    }),

    route('GET', '/sink', 'sink list'),
    {
      ...{ method: 'GET', path: '/sink/:name', params: { name: "The sink's name." }, failures: NO_SINK },
      summary: "One sink's counts, last error and options, without secrets.",
      handle: ({ params }) => ({ ok: true, sink: describeSink(sinkNamed(params.name, controls.sinks)) }),
    },
    route('POST', '/sink', 'sink add', {
      status: 201,
      body: bodyOf('sink add', { name: 'orders', url: 'kafka://localhost:9092/orders' }),
      failures: { 409: 'The name is taken.' },
    }),
    route('DELETE', '/sink/:name', 'sink remove', { params: { name: "The sink's name." }, failures: NO_SINK }),
  ];
}
