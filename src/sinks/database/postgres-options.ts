import { z } from 'zod';
import { InputError } from '../../core/errors.ts';
import { text, wholeNumber } from '../../core/options.ts';
import { requestTimeout } from '../network.ts';
import { tableOptions } from './tables.ts';

export const SSL_MODES = ['disable', 'prefer', 'require', 'verify-ca', 'verify-full'] as const;

const pemFile = (description: string) => text.optional().meta({ description, localFile: true });

export const postgresOptions = z.strictObject({
  host: text.optional().meta({ description: 'A host, or the folder of a socket. By default `PGHOST`, or localhost.' }),
  port: wholeNumber(1, 65535).optional().meta({ description: 'By default `PGPORT`, or 5432.' }),
  database: text.optional().meta({ description: "By default `PGDATABASE`, or the user's name." }),
  user: text.optional().meta({ description: 'By default `PGUSER`, or your login name.' }),
  password: text.optional().meta({ description: 'By default `PGPASSWORD`.', secret: true }),
  schema: text
    .optional()
    .meta({ description: 'The schema of the tables, which must exist. By default, the search path.' }),
  ...tableOptions,
  sslmode: z.enum(SSL_MODES).optional().meta({ description: 'As in psql. By default `PGSSLMODE`, or `prefer`.' }),
  sslrootcert: pemFile("A PEM file with the authority that signed the server's certificate."),
  sslcert: pemFile("A PEM file with the client's certificate."),
  sslkey: pemFile("A PEM file with the client's private key."),
  request_timeout: requestTimeout,
});

export type PostgresOptions = z.output<typeof postgresOptions>;

export function postgresFromUrl(address: string): Record<string, unknown> {
  try {
    const url = new URL(address);
    if (url.hash !== '' || url.pathname.includes('@')) throw new URIError('a part of the password is not escaped');
    const host = url.hostname.replace(/^\[|\]$/g, '');
    const parts = { host, port: url.port, user: url.username, password: url.password, database: url.pathname.slice(1) };
    const given = Object.entries(parts).filter(([, part]) => part !== '');
    return Object.fromEntries(given.map(([name, part]) => [name, decodeURIComponent(part)]));
  } catch {
    throw new InputError(
      'expected postgres://USER:PASSWORD@HOST:PORT/DATABASE; in a password, write / as %2F, # as %23, ? as %3F and % as %25',
    );
  }
}
