// Carries the wishes of the main thread's listeners to the workers, where the events are.
import type { Event } from '../core/event.ts';
import type { Flow, InjectionListener, Probe } from '../engine/flow.ts';
import type { Placed, Wants, Yield } from './messages.ts';

/** A sample is copied between threads, so a step gives few: of any source, and of the followed ones. */
const ANY_SAMPLES = 2;
const FOLLOWED_SAMPLES = 8;

export function wantsOf({ onInjection, probe }: Flow): Wants {
  return { injections: onInjection && (onInjection.wants && probe ? probe.sources : 'all'), samples: probe?.sources };
}

/** Gives lists that fill during a worker's next step. */
export function listenFor(wants: Wants, flow: Flow): Pick<Yield, 'injections' | 'samples'> {
  const { injections: struck, samples: sources } = wants;
  const injections: Placed[] = [];
  const listener: InjectionListener = (injection) => injections.push([flow.ordinal, injection]);
  if (typeof struck === 'object') listener.wants = (source) => struck.includes(source);
  flow.onInjection = struck === undefined ? undefined : listener;
  const probe = sources && new StepProbe(sources);
  flow.probe = probe;
  return { injections, samples: probe?.samples ?? [] };
}

class StepProbe implements Probe {
  readonly sources: readonly number[];
  readonly samples: Event[] = [];

  constructor(sources: readonly number[]) {
    this.sources = sources;
  }

  see(event: Event): void {
    const { samples, sources } = this;
    if (samples.length >= ANY_SAMPLES + FOLLOWED_SAMPLES) return;
    let isWanted = samples.length < ANY_SAMPLES;
    for (let i = 0; i < sources.length; i++) isWanted ||= sources[i] === event.source;
    if (isWanted) samples.push({ ...event });
  }
}
