// The parts of the daemon's replies that the page reads.

export interface Sink {
  readonly name: string;
  readonly type: string;
  readonly state: string;
  readonly delivered: number;
  readonly pending: number;
  readonly failed: number;
  readonly dropped: number;
  readonly lastError?: string;
}

export interface Status {
  readonly seed: number | string;
  readonly uptimeMs: number;
  readonly generated: number;
  /** There is no target at full speed. */
  readonly rate: { readonly target: number | null; readonly actual: number };
  readonly lagMs: number;
  readonly injected: Readonly<Record<string, number>>;
  readonly sinks: readonly Sink[];
}

export interface Outline {
  readonly fleets: readonly { readonly name: string; readonly size: number }[];
  readonly masters: readonly { readonly name: string; readonly fleet: string; readonly fields: string[] }[];
  /** The ids of faults whose only window has closed. */
  readonly spentFaults: readonly number[];
  /** The keys that only this kind takes, and what each key means. */
  readonly faultKinds: Readonly<Record<string, readonly string[]>>;
  readonly faultKeys: Readonly<Record<string, string>>;
}

export interface Cells {
  readonly record: string;
  readonly first: number;
  readonly count: number;
  readonly perCell: number;
  /** For each cell, how many of its sources are in each state. */
  readonly counts: readonly number[];
}

export interface Source {
  readonly state: string;
  readonly fields: unknown;
}

export interface Mark {
  readonly kind: string;
  readonly time: number;
  readonly original: number | null;
  readonly value: number | null;
}

export interface Series {
  readonly times: number[];
  readonly values: (number | null)[];
  readonly marks: readonly Mark[];
  /** One event in this many is kept. */
  readonly stride: number;
}

export interface TailEvent {
  readonly master: string;
  readonly source: number;
  readonly time: number;
  readonly text: string;
}

export interface Fault {
  readonly id: number;
  readonly kind: unknown;
  readonly origin: string;
  readonly sources?: readonly { readonly fleet: string; readonly ranges: readonly (readonly [number, number])[] }[];
  readonly [key: string]: unknown;
}

export interface Overview {
  readonly faults: readonly Fault[];
  readonly outline: Outline;
  readonly tail: readonly TailEvent[];
}

export interface Finding {
  readonly message: string;
  readonly line?: number;
  readonly column?: number;
}

export interface Preview {
  readonly valid: boolean;
  readonly problems: readonly Finding[];
  readonly warnings: readonly Finding[];
  readonly events: readonly { readonly master: string; readonly value: unknown }[];
}
