// Carries the wishes of the main thread's listeners to the workers, where the events are.
import type { Event } from '../core/event.ts';
import type { Flow, InjectionListener } from '../engine/flow.ts';
import type { Placed, Wants, Yield } from './messages.ts';

/** A sample is copied between threads, so a step gives few: its first events, and some of the followed sources. */
const FIRST_SAMPLES = 2;
const MAX_SAMPLES = 10;
const NEVER = 2 ** 29;

export function wantsOf({ onInjection, probe }: Flow): Wants {
  const samples = probe.observer && probe.sources;
  return { injections: onInjection && (onInjection.wants && samples ? samples : 'all'), samples };
}

/** Gives lists that fill during a worker's next step. */
export function listenFor(wants: Wants, flow: Flow): Pick<Yield, 'injections' | 'samples'> {
  const { injections: struck, samples: sources } = wants;
  const injections: Placed[] = [];
  const listener: InjectionListener = (injection) => injections.push([flow.ordinal, injection]);
  if (typeof struck === 'object') listener.wants = (source) => struck.includes(source);
  flow.onInjection = struck === undefined ? undefined : listener;

  const samples: Event[] = [];
  const keep = (event: Event): void => {
    if (samples.length < MAX_SAMPLES && samples.at(-1)?.ordinal !== event.ordinal) samples.push({ ...event });
  };
  const sample = (event: Event): number => {
    keep(event);
    return samples.length < FIRST_SAMPLES ? 1 : NEVER;
  };
  flow.probe.observer = sources && { sample, follow: keep };
  flow.probe.sources = sources ?? [];
  flow.probe.untilSample = 1;
  return { injections, samples };
}
