// Makes the run of a truth log again, to learn what was sent.
import { InputError } from '../../core/errors.ts';
import type { Event, MasterInfo } from '../../core/event.ts';
import type { Injection } from '../../engine/flow.ts';
import { Simulation } from '../../engine/simulation.ts';
import { settingsOf } from '../../engine/truth/entries.ts';
import type { TruthLog } from '../../engine/truth/reader.ts';
import { recordedSchema } from '../../engine/truth/rerun.ts';
import type { Builtin } from '../../generators/builtin.ts';

export interface RecordedRun {
  readonly log: TruthLog;
  readonly simulation: Simulation;
}

interface Observer {
  /** `position` counts the events as they went out. */
  sent(event: Event, master: MasterInfo, position: number): void;
  injected(injection: Injection): void;
  /** Asked only past all that the log of a killed run tells of. */
  wantsMore(): boolean;
}

export function openRun(log: TruthLog, plugins: readonly Builtin[]): RecordedRun {
  const read = recordedSchema(log.header, log.name, plugins);
  return { log, simulation: new Simulation(read, settingsOf(log.header), plugins) };
}

/** Throws an InputError if the run does not come out as its log says. */
export function regenerate({ log, simulation }: RecordedRun, observer: Observer): void {
  const { flow, settings, schedule } = simulation;
  const { end, changes, header } = log;
  const limit = end?.sent ?? Number.POSITIVE_INFINITY;
  const output = {
    accept(event: Event): boolean {
      if (flow.sent <= limit) observer.sent(event, simulation.masters[event.master], flow.sent - 1);
      return true;
    },
  };
  const isEnough = (): boolean => {
    if (end) return flow.generated > end.generated;
    if (settings.startMs + simulation.frontier < log.reached) return false;
    if (schedule.dormant || simulation.stalled) simulation.end();
    return !observer.wantsMore();
  };
  /** Gives whether the run has come to `time` and goes on. */
  const runTo = (time: number): boolean => {
    for (;;) {
      const progress = simulation.advance(time - settings.startMs, output);
      if (progress !== 'paused') return progress === 'waiting';
      if (isEnough()) return false;
    }
  };

  flow.lastOrdinal = end?.made ?? flow.lastOrdinal;
  flow.onInjection = (injection) => observer.injected(injection);
  const madeAllChanges = changes.every(({ time, change }) => {
    const isReached = runTo(time);
    if (isReached) simulation.prepare(change).commit();
    return isReached;
  });
  if (madeAllChanges && runTo(end?.time ?? header.until ?? Number.POSITIVE_INFINITY)) {
    simulation.end();
    runTo(Number.POSITIVE_INFINITY);
  }
  if (end && (flow.generated !== end.generated || flow.sent < end.sent)) {
    const counts = `the log tells of ${end.generated} events, and making them again gave ${flow.generated > end.generated ? 'more' : flow.generated}`;
    throw new InputError(`${counts}; was it edited, or written with another plug-in?`, { file: log.name });
  }
}
