// The one command table. The management port and the HTTP routes both end here.
import { z } from 'zod';
import { interval, rate } from '../config/settings.ts';
import { checkNode, toNode } from '../core/document.ts';
import { InputError, Problems, show } from '../core/errors.ts';
import { text, wholeNumber } from '../core/options.ts';
import { SOURCE_STATES } from '../engine/fleet.ts';
import type { Change } from '../engine/settings.ts';
import { MAX_SOURCES } from '../schema/declarations.ts';
import { faultKeys } from '../schema/faults.ts';
import type { Controls } from './controls.ts';
import { SELECTOR_USAGE, select, splitFleet } from './selector.ts';
import { addSink, removeSink } from './sink-commands.ts';
import {
  countedFleets,
  describeFaults,
  describeRun,
  describeSink,
  describeSinks,
  describeSource,
  sourceCounts,
} from './status.ts';

const MAX_LISTED_SOURCES = 10_000;

/** The members of a reply, beside `ok`; or a bare number. */
export type Reply = Readonly<Record<string, unknown>> | number;

export interface Command<Args extends z.ZodObject = z.ZodObject> {
  readonly name: string;
  /** What follows the name on the management port. */
  readonly usage: string;
  readonly summary: string;
  readonly args: Args;
  /** The arguments that the words after the name stand for. By default they fill `args` in order. */
  fromWords?(words: readonly string[]): Record<string, unknown>;
  /** Throws an InputError if it cannot be done, and then nothing has changed. */
  run(args: z.output<Args>, controls: Controls): Reply | Promise<Reply>;
}

const define = <Args extends z.ZodObject>(command: Command<Args>): Command => command;
const noArgs = z.strictObject({});
const running = ({ simulation }: Controls): number => sourceCounts(countedFleets(simulation)).running;

function steer({ runner, simulation }: Controls, change: () => Change) {
  return runner.steer(() => simulation.prepare(change()));
}

function switching(op: 'start' | 'stop', summary: string): Command {
  return define({
    name: `source ${op}`,
    usage: SELECTOR_USAGE,
    summary,
    args: z.strictObject({ sources: text }),
    async run({ sources }, controls) {
      const { time, result } = await steer(controls, () => ({
        op,
        sources: select(sources, controls.simulation.schedule.fleets),
      }));
      return { changed: result, running: running(controls), time };
    },
  });
}

/** Typed on a line, every value is text. A number, true, false or null is meant as that. */
function typed(value: string): unknown {
  return /^(-?(0|[1-9]\d*)(\.\d+)?|true|false|null)$/.test(value) ? JSON.parse(value) : value;
}

/** After the kind come a selector and settings, in any order. `name=value` is a setting if a fault has such a key. */
function faultFromWords([kind, ...words]: readonly string[]): Record<string, unknown> {
  const args: Record<string, unknown> = { kind };
  for (const word of words) {
    const [, key = '', value] = /^(\w+)=(.*)$/s.exec(word) ?? [];
    if (Object.hasOwn(faultKeys.shape, key))
      args[key] = key === 'kinds' ? value.split(',') : key === 'where' ? value : typed(value);
    else if (args.sources === undefined) args.sources = word;
    else
      throw new InputError(
        `found two selectors, ${show(args.sources)} and ${show(word)}; the keys are ${Object.keys(faultKeys.shape).join(', ')}`,
      );
  }
  return args;
}

