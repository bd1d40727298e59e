// Whether the sinks' formats can carry what the faults do.

import { Problems } from '../core/errors.ts';
import type { Logger } from '../core/log.ts';
import type { SinkSpec } from '../delivery/spec.ts';
import { toleranceOf } from '../delivery/spec.ts';
import { covers } from '../engine/faults/binding.ts';
import type { Rule } from '../engine/faults/rule.ts';
import type { RunSettings } from '../engine/settings.ts';
import { QUALITY_KINDS } from '../schema/faults.ts';

/** The key that lets a field's type take a fault. */
const KEY_FOR: Readonly<Record<string, string | undefined>> = { null: 'nulls', missing_field: 'omit' };

/** Throws an InputError for each fault that a sink could not deliver as it is. */
export function checkTolerance(rules: readonly Rule[], specs: readonly SinkSpec[]): void {
  const problems = new Problems();
  for (const { fault, needs, master } of rules) {
    for (const spec of specs.filter(
      (one) => (one.masters?.includes(master) ?? true) && !covers(toleranceOf(one), needs),
    )) {
      const carrier = spec.type.carrier === 'rows' ? 'a table' : spec.format.name;
      const allow = KEY_FOR[fault.kind] ? `give the field "${KEY_FOR[fault.kind]}", ` : '';
      const message = `${carrier} cannot carry a ${fault.kind} fault; ${allow}remove the fault, or send ndjson to the sink "${spec.name}"`;
      problems.add(message, fault.place);
    }
  }
  problems.throwIfAny();
}

/** Where a sink has fixed columns, `--noise` does without the kinds that add or rename a field, and says so. */
export function fitNoise({ noise }: RunSettings, specs: readonly SinkSpec[], log: Logger): RunSettings['noise'] {
  const fixed = specs.find((spec) => toleranceOf(spec) === 'values');
  if (!noise || noise.kinds || !fixed) return noise;
  log.warn(`${fixed.format.name} has fixed columns, so --noise leaves out extra_field and rename_field`);
  return { ...noise, kinds: QUALITY_KINDS.filter((kind) => kind !== 'extra_field' && kind !== 'rename_field') };
}
