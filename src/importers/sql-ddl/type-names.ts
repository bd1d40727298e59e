// How a type is spelled. What it means is in types.ts.
import type { Place } from '../../core/errors.ts';
import type { Cursor } from './cursor.ts';

export interface TypeName {
  /** In lower case, without its schema: `character varying`, `timestamp with time zone`. */
  readonly name: string;
  /** Lengths, digits or the labels of an enum, as written. */
  readonly args: readonly string[];
  readonly unsigned: boolean;
  /** How many arrays are around it. */
  readonly dimensions: number;
  readonly place: Place;
}

const FURTHER_WORDS = [
  ...['precision', 'varying', 'with time zone', 'with local time zone', 'without time zone'],
  ...['year', 'month', 'day', 'hour', 'minute', 'second', 'to'],
];

const MAX_DIMENSIONS = 20;

export function readTypeName(cursor: Cursor, arraysAround = 0): TypeName {
  const { place } = cursor;
  if (arraysAround > MAX_DIMENSIONS) cursor.fail(`at most ${MAX_DIMENSIONS} arrays around a type`);
  if (cursor.take('array <')) {
    const items = readTypeName(cursor, arraysAround + 1);
    cursor.expect('>');
    return { ...items, dimensions: items.dimensions + 1 };
  }
  cursor.take('national');
  const words = cursor.path('a type').slice(-1);
  let args: string[] = [];
  let unsigned = false;
  let dimensions = 0;
  for (let angles = 0; !cursor.done; ) {
    const word = cursor.take(...FURTHER_WORDS);
    if (word) words.push(word);
    else if (cursor.take('unsigned', 'zerofill')) unsigned = true;
    else if (/^(map|struct)$/i.test(words[0]) && cursor.take('<')) angles++;
    else if (angles > 0) angles -= Number(cursor.next().value === '>');
    else if (cursor.sees('(')) args = cursor.group().split().map(argumentOf);
    else if (cursor.take('array') || cursor.sees('[')) {
      if (cursor.sees('[')) cursor.skip();
      dimensions++;
    } else if (!cursor.take('signed')) break;
  }
  return { name: words.join(' ').toLowerCase(), args, unsigned, dimensions, place };
}

function argumentOf(cursor: Cursor): string {
  return (cursor.take('-') ?? '') + cursor.next().value;
}
