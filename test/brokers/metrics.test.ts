// Needs promtool, from Debian's prometheus package.
import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { inRepo, waitFor } from '../support/cli.ts';
import { startApi } from '../support/http-api.ts';
import { startHttpServer } from '../support/http-server.ts';

const SCHEMA = `
records:
  - { type: Source, name: "a \\"pump\\" \\\\ <b>\\n", count: 20, interval: 10ms, schema: { id: $index } }
  - { type: Master, schema: { temp: "float(10, 20)" } }
faults:
  - { kind: duplicate, chance: 10% }
  - { kind: drop, chance: 5% }
`;

function promtool(args, input = undefined) {
  const { error, status, stdout, stderr } = spawnSync('promtool', args, { input, encoding: 'utf8' });
  if (error) throw error;
  return { status, output: stdout + stderr };
}

function samplesOf(text) {
  const lines = text.split('\n').filter((line) => /^\w/.test(line));
  return Object.fromEntries(
    lines.map((line) => [line.slice(0, line.lastIndexOf(' ')), Number(line.split(' ').at(-1))]),
  );
}

test('the metrics pass promtool, agree with the closing report and serve the Grafana dashboard', async () => {
  const hook = await startHttpServer(() => ({ status: hook.requests.length === 2 ? 400 : 200 }));
  const daemon = await startApi(SCHEMA, { args: ['--to', 'stdout', '--to', hook.url, '--report', 'report.json'] });
  const { call } = daemon;
  await waitFor(async () => {
    const { generated, sinks } = (await call('GET /status')).body;
    expect([generated > 1000, sinks[1].failed > 0]).toEqual([true, true]);
  });
  await call('POST /source/stop');
  await waitFor(async () =>
    expect((await call('GET /sink')).body.sinks.map(({ pending }) => pending)).toEqual([0, 0, 0]),
  );
  const { text } = await call('GET /metrics');
  expect(promtool(['check', 'metrics'], text)).toEqual({ status: 0, output: '' });

  await daemon.stop();
  const report = JSON.parse(daemon.read('report.json'));
  const samples = samplesOf(text);
  expect(report.sinks[0].delivered).toBe(daemon.events().length);
  expect(samples).toMatchObject({
    headwater_events_generated_total: report.generated,
    'headwater_master_events_total{master="events"}': report.generated,
    'headwater_faults_injected_total{kind="duplicate"}': report.injected.duplicate,
    'headwater_faults_injected_total{kind="drop"}': report.injected.drop,
    'headwater_sources{record="a \\"pump\\" \\\\ <b>\\n",state="stopped"}': 20,
    'headwater_sink_delivered_bytes_total{sink="stdout",type="stdout"}': daemon.stdout.length,
  });
  for (const { name, type, offered, delivered, failed, dropped, pending } of report.sinks) {
    const labels = `sink="${name}",type="${type}"`;
    expect(samples).toMatchObject({
      [`headwater_sink_offered_events_total{${labels}}`]: offered,
      [`headwater_sink_events_total{${labels},outcome="delivered"}`]: delivered,
      [`headwater_sink_events_total{${labels},outcome="failed"}`]: failed,
      [`headwater_sink_events_total{${labels},outcome="dropped"}`]: dropped,
      [`headwater_sink_pending_events{${labels}}`]: pending,
      [`headwater_sink_ack_latency_seconds_count{${labels}}`]: delivered,
    });
  }

  const { panels } = JSON.parse(readFileSync(inRepo('deploy/grafana-dashboard.json'), 'utf8'));
  const queries = panels.flatMap(({ targets }) => targets.map(({ expr }) => expr.replaceAll('$__rate_interval', '1m')));
  const served = Object.keys(samples).map((name) => name.split('{')[0]);
  expect(served).toEqual(expect.arrayContaining(queries.join().match(/(headwater|process)_\w+/g)));
  const rules = queries.map((expr, i) => ({ record: `query_${i}`, expr }));
  writeFileSync(join(daemon.cwd, 'rules.yaml'), JSON.stringify({ groups: [{ name: 'panels', rules }] }));
  expect(promtool(['check', 'rules', join(daemon.cwd, 'rules.yaml')])).toMatchObject({ status: 0 });
});
