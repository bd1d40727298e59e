// What the daemon says of itself, as plain data.
import type { SinkStatus } from '../delivery/outlet.ts';
import { type Fleet, SOURCE_STATES, type SourceState } from '../engine/fleet.ts';
import type { Simulation } from '../engine/simulation.ts';
import type { Controls } from './controls.ts';

/** The Sources; or, in a schema without any, the Masters that stand in for them. */
export function countedFleets({ schedule }: Simulation): Fleet[] {
  const declared = schedule.fleets.filter(({ pool }) => pool);
  return declared.length > 0 ? declared : schedule.fleets;
}

export function sourceCounts(fleets: readonly Fleet[]): Record<SourceState | 'total', number> {
  const sum = (count: (fleet: Fleet) => number): number => fleets.reduce((total, fleet) => total + count(fleet), 0);
  const byState = SOURCE_STATES.map((state, index) => [state, sum(({ counts }) => counts[index])]);
  return { total: sum(({ size }) => size), ...Object.fromEntries(byState) };
}

export function describeSource(fleet: Fleet, slot: number): Record<string, unknown> {
  const state = SOURCE_STATES[fleet.states[slot]];
  return { id: slot, record: fleet.name, state, index: fleet.indexAt(slot), fields: fleet.rowAt(slot) ?? {} };
}

export function describeFaults({ faults }: Simulation): Record<string, unknown>[] {
  return faults.active.map(({ id, origin, fault, sources }) => ({ id, origin, ...fault.written, sources }));
}

const finite = (number: number | undefined): number | null => (Number.isFinite(number) ? (number as number) : null);

export function describeRun({ simulation, runner, sinks, actualRate, uptimeMs }: Controls) {
  const { settings, schedule, flow, held } = simulation;
  return {
    seed: settings.seed,
    start: new Date(settings.startMs).toISOString(),
    time: settings.startMs + simulation.frontier,
    uptimeMs: Math.round(uptimeMs()),
    generated: flow.generated,
    rate: {
      target: finite((schedule.targetRate * runner.speed) / (settings.shard?.count ?? 1)),
      actual: Math.round(actualRate() * 10) / 10,
    },
    speed: finite(runner.speed) ?? 'max',
    lagMs: Math.round(runner.lagMs),
    sources: sourceCounts(countedFleets(simulation)),
    masters: schedule.producers.map(({ master: { info }, fleet, count }) => ({
      name: info.name,
      source: fleet.pool ? fleet.name : null,
      intervalMs: finite(schedule.intervalOf(info.name)),
      events: count,
    })),
    injected: Object.fromEntries(flow.injected),
    held: held.size + held.inWorkers,
    sinks: describeSinks(sinks),
  };
}

export function describeSinks(sinks: Controls['sinks']) {
  return sinks.status().map(describeSink);
}

export function describeSink({ latency: _histogram, ...status }: SinkStatus) {
  return status;
}
