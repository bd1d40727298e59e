// Builds the panels, and refreshes them for as long as the page is open.
import { Api, Refusal } from './api.ts';
import { byId, onSubmit, setText, showNote } from './dom.ts';
import { FaultPanel } from './fault-panel.ts';
import { FleetPanel } from './fleet-panel.ts';
import { formatCount, formatSpan, formatTime } from './format.ts';
import { RatePanel } from './rate-panel.ts';
import type { Overview, Status } from './replies.ts';
import { SchemaPanel } from './schema-panel.ts';
import { SeriesPanel } from './series-panel.ts';
import { showSinks } from './sink-panel.ts';
import { TailPanel } from './tail-panel.ts';
import { Theme } from './theme.ts';

const REFRESH_MS = 1000;
/** A daemon that is slow to answer is short of CPU, so the page rests this many times as long as a round took. */
const REST_FACTOR = 25;
const SLOWEST_REFRESH_MS = 4000;
const CONNECTIONS = {
  live: { label: 'Live', tone: 'good', title: 'Headwater' },
  locked: { label: 'Token needed', tone: 'warn', title: 'Headwater' },
  gone: { label: 'Not answering', tone: 'bad', title: 'Not answering · Headwater' },
};

const api = new Api();
const theme = new Theme();
let wake = (): void => {};
let isWanted = false;
let answeredAt: number | undefined;

function refreshSoon(): void {
  isWanted = true;
  wake();
}

const rate = new RatePanel(api, theme);
const fleet = new FleetPanel(api, theme, refreshSoon);
const series = new SeriesPanel(api, theme, refreshSoon);
const faults = new FaultPanel(api);
const tail = new TailPanel();
const schema = new SchemaPanel(api);

function showConnection(state: keyof typeof CONNECTIONS): void {
  const { label, tone, title } = CONNECTIONS[state];
  byId('connection').className = `badge ${tone}`;
  setText(byId('connection'), label);
  document.title = title;
  byId('gone').hidden = state !== 'gone';
  byId('panels').hidden = state === 'locked' || answeredAt === undefined;
  byId('panels').classList.toggle('stale', state === 'gone');
  const asks = state === 'locked' && byId('login').hidden;
  byId('login').hidden = state !== 'locked';
  if (asks) byId('token').focus();
}

function showFailure(error: unknown): void {
  if (error instanceof Refusal && error.status === 401) {
    showNote(byId('login-note'), api.hasToken ? 'The daemon does not accept that token.' : '', true);
    showConnection('locked');
    return;
  }
  const what =
    error instanceof Refusal ? `The daemon refuses this page: ${error.message}.` : 'The daemon does not answer.';
  const since = answeredAt === undefined ? '' : ` What you see is from ${formatTime(answeredAt)}.`;
  setText(byId('gone'), `${what}${since} This page goes on by itself when it is back.`);
  showConnection('gone');
}

function read(): Promise<[Status, Overview]> {
  return Promise.all([api.get<Status>('status'), api.get<Overview>('dashboard/overview')]);
}

async function show([status, overview]: [Status, Overview]): Promise<void> {
  const { outline } = overview;
  answeredAt = Date.now();
  showConnection('live');
  const { generated, uptimeMs, seed } = status;
  setText(byId('run'), `${formatCount(generated)} events in ${formatSpan(uptimeMs)} · seed ${seed}`);
  rate.show(status);
  showSinks(status.sinks);
  const choice = fleet.choose(outline);
  const charted = series.choose(outline, choice);
  faults.show(overview, choice, charted);
  faults.showCounts(status.injected);
  tail.show(overview.tail);
  // One panel can fail alone, as when a reload takes its field away. The next round mends it, or finds the daemon gone.
  const rounds = await Promise.allSettled([fleet.refresh(choice), series.refresh(charted), schema.refresh()]);
  for (const round of rounds) if (round.status === 'rejected') console.warn(round.reason);
}

api.onChange = refreshSoon;
document.addEventListener('visibilitychange', refreshSoon);
onSubmit(byId('login'), () => {
  const input = byId<HTMLInputElement>('token');
  api.token = input.value.trim();
  input.value = '';
  refreshSoon();
});

// Rounds never overlap, so an old answer cannot overwrite a newer one.
for (;;) {
  isWanted = false;
  const begun = performance.now();
  await read().then(show, showFailure).catch(reportError);
  if (isWanted) continue;
  const restMs = Math.min(SLOWEST_REFRESH_MS, REST_FACTOR * (performance.now() - begun));
  await new Promise<void>((resolve) => {
    wake = resolve;
    setTimeout(resolve, Math.max(REFRESH_MS, restMs));
  });
}
