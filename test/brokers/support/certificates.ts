import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from '../../support/sink-contract.ts';

/**
 * A CA, and certificates that it signed for a loopback `server` and a `client`, for one test. Each has the paths
 * `cert` and `key`, and their contents in `pem`.
 */
export function makeCertificates() {
  const folder = scratchFolder();
  function make(name, ...extra) {
    const [cert, key] = [join(folder, `${name}.crt`), join(folder, `${name}.key`)];
    const newKey = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:prime256v1', '-nodes', '-keyout', key];
    execFileSync('openssl', ['req', '-x509', ...newKey, '-subj', `/CN=${name}`, '-out', cert, ...extra], {
      stdio: 'pipe',
    });
    return { cert, key, pem: { cert: readFileSync(cert), key: readFileSync(key) } };
  }
  const ca = make('ca');
  const signed = ['-CA', ca.cert, '-CAkey', ca.key, '-addext', 'basicConstraints=CA:FALSE'];
  const server = make('server', ...signed, '-addext', 'subjectAltName=IP:127.0.0.1,DNS:localhost');
  return { ca, server, client: make('client', ...signed) };
}
