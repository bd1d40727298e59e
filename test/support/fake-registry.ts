import { startHttpServer } from './http-server.ts';

const reply = (status, value) => ({
  status,
  headers: { 'content-type': 'application/json' },
  body: JSON.stringify(value),
});

/**
 * A stand-in for a Confluent Schema Registry, for one test. It registers, looks up and serves schemas, and neither
 * parses them nor checks compatibility. `subjects` maps each subject to its versions.
 */
export async function startFakeRegistry() {
  // Ids start high, so that their bytes differ and their order shows.
  const FIRST_ID = 0x010203;
  const bodies = [];
  const subjects = new Map();
  const server = await startHttpServer(({ method, url, body }) => {
    const [, kind, name, action, number] = new URL(url, 'http://fake').pathname.split('/').map(decodeURIComponent);
    if (kind === 'schemas') return reply(200, JSON.parse(bodies[action - FIRST_ID]));
    const versions = subjects.get(name) ?? [];
    if (method === 'GET') return reply(200, versions[number - 1]);

    if (action === 'versions' && !bodies.includes(body)) bodies.push(body);
    const id = FIRST_ID + bodies.indexOf(body);
    const known = versions.find((version) => version.id === id);
    if (action !== 'versions')
      return known ? reply(200, known) : reply(404, { error_code: 40403, message: 'Schema not found' });
    if (!known)
      subjects.set(name, [...versions, { subject: name, id, version: versions.length + 1, ...JSON.parse(body) }]);
    return reply(200, { id });
  });
  return Object.assign(server, { subjects });
}
