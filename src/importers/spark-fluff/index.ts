// Spark Fluff's columns file, with the functions file that `$name` points into.
import { parse } from 'node:path';
import { InputError, Problems } from '../../core/errors.ts';
import { suggestion } from '../../core/suggest.ts';
import type { Field } from '../fields.ts';
import type { ImportContext, SchemaFile, Translation } from '../importer.ts';
import { sparkType } from './casts.ts';
import { type Row, readColumns, readFunctions } from './files.ts';
import { argumentDelimiter, fieldOf, splitNullRate } from './functions.ts';

const functionOf = ({ cells }: Row): string => cells[cells.length - 1];

export function translate(file: SchemaFile, context: ImportContext): Translation {
  const place = { file: file.name };
  const columns = readColumns(file);
  const firstUse = columns.find((column) => functionOf(column).startsWith('$'));
  const functions = firstUse ? readFunctions(firstUse.place, context) : new Map<string, Row>();
  const delimiter = argumentDelimiter([...columns, ...functions.values()].map(functionOf), place, context);
  const problems = new Problems();
  const fields = new Map<string, Field>();

  const add = (column: Row): void => {
    const [, name, typeName] = column.cells;
    if (fields.has(name)) throw new InputError(`the column "${name}" is declared twice; rename one`);
    const type = sparkType(typeName);
    const [own, ownNulls] = splitNullRate(functionOf(column));
    const definition = own.startsWith('$') ? functions.get(own.slice(1)) : column;
    if (!definition) throw new InputError(`unknown function ${own}${suggestion(own.slice(1), functions.keys())}`);
    problems.attempt(() => {
      const [written, nulls] = splitNullRate(functionOf(definition));
      const field = fieldOf(written, { type, delimiter, context, place: definition.place });
      const rate = ownNulls ?? nulls;
      const declared = { types: [typeName] };
      fields.set(name, { ...field, nulls: rate, nullable: Boolean(rate), declared, place: definition.place });
    }, definition.place);
  };
  for (const column of columns) problems.attempt(() => add(column), column.place);
  problems.throwIfAny();
  return { tables: [{ name: parse(file.name).name, place, fields }] };
}
