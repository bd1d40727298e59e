import { expect, it } from 'vitest';
import { startDaemon } from '../../support/cli.ts';

it('serves the page to anyone under a strict policy, and its feeds only with the token', async () => {
  const { ports } = await startDaemon([], { env: { HEADWATER_TOKEN: 'a-token-for-this-test' } });
  const get = (path, headers = {}) => fetch(`http://127.0.0.1:${ports.api}/${path}`, { headers });
  const bearer = { authorization: 'Bearer a-token-for-this-test' };

  const page = await get('');
  const policy = page.headers.get('content-security-policy');
  expect(policy).toMatch(/^default-src 'none'; script-src 'self';.*require-trusted-types-for 'script'/);
  expect(policy).not.toMatch(/unsafe|\*|http/);
  const files = [...(await page.text()).matchAll(/<(?:link|script|img)[^>]* (?:src|href)="([^"]+)"/g)];
  expect(files.length).toBeGreaterThan(5);
  const types = { js: 'text/javascript', css: 'text/css', svg: 'image/svg+xml' };
  for (const [, path] of files) {
    expect(path).toMatch(/^dashboard\/assets\//);
    expect((await get(path)).headers.get('content-type')).toContain(types[path.split('.').at(-1)]);
  }
  for (const name of ['tsconfig.json', '..%2Fmain.js'])
    expect((await get(`dashboard/assets/${name}`)).status).toBe(404);

  for (const feed of ['overview', 'fleet?record=pump', 'series?master=readings&source=0&field=temp']) {
    expect((await get(`dashboard/${feed}`)).status).toBe(401);
    expect((await get(`dashboard/${feed}`, bearer)).status).toBe(200);
  }
  const refused = await get('dashboard/fleet?record=pump&first=-1', bearer);
  expect([refused.status, (await refused.json()).field]).toEqual([400, 'first']);
});
