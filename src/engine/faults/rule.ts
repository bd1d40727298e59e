import type { Compiled, Frame } from '../../compiler/frame.ts';
import { type Key, Random } from '../../core/random.ts';
import type { Fault } from '../../schema/faults.ts';
import type { Selection } from '../settings.ts';
import type { Tolerance } from './damage.ts';
import type { Target } from './targets.ts';

/** An anomaly is a fault that a field declares for itself. */
export type RuleFault = Omit<Fault, 'kind'> & { readonly kind: Fault['kind'] | 'anomaly' };

/** What a rule remembers of one source. */
export interface Memory {
  source: number;
  /** When the latest episode or window began and ends, in milliseconds since the start. */
  since: number;
  until: number;
  /** stuck: the last clean value. */
  value: unknown;
}

export interface RuleParts {
  /** Its number in `fault list`. An anomaly has none. */
  readonly id?: number;
  readonly master: string;
  readonly fault: RuleFault;
  readonly key: Key;
  readonly where?: Compiled;
  readonly ranges?: Selection['ranges'];
  /** The places it chooses among. Empty for a fault that strikes the whole event. */
  readonly targets: readonly Target[];
  readonly needs: Tolerance;
  /** By slot. It is handed on to the same fault's rule after a reload. */
  readonly memories: Map<number, Memory>;
}

/** One fault as it applies to one Master: it decides which events are struck. */
export class Rule {
  readonly id: number | undefined;
  readonly master: string;
  readonly fault: RuleFault;
  readonly key: Key;
  readonly targets: readonly Target[];
  readonly needs: Tolerance;
  /** Whether an event's fate depends on the source's earlier events. */
  readonly stateful: boolean;
  /** After `strikes`, the stream from which the fault's details are drawn. */
  readonly random = new Random();
  /** After `strikes` gave true: when the episode or window began, and when it ends. */
  since = 0;
  until = 0;
  readonly #where: Compiled | undefined;
  readonly #ranges: Selection['ranges'] | undefined;
  readonly #memories: Map<number, Memory>;
  readonly #chance: number;
  readonly #byChanceAlone: boolean;

  constructor({ id, master, fault, key, where, ranges, targets, needs, memories }: RuleParts) {
    this.id = id;
    this.master = master;
    this.fault = fault;
    this.key = key;
    this.targets = targets;
    this.needs = needs;
    this.stateful = fault.episodeMs !== undefined || fault.kind === 'stuck' || fault.kind === 'reboot';
    this.#where = where;
    this.#ranges = ranges;
    this.#memories = memories;
    // Noise draws its chance once for each field instead.
    this.#chance = fault.kind === 'noise' ? 1 : (fault.chance ?? 1);
    this.#byChanceAlone = !this.stateful && !fault.window && !where && !ranges;
  }

  /** False is a quick and certain no. */
  mayStrike(frame: Frame): boolean {
    return !this.#byChanceAlone || this.#isDrawn(frame);
  }

  strikes(frame: Frame, row: unknown): boolean {
    const { window, episodeMs } = this.fault;
    const { elapsedMs: now, slot } = frame;
    const drawn = this.#isDrawn(frame);
    this.since = now;
    this.until = now;
    if (window) {
      const phase = (now - window.atMs) % window.everyMs;
      if (now < window.atMs || phase >= window.forMs) return false;
      this.since = now - phase;
      this.until = this.since + window.forMs;
    }
    if (this.#ranges && !this.#ranges.some(([first, last]) => slot >= first && slot <= last)) return false;
    const memory = episodeMs === undefined ? undefined : this.memoryOf(frame);
    if (!memory || now >= memory.until) {
      if (!drawn || (this.#where && !this.#where(frame, row))) return false;
      if (!memory) return true;
      memory.since = now;
      memory.until = now + (episodeMs ?? 0);
    }
    this.since = memory.since;
    this.until = memory.until;
    return true;
  }

  memoryOf({ slot, source }: Frame): Memory {
    let memory = this.#memories.get(slot);
    if (memory?.source !== source) {
      memory = { source, since: -1, until: -1, value: undefined };
      this.#memories.set(slot, memory);
    }
    return memory;
  }

  #isDrawn({ hi, lo }: Frame): boolean {
    return this.random.seek(hi ^ this.key.hi, lo ^ this.key.lo).chance(this.#chance);
  }
}
