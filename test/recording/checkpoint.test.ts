import { appendFileSync, existsSync, linkSync, readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { headwater, launch, startDaemon, waitFor } from '../support/cli.ts';
import { FAULTY_FLEET, found, workplace } from '../support/recorded.ts';

const standing = (place) => JSON.parse(place.text('position'));
const passes = (place, count) => waitFor(() => expect(standing(place).acknowledged).toBeGreaterThan(count));

/** A live run that is stopped once some of its events are acknowledged. */
async function stopPartWay(place, settings) {
  const daemon = await place.open({ ...settings, speed: 20 }, 'live');
  const { flow } = daemon.controls.simulation;
  const from = existsSync(place.at('position')) ? standing(place).acknowledged : 0;
  const running = daemon.run();
  await waitFor(() => expect(flow.sent).toBeGreaterThan(from + 100));
  daemon.stop();
  return running;
}

test('a steered run that is killed twice resumes with no gap, and its log names what may repeat', async () => {
  const place = workplace();
  const args = [
    'fleet.yaml',
    '--ids',
    '--speed',
    '100',
    '--truth',
    'truth',
    '--checkpoint',
    'position',
    '-o',
    'sent.ndjson',
  ];
  const start = () => startDaemon(args, { cwd: place.folder });
  const first = await start();
  expect(await first.send('source stop 3')).toMatchObject({ ok: true });
  expect(await first.send('fault inject offline 5 then=flush for=5s')).toMatchObject({ ok: true });
  await passes(place, 200);
  await first.stop('SIGKILL');
  const before = place.text('sent.ndjson.part');
  expect(await place.verify('sent.ndjson.part')).toMatchObject({ passed: true });
  appendFileSync(place.at('sent.ndjson.part'), '{"_id":"r/0/');
  appendFileSync(place.at('truth'), '{"kind":"dro');

  const second = await start();
  await waitFor(async () => expect(await second.send('source add 2')).toMatchObject({ ok: true }));
  await passes(place, standing(place).bound.sent);
  await second.stop('SIGKILL');
  const third = await start();
  await passes(place, standing(place).bound.sent);
  expect(await third.send('source count')).toBe(11);
  expect((await third.stop()).code).toBe(0);

  await place.generate({ replay: 'truth', out: 'whole.ndjson', truth: 'whole' });
  expect(place.text('sent.ndjson').startsWith(before.slice(0, before.lastIndexOf('\n')))).toBe(true);
  expect([...new Set(place.lines('sent.ndjson'))]).toEqual([...new Set(place.lines('whole.ndjson'))]);
  const steps = (name) => place.values(name).filter(({ kind, type }) => kind || type === 'change');
  expect(steps('truth')).toEqual(steps('whole'));
  const ranges = place.values('truth').filter(({ type }) => type === 'resume');
  const extra = place.lines('sent.ndjson').length - place.lines('whole.ndjson').length;
  expect(ranges).toHaveLength(2);
  expect(extra).toBeLessThanOrEqual(ranges.reduce((sum, { from, to }) => sum + to - from, 0));
  expect(found((await place.verify('sent.ndjson')).unexplained)).toEqual({});
});

test('generate into rotated CSV files, killed at full speed, loses no row and keeps within its bound', async () => {
  const place = workplace(FAULTY_FLEET);
  const to = 'file:out/rows.csv?max_records=10000';
  const args = [
    'generate',
    'fleet.yaml',
    '-r',
    '100000',
    '--ids',
    '--truth',
    'truth',
    '--checkpoint',
    'position',
    '--to',
    to,
  ];
  const first = launch(args, { cwd: place.folder });
  await waitFor(() => expect(existsSync(place.at('out/rows_0.csv'))).toBe(true));
  first.child.kill('SIGKILL');
  await first.exited;
  const files = () => readdirSync(place.at('out')).map((name) => `out/${name}`);
  const distinct = files().filter((name) => !files().includes(`${name}.part`));
  const stored = distinct.flatMap((name) => place.lines(name).filter((line) => line.startsWith('r/'))).length;
  const { acknowledged, bound } = standing(place);
  expect(acknowledged).toBeLessThanOrEqual(stored);
  expect(bound.sent).toBeGreaterThanOrEqual(stored);

  // A kill while a file gets its final name leaves it under both.
  if (!existsSync(place.at('out/rows_0.csv.part')))
    linkSync(place.at('out/rows_0.csv'), place.at('out/rows_0.csv.part'));
  expect((await headwater(args, { cwd: place.folder })).code).toBe(0);
  expect(files().filter((name) => name.endsWith('.part'))).toEqual([]);
  const inOrder = files().sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));
  expect(found((await place.verify(inOrder)).unexplained)).toEqual({});
});

test.each(['sent.ndjson', 'sent.csv'])('after stops, %s is byte for byte that of one run', async (out) => {
  const place = workplace();
  const settings = { seed: 1, start: '2026-01-01', rows: 5000, ids: true };
  const resumable = { ...settings, out, checkpoint: 'position', truth: 'truth' };
  await stopPartWay(place, resumable);
  await stopPartWay(place, resumable);
  expect(await place.verify(out)).toMatchObject({ passed: true });
  await place.generate(resumable);
  await place.generate({ ...settings, out: `whole-${out}` });
  expect(place.text(out) === place.text(`whole-${out}`)).toBe(true);
  await expect(place.generate(resumable)).rejects.toThrow(/position: this run has finished, .*remove the file/);
});

test('a format that cannot be added to goes on in a file of the next number', async () => {
  const place = workplace();
  const settings = { rows: 5000, ids: true, out: 'sent.json', checkpoint: 'position', truth: 'truth' };
  await stopPartWay(place, settings);
  const first = place.text('sent.json');
  place.write('sent_1.json.part', '[\n{"half');
  await place.generate({ ...settings, overwrite: true });
  expect(place.text('sent.json')).toBe(first);
  expect(await place.verify(['sent.json', 'sent_1.json'])).toMatchObject({ passed: true, repeated: { count: 0 } });
});

test('a changed schema, other flags and a foreign file are refused, and nothing is touched', async () => {
  const place = workplace(FAULTY_FLEET, { other: '{"a":1}' });
  const settings = { out: 'sent.ndjson', checkpoint: 'position', start: '-1s', rows: 5000 };
  await stopPartWay(place, settings);
  const before = [place.text('position'), place.text('sent.ndjson')];
  await expect(place.generate({ ...settings, ids: true })).rejects.toThrow(/--ids: this would change the events/);
  await expect(place.generate({ ...settings, checkpoint: 'other' })).rejects.toThrow(/other is not a checkpoint/);
  place.write('fleet.yaml', FAULTY_FLEET.replace('70', '71'));
  await expect(place.generate(settings)).rejects.toThrow(/fleet.yaml: this schema has changed since .*position/);
  expect([place.text('position'), place.text('sent.ndjson')]).toEqual(before);
});
