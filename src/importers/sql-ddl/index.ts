import { Problems } from '../../core/errors.ts';
import type { ImportContext, SchemaFile, Translation } from '../importer.ts';
import { tablesOf } from '../relational/index.ts';
import { relationsOf } from './relations.ts';
import { readCatalog } from './statements.ts';
import { looksLikeMysql } from './tokens.ts';

/** As in datagen, no column is null unless `--nullable-ratio` says so. */
const NULL_PERCENT = 0;

export function translate({ name, text }: SchemaFile, context: ImportContext): Translation {
  const warnings = new Problems();
  const catalog = readCatalog(text, name, warnings);
  for (const { message, place = { file: name } } of warnings.all) context.warn(message, place);
  return { tables: tablesOf(relationsOf(catalog, looksLikeMysql(text), context), NULL_PERCENT, context) };
}
