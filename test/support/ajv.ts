import { Ajv } from 'ajv';
import { Ajv2020 } from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';

/** Ajv's validator for a schema, with formats checked. Without a `$schema` it reads draft 2020-12. */
export function ajvFor(schema, others = []) {
  const isDraft7 = /draft-0[67]/.test(schema.$schema ?? '');
  const options = { strict: false, validateSchema: false, logger: false, ownProperties: true, schemas: others };
  return addFormats(isDraft7 ? new Ajv(options) : new Ajv2020(options)).compile(schema);
}
