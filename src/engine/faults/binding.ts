// From the faults of a schema or a command to the rules of each Master, with every mistake found at load.

import type { Master } from '../../compiler/master.ts';
import { entryOf } from '../../core/collections.ts';
import { restore } from '../../core/data/restore.ts';
import { InputError, Problems } from '../../core/errors.ts';
import { keyOf } from '../../core/random.ts';
import { suggestion } from '../../core/suggest.ts';
import { describeType } from '../../core/types.ts';
import { conform } from '../../generators/conform.ts';
import { type Fault, QUALITY_KINDS } from '../../schema/faults.ts';
import type { Selection } from '../settings.ts';
import { DAMAGES, isDamageKind, isOrdinary, type Tolerance } from './damage.ts';
import { type Memory, Rule, type RuleFault, type RuleParts } from './rule.ts';
import { type Target, targetsOf } from './targets.ts';

/** A fault that is in force. */
export interface ActiveFault {
  readonly id: number;
  readonly origin: 'schema' | 'noise' | 'live';
  readonly fault: Fault;
  readonly sources?: readonly Selection[];
  /** By Master name. */
  readonly memories: Map<string, Map<number, Memory>>;
}

const TOLERANCES: readonly Tolerance[] = ['none', 'values', 'any'];

export function covers(tolerance: Tolerance, need: Tolerance): boolean {
  return TOLERANCES.indexOf(tolerance) >= TOLERANCES.indexOf(need);
}

const widest = (needs: readonly Tolerance[]): Tolerance => needs.reduce((a, b) => (covers(a, b) ? a : b), 'none');

/** The fields that Headwater adds to this Master's events. */
function addedFields({ definition: { shape, changes, padToBytes }, setting }: Master): string[] {
  const declared = (name: string): boolean => shape.body.kind === 'object' && shape.body.fields.has(name);
  const added = [
    ['eventtime', 'source'],
    setting.ids ? ['_id'] : [],
    changes ? ['op', 'ts_ms'] : [],
    padToBytes ? ['padding'] : [],
  ];
  return setting.emitsRef ? ['_id'] : added.flat().filter((name) => !declared(name));
}

function namedTarget(fault: Fault, field: string, all: readonly Target[], fits: (target: Target) => boolean): Target {
  const named = all.filter(({ label }) => label === field && label !== '_id');
  const target = named.find(fits);
  if (target) return target;
  if (named.length > 0) {
    throw new InputError(
      `a ${fault.kind} fault cannot change "${field}", which is of type ${describeType(named[0].type)}`,
    );
  }
  const labels = new Set(all.map(({ label }) => label).filter((label) => label !== '' && label !== '_id'));
  throw new InputError(`unknown field "${field}"${suggestion(field, labels)}`);
}

function aim(fault: Fault, master: Master): Pick<RuleParts, 'targets' | 'needs'> {
  const { kind, field } = fault;
  const all = targetsOf(master.info.type);
  const ordinary = all.filter((target) => isOrdinary(target, addedFields(master)));
  if (kind === 'noise') {
    const changesLayout = (fault.kinds ?? QUALITY_KINDS).some((one) => one === 'extra_field' || one === 'rename_field');
    const keepsTypes = fault.kinds?.every((one) => one === 'out_of_range' || one === 'corrupt');
    return { targets: ordinary, needs: changesLayout ? 'any' : keepsTypes ? 'none' : 'values' };
  }
  if (kind === 'clock_skew') {
    const isTime = ({ type }: Target): boolean => type.kind === 'int' || type.kind === 'timestamp';
    if (field === undefined && !all.some(({ label }) => label === 'eventtime')) {
      throw new InputError('these events have no eventtime; name the "field" that holds their time');
    }
    return { targets: [namedTarget(fault, field ?? 'eventtime', all, isTime)], needs: 'none' };
  }
  if (kind === 'extra_field') {
    if (master.info.type.kind !== 'object')
      throw new InputError('these events are single values, so they take no field');
    if (all.some(({ label }) => label === field)) throw new InputError(`the events already have a field "${field}"`);
    return { targets: [], needs: 'any' };
  }
  if (kind === 'corrupt' && field === undefined) return { targets: [], needs: 'any' };
  if (!isDamageKind(kind)) return { targets: [], needs: 'none' };
  const { fits, needs } = DAMAGES[kind];
  if (field === undefined && fault.value !== undefined) throw new InputError('"value" needs the "field" that gets it');
  const targets = field === undefined ? ordinary.filter(fits) : [namedTarget(fault, field, all, fits)];
  if (targets.length === 0) throw new InputError(`no field of "${master.info.name}" is of a type that ${kind} changes`);
  return { targets, needs: widest(targets.map((target) => needs(target))) };
}

