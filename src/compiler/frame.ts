import type { Moment } from '../generators/builtin.ts';

/** All that generated code knows of the row or event that it builds. Its owner fills it in before each call. */
export class Frame implements Moment {
  hi = 0;
  lo = 0;
  index = 0;
  source = 0;
  seq = 0;
  time = 0;
  elapsedMs = 0;
  /** The source's place in its fleet, under which its state is kept. It equals `source` until a respawn. */
  slot = 0;
  /** A child's position among the children of its parent. */
  item = 0;
  /** Which array element a call is made for. It is set only for calls that ask. */
  element = 0;
  /** How many array elements this call has made so far, where only the run can tell. */
  elements = 0;
  /** How much text the functions of this call have made so far. */
  characters = 0;
  sourceRow: unknown = null;
  prev: unknown = null;
  parent: unknown = null;
  /** In a change feed, whether this event deletes its entity. */
  deletes = false;
  /** The event is a past one, worked out again for `ref()`. */
  past = false;
}

/** A generated function. `row` is the finished row, for those that judge or address one. */
export type Compiled<Result = unknown> = (frame: Frame, row?: unknown) => Result;
