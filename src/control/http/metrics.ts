// The run's figures in Prometheus's text format. They are read when asked for, so the stream pays nothing for them.
import type { SinkStatus } from '../../delivery/outlet.ts';
import { SOURCE_STATES } from '../../engine/fleet.ts';
import { FAULT_KINDS } from '../../schema/faults.ts';
import type { Controls } from '../controls.ts';
import { countedFleets, describeRun, sourceCounts } from '../status.ts';

type Labels = Readonly<Record<string, string>>;
type Sample = readonly [labels: Labels, value: number, suffix?: string];

const escaped = (text: string): string => text.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n');

function family(name: string, type: string, help: string, samples: number | readonly Sample[]): string {
  const list: readonly Sample[] = typeof samples === 'number' ? [[{}, samples]] : samples;
  const lines = list.map(([labels, value, suffix = '']) => {
    const pairs = Object.entries(labels).map(([key, text]) => `${key}="${escaped(text)}"`);
    return `${name}${suffix}${pairs.length > 0 ? `{${pairs.join(',')}}` : ''} ${value}\n`;
  });
  return `# HELP ${name} ${help}\n# TYPE ${name} ${type}\n${lines.join('')}`;
}

function runFamilies(controls: Controls): string[] {
  const { simulation } = controls;
  const { generated, rate, lagMs, masters, injected, held } = describeRun(controls);
  const sources = countedFleets(simulation).flatMap((fleet) => {
    const counts = sourceCounts([fleet]);
    return SOURCE_STATES.map((state): Sample => [{ record: fleet.name, state }, counts[state]]);
  });
  const inForce = (kind: string): number => simulation.faults.active.filter(({ fault }) => fault.kind === kind).length;
  // A counter that appears only with its first count would hide that count from rate().
  const kinds = [...new Set([...FAULT_KINDS, 'anomaly', 'failure', ...Object.keys(injected)])];
  return [
    family('headwater_events_generated_total', 'counter', 'Events made, before faults.', generated),
    family(
      'headwater_master_events_total',
      'counter',
      'Events made by each Master, over all shards.',
      masters.map(({ name, events }) => [{ master: name }, events]),
    ),
    family(
      'headwater_target_rate',
      'gauge',
      'Events a second that the intervals ask for; absent at full speed.',
      rate.target ?? [],
    ),
    family('headwater_actual_rate', 'gauge', 'Events a second over the last five seconds.', rate.actual),
    family('headwater_lag_seconds', 'gauge', 'How far the events are behind their time.', lagMs / 1000),
    family('headwater_sources', 'gauge', 'Sources by state.', sources),
    family(
      'headwater_faults_injected_total',
      'counter',
      'Injected faults by kind.',
      kinds.map((kind) => [{ kind }, injected[kind] ?? 0]),
    ),
    family(
      'headwater_faults_active',
      'gauge',
      'Faults in force by kind.',
      FAULT_KINDS.map((kind) => [{ kind }, inForce(kind)]),
    ),
    family('headwater_held_events', 'gauge', 'Events that faults hold back.', held),
  ];
}

function latencyOf({ latency: { buckets, count, sumMs } }: SinkStatus, labels: Labels): Sample[] {
  return [
    ...buckets.map((bucket): Sample => [{ ...labels, le: String(bucket.upToMs / 1000) }, bucket.count, '_bucket']),
    [{ ...labels, le: '+Inf' }, count, '_bucket'],
    [labels, sumMs / 1000, '_sum'],
    [labels, count, '_count'],
  ];
}

function sinkFamilies(sinks: readonly SinkStatus[]): string[] {
  const each = (read: (sink: SinkStatus, labels: Labels) => number | Sample[]): Sample[] =>
    sinks.flatMap((sink): Sample[] => {
      const labels = { sink: sink.name, type: sink.type };
      const found = read(sink, labels);
      return typeof found === 'number' ? [[labels, found]] : found;
    });
  const outcomes = each((sink, labels) =>
    (['delivered', 'failed', 'dropped'] as const).map((outcome) => [{ ...labels, outcome }, sink[outcome]]),
  );
  return [
    family(
      'headwater_sink_up',
      'gauge',
      '1 while the sink takes events, 0 while it retries or has stopped.',
      each(({ state }) => Number(state === 'ready')),
    ),
    family(
      'headwater_sink_offered_events_total',
      'counter',
      'Events given to the sink: its outcomes plus those pending.',
      each(({ offered }) => offered),
    ),
    family('headwater_sink_events_total', 'counter', 'Events by outcome.', outcomes),
    family(
      'headwater_sink_pending_events',
      'gauge',
      'Events that are queued or not yet acknowledged.',
      each(({ pending }) => pending),
    ),
    family(
      'headwater_sink_delivered_bytes_total',
      'counter',
      'The encoded size of delivered events, before compression.',
      each(({ bytes }) => Math.round(bytes)),
    ),
    family(
      'headwater_sink_queue_bytes',
      'gauge',
      'The size of what waits for the sink.',
      each(({ queuedBytes }) => queuedBytes),
    ),
    family(
      'headwater_sink_ack_latency_seconds',
      'histogram',
      'From entering the queue to the acknowledgement.',
      each(latencyOf),
    ),
  ];
}

export function metricsOf(controls: Controls): string {
  const { user, system } = process.cpuUsage();
  return [
    ...runFamilies(controls),
    ...sinkFamilies(controls.sinks.status()),
    family('process_cpu_seconds_total', 'counter', 'User and system CPU time.', (user + system) / 1e6),
    family('process_resident_memory_bytes', 'gauge', 'Resident memory.', process.memoryUsage.rss()),
  ].join('');
}
