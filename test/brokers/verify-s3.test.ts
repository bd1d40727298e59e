import { expect, onTestFinished, test } from 'vitest';
import { launch, NO_PORTS, waitFor } from '../support/cli.ts';
import { found, workplace } from '../support/recorded.ts';
import { startMoto } from './support/moto.ts';

test('a killed run goes on after the objects that it has stored, and replaces none', async () => {
  const moto = await startMoto();
  onTestFinished(() => moto.stop());
  const headers = { authorization: 'AWS4-HMAC-SHA256 Credential=testing/20260101/us-east-1/s3/aws4_request' };
  const request = async (path, method) => (await fetch(`${moto.endpoint}/bucket${path}`, { method, headers })).text();
  await request('', 'PUT');
  const query = new URLSearchParams({ ...moto.options, endpoint: moto.endpoint, max_records: '200' });
  const place = workplace();
  const args = [
    'run',
    'fleet.yaml',
    '--ids',
    '-r',
    '3000',
    '--speed',
    '10',
    '--truth',
    'truth',
    '--checkpoint',
    'at',
    ...NO_PORTS,
  ];
  const start = () => launch([...args, '--to', `s3://bucket/events.ndjson?${query}`], { cwd: place.folder });

  const first = start();
  await waitFor(() => expect(JSON.parse(place.text('at')).acknowledged).toBeGreaterThan(0));
  first.child.kill('SIGKILL');
  await first.exited;
  const earliest = await request('/events_0.ndjson');
  expect((await start().exited).code).toBe(0);

  const count = (await request('')).match(/<Key>/g).length;
  const objects = await Promise.all(Array.from({ length: count }, (_, n) => request(`/events_${n}.ndjson`)));
  place.write('stored', objects.join(''));
  expect(objects[0]).toBe(earliest);
  expect(place.values('truth').at(-1).generated).toBe(3000);
  expect(found((await place.verify('stored')).unexplained)).toEqual({});
});
