import { existsSync, rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { headwater, NO_PORTS, startDaemon, waitFor } from '../support/cli.ts';
import { FAULTY_FLEET, FLEET, workplace } from '../support/recorded.ts';

async function replayed(place, truth = 'truth') {
  await place.generate({ replay: truth, out: 'again.ndjson', overwrite: true });
  return place.text('again.ndjson');
}

test('a run that was steered, reloaded and stopped with events held is repeated byte for byte', async () => {
  const place = workplace();
  const cwd = place.folder;
  const run = await startDaemon(['fleet.yaml', '--ids', '--speed', '20', '--api-port', 'off', '--truth', 'truth'], {
    cwd,
  });
  const commands = ['source stop 2-4', 'fault inject offline 7 then=flush', 'source add 3', 'rate 300', 'reload'];
  place.write('fleet.yaml', FAULTY_FLEET.replace('temp: ', 'extra: uuid(), temp: '));
  for (const command of [...commands, 'fault inject shift field=level by=9', 'source start 3', 'fault clear 1']) {
    expect(await run.send(command)).toMatchObject({ ok: true });
    const seen = run.stdout.length;
    await waitFor(() => expect(run.stdout.length).toBeGreaterThan(seen + 2000));
  }
  expect((await run.stop()).code).toBe(0);
  expect(run.events().at(-1)._id).toMatch(/^r\/7\//);
  expect(run.stdout).toContain('"extra"');
  rmSync(place.at('fleet.yaml'));

  const again = await headwater(['run', '--replay', 'truth', '--truth', 'second', ...NO_PORTS], { cwd });
  expect(again.code).toBe(0);
  expect(again.stdout).toBe(run.stdout);
  expect(await replayed(place, 'second')).toBe(run.stdout);
  expect(run.stdout).not.toContain('"extra":null');
  expect(await place.verify('again.ndjson')).toMatchObject({ passed: true });
});

test('a stop in the middle of a millisecond is repeated', async () => {
  const crowd =
    'Source: { count: 2000000, schema: {} }\nMaster: { include_source: false, eventtime: false, schema: { n: $seq } }';
  const place = workplace(`${crowd}\nfaults: [{ kind: late, chance: 0.1% }, { kind: drop, chance: 0.1% }]`);
  const daemon = await place.open({ rows: 2_000_000, truth: 'truth', out: 'sent.ndjson' });
  const running = daemon.run();
  daemon.stop();
  await running;
  const end = place.values('truth').at(-1);
  expect(end.made).toBe(end.generated);
  expect(end.made).toBeLessThan(2_000_000);
  expect((await replayed(place)) === place.text('sent.ndjson')).toBe(true);
});

test('the log of a killed run replays the start of what was sent', async () => {
  const place = workplace();
  await place.record();
  place.write('cut', place.text('truth').slice(0, 3000));
  const text = await replayed(place, 'cut');
  expect(text.length).toBeGreaterThan(10_000);
  expect(text).toBe(place.text('sent.ndjson').slice(0, text.length));
});

test('the rows of files and 64-bit integers travel in the log', async () => {
  const schema = `records:
  - { type: Ref, name: site, file: sites.csv }
  - { type: Master, schema: { site: "ref('site')", big: 9007199254740993 } }`;
  const place = workplace(schema, { 'sites.csv': 'id,opened\n9223372036854775807,2020-02-29T10:00:00Z\n1,\n' });
  await place.record({ rows: 20 });
  rmSync(place.at('sites.csv'));
  expect(await replayed(place)).toBe(place.text('sent.ndjson'));
  expect(place.text('again.ndjson')).toMatch(/9223372036854775807.*9007199254740993/);
});

test('keys that are numbers keep their written order, which decides columns and weighted draws', async () => {
  const place = workplace(`providers: { status: { 500: 10, 200: 80, 404: 10 } }
Master:
  schema:
    code: status()
    2021: { transitions: { 3: { 2: 30%, 1: 20% }, 2: { 3: 50% }, 1: { 3: 50% } } }
    2020: int(0, 9)`);
  await place.record({ rows: 100, out: 'sent.csv' });
  await place.generate({ replay: 'truth', out: 'again.csv' });
  expect(place.text('again.csv')).toMatch(/^_id,code,2021,2020,/);
  expect(place.text('again.csv')).toBe(place.text('sent.csv'));
});

test('flags that would change the events are refused, and those that agree are not', async () => {
  const place = workplace();
  await place.record();
  const refusal = await place
    .generate({ replay: 'truth', out: 'x', seed: 2, rows: 5, start: 'now', until: '+1h', noise: 0.1, ids: true })
    .catch((error) => error);
  expect(refusal.problems.map(({ place }) => place.file)).toEqual([
    '--seed',
    '--rows',
    '--start',
    '--until',
    '--noise',
  ]);
  await place.generate({ replay: 'truth', out: 'x.csv', seed: 1, rows: 1000, start: '2026-01-01' });
  expect(await place.verify('x.csv')).toMatchObject({ passed: true });
});

test('a replay takes no commands', async () => {
  const place = workplace();
  await place.record();
  const daemon = await place.open({ replay: 'truth', out: 'x', speed: 1 }, 'live');
  const running = daemon.run();
  const steered = daemon.controls.runner.steer((simulation) => simulation.prepare({ op: 'clear' }));
  await expect(steered).rejects.toThrow('a replay cannot be steered');
  daemon.stop();
  await running;
});

test('a log loads no plug-in and reads no file by itself', async () => {
  const plugin = 'export const seven = () => 7;';
  const place = workplace(FLEET.replace('normal(70, 1)', 'seven()'), { 'mine.mjs': plugin, 'rows.csv': 'a\n1\n' });
  await place.record({ plugin: [place.at('mine.mjs')] });
  expect(place.text('truth')).not.toContain('mine.mjs');
  await expect(replayed(place)).rejects.toThrow(/seven\(\) from a plug-in; load the same one with --plugin/);
  await place.generate({ replay: 'truth', out: 'again.ndjson', plugin: [place.at('mine.mjs')] });
  expect(place.text('again.ndjson')).toBe(place.text('sent.ndjson'));

  const [header] = place.values('truth');
  const records = [{ type: 'Ref', name: 'rows', file: place.at('rows.csv'), emit: true }];
  place.write('edited', [JSON.stringify({ ...header, plugins: [], schema: { records } })]);
  await expect(place.generate({ replay: 'edited', out: 'leak' })).rejects.toThrow(/edited: .*file/);
  expect(existsSync(place.at('leak'))).toBe(false);
});
