import fc from 'fast-check';
import { expect, it } from 'vitest';
import { cellAt, cornerOf, layOut, moveByKey } from '../../src/dashboard/grid-layout.ts';

it('puts each cell inside the canvas, where a click finds it again', () => {
  const sizes = [fc.integer({ min: 1, max: 1000 }), fc.integer({ min: 40, max: 2000 }), fc.nat()] as const;
  const holds = fc.property(...sizes, (cells, width, pick) => {
    const layout = layOut(cells, width);
    const [x, y] = cornerOf(layout, pick % cells);
    expect(x + layout.pitch).toBeLessThanOrEqual(width);
    expect(y + layout.pitch).toBeLessThanOrEqual(layout.height);
    expect(cellAt(layout, x + layout.pitch - 0.5, y + 0.5)).toBe(pick % cells);
  });
  fc.assert(holds, { seed: 1 });
});

it('finds no cell beside or after the last', () => {
  const layout = layOut(7, 330);
  expect([cellAt(layout, 310, 10), cellAt(layout, 130, 70), cellAt(layout, 70, 70)]).toEqual([undefined, undefined, 6]);
});

it('moves by keys, and stops at the edges', () => {
  const keys = ['ArrowLeft', 'ArrowRight', 'ArrowUp', 'ArrowDown', 'Home', 'End', 'Tab'];
  const from = (cell) => keys.map((key) => moveByKey(layOut(7, 330), cell, key));
  expect(from(1)).toEqual([0, 2, 1, 6, 0, 6, undefined]);
  expect(from(6)).toEqual([5, 6, 1, 6, 0, 6, undefined]);
});
