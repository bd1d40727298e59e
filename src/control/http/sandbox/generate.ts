// The work of the generate API: an importer, and the engine on a virtual clock.
import { runSettingsOf } from '../../../config/run.ts';
import { tryExactJson } from '../../../core/data/exact-json.ts';
import { childOf, type Node } from '../../../core/document.ts';
import { InputError, show } from '../../../core/errors.ts';
import type { Event } from '../../../core/event.ts';
import { toJson } from '../../../core/json.ts';
import { suggestion } from '../../../core/suggest.ts';
import { parseYaml } from '../../../core/yaml.ts';
import { stallError } from '../../../engine/runner.ts';
import { readDocument, Simulation } from '../../../engine/simulation.ts';
import { importDatagenRequest, singleMaster } from '../../../importers/datagen-api/index.ts';
import { BODY_KEYS } from '../../../schema/merge.ts';
import { HttpError } from '../failure.ts';
import { fieldPlace, toFieldNode } from '../fields.ts';
import { parseJson } from '../route.ts';

const MAX_REPLY_BYTES = 2_000_000;
const ENVELOPE_BYTES = 128;
/** The next request draws other values, so the suggested quantity leaves room. */
const SUGGESTED_SHARE = 0.9;

interface GenerateJob {
  readonly requestId: string;
  readonly body: string;
  readonly quantity: number;
  readonly nowMs: number;
  readonly seed?: number | string;
  readonly start?: string;
  readonly model?: string;
}

const STRING_OR_COMMENT = /("[^"\\]*(?:\\.[^"\\]*)*")|\/\/.*/g;

/** JSON, which may have `//` comments, or YAML. */
function parseBody(body: string): Node {
  if (!/^\s*([{[]|$)/.test(body)) return parseYaml(body, 'body');
  return toFieldNode(tryExactJson(body) ?? parseJson(body.replace(STRING_OR_COMMENT, '$1')));
}

function isNativeField(field: Node): boolean {
  return field.kind === 'scalar' ? typeof field.value === 'string' : BODY_KEYS.some((key) => childOf(field, key));
}

/** The body is a whole native schema; or its `schema` is one, or holds fields, native or DataGen's. */
function documentOf(body: Node, nowMs: number): Node {
  if (childOf(body, 'records')) return body;
  const fields = childOf(body, 'schema');
  const members = (node: Node): Node[] =>
    node.kind === 'map' ? [...node.entries.values()].map((entry) => entry.node) : [];
  if (!fields) {
    const hasRecords = members(body).some((node) => childOf(node, 'schema') ?? childOf(node, 'value'));
    if (hasRecords) return body;
  } else if (childOf(fields, 'records')?.kind === 'list' && members(body).length === 1) {
    return fields;
  } else if (
    fields.kind === 'list'
      ? fields.items.length > 0
      : members(fields).length > 0 && members(fields).every(isNativeField)
  ) {
    return singleMaster(body, fields);
  }
  return importDatagenRequest(body, nowMs);
}

function tooLarge(fitting: number): HttpError {
  const suggestedQuantity = Math.max(Math.min(fitting, 1), Math.floor(fitting * SUGGESTED_SHARE));
  const mend = fitting === 0 ? 'even one record is larger' : `try ${suggestedQuantity}`;
  const message = `the reply would have more than ${MAX_REPLY_BYTES} bytes; ${mend}`;
  return new HttpError(422, [{ message, place: fieldPlace(['quantity']) }], { suggestedQuantity });
}

/** The whole reply, as JSON. Throws an InputError. */
export function generate({ requestId, body, quantity, nowMs, seed, start, model }: GenerateJob): string {
  const read = readDocument(documentOf(parseBody(body), nowMs), false);
  const simulation = new Simulation(
    read,
    runSettingsOf({ seed, start, rows: quantity }, read.schema, 'bounded', nowMs),
  );
  const names = simulation.masters.map(({ name }) => name);
  if (names.length === 0) throw new InputError('this schema has no Master, so there are no records');
  if (model !== undefined && !names.includes(model)) {
    throw new InputError(`there is no Master ${show(model)}${suggestion(model, names)}`, fieldPlace(['model']));
  }

  const records: string[] = [];
  let bytes = ENVELOPE_BYTES;
  const wanted = (): boolean => records.length < quantity && bytes <= MAX_REPLY_BYTES;
  const accept = ({ master, value }: Event): boolean => {
    if (wanted() && (model === undefined || names[master] === model)) {
      const record = toJson(value);
      bytes += Buffer.byteLength(record) + 1;
      records.push(record);
    }
    return wanted();
  };
  while (wanted() && simulation.advance(Number.POSITIVE_INFINITY, { accept }) !== 'done') {
    if (simulation.stalled) throw stallError();
    if (simulation.schedule.dormant) simulation.end();
  }
  if (bytes > MAX_REPLY_BYTES) throw tooLarge(records.length - 1);
  return `{"requestId":"${requestId}","success":true,"recordCount":${records.length},"data":[${records.join(',')}]}`;
}
