import { createWriteStream, fstatSync } from 'node:fs';
import type { Writable } from 'node:stream';

/** Each write reports its own error. The stream also emits it, even when nobody waits for it any more. */
function ignoreError(): void {}

/**
 * A stream to stdout, whose writes fail unless all their bytes were taken. Into a file, `process.stdout` would take a
 * write that a full disk cut short for a success.
 */
export function openStandardOutput(): { readonly stream: Writable; readonly isFile: boolean } {
  const isFile = fstatSync(1).isFile();
  const stream = isFile ? createWriteStream('', { fd: 1, autoClose: false }) : process.stdout;
  stream.off('error', ignoreError).on('error', ignoreError);
  return { stream, isFile };
}

/** Whether a write failed because its reader has gone, as `head` does. */
export function isClosedPipe({ code }: NodeJS.ErrnoException): boolean {
  return code === 'EPIPE' || code === 'ECONNRESET';
}
