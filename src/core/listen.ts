import { once } from 'node:events';
import type { AddressInfo, Server } from 'node:net';
import { InputError, messageOf } from './errors.ts';

/** Starts listening and gives the port. Throws an InputError that names `flag` and the mend. */
export async function listen(server: Server, port: number, host: string, what: string, flag: string): Promise<number> {
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    const cause = { EADDRINUSE: 'is in use', EACCES: 'is not open to this user' }[
      (error as NodeJS.ErrnoException).code ?? ''
    ];
    if (!cause) throw new InputError(`cannot listen on ${host}: ${messageOf(error)}`, { file: '--host' });
    const mend = `choose another with ${flag} N, a free one with ${flag} 0, or none with ${flag} off`;
    throw new InputError(`the ${what} port ${port} on ${host} ${cause}; ${mend}`, { file: flag });
  }
  return (server.address() as AddressInfo).port;
}
