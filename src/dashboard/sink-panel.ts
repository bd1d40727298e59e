import { byId, make, setChildren } from './dom.ts';
import { formatCount } from './format.ts';
import type { Sink } from './replies.ts';

function toneOf({ state, failed }: Sink): string {
  if (state === 'stopped') return 'bad';
  if (state === 'retrying' || failed > 0) return 'warn';
  return state === 'ready' ? 'good' : 'muted';
}

function describe(sink: Sink): HTMLElement {
  const { name, type, state, lastError } = sink;
  const outcomes = (['delivered', 'pending', 'failed', 'dropped'] as const)
    .filter((outcome) => outcome === 'delivered' || sink[outcome] > 0)
    .map((outcome) => `${formatCount(sink[outcome])} ${outcome}`);
  const health = state === 'ready' && sink.failed > 0 ? 'has failures' : state;
  const title = make('h3', '', name, make('span', 'muted', name === type ? '' : ` ${type}`));
  const item = make(
    'li',
    '',
    make('div', 'row', title, make('span', `badge ${toneOf(sink)}`, health)),
    make('p', 'muted small', outcomes.join(' · ')),
  );
  if (type === 'data-port' && sink.dropped > 0) item.append(make('p', 'muted small', 'It drops what no client reads.'));
  if (lastError) item.append(make('p', `small ${state === 'ready' ? 'muted' : 'bad'}`, `Last error: ${lastError}`));
  return item;
}

export function showSinks(sinks: readonly Sink[]): void {
  setChildren(byId('sink-list'), sinks.length > 0 ? sinks.map(describe) : [make('li', 'muted', 'There is no sink.')]);
}
