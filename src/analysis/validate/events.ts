import type { Simulation } from '../../engine/simulation.ts';
import { Validator, type Verdict } from './validator.ts';

/**
 * Judges a run's events on their way to the sinks, after all faults, so it serves any format and destination. `models`
 * limits it to those tables. Returns a function that gives the verdict once the run is over.
 */
export function validateEvents(simulation: Simulation, models?: readonly string[]): () => Verdict {
  // A shard's events refer to those of other shards.
  const validator = new Validator(simulation.program, { skip: simulation.settings.shard ? ['reference'] : [] });
  const chosen = validator.tables.filter(({ name }) => models?.includes(name) ?? true);
  validator.expectOnly(chosen);
  const tables = simulation.masters.map((master) => chosen.find(({ name }) => name === master.name));
  const counts = tables.map(() => 0);
  const earlier = simulation.tap;
  simulation.tap = (sinks) => {
    const output = earlier?.(sinks) ?? sinks;
    return {
      accept(event) {
        const table = tables[event.master];
        const line = ++counts[event.master];
        if (table && event.keptFraction < 1) {
          validator.reject({ file: table.name, line, table: table.name }, 'a whole event (this one is cut short)');
        } else if (table) validator.add(table, event.value, table.name, line, false);
        return output.accept(event);
      },
    };
  };
  return () => validator.finish();
}
