// Writes config/headwater.schema.json, for completion in editors, from the declarations of the schema's keys.
// Build first.
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { z } from 'zod';

const refTo = (name) => ({ $ref: `#/definitions/${name}` });
const listOf = (items) => ({ type: 'array', items });
const mappingOf = (values) => ({ type: 'object', additionalProperties: values });
const SCALAR = { type: ['string', 'number', 'boolean', 'null'] };

/** `declarations` holds the exports of schema/declarations and schema/faults. */
export function editorSchema(declarations) {
  const { fileKeys, fieldKeys, refKeys, sourceKeys, masterKeys, faultKeys, FAULT_KINDS } = declarations;
  /** `nested` gives the shapes of the keys that have readers of their own. */
  const convert = (keys, nested = {}) => {
    const { $schema: _dialect, ...schema } = z.toJSONSchema(keys, {
      io: 'input',
      target: 'draft-7',
      unrepresentable: 'any',
    });
    for (const [name, shape] of Object.entries(nested))
      schema.properties[name] = { ...schema.properties[name], ...shape };
    return { ...schema, patternProperties: { '^x-': {} } };
  };
  const correlation = convert(declarations.correlationKeys);
  const fields = { allOf: [refTo('fields')] };
  const common = {
    schema: fields,
    cover: convert(declarations.coverKeys),
    correlate: { anyOf: [correlation, listOf(correlation)] },
  };
  const typed = (type) => ({ required: ['type'], properties: { type: { const: type } } });
  // biome-ignore lint/suspicious/noThenProperty: a keyword of JSON Schema
  const branch = (type, otherwise) => ({ if: typed(type), then: refTo(type), else: otherwise });
  const byName = { ...mappingOf(refTo('record')), properties: { Source: refTo('Source'), Master: refTo('Master') } };
  const file = convert(fileKeys, {
    records: { anyOf: [listOf(refTo('record')), byName] },
    groups: mappingOf(refTo('fields')),
    faults: listOf(convert(faultKeys, { kind: { enum: [...FAULT_KINDS, null] } })),
  });
  const described = {
    schema: fields,
    one_of: listOf(refTo('field')),
    tuple: listOf(refTo('field')),
    value: { allOf: [refTo('field')] },
  };
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'Headwater schema',
    ...file,
    properties: { ...file.properties, ...byName.properties },
    additionalProperties: refTo('record'),
    definitions: {
      record: {
        type: 'object',
        properties: { type: { enum: ['Ref', 'Source', 'Master'] } },
        ...branch('Master', branch('Source', refTo('Ref'))),
      },
      Ref: convert(refKeys, common),
      Source: convert(sourceKeys, common),
      Master: convert(masterKeys, { ...common, per: convert(declarations.perKeys), value: described.value }),
      field: { anyOf: [SCALAR, convert(fieldKeys, described)] },
      fields: {
        anyOf: [
          mappingOf(refTo('field')),
          listOf(convert(fieldKeys.extend({ name: z.union([z.string(), z.number()]) }), described)),
        ],
      },
    },
  };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const declarations = {
    ...(await import('../dist/schema/declarations.js')),
    ...(await import('../dist/schema/faults.js')),
  };
  const target = new URL('../config/headwater.schema.json', import.meta.url);
  writeFileSync(target, `${JSON.stringify(editorSchema(declarations), null, 1)}\n`);
}
