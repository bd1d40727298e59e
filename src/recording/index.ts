// Loaded only for `--truth`, `--replay` and `--checkpoint`.
export { findEarlierRun } from './earlier.ts';
export { Recorder } from './recorder.ts';
