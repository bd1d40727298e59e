// Drives the engine directly, without a clock or a sink.
import { InputError } from '../../src/core/errors.ts';
import { toJson } from '../../src/core/json.ts';
import { parseYaml } from '../../src/core/yaml.ts';
import { readDocument, Simulation } from '../../src/engine/simulation.ts';

export const START = Date.UTC(2026, 0, 1);

/** `schema` is YAML text, or an object. */
export function read(schema) {
  return readDocument(parseYaml(typeof schema === 'string' ? schema : toJson(schema), 'test.yaml'), true);
}

/** A simulation that keeps what it sends in `events` and what it injects in `truth`. */
export function simulate(schema, settings = {}) {
  const simulation = new Simulation(read(schema), { seed: 1, startMs: START, ...settings });
  const events = [];
  const truth = [];
  simulation.flow.onInjection = (injection) => truth.push(injection);
  const output = { accept: (event) => events.push({ ...event, name: simulation.masters[event.master].name }) > 0 };
  return {
    simulation,
    events,
    truth,
    /** Runs up to `elapsedMs`, or to the end, and gives all events so far. */
    to(elapsedMs = Number.POSITIVE_INFINITY) {
      while (simulation.advance(elapsedMs, output) === 'paused');
      return events;
    },
    change: (change) => simulation.prepare(change).commit(),
  };
}

/** The events of a bounded run, as a reader of its JSON sees them. */
export function rows(schema, count = 10, settings = {}) {
  const events = simulate(schema, { defaultRows: count, ...settings }).to();
  return events.map(({ value }) => JSON.parse(toJson(value)));
}

/** A schema with one Master of these fields and no `eventtime`. */
export const master = (fields, keys = {}) => ({ Master: { eventtime: false, schema: fields, ...keys } });

/** The values of one field, given as an expression or a description. */
export const column = (field, count = 10, settings = {}) =>
  rows(master({ x: field }), count, settings).map(({ x }) => x);

/** The problems that loading a schema gives, each as its line of text. */
export function problemsOf(schema, settings = {}) {
  try {
    simulate(schema, settings);
    return [];
  } catch (error) {
    if (error instanceof InputError) return error.message.split('\n');
    throw error;
  }
}
