import { z } from 'zod';
import { InputError } from '../core/errors.ts';
import { defineSink } from '../core/sink.ts';
import { openStandardOutput } from '../core/standard-output.ts';
import { DocumentSink } from './documents/document-sink.ts';
import { ONE_DOCUMENT } from './documents/rotation.ts';
import type { Store } from './documents/store.ts';
import { checkOneDocument, PIPE_BYTES, streamTarget } from './documents/stream-target.ts';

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
      async connect() {},
      create() {
        const { stream, isFile } = openStandardOutput();
        const pieceBytes = isFile ? undefined : PIPE_BYTES;
        return streamTarget(stream, { name: 'stdout', pieceBytes, onClosedPipe: 'quit' });
      },
      close() {},
    };
    return new DocumentSink(store, ONE_DOCUMENT, context);
  },
});
