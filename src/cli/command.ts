import type { z } from 'zod';
import type { SettingName, Settings } from '../config/settings.ts';
import type { Clock } from '../core/clock.ts';
import { wordIssue } from '../core/document.ts';
import { InputError } from '../core/errors.ts';
import type { Terminal } from './terminal.ts';

export const EXIT = { done: 0, failed: 1, badInput: 2 } as const;

/** What the process gives a command. */
export interface Host {
  readonly clock: Clock;
  readonly terminal: Terminal;
  readonly env: NodeJS.ProcessEnv;
  /** From now on a signal does not end the process, but aborts `stop`, and a second one `quit`. */
  trapSignals(): { readonly stop: AbortSignal; readonly quit: AbortSignal };
}

/** One subcommand. It loads what it needs in `run`, so that the others start without it. */
export interface CliCommand {
  readonly name: string;
  /** As commander spells them: `<schema>` is needed, and `[schema]` is not. */
  readonly args: string;
  readonly summary: string;
  /** The shared settings that it takes. */
  readonly settings: readonly SettingName[];
  /** Flags of its own, with their help. They reach `run` unchecked, in `own`. */
  readonly flags?: Readonly<Record<string, string>>;
  /** Those of its own flags, by their names in `own`, that may be given several times. Each is a list. */
  readonly repeatable?: readonly string[];
  /** Each is a command line without the program's name. */
  readonly examples: readonly string[];
  /** Gives the exit code. Bad input is thrown as an InputError. */
  run(
    args: readonly (string | undefined)[],
    settings: Settings,
    host: Host,
    own: Readonly<Record<string, unknown>>,
  ): Promise<number>;
}

/** The settings that decide how a schema of another tool is read. */
export const IMPORT_SETTINGS: readonly SettingName[] = [
  'from',
  'scale',
  'ref',
  'overrides',
  'functions',
  'nullableRatio',
];

export const LLM_SETTINGS: readonly SettingName[] = ['llm', 'llmModel', 'llmKey'];

/** The settings that decide which events a schema gives. */
export const EVENT_SETTINGS: readonly SettingName[] = [
  ...(['schemafile', 'seed', 'start', 'until', 'rows', 'interval', 'defaultInterval', 'rate', 'dummySources'] as const),
  ...(['locale', 'ids', 'noeventtime', 'edgeCases', 'noise', 'plugin', 'shard'] as const),
  ...IMPORT_SETTINGS,
  'example',
  ...LLM_SETTINGS,
];

/** The settings that decide where events go. */
export const OUTPUT_SETTINGS: readonly SettingName[] = [
  ...(['to', 'out', 'sinkConfig', 'model', 'format', 'csv', 'pretty', 'files', 'overwrite'] as const),
  ...(['truth', 'replay', 'checkpoint', 'report', 'drainTimeout', 'workers', 'watch'] as const),
];

/** The checked value of one of a command's own flags. */
export function ownFlag<Value>(flag: string, schema: z.ZodType<Value>, value: unknown): Value | undefined {
  const { data, error } = schema.optional().safeParse(value, { error: wordIssue });
  if (error) throw new InputError(error.issues[0].message, { file: flag });
  return data;
}

/** The items of a flag that takes a list with commas, or may be repeated. */
export function itemsOf(given: unknown): string[] | undefined {
  return given
    ?.toString()
    .split(',')
    .map((item) => item.trim());
}

/** The schema that the argument or `--schemafile` names. A replay needs none, since its log holds one. */
export function schemaPath(
  argument: string | undefined,
  { schemafile, example, replay }: Settings,
  fallback?: string,
): string {
  if (argument !== undefined && schemafile !== undefined)
    throw new InputError('name the schema once: as the argument, or with --schemafile');
  if (argument !== undefined && example !== undefined)
    throw new InputError('takes the place of a schema; name only one of them', { file: '--example' });
  const path = argument ?? schemafile ?? example ?? replay ?? fallback;
  if (path === undefined) throw new InputError('name a schema file; "headwater init" lists examples to start from');
  return path;
}
