import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compileCsvWriter, csvCell } from '../../../src/compiler/writers/csv.ts';
import { ByteWriter } from '../../../src/core/byte-writer.ts';
import { columnsOf, valueAt } from '../../../src/core/columns.ts';
import { typedValues } from '../../support/typed-values.ts';

test('the compiled writer gives the cells of the general path, for every type and style', () => {
  const styles = fc.record({ delimiter: fc.constantFrom(',', '\t', ' ', '/', '§'), escapeFormulas: fc.boolean() });
  fc.assert(
    fc.property(typedValues(), styles, ({ type, values }, style) => {
      const write = compileCsvWriter(type, style);
      for (const value of [...values, ...values]) {
        const out = new ByteWriter(1);
        write(out, value, 0);
        const cells = columnsOf(type).map((column) => csvCell(valueAt(value, column.path), style, column.type));
        expect(out.take().toString()).toBe(`${cells.join(style.delimiter).toWellFormed()}\n`);
      }
    }),
    { seed: 1, numRuns: 700 },
  );
});