function bindFault({ id, fault, sources, memories }: ActiveFault, twins: number, master: Master): Rule {
  const { name } = master.info;
  const problems = new Problems();
  const where = fault.where && master.predicate('where', fault.where, problems);
  const aimed = problems.attempt(() => aim(fault, master), fault.place) ?? { targets: [], needs: 'none' };
  const [target] = aimed.targets;
  const typed = () => conform(restore(fault.value, target.type), target.type);
  const value = target && fault.value !== undefined ? problems.attempt(typed, fault.place) : fault.value;
  problems.throwIfAny();
  const fleet = master.setting.source?.definition.name ?? name;
  return new Rule({
    ...{ id, master: name, where, ...aimed, fault: { ...fault, value } },
    // The key leaves out the fault's position, so that adding another fault moves none of this one's strikes.
    key: keyOf(JSON.stringify(['fault', fault.kind, fault.field, twins])),
    ranges: sources?.filter((selection) => selection.fleet === fleet).flatMap(({ ranges }) => ranges),
    memories: entryOf(memories, name, () => new Map()),
  });
}

function anomalyRules(master: Master): Rule[] {
  const { place } = master.definition;
  return targetsOf(master.info.type).flatMap((target) => {
    const anomaly = target.field?.anomaly;
    if (!anomaly || target.type.kind === 'array') return [];
    const fault: RuleFault = { kind: 'anomaly', chance: anomaly.frequency, place, written: {}, flush: false };
    return new Rule({
      master: master.info.name,
      fault,
      key: keyOf(`anomaly ${target.label}`),
      targets: [target],
      needs: 'none',
      memories: new Map(),
    });
  });
}

function candidates({ fault, origin }: ActiveFault, masters: readonly Master[]): Master[] {
  const namesOf = ({ info, setting }: Master): string[] => [info.name, setting.source?.definition.name ?? info.name];
  const { record } = fault;
  if (record === undefined) {
    const timed = masters.filter(({ setting }) => !setting.emitsRef);
    return origin === 'noise' || fault.kind === 'noise' || timed.length === 0 ? [...masters] : timed;
  }
  const named = masters.filter((master) => namesOf(master).includes(record));
  if (named.length > 0) return named;
  throw new InputError(
    `there is no Master or Source called "${record}"${suggestion(record, new Set(masters.flatMap(namesOf)))}`,
  );
}

/** The rules of each Master. A fault applies to each Master that it fits, and it is a problem if it fits none. */
export function bindFaults(
  faults: readonly ActiveFault[],
  masters: readonly Master[],
  problems: Problems,
): Map<Master, Rule[]> {
  const rules = new Map(masters.map((master) => [master, anomalyRules(master)]));
  faults.forEach((active, position) => {
    const { kind, field, place } = active.fault;
    const twins = faults.slice(0, position).filter(({ fault }) => fault.kind === kind && fault.field === field).length;
    const misfits = new Problems();
    let bound = false;
    for (const master of problems.attempt(() => candidates(active, masters), place) ?? []) {
      const rule = misfits.attempt(() => bindFault(active, twins, master));
      if (rule) rules.get(master)?.push(rule);
      bound ||= rule !== undefined;
    }
    if (!bound) for (const problem of misfits.all) problems.add(problem.message, problem.place);
  });
  return rules;
}
