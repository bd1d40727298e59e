// All the sinks of a run, from the command line, the config file and the environment.

import { InputError, Problems } from '../core/errors.ts';
import type { SinkSpec } from '../delivery/spec.ts';
import { findFormat } from '../encoders/index.ts';
import { dataPort } from '../sinks/data-port.ts';
import { file } from '../sinks/file.ts';
import { sinkTypes } from '../sinks/index.ts';
import { localTarget } from './files-in-use.ts';
import { type Environment, sinksFromEnv } from './sink-fibber.ts';
import { sinksFromFile } from './sink-file.ts';
import { checkSink, type SinkDefaults, settingsAt } from './sink-spec.ts';
import { sinkFromUrl } from './sink-url.ts';

interface SinkSources {
  /** Each `--to`. */
  readonly urls?: readonly string[];
  /** `--out`: a path as it is, with no query, or `-` for stdout. */
  readonly out?: string;
  /** `--sink-config`. */
  readonly configFile?: string;
  readonly env?: Environment;
  readonly defaults?: SinkDefaults;
  /** Where the data port listens, if it is to be open. */
  readonly dataPort?: { readonly port: number; readonly host?: string };
}

function outSink(out: string, defaults: SinkDefaults | undefined): SinkSpec {
  if (out === '-' || out === '/dev/stdout') return sinkFromUrl('stdout', { defaults });
  const scheme = /^([a-z\d]+):/i.exec(out)?.[1].toLowerCase() ?? '';
  if (sinkTypes.some(({ schemes }) => schemes.includes(scheme))) {
    throw new InputError(`expected a path, found a ${scheme} URL; give that to --to`, { file: '--out' });
  }
  return checkSink({ type: file, settings: settingsAt({ path: out }, { file: '--out' }) }, { defaults });
}

/** Clients come and go and read by the line, so it sends CSV if that is the run's format, and else NDJSON. */
function dataPortSink({ port, host }: NonNullable<SinkSources['dataPort']>, defaults?: SinkDefaults): SinkSpec {
  const isCsv = findFormat(defaults?.format ?? '')?.name === 'csv';
  const settings = settingsAt({ port, host, queue_bytes: '16MiB' }, { file: '--port' });
  return checkSink({ type: dataPort, settings }, isCsv ? { defaults } : {});
}

/** Sinks that were given no name are called by their scheme, and the second of a kind `kafka-2`. */
export function withFreeName(spec: SinkSpec, taken: readonly string[]): SinkSpec {
  if (spec.shown.name !== undefined) return spec;
  let name = spec.name;
  for (let number = 2; taken.includes(name); number++) name = `${spec.name}-${number}`;
  return { ...spec, name };
}

/** Two sinks on one stream or path would write through each other. */
function checkDistinct(specs: readonly SinkSpec[]): void {
  const seen = new Set<string>();
  for (const spec of specs) {
    const destination = localTarget(spec);
    if (destination === undefined) continue;
    if (seen.has(destination) && !destination.startsWith('/dev/') && !String(spec.options.path).endsWith('/')) {
      throw new InputError(`two sinks write to ${destination}; remove one`);
    }
    seen.add(destination);
  }
}

/** Flags that change the output, and what each needs. Ignoring one would give other output than was asked for. */
const FLAG_NEEDS = {
  files: 'a file or S3 sink; add --out PATH',
  pretty: 'a format that can be indented; add --format json',
};

function checkFlagsUsed(specs: readonly SinkSpec[], defaults: SinkDefaults | undefined): void {
  for (const [key, need] of Object.entries(FLAG_NEEDS)) {
    const isUsed = specs.some(({ type, format }) => key in type.options.shape || key in format.options.shape);
    if (defaults?.options?.[key] && !isUsed) throw new InputError(`needs ${need}`, { file: `--${key}` });
  }
}

/**
 * The environment's switches count only when the command line names no destination, and stdout is the sink when
 * nothing else is. The data port comes last. Throws an InputError with all problems.
 */
export function readSinks({ urls = [], out, configFile, env = {}, defaults, dataPort }: SinkSources): SinkSpec[] {
  const problems = new Problems();
  const specs: SinkSpec[] = [];
  const read = (step: () => SinkSpec | SinkSpec[]): void => {
    specs.push(...[problems.attempt(step) ?? []].flat());
  };
  if (out !== undefined) read(() => outSink(out, defaults));
  for (const url of urls) read(() => sinkFromUrl(url, { defaults }));
  if (configFile !== undefined) read(() => sinksFromFile(configFile, { defaults, env }));
  if (out === undefined && urls.length === 0) read(() => sinksFromEnv(env, { defaults }));
  if (specs.length === 0) read(() => sinkFromUrl('stdout', { defaults }));
  if (dataPort) read(() => dataPortSink(dataPort, defaults));
  problems.throwIfAny();
  checkDistinct(specs);
  checkFlagsUsed(specs, defaults);

  const taken = specs.flatMap(({ name, shown }) => (shown.name === undefined ? [] : name));
  return specs.map((spec) => {
    const named = withFreeName(spec, taken);
    taken.push(named.name);
    return named;
  });
}
