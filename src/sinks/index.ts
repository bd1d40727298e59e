import type { SinkType } from '../core/sink.ts';

/** Every kind of sink. Each loads its client library on first use. */
export const sinkTypes: readonly SinkType[] = [
  // One line each.
];
