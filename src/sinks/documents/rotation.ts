import type { z } from 'zod';
import { InputError } from '../../core/errors.ts';
import { byteSize, duration, flag, wholeNumber } from '../../core/options.ts';
import { splitExtension } from './naming.ts';

/** To be spread into the options of a sink that writes files or objects. */
export const rotationOptions = {
  max_records: wholeNumber(1).optional().meta({ description: 'Start a new file after this many events' }),
  max_bytes: byteSize
    .refine((bytes) => bytes > 0, 'expected a size above 0')
    .optional()
    .meta({ description: 'Start a new file before its events, uncompressed, pass this size' }),
  max_age: duration
    .refine((ms) => ms > 0, 'expected a duration above 0')
    .optional()
    .meta({ description: 'Complete a file this long after its first event was written' }),
  max_files: wholeNumber(1).optional().meta({ description: 'Take no more events after this many files' }),
  files: wholeNumber(1).optional().meta({ description: 'Split a bounded run into this many files of equal length' }),
  expected_rows: wholeNumber(0)
    .optional()
    .meta({ description: 'How many events of each Master `files` divides; the command line sets it' }),
  gzip: flag.default(false).meta({ description: 'Compress with gzip; a path that ends in .gz does too' }),
  overwrite: flag.default(false).meta({ description: 'Replace existing files' }),
};

type RotationOptions = z.output<z.ZodObject<typeof rotationOptions>>;

/** When a document ends, and how it is stored. */
export interface Rotation {
  /** There may be more than one document, so their names are numbered. */
  readonly numbered: boolean;
  readonly gzip: boolean;
  readonly maxBytes: number;
  readonly maxAgeMs?: number;
  readonly maxFiles: number;
  /** How many events document `number` may hold, of a series that has the events of `masterCount` Masters. */
  maxRecords(number: number, masterCount: number): number;
}

const NO_LIMIT = Number.POSITIVE_INFINITY;

export const ONE_DOCUMENT: Rotation = {
  numbered: false,
  gzip: false,
  maxBytes: NO_LIMIT,
  maxFiles: NO_LIMIT,
  maxRecords: () => NO_LIMIT,
};

export function hasLimit({ max_records, max_bytes, max_age }: RotationOptions): boolean {
  return (max_records ?? max_bytes ?? max_age) !== undefined;
}

/** Throws an InputError for options that contradict each other. */
export function rotationOf(options: RotationOptions & { readonly path: string }): Rotation {
  const { files, expected_rows: expectedRows = 0 } = options;
  if (files !== undefined && hasLimit(options)) {
    throw new InputError('files cannot be combined with max_records, max_bytes or max_age; keep one of them');
  }
  if (files !== undefined && options.expected_rows === undefined) {
    throw new InputError('files needs to know how many events there will be; give --rows, or use max_records');
  }
  if (options.max_files !== undefined && !hasLimit(options)) {
    throw new InputError('max_files needs max_records, max_bytes or max_age, to say when a file is full');
  }
  return {
    numbered: files !== undefined || hasLimit(options),
    gzip: options.gzip || splitExtension(options.path).compression !== '',
    maxBytes: options.max_bytes ?? NO_LIMIT,
    maxAgeMs: options.max_age,
    maxFiles: options.max_files ?? NO_LIMIT,
    maxRecords(number, masterCount) {
      if (files === undefined) return options.max_records ?? NO_LIMIT;
      // The last file takes whatever comes beyond the expected events, such as duplicates and children.
      if (number >= files - 1) return NO_LIMIT;
      const total = expectedRows * masterCount;
      return Math.max(1, Math.floor(total / files) + (number < total % files ? 1 : 0));
    },
  };
}
