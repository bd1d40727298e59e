import { fstatSync } from 'node:fs';
import { z } from 'zod';
import { InputError } from '../core/errors.ts';
import { defineSink } from '../core/sink.ts';
import { DocumentSink } from './documents/document-sink.ts';
import { ONE_DOCUMENT } from './documents/rotation.ts';
import type { Store } from './documents/store.ts';
import { checkOneDocument, PIPE_BYTES, streamTarget } from './documents/stream-target.ts';

/** Each write reports its own error. The stream also emits it, even after the sink has closed. */
function ignoreError(): void {}

export const stdout = defineSink({
  name: 'stdout',
  aliases: ['console', 'ConsoleSink'],
  schemes: ['stdout'],
  summary: 'Standard output',
  carrier: 'documents',
  options: z.strictObject({}),
  fromUrl(address) {
    if (!/^stdout:?$/.test(address)) throw new InputError('expected stdout, with nothing after it but ?options');
    return {};
  },
  create(_options, context) {
    checkOneDocument('stdout', context);
    const store: Store = {
      splitsMasters: Boolean(context.format.oneMasterPerDocument),
      async connect() {
        process.stdout.off('error', ignoreError).on('error', ignoreError);
      },
      create() {
        const pieceBytes = fstatSync(1).isFile() ? undefined : PIPE_BYTES;
        return streamTarget(process.stdout, { name: 'stdout', pieceBytes, onClosedPipe: 'quit' });
      },
      close() {},
    };
    return new DocumentSink(store, ONE_DOCUMENT, context);
  },
});
