import type { SinkStatus } from '../delivery/outlet.ts';
import type { SinkSpec } from '../delivery/spec.ts';
import type { Applied, Runner } from '../engine/runner.ts';
import type { Simulation } from '../engine/simulation.ts';

/** The parts of a running daemon that commands act on. */
export interface Controls {
  readonly simulation: Simulation;
  readonly runner: Runner;
  readonly sinks: {
    status(): SinkStatus[];
    add(spec: SinkSpec): Promise<void>;
    remove(name: string): Promise<SinkStatus>;
  };
  readonly schemaFile: {
    path(): string;
    /** Whether it was read as it is written, with no importer between. */
    isNative(): boolean;
    /** From now on, reloads read this native file. */
    follow(path: string): void;
  };
  /** Events a second over the last few seconds. */
  actualRate(): number;
  uptimeMs(): number;
  /** Reads the schema file again. Rejects with an InputError, and then nothing has changed. */
  reload(): Promise<Applied>;
}
