// What orchestrators and monitors ask.
import type { Controls } from '../controls.ts';
import { HttpError } from './failure.ts';
import { metricsOf } from './metrics.ts';
import type { Route } from './route.ts';

export function operationRoutes(controls: Controls): Route[] {
  return [
    {
      method: 'GET',
      path: '/healthz',
      open: true,
      summary: 'Whether the process answers.',
      handle: () => ({ ok: true }),
    },
    {
      ...{ method: 'GET', path: '/readyz', open: true, summary: 'Whether events are made and every sink takes them.' },
      failures: { 503: 'The run is ending, or a sink retries or has stopped.' },
      handle() {
        if (controls.runner.ending) throw new HttpError(503, 'the run is ending');
        // This route needs no token, so it names no sink.
        const down = controls.sinks.status().filter(({ state }) => state === 'retrying' || state === 'stopped');
        if (down.length > 0) throw new HttpError(503, `${down.length} of the sinks cannot deliver; see /sink`);
        return { ok: true };
      },
    },
    {
      ...{ method: 'GET', path: '/metrics', summary: "The run's figures, for Prometheus." },
      type: 'text/plain; version=0.0.4; charset=utf-8',
      handle: () => metricsOf(controls),
    },
  ];
}
