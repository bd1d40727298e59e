// What only the page needs to know. Each answer is small, whatever the size of the fleet.
import { InputError, show } from '../../core/errors.ts';
import { suggestion } from '../../core/suggest.ts';
import { type Fleet, SOURCE_STATES } from '../../engine/fleet.ts';
import type { Producer } from '../../engine/producer.ts';
import type { Simulation } from '../../engine/simulation.ts';
import { FAULT_KINDS, type Fault, faultKeys, KIND_KEYS } from '../../schema/faults.ts';
import type { Tap } from './dashboard-tap.ts';
import { chartedFields } from './dashboard-trace.ts';

export const MAX_CELLS = 1000;

function producersOf({ schedule: { producers, fleets } }: Simulation): Producer[] {
  return producers.filter(({ fleet }) => fleets.includes(fleet));
}

function isSpent({ window }: Fault, elapsedMs: number): boolean {
  return window?.everyMs === Number.POSITIVE_INFINITY && window.atMs + window.forMs <= elapsedMs;
}

/** What the page's lists offer. */
export function outline(simulation: Simulation) {
  return {
    fleets: simulation.schedule.fleets.map(({ name, size }) => ({ name, size })),
    masters: producersOf(simulation).map(({ master: { info }, fleet }) => ({
      name: info.name,
      fleet: fleet.name,
      fields: chartedFields(info).map(({ name }) => name),
    })),
    spentFaults: simulation.faults.active
      .filter(({ fault }) => isSpent(fault, simulation.frontier))
      .map(({ id }) => id),
    faultKinds: Object.fromEntries(FAULT_KINDS.map((kind) => [kind, KIND_KEYS[kind]])),
    faultKeys: Object.fromEntries(Object.entries(faultKeys.shape).map(([key, { description }]) => [key, description])),
  };
}

/**
 * The states of `count` sources from `first` on, in at most MAX_CELLS cells. A cell holds `perCell` sources, a power
 * of ten, and has one number in `counts` for each of SOURCE_STATES.
 */
export function fleetCells({ name, size, states }: Fleet, first: number, count = size) {
  const shown = states.subarray(first, first + count);
  let perCell = 1;
  while (shown.length > perCell * MAX_CELLS) perCell *= 10;
  const counts = new Uint32Array(Math.ceil(shown.length / perCell) * SOURCE_STATES.length);
  for (let start = 0, cell = 0; start < shown.length; start += perCell, cell += SOURCE_STATES.length) {
    const end = Math.min(start + perCell, shown.length);
    for (let slot = start; slot < end; slot++) counts[cell + shown[slot]]++;
  }
  return { record: name, first, count: shown.length, perCell, counts: Array.from(counts) };
}

export function checkedId(id: number, { size }: Fleet): number {
  if (id < size) return id;
  throw new InputError(`there is no source ${id}; the ids are 0 to ${size - 1}`);
}

function named<Item>(what: string, name: string, items: readonly Item[], nameOf: (item: Item) => string): Item {
  const item = items.find((one) => nameOf(one) === name);
  if (item) return item;
  throw new InputError(`there is no ${what} called ${show(name)}${suggestion(name, items.map(nameOf))}`);
}

/** One field of one source since it was first asked for. */
export function series(simulation: Simulation, tap: Tap, asked: { master: string; source: number; field: string }) {
  const producer = named('Master', asked.master, producersOf(simulation), ({ master }) => master.info.name);
  const field = named('number field', asked.field, chartedFields(producer.master.info), ({ name }) => name);
  return tap.trace(producer, checkedId(asked.source, producer.fleet)).read(field);
}
