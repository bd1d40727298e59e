// A schema's records as the API shows and takes them: a mapping from name to record.
import { isRecord } from '../../../core/data/restore.ts';
import { childOf, type Node, toPlain } from '../../../core/document.ts';
import { InputError, Problems, show } from '../../../core/errors.ts';
import { suggestion } from '../../../core/suggest.ts';
import { normalize } from '../../../schema/layout.ts';
import type { Schema } from '../../../schema/model.ts';
import { NotFoundError } from '../../errors.ts';
import { fieldPlace, toFieldNode } from '../fields.ts';

/** A record as it is written, with its `type` and without its `name`. */
export type Written = Readonly<Record<string, unknown>>;
export type Records = ReadonlyMap<string, Written>;

/** As a key of a mapping, these words give a record's type and not its name. */
export const isTypeLabel = (label: string): boolean => label === 'Source' || label === 'Master';

export function runningRecords({ records, resolved }: Schema): Records {
  return new Map(
    records.map((record, i) => {
      const { name: _name, ...written } = (resolved.records as Written[])[i];
      if (record.type !== 'Ref' || record.file === undefined) return [record.name, written];
      const { rows: _rows, ...rest } = written;
      return [record.name, { ...rest, file: record.file }];
    }),
  );
}

/** The records of a document, merged over those that it includes. Throws an InputError if its layout is wrong. */
export function recordsIn(document: Node, files: readonly string[]): Records {
  const problems = new Problems();
  const records = childOf(normalize(document, { problems, mayReadFiles: files, files: [] }), 'records') as Node;
  problems.throwIfAny();
  return new Map(
    Object.entries(toPlain(records) as Record<string, Written>).map(([name, one]) => [name, { type: 'Ref', ...one }]),
  );
}

export function shown(name: string, record: Written): Written {
  return isTypeLabel(name) ? { name, ...record } : record;
}

/** `Source` and `Master` also stand for the only record of that type. */
function nameOf(label: string, records: Records): string | undefined {
  if (records.has(label)) return label;
  const ofType = [...records].filter(([, { type }]) => isTypeLabel(label) && type === label);
  return ofType.length === 1 ? ofType[0][0] : undefined;
}

export function findRecord(label: string, records: Records): [string, Written] {
  const name = nameOf(label, records);
  if (name !== undefined) return [name, records.get(name) as Written];
  throw new NotFoundError(
    `there is no record ${show(label)}${suggestion(label, records.keys())}`,
    fieldPlace(['name']),
  );
}

/** The records of a request. One that replaces another and states no type keeps the type. */
export function postedRecords(body: Readonly<Record<string, unknown>>, running: Records): Records {
  const wrapped =
    Object.keys(body).join() === 'records' && !running.has('records') && !Object.hasOwn(Object(body.records), 'schema');
  const given = wrapped ? body.records : body;
  const complete = ([label, record]: [string, unknown]): [string, unknown] => {
    const name = nameOf(label, running);
    const inherits = name !== undefined && isRecord(record) && record.name === undefined;
    return [label, inherits ? { name, type: running.get(name)?.type, ...record } : record];
  };
  const node = toFieldNode(isRecord(given) ? Object.fromEntries(Object.entries(given).map(complete)) : given);
  const records = recordsIn(
    { kind: 'map', entries: new Map([['records', { keyPlace: node.place, node }]]), place: node.place },
    [],
  );
  if (records.size === 0) throw new InputError('expected a mapping from name to record, found no record');
  return records;
}
