// Each state has a shape as well as a colour: running is plain, stopped has two bars, failed a cross, ended a dash.
import type { Palette } from './theme.ts';

/** In the order of the daemon's counts. */
export const STATES = ['running', 'stopped', 'failed', 'ended'] as const;

const MAX_SIGN_SIDE = 30;
const FILLS = ['running', 'stopped', 'bad', 'line'] as const;
/** The strokes of each state's sign, as x1, y1, x2, y2 in a square of side 1. */
const SIGNS = [
  [],
  [
    [0.3125, 0.25, 0.3125, 0.75],
    [0.6875, 0.25, 0.6875, 0.75],
  ],
  [
    [0.28, 0.28, 0.72, 0.72],
    [0.72, 0.28, 0.28, 0.72],
  ],
  [[0.28, 0.5, 0.72, 0.5]],
];

/** Sizes a canvas in CSS pixels, sharp on any screen, and gives its cleared context. */
export function prepare(canvas: HTMLCanvasElement, width: number, height: number): CanvasRenderingContext2D {
  canvas.width = Math.round(width * devicePixelRatio);
  canvas.height = Math.round(height * devicePixelRatio);
  canvas.style.height = `${height}px`;
  const context = canvas.getContext('2d') as CanvasRenderingContext2D;
  context.scale(devicePixelRatio, devicePixelRatio);
  return context;
}

interface Square {
  readonly x: number;
  readonly y: number;
  readonly side: number;
}

/** A cell with these numbers of sources in each state. A mixed one has a band for each, never under a pixel high. */
export function paintCell(context: CanvasRenderingContext2D, palette: Palette, square: Square, counts: number[]): void {
  const { x, y, side } = square;
  const total = counts.reduce((sum, count) => sum + count, 0);
  const main = counts.indexOf(Math.max(...counts));
  context.fillStyle = palette[FILLS[main]];
  context.beginPath();
  context.roundRect(x, y, side, side, side / 8);
  context.fill();

  let top = y;
  counts.forEach((count, state) => {
    if (state === main || count === 0) return;
    const height = Math.max(1, Math.round((side * count) / total));
    context.fillStyle = palette[FILLS[state]];
    context.fillRect(x, top, side, height);
    top += height;
  });

  context.strokeStyle = STATES[main] === 'ended' ? palette.muted : palette.card;
  const size = Math.min(side, MAX_SIGN_SIDE);
  const margin = (side - size) / 2;
  context.lineWidth = Math.max(1, size / 10);
  context.beginPath();
  for (const [x1, y1, x2, y2] of SIGNS[main]) {
    context.moveTo(x + margin + x1 * size, y + margin + y1 * size);
    context.lineTo(x + margin + x2 * size, y + margin + y2 * size);
  }
  context.stroke();
}
