// Serves the page and its feeds. They are the page's own, and no part of the documented API.
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { extname } from 'node:path';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { z } from 'zod';
import type { Clock } from '../../core/clock.ts';
import { show } from '../../core/errors.ts';
import { toJson } from '../../core/json.ts';
import { wholeNumber } from '../../core/options.ts';
import { packagePath } from '../../core/package-path.ts';
import type { Simulation } from '../../engine/simulation.ts';
import { NotFoundError } from '../errors.ts';
import { describeFaults, describeSource } from '../status.ts';
import { checkedId, fleetCells, outline, series } from './dashboard-feeds.ts';
import { Tap } from './dashboard-tap.ts';
import { addRoute, type Route, readQuery } from './route.ts';

const BUILT_FILES = ['index.html', 'main.js', 'base.css', 'panels.css', 'icon.svg'];
const TYPES: Readonly<Record<string, string>> = {
  '.html': 'text/html; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.svg': 'image/svg+xml',
};
/** Nothing inline and nothing from elsewhere. With no Trusted Types policy, the browser refuses any string as markup. */
const POLICY = [
  "default-src 'none'",
  ...['script', 'style', 'img', 'connect'].map((kind) => `${kind}-src 'self'`),
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
  "trusted-types 'none'",
].join('; ');

const fleetQuery = z.strictObject({
  record: z.string(),
  source: wholeNumber(0).default(0),
  first: wholeNumber(0).default(0),
  count: wholeNumber(1).optional(),
});
const seriesQuery = z.strictObject({ master: z.string(), source: wholeNumber(0), field: z.string() });

/** The path of each file, by the name that it is served under. No part of a request ever becomes a path. */
function listAssets(): Map<string, string> {
  const { resolve } = createRequire(import.meta.url);
  return new Map([
    ...BUILT_FILES.map((name) => [name, packagePath(`dist/dashboard/${name}`)] as const),
    ['uplot.js', resolve('uplot/dist/uPlot.iife.min.js')],
    ['uplot.css', resolve('uplot/dist/uPlot.min.css')],
  ]);
}

/** The files hold no data, and need no token: the page must load before it can ask for one. */
function pageRoutes(): Route[] {
  let assets: Map<string, string> | undefined;
  const send = (name: string, reply: FastifyReply): Promise<string> => {
    assets ??= listAssets();
    const path = assets.get(name);
    if (!path) throw new NotFoundError(`the dashboard has no file ${show(name)}`);
    reply.type(TYPES[extname(name)]).header('content-security-policy', POLICY);
    return readFile(path, 'utf8');
  };
  const open = { method: 'GET', open: true } as const;
  return [
    { ...open, path: '/', summary: 'The dashboard.', handle: ({ reply }) => send('index.html', reply) },
    {
      ...{ ...open, path: '/dashboard/assets/:name', summary: "One of the dashboard's files." },
      handle: ({ params, reply }) => send(params.name, reply),
    },
  ];
}

function feedRoutes(simulation: Simulation, tap: Tap): Route[] {
  const feed = (name: string, summary: string, handle: Route['handle']): Route => ({
    ...{ method: 'GET', path: `/dashboard/${name}` },
    ...{ summary, handle },
  });
  return [
    // A request costs more than its content, so these three come in one.
    feed('overview', 'The faults, what can be chosen, and a sample of events.', () => ({
      faults: describeFaults(simulation),
      outline: outline(simulation),
      tail: tap.tail(),
    })),
    feed('fleet', "A fleet's states, counted in cells, and one source.", ({ query }) => {
      const { record, first, count, source } = readQuery(fleetQuery, query);
      const fleet = simulation.fleet(record);
      // Only the source can hold a bigint, and thousands of counts are written faster without looking for one.
      const chosen = toJson(describeSource(fleet, checkedId(source, fleet)));
      return `{"cells":${JSON.stringify(fleetCells(fleet, first, count))},"source":${chosen}}`;
    }),
    feed('series', 'One field of one source, with its faults.', ({ query }) =>
      series(simulation, tap, readQuery(seriesQuery, query)),
    ),
  ];
}

export function addDashboard(app: FastifyInstance, simulation: Simulation, clock: Clock): void {
  const tap = new Tap(simulation, clock);
  app.addHook('onClose', async () => tap.close());
  for (const route of [...pageRoutes(), ...feedRoutes(simulation, tap)]) addRoute(app, route);
}
