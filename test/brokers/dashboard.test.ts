// Chromium drives the page against a running daemon. The management port and the event stream confirm what it did.
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { launchChromium } from '../../scripts/chromium.mjs';
import { layOut } from '../../src/dashboard/grid-layout.ts';
import { startDaemon, waitFor } from '../support/cli.ts';

const SCHEMA = `# Keep this comment.
records:
  - type: Source
    name: pump
    count: 10
    interval: 250ms
    schema:
      id: $index
      serial: { const: 9007199254740993 }
  - type: Master
    name: readings
    schema:
      temp: 20 + $source.id
`;

let browser;
beforeAll(async () => {
  browser = await launchChromium();
});
afterAll(() => browser?.close());

/** The test fails on any script error, breach of the page's policy or request to another origin. */
async function dashboard({ schema = SCHEMA, args = [], files = {}, env = {}, ...options } = {}) {
  const daemon = await startDaemon(['fleet.yaml', ...args], { files: { 'fleet.yaml': schema, ...files }, env });
  const origin = `http://127.0.0.1:${daemon.ports.api}/`;
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 }, ...options });
  const troubles = [];
  page.setDefaultTimeout(45_000);
  page.on('pageerror', (error) => troubles.push(error.message));
  page.on('request', (request) => request.url().startsWith(origin) || troubles.push(request.url()));
  page.on(
    'console',
    (message) => /Security.Policy|Trusted|TypeError/.test(message.text()) && troubles.push(message.text()),
  );
  onTestFinished(async () => {
    await page.close();
    expect(troubles).toEqual([]);
  });
  await page.goto(origin);

  const shows = (selector, text) => waitFor(async () => expect(await page.innerText(selector)).toMatch(text));
  const clickCell = async (cell, cells) => {
    const { columns, pitch } = layOut(cells, await page.$eval('#fleet-grid', (canvas) => canvas.clientWidth));
    const position = { x: ((cell % columns) + 0.5) * pitch, y: (Math.floor(cell / columns) + 0.5) * pitch };
    await page.click('#fleet-grid', { position });
  };
  const stateOf = async (id) => (await daemon.send(`source show ${id}`)).source.state;
  return { daemon, page, troubles, shows, clickCell, stateOf };
}

/** How many pixels of the chart have the colour of a fault's mark, in the light theme. */
const markedPixels = (page) =>
  page.$eval('#series-chart canvas', (canvas) => {
    const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
    return data.filter((red, i) => i % 4 === 0 && red === 0xc0 && data[i + 1] === 0x36 && data[i + 2] === 0x2c).length;
  });

it('inspects, stops and starts a source, by mouse and by keyboard, and sets the rate', async () => {
  const { daemon, page, shows, clickCell, stateOf } = await dashboard();
  await shows('#fleet-legend', '10 running');
  await clickCell(7, 10);
  await shows('#source-fields', /id\s+7\s+serial\s+9007199254740993/);
  await page.getByRole('button', { name: 'Stop' }).click();
  await shows('#fleet-legend', /9 running\s+1 stopped/);
  expect(await stateOf(7)).toBe('stopped');

  await page.getByLabel('What a click does').selectOption('switch');
  await clickCell(7, 10);
  await shows('#fleet-legend', '10 running');
  for (const key of ['Home', 'ArrowRight', 'ArrowRight', 'Enter']) await page.keyboard.press(key);
  await shows('#fleet-caption', 'Source 2: stopped');
  expect([await stateOf(7), await stateOf(2)]).toEqual(['running', 'stopped']);

  await page.getByLabel('Events a second').fill('fast');
  await page.keyboard.press('Enter');
  await shows('#rate-note', '"fast"');
  await page.getByLabel('Events a second').fill('90');
  await page.keyboard.press('Enter');
  await shows('#rate-target', /^90$/);
  expect((await daemon.send('status')).rate.target).toBe(90);
});

it.each(['1', '2'])('injects a spike, marks it on the chart, and clears it, with --workers %s', async (workers) => {
  const { daemon, page, shows, clickCell } = await dashboard({ args: ['--workers', workers] });
  await shows('#tail-list', '"temp":2');
  await shows('#fleet-legend', '10 running');
  await clickCell(3, 10);
  await shows('#series-caption', 'Latest: 23 · faults marked: 0');
  expect(await markedPixels(page)).toBe(0);

  await page.getByLabel('Magnitude').fill('big');
  await page.getByRole('button', { name: 'Inject' }).click();
  await shows('#fault-note', /magnitude.*"big"/);
  await page.getByLabel('Magnitude').fill('4');
  await page.getByRole('button', { name: 'Inject' }).click();
  await shows('#series-marks', /spike at \d\d:\d\d:\d\d: 23 → 92/);
  expect(await markedPixels(page)).toBeGreaterThan(20);
  await shows('#fault-list', 'spike pump 3 · field temp · magnitude 4');
  const struck = () => daemon.events().filter(({ temp, source }) => temp !== 20 + source.id);
  await waitFor(() => expect(new Set(struck().map(({ temp }) => temp))).toEqual(new Set([92])));

  await page.getByRole('button', { name: 'Clear fault 1' }).click();
  await shows('#fault-list', 'No fault is in force');
  await shows('#series-caption', 'Latest: 23');
});

