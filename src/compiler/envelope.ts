// What goes around a Master's own fields: `_id`, `eventtime`, `source`, padding, and the shape of a change feed.
import { InputError } from '../core/errors.ts';
import { eventId } from '../core/event.ts';
import { toJson } from '../core/json.ts';
import { type DataType, INT, orNull, STRING } from '../core/types.ts';
import { MAX_TEXT_LENGTH } from '../generators/params.ts';
import type { MasterDefinition } from '../schema/model.ts';
import { type Code, js } from './code.ts';
import type { Env } from './context.ts';
import type { Value } from './unit.ts';
import { type Member, membersOf, objectValue } from './values.ts';

const member = (name: string, code: Code, type: DataType): Member => ({ field: { name, type }, code });

function idMembers({ unit, record }: Env, ids: boolean): Member[] {
  return ids ? [member('_id', js`${unit.use(eventId)}(${unit.use(record.name)}, f.source, f.seq)`, STRING)] : [];
}

function padded(members: readonly Member[], bytes: number, { unit }: Env): Value {
  if (bytes > MAX_TEXT_LENGTH)
    throw new InputError(`pad_to: expected at most ${MAX_TEXT_LENGTH} bytes, found ${bytes}`);
  const filler = 'x'.repeat(bytes);
  const pad = (event: { padding: string }): unknown => {
    event.padding = filler.slice(Buffer.byteLength(toJson(event)));
    return event;
  };
  const value = objectValue([...members, member('padding', js`""`, STRING)], unit);
  return { ...value, code: js`${unit.use(pad)}(${value.code})` };
}

/** An event from its own fields. A declared `eventtime` or `source` takes the place of the one that would be added. */
export function eventValue(own: readonly Member[], definition: MasterDefinition, ids: boolean, env: Env): Value {
  const { eventtime, includeSource, padToBytes } = definition;
  const { source } = env.record.variables;
  const declares = (name: string): boolean => own.some(({ field }) => field.name === name);
  if (ids && declares('_id')) throw new InputError('--ids adds the field _id, which this Master declares; rename it');
  if (padToBytes && declares('padding')) throw new InputError('pad_to adds the field padding; rename the declared one');
  const members = [...idMembers(env, ids), ...own];
  if (eventtime && !declares('eventtime')) members.push(member('eventtime', js`f.time`, INT));
  if (source && includeSource && !declares('source')) members.push(member('source', js`f.sourceRow`, source));
  return padToBytes ? padded(members, padToBytes, env) : objectValue(members, env.unit);
}

/** A change to the entity whose fields are in `row`. Its earlier fields are in `f.prev`. */
export function changeValue(row: Value, definition: MasterDefinition, ids: boolean, env: Env): Value {
  const { unit } = env;
  const operation = (insert: string, update: string, remove: string): Member =>
    member(
      'op',
      js`(f.deletes ? ${unit.use(remove)} : f.prev === null ? ${unit.use(insert)} : ${unit.use(update)})`,
      STRING,
    );
  if (definition.changes?.envelope !== 'debezium') {
    const own = membersOf(row, unit);
    if (own.some(({ field }) => field.name === 'op'))
      throw new InputError('a change feed adds the field op; rename yours');
    return eventValue([operation('insert', 'update', 'delete'), ...own], definition, ids, env);
  }
  const origin = objectValue(
    [
      member('connector', unit.use('headwater'), STRING),
      member('table', unit.use(definition.name), STRING),
      member('ts_ms', js`f.time`, INT),
    ],
    unit,
  );
  const members = [
    ...idMembers(env, ids),
    member('before', js`f.prev`, orNull(row.type)),
    member('after', js`(f.deletes ? null : ${row.code})`, orNull(row.type)),
    member('source', origin.code, origin.type),
    operation('c', 'u', 'd'),
    member('ts_ms', js`f.time`, INT),
  ];
  return objectValue(members, unit);
}
