// One file has one job in a run, so that no output replaces an input or another output.
import { resolve } from 'node:path';
import { InputError } from '../core/errors.ts';
import type { SinkSpec } from '../delivery/spec.ts';
import { file } from '../sinks/file.ts';
import type { Settings } from './settings.ts';

/** The file or stream that a sink writes its documents to, if it is one on this host. */
export function localTarget({ type, options }: SinkSpec): string | undefined {
  if (type.name === 'stdout') return 'stdout';
  return type === file ? resolve(String(options.path)) : undefined;
}

/** The path, if there is one, in a list. Devices may be shared. */
function unlessTaken(path: string | undefined, taken: readonly string[], user: string): string[] {
  if (path === undefined) return [];
  if (!taken.includes(path) || path.startsWith('/dev/')) return [path];
  throw new InputError(`this run uses ${path} for something else; choose another path`, { file: user });
}

/** The whole paths of what a run reads and writes, but for its truth log. Throws an InputError for a clash. */
export function filesInUse(settings: Settings, schemaFiles: readonly string[], specs: readonly SinkSpec[]): string[] {
  const { sinkConfig, replay, plugin = [], report, checkpoint } = settings;
  // Several sinks may share a database.
  const databases = specs.map(({ type, options }) => (type.carrier === 'rows' ? options.path : undefined));
  const shared = [...schemaFiles, sinkConfig, replay, ...plugin, ...databases];
  const inputs = shared.flatMap((path) => (path ? resolve(String(path)) : []));
  const targets = specs.flatMap((spec) => unlessTaken(localTarget(spec), inputs, `sink "${spec.name}"`));
  const inUse = [...inputs, ...targets];
  inUse.push(...unlessTaken(report && resolve(report), inUse, '--report'));
  inUse.push(...unlessTaken(checkpoint && resolve(checkpoint), inUse, '--checkpoint'));
  return inUse;
}
