import { setFlagsFromString } from 'node:v8';

/**
 * An event passes through about thirty small functions, and V8's usual limits let it inline only some of them.
 * Call this once the run is loaded: with other flags, Node cannot use the cached code of its own modules.
 * The limits hold for the whole process, so the library leaves them alone.
 */
export function raiseInliningLimits(): void {
  setFlagsFromString('--max-inlined-bytecode-size=1000');
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=4000');
  setFlagsFromString('--max-inlined-bytecode-size-absolute=10000');
}
