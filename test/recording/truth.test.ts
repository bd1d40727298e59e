import { existsSync, readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { headwater, parseLines, waitFor } from '../support/cli.ts';
import { FAULTY_FLEET, FLEET, workplace } from '../support/recorded.ts';
import { START, simulate } from '../support/simulate.ts';

test('a log is a header, exactly the injections, and the final counts', async () => {
  const place = workplace();
  await place.record();
  const [header, ...rest] = place.values('truth');
  const end = rest.pop();
  const run = simulate(FAULTY_FLEET, { rows: 1000, ids: true });
  run.to();

  expect(header).toMatchObject({ type: 'header', version: 1, seed: 1, start: new Date(START).toJSON(), plugins: [] });
  expect(header.settings).toMatchObject({ rows: 1000, ids: true });
  expect(rest.filter(({ kind }) => kind)).toEqual(run.truth);
  expect(Object.keys(rest.find(({ kind }) => kind === 'spike'))).toEqual([
    'kind',
    'id',
    'time',
    'field',
    'original',
    'value',
  ]);
  expect(end).toMatchObject({ type: 'end', generated: 1000, sent: run.events.length, acknowledged: run.events.length });
  expect(end.injected).toEqual(Object.fromEntries(run.simulation.flow.injected));
  expect([header.kind, end.kind]).toEqual([undefined, undefined]);
  expect(place.text('truth')).toMatch(/^[\n -~]*$/);
});

test('an existing log is kept unless --overwrite is given', async () => {
  const place = workplace(FLEET, { truth: 'precious\n' });
  await expect(place.record()).rejects.toThrow(/--truth: .*truth exists already; .*--overwrite/);
  expect(place.text('truth')).toBe('precious\n');
  expect(existsSync(place.at('sent.ndjson.part'))).toBe(false);
  await place.record({ overwrite: true });
  expect(place.values('truth')[0].type).toBe('header');
});

test('a run that cannot start leaves no log and no checkpoint', async () => {
  const place = workplace(FLEET, { 'sent.ndjson': '{}\n' });
  await expect(place.record({ checkpoint: 'position' })).rejects.toThrow(/sent.ndjson exists already/);
  expect([existsSync(place.at('truth')), existsSync(place.at('position'))]).toEqual([false, false]);
});

test.each([
  [{ truth: 'sent.ndjson' }, /uses .*sent.ndjson for something else/],
  [{ truth: 'fleet.yaml', overwrite: true }, /uses .*fleet.yaml for something else/],
  [{ truth: 'same', checkpoint: 'same' }, /uses .*same for something else/],
  [{ truth: '.' }, /is a folder/],
  [{ truth: 'kafak://localhost/truth' }, /--truth: unknown kind of sink "kafak"; did you mean "kafka"/],
  [{ truth: 'file:truth?format=csv' }, /a truth log is ndjson, not csv/],
])('%o is refused', async (settings, message) => {
  await expect(workplace().record(settings)).rejects.toThrow(message);
});

test('a log goes through a sink whose queue is far smaller than it, and loses no line', async () => {
  const place = workplace(`${FLEET}faults: [{ kind: drop, chance: 100% }]`);
  await place.record({ rows: 20_000, truth: `file:${place.at('truth.gz')}?queue_bytes=1KiB&on_full=drop` });
  const { passed, injected } = await place.verify('sent.ndjson', { truth: ['truth.gz'] });
  const lines = parseLines(gunzipSync(readFileSync(place.at('truth.gz'))).toString());
  expect([passed, injected.missing.count]).toEqual([true, 20_000]);
  expect(lines.filter(({ kind }) => kind === 'drop')).toHaveLength(20_000);
});

test('a live command is in the file before any event that it affects is made', async () => {
  const place = workplace(FLEET);
  const daemon = await place.open({ ids: true, truth: 'truth', out: 'sent.ndjson' }, 'live');
  const running = daemon.run();
  const change = { op: 'inject', fault: { kind: 'drop' } };
  let logged;
  const { time } = await daemon.controls.runner.steer((simulation) => {
    const prepared = simulation.prepare(change);
    const commit = () => {
      logged = place.values('truth').at(-1);
      return prepared.commit();
    };
    return { ...prepared, commit };
  });
  await waitFor(() => expect(place.text('truth')).toContain('{"kind":"drop","id"'));
  daemon.stop();
  await running;
  expect(logged).toEqual({ type: 'change', number: 0, time, change });
});

test('the log holds nothing of a sink but its name and counts, and may go to stdout', async () => {
  const args = ['generate', 'fleet.yaml', '--truth', '-', '--to', 'file:secret-place.csv'];
  const run = await headwater(args, { files: { 'fleet.yaml': FLEET } });
  expect(run.events().map(({ type }) => type)).toEqual(['header', 'end']);
  expect(run.stdout).not.toContain('secret-place');
});
