import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { InputError } from '../../../core/errors.ts';
import { toJson } from '../../../core/json.ts';
import { wholeNumber } from '../../../core/options.ts';
import type { Controls } from '../../controls.ts';
import { ConflictError } from '../../errors.ts';
import { findingsOf, statusOf } from '../failure.ts';
import { fieldPlace } from '../fields.ts';
import { parseObject, type Route, readQuery } from '../route.ts';
import type { Sandbox } from '../sandbox/sandbox.ts';
import { SchemaEditor } from './editor.ts';
import { draftOf, versionOf } from './file.ts';
import { findRecord, postedRecords, type Records, runningRecords, shown, type Written } from './records.ts';

const YAML_TYPE = 'application/yaml; charset=utf-8';
const YAML_BODY = {
  type: 'application/yaml',
  example: 'records:\n  - type: Master\n    schema:\n      temp: normal(20, 2)\n',
};
const NAME = { params: { name: "The record's name. Source and Master stand for the only one of that type." } };
const NO_RECORD = { 404: 'There is no such record.' };
const TOO_HEAVY = { 422: 'The schema needs too much time or memory.' };

const previewQuery = z.strictObject({ rows: wholeNumber(1, 100).default(5).describe('Events of each Master.') });

/** The records that cannot do without this one. */
function usersOf(name: string, { simulation: { program } }: Controls): string[] {
  const senders = program.masters.filter(({ setting }) =>
    [setting.source?.definition.name, setting.parent?.info.name].includes(name),
  );
  return [...new Set([...(program.pools.get(name)?.users ?? []), ...senders.map(({ info }) => info.name)])];
}

/** Counting up, where drawing a seed would do too, keeps a scripted run repeatable. */
function redrawn(name: string, record: Written): Written {
  if (record.file !== undefined || record.rows !== undefined) {
    throw new ConflictError(`the rows of "${name}" are given, not drawn; POST /reload reads them again`);
  }
  return { ...record, seed: typeof record.seed === 'number' ? record.seed + 1 : 1 };
}

export function schemaRoutes(controls: Controls, sandbox: Sandbox, plugins: readonly string[]): Route[] {
  const editor = new SchemaEditor(controls, sandbox, plugins);
  const records = (): Records => runningRecords(controls.simulation.program.schema);

  return [
    {
      ...{ method: 'GET', path: '/schema', summary: 'The running records, by name.' },
      handle: () => Object.fromEntries([...records()].map(([name, record]) => [name, shown(name, record)])),
    },
    {
      ...{ method: 'POST', path: '/schema', failures: TOO_HEAVY },
      summary: 'Adds or replaces records. The change is checked, applied live and saved.',
      description: 'The body is a mapping like that of GET /schema. Records that it leaves out stay as they are.',
      body: {
        example: { customer: { type: 'Ref', count: 10, schema: { id: '$index + 1', name: 'person.fullName()' } } },
      },
      handle: ({ text }) =>
        editor.change(() => {
          const running = records();
          const posted = [...postedRecords(parseObject(text), running)];
          const isSame = (a: Written, b: Written | undefined): boolean =>
            isDeepStrictEqual(a, b) && toJson(a.schema) === toJson(b?.schema);
          return new Map(posted.filter(([name, record]) => !isSame(record, running.get(name))));
        }),
    },
    {
      ...{ method: 'GET', path: '/schema/:name', summary: 'One record.', ...NAME, failures: NO_RECORD },
      handle: ({ params }) => shown(...findRecord(params.name, records())),
    },
    {
      ...{ method: 'DELETE', path: '/schema/:name', summary: 'Removes a record.', ...NAME },
      failures: { ...NO_RECORD, 409: 'Another record uses it.' },
      handle: ({ params }) =>
        editor.change(() => {
          const [name] = findRecord(params.name, records());
          const users = usersOf(name, controls);
          if (users.length === 0) return new Map([[name, undefined]]);
          throw new ConflictError(
            `"${name}" is in use by ${users.join(', ')}; change or remove that first`,
            fieldPlace(['name']),
          );
        }),
    },
    {
      ...{
        method: 'POST',
        path: '/schema/refresh/:name',
        ...NAME,
        failures: { ...NO_RECORD, 409: 'Its rows are given, not drawn.' },
      },
      summary: "Draws a record's values anew, by giving it another `seed`.",
      handle: ({ params }) =>
        editor.change(() => {
          const [name, record] = findRecord(params.name, records());
          return new Map([[name, redrawn(name, record)]]);
        }),
    },
    {
      ...{
        method: 'GET',
        path: '/schema.yaml',
        type: YAML_TYPE,
        summary: "The schema's text, with its version as the ETag.",
      },
      handle({ reply }) {
        const { text } = draftOf(controls);
        reply.header('etag', versionOf(text));
        return text;
      },
    },
    {
      ...{
        method: 'PUT',
        path: '/schema.yaml',
        body: YAML_BODY,
        failures: { 412: 'If-Match names an older version.', ...TOO_HEAVY },
      },
      summary: 'Replaces the whole schema. It is checked, applied live and saved.',
      handle: ({ text, request }) => editor.replace(text, request.headers['if-match']),
    },
    {
      ...{ method: 'POST', path: '/schema/preview', query: previewQuery, body: YAML_BODY },
      summary: "Checks a schema's text and gives its problems or its first events. It changes nothing.",
      async handle({ text, query }) {
        const { rows } = readQuery(previewQuery, query);
        try {
          const { warnings, events } = await editor.preview(text, rows);
          return `{"ok":true,"valid":true,"problems":[],"warnings":${toJson(findingsOf(warnings))},"events":[${events.join(',')}]}`;
        } catch (error) {
          if (!(error instanceof InputError) || ![400, 422].includes(statusOf(error))) throw error;
          return { ok: true, valid: false, problems: findingsOf(error.problems), warnings: [], events: [] };
        }
      },
    },
  ];
}
