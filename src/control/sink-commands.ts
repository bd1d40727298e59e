// Adding and removing sinks while the daemon runs. What is given here has come over the network.
import { sinkFromEntry } from '../config/sink-file.ts';
import { sinkFromUrl } from '../config/sink-url.ts';
import { withFreeName } from '../config/sinks.ts';
import { toNode } from '../core/document.ts';
import { InputError, show } from '../core/errors.ts';
import { suggestion } from '../core/suggest.ts';
import type { SinkStatus } from '../delivery/outlet.ts';
import type { SinkSpec } from '../delivery/spec.ts';
import type { Controls } from './controls.ts';
import { ConflictError, NotFoundError } from './errors.ts';

const MAX_SINKS = 64;

interface SinkRequest {
  readonly url?: string;
  readonly name?: string;
  readonly config?: Readonly<Record<string, unknown>>;
}

function specOf({ url, name, config }: SinkRequest): SinkSpec {
  if (config && url === undefined)
    return sinkFromEntry(toNode({ name, config }, { file: 'sink' }), { fromNetwork: true });
  if (config || url === undefined) throw new InputError('expected either "url" or "config"');
  if (/\$\{\w/.test(url))
    throw new InputError('url: a variable cannot be used over the network; give the value itself');
  const spec = sinkFromUrl(url, { fromNetwork: true });
  return name === undefined ? spec : { ...spec, name, shown: { ...spec.shown, name } };
}

export function sinkNamed(name: string, sinks: Controls['sinks']): SinkStatus {
  const all = sinks.status();
  const names = all.map((sink) => sink.name);
  if (!names.includes(name)) throw new NotFoundError(`there is no sink ${show(name)}${suggestion(name, names)}`);
  return all[names.indexOf(name)];
}

export async function addSink(request: SinkRequest, sinks: Controls['sinks']): Promise<SinkStatus> {
  const taken = sinks.status().map(({ name }) => name);
  const spec = withFreeName(specOf(request), taken);
  if (spec.name === '') throw new InputError('name: expected at least one character');
  if (taken.includes(spec.name)) throw new ConflictError(`name: there is a sink called ${show(spec.name)} already`);
  if (taken.length >= MAX_SINKS) throw new ConflictError(`a run may have ${MAX_SINKS} sinks; remove one first`);
  await sinks.add(spec);
  return sinkNamed(spec.name, sinks);
}

export function removeSink(name: string, sinks: Controls['sinks']): Promise<SinkStatus> {
  if (sinkNamed(name, sinks).port !== undefined) throw new ConflictError('the data port stays open for the whole run');
  return sinks.remove(name);
}
