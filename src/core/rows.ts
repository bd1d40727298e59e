/** How many events of each Master, or rows of each imported table, a bounded run gives unless told otherwise. */
export const DEFAULT_ROWS = 10;

/** A count under `--scale`. What has rows keeps at least one. */
export function scaled(count: number, scale = 1): number {
  return Math.max(Math.sign(count), Math.round(count * scale));
}