export const commands: readonly Command[] = [
  switching('start', 'Starts sources that are stopped or have failed.'),
  switching('stop', 'Stops sources. Their $seq and state wait for them.'),
  define({
    name: 'source count',
    usage: '',
    summary: 'How many sources run, as a bare number.',
    args: noArgs,
    run: (_args, controls) => running(controls),
  }),
  define({
    name: 'source interval',
    usage: '<ms>',
    summary: 'Replaces all constant intervals. Stopped sources stay stopped.',
    args: z.strictObject({ interval }),
    async run({ interval: ms }, controls) {
      const { time } = await steer(controls, () => ({ op: 'interval', ms }));
      return { intervalMs: ms, running: running(controls), time };
    },
  }),
  define({
    name: 'source list',
    usage: '[all | running | stopped | failed | ended] [offset] [limit]',
    summary: 'Lists sources with their state and fields, 100 at a time.',
    args: z.strictObject({
      state: z.enum(['all', ...SOURCE_STATES]).default('all'),
      offset: wholeNumber(0).default(0),
      limit: wholeNumber(1, MAX_LISTED_SOURCES).default(100),
    }),
    run({ state, offset, limit }, { simulation }) {
      const sources: unknown[] = [];
      let total = 0;
      for (const fleet of countedFleets(simulation)) {
        for (let slot = 0; slot < fleet.size; slot++) {
          if (state !== 'all' && SOURCE_STATES[fleet.states[slot]] !== state) continue;
          if (total++ >= offset && sources.length < limit) sources.push(describeSource(fleet, slot));
        }
      }
      return { total, offset, sources };
    },
  }),
  define({
    name: 'source show',
    usage: '<id>',
    summary: "One source's state, fields and next $seq for each Master.",
    args: z.strictObject({ source: text }),
    run({ source }, { simulation }) {
      const { fleets, producers } = simulation.schedule;
      const [{ fleet: name, ranges }, ...others] = select(source, fleets);
      const [[slot, last]] = ranges;
      if (others.length > 0 || ranges.length > 1 || last > slot)
        throw new InputError(`${show(source)} is more than one source`);
      const fleet = simulation.fleet(name);
      const seqs = producers.filter((one) => one.fleet === fleet).map((one) => [one.master.info.name, one.seqAt(slot)]);
      return { source: { ...describeSource(fleet, slot), seq: Object.fromEntries(seqs) } };
    },
  }),
  define({
    name: 'source add',
    usage: '<n> [Source]',
    summary: 'Adds running sources to a Source, by default the first.',
    args: z.strictObject({ count: wholeNumber(1, MAX_SOURCES), record: text.optional() }),
    async run({ count, record }, controls) {
      const [[fleet]] = splitFleet(record === undefined ? '' : `${record}:`, controls.simulation.schedule.fleets);
      const { time } = await steer(controls, () => ({ op: 'add', fleet: fleet.name, count }));
      return { added: count, first: fleet.size - count, running: running(controls), time };
    },
  }),
  define({
    name: 'rate',
    usage: '<n | max>',
    summary: 'Sets the intervals so that the running sources make n events a second in total. max is full speed.',
    args: z.strictObject({ rate }),
    async run({ rate: perSecond }, controls) {
      const { runner } = controls;
      if (perSecond === 'max') {
        runner.setSpeed(Number.POSITIVE_INFINITY);
        return { rate: perSecond };
      }
      const { time } = await steer(controls, () => ({ op: 'rate', perSecond }));
      if (runner.speed === Number.POSITIVE_INFINITY) runner.setSpeed(1);
      return { rate: perSecond, time };
    },
  }),
  define({
    name: 'fault inject',
    usage: '<kind> [selector] [key=value ...]',
    summary: 'Adds a fault, with the keys of a schema. Without chance or for, it lasts until it is cleared.',
    args: z.looseObject({ kind: text, sources: text.optional() }),
    fromWords: faultFromWords,
    async run({ sources, ...fault }, controls) {
      const chosen = () => (sources === undefined ? undefined : select(sources, controls.simulation.schedule.fleets));
      const { time, result } = await steer(controls, () => ({ op: 'inject', fault, sources: chosen() }));
      return { id: result, time };
    },
  }),
  define({
    name: 'fault list',
    usage: '',
    summary: 'The faults in force, and how many of each kind have been injected.',
    args: noArgs,
    run: (_args, { simulation }) => ({
      faults: describeFaults(simulation),
      injected: Object.fromEntries(simulation.flow.injected),
    }),
  }),
  define({
    name: 'fault clear',
    usage: '[id]',
    summary: "Ends one fault, or all of them, the schema's too. What they hold is sent at once.",
    args: z.strictObject({
      id: z.preprocess((id) => (id === 'all' ? undefined : id), wholeNumber(1).optional()).optional(),
    }),
    async run({ id }, controls) {
      const { time, result } = await steer(controls, () => ({ op: 'clear', id }));
      return { cleared: result, time };
    },
  }),
  define({
    name: 'reload',
    usage: '',
    summary: 'Reads the schema file again. Sources keep their state, and a bad schema changes nothing.',
    args: noArgs,
    run: async (_args, controls) => ({ time: (await controls.reload()).time }),
  }),
  define({
    name: 'sink list',
    usage: '',
    summary: 'Each sink with its counts and last error.',
    args: noArgs,
    run: (_args, { sinks }) => ({ sinks: describeSinks(sinks) }),
  }),
  define({
    name: 'sink add',
    usage: '<url> [name]',
    summary: 'Connects a network sink, which gets the events from now on.',
    args: z.strictObject({
      url: text.optional().describe('As --to takes it.'),
      name: text.optional().describe('By default its type.'),
      config: z.record(z.string(), z.unknown()).optional().describe('In place of url: as in a sink config file.'),
    }),
    run: async (request, { sinks }) => ({ sink: describeSink(await addSink(request, sinks)) }),
  }),
  define({
    name: 'sink remove',
    usage: '<name>',
    summary: 'Drains and closes a sink, and gives its final counts.',
    args: z.strictObject({ name: text }),
    run: async ({ name }, { sinks }) => ({ sink: describeSink(await removeSink(name, sinks)) }),
  }),
  define({
    name: 'status',
    usage: '',
    summary: 'Rates, lag, sources, faults and sinks.',
    args: noArgs,
    run: (_args, controls) => describeRun(controls),
  }),
];

/** Checks the arguments and runs the command. Rejects with an InputError. */
export async function execute(command: Command, args: unknown, controls: Controls): Promise<Reply> {
  const problems = new Problems();
  const checked = checkNode(command.args, toNode(args, { file: command.name }), problems);
  problems.throwIfAny();
  return command.run(checked ?? {}, controls);
}