it('edits the schema: problems in place, a preview, then live and saved', async () => {
  const { daemon, page, shows } = await dashboard();
  const file = join(daemon.cwd, 'fleet.yaml');
  const editor = page.getByRole('textbox', { name: 'Schema' });
  await page.click('summary');
  await shows('#schema-preview', '"temp": 20');

  await editor.fill(SCHEMA.trimEnd());
  await page.keyboard.press('Enter');
  await page.keyboard.type('rpm: imt(900, 900)');
  await shows('#schema-problems', /Line 14: .*imt/);
  const [flag, area] = [await page.locator('.flag').boundingBox(), await editor.boundingBox()];
  expect(Math.round((flag.y - area.y) / flag.height) + 1).toBe(14);
  await page.getByRole('button', { name: 'Apply and save' }).click();
  await shows('#schema-note', 'Not applied');
  expect(readFileSync(file, 'utf8')).toBe(SCHEMA);

  const mended = `${SCHEMA}      rpm: int(900, 900)\n`;
  await editor.fill(mended);
  await shows('#schema-preview', '"rpm": 900');
  expect(await page.locator('.flag').count()).toBe(0);
  expect(daemon.stdout).not.toContain('rpm');
  await page.keyboard.press('Control+Enter');
  await shows('#schema-note', 'Applied, and saved');
  await shows('#tail-list', '"rpm":900');
  await shows('#series-field', 'rpm');
  expect(readFileSync(file, 'utf8')).toBe(mended);

  await editor.fill(`${mended}# mine\n`);
  writeFileSync(file, `${mended}# theirs\n`);
  await page.keyboard.press('Control+Enter');
  await shows('#schema-note', 'changed elsewhere');
  await page.getByRole('button', { name: 'Revert' }).click();
  await waitFor(async () => expect(await editor.inputValue()).toContain('# theirs'));
});

it("shows markup in names and values as text, shows a sink's error, and fits a phone", async () => {
  const markup = '<img src=x class=planted onerror=alert(1)>';
  const webhook = createServer((_request, response) => response.writeHead(400).end());
  await new Promise((resolve) => webhook.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => void webhook.close().closeAllConnections());
  const schema = JSON.stringify({
    records: [
      { type: 'Source', name: 'pump', count: 2, interval: '250ms', schema: { [`s${markup}`]: { const: markup } } },
      { type: 'Master', schema: { [markup]: 'int(5, 5)', note: { const: `</li></pre>${markup}` } } },
    ],
    faults: [{ kind: 'spike', field: markup, chance: 100, description: markup }],
  });
  const sink = { name: markup, config: { type: 'http', url: `http://127.0.0.1:${webhook.address().port}/` } };
  const files = { 'sinks.yaml': JSON.stringify([sink]) };
  const phone = { viewport: { width: 360, height: 740 }, colorScheme: 'dark' };
  const { page, troubles, shows } = await dashboard({ schema, files, args: ['--sink-config', 'sinks.yaml'], ...phone });
  await page.click('summary');
  for (const part of ['source-fields', 'series-field', 'fault-list', 'tail-list', 'schema-preview', 'sink-list'])
    await shows(`#${part}`, markup);
  await shows('#series-marks', '5 → 25');
  await shows('#sink-list', /has failures.*\d failed.*Last error: .*answered 400/s);
  await page.fill('#schema-text', `${markup}: 1\nrecords: []`);
  await shows('#schema-problems', markup);
  await shows('#schema-flags', markup);
  expect(await page.locator('.planted').count()).toBe(0);
  await expect(page.$eval('#run', (run) => run.insertAdjacentHTML('beforeend', '<b></b>'))).rejects.toThrow(
    'TrustedHTML',
  );
  await waitFor(() => expect(troubles).toEqual([expect.stringContaining('TrustedHTML')]));
  troubles.pop();
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);

  const background = () => page.$eval('body', (body) => getComputedStyle(body).backgroundColor);
  expect(await background()).toBe('rgb(15, 20, 23)');
  await page.getByLabel('Theme').selectOption('light');
  await waitFor(async () => expect(await markedPixels(page)).toBeGreaterThan(20));
  expect(await background()).toBe('rgb(243, 245, 246)');
});

it('asks for the token, says when the daemon has gone, and goes on when it is back', async () => {
  const env = { HEADWATER_TOKEN: 'a-token-for-this-test' };
  const { daemon, page, shows } = await dashboard({ env });
  await page.getByLabel('Token').fill('not-the-token');
  await page.keyboard.press('Enter');
  await shows('#login-note', 'does not accept');
  expect(await page.isVisible('#panels')).toBe(false);
  await page.getByLabel('Token').fill(env.HEADWATER_TOKEN);
  await page.keyboard.press('Enter');
  await shows('#fleet-legend', '10 running');

  await daemon.stop();
  await page.getByRole('alert').getByText('The daemon does not answer').waitFor();
  expect(await page.title()).toContain('Not answering');
  const files = { 'other.yaml': 'Master: { schema: { level: "int(3, 3)" } }' };
  await startDaemon(['other.yaml', '--api-port', String(daemon.ports.api)], { files, env });
  await shows('#series-caption', 'Latest: 3');
  await shows('#fleet-legend', /^1 running/);
  expect(await page.isVisible('#gone')).toBe(false);
});

it('zooms into 100,000 sources to stop one', async () => {
  const schema = SCHEMA.replace('count: 10', 'count: 100000').replace('250ms', '1m\n    stagger: true');
  const { page, shows, clickCell, stateOf } = await dashboard({ schema, args: ['--to', 'file:events.ndjson'] });
  await shows('#fleet-legend', '100,000 running');
  await page.getByLabel('What a click does').selectOption('switch');
  await clickCell(765, 1000);
  await shows('#fleet-legend', /^100 running/);
  await clickCell(43, 100);
  await shows('#source-fields', /stopped\s+id\s+76543/);
  expect(await stateOf(76_543)).toBe('stopped');
  await page.keyboard.press('Escape');
  await shows('#fleet-legend', /99,999 running\s+1 stopped/);
});
