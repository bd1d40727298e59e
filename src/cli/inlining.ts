import { setFlagsFromString } from 'node:v8';

/**
 * An event passes through about thirty small functions, and V8's usual limit lets it inline only some of them.
 * Call this once the run is loaded: with other flags, Node cannot use the cached code of its own modules.
 * The limit holds for the whole process, so the library leaves it alone.
 */
export function raiseInliningLimit(): void {
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=3000');
}
