const whole = new Intl.NumberFormat('en', { maximumFractionDigits: 0 });
const precise = new Intl.NumberFormat('en', { maximumSignificantDigits: 7 });
const compact = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 4 });

export const formatCount = (count: number): string => whole.format(count);
export const formatNumber = (number: number): string => precise.format(number);

export function formatRate(rate: number): string {
  return rate < 100 ? String(Number(rate.toPrecision(3))) : formatCount(rate);
}

/** The labels of an axis: short, unless two would then read the same. */
export function formatTicks(ticks: readonly number[]): string[] {
  const format = ticks.some((tick) => Math.abs(tick) >= 10_000) ? compact : precise;
  const short = ticks.map((tick) => format.format(tick));
  return new Set(short).size === ticks.length ? short : ticks.map(String);
}

export function formatSpan(ms: number): string {
  const seconds = Math.floor(ms / 1000);
  if (seconds < 1) return `${Math.round(ms)} ms`;
  if (seconds < 60) return `${seconds} s`;
  if (seconds < 3600) return `${Math.floor(seconds / 60)} min`;
  return `${Math.floor(seconds / 3600)} h ${Math.floor(seconds / 60) % 60} min`;
}

/** The time of day in the browser's zone, as on the charts. */
export function formatTime(epochMs: number): string {
  return new Date(epochMs).toTimeString().slice(0, 8);
}

export function formatValue(value: unknown): string {
  return typeof value === 'string' ? value : JSON.stringify(value);
}
