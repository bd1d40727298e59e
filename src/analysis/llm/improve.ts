import type { Node } from '../../core/document.ts';
import { InputError, show } from '../../core/errors.ts';
import type { DataType } from '../../core/types.ts';
import { parseYaml } from '../../core/yaml.ts';
import { readDocument, Simulation } from '../../engine/simulation.ts';
import { builtins } from '../../generators/index.ts';
import { printYaml } from '../../importers/print.ts';
import { ask, type LlmSettings } from './chat.ts';

const REPLY = 'the reply';
const TRIAL_ROWS = 100;
const TRIAL_ADVANCES = 20;

const INSTRUCTION = `You improve schemas for Headwater, a generator of synthetic events. The user sends one in YAML that
was inferred from a sample. Make its values more believable: better generators for text, fitting categories, and fields
that agree with one another. Keep the one Master, all its field names and types, the fitted numbers and "correlate".
A field is an expression, or a mapping with "value", "const" or "schema" and the modifiers count, nulls, omit, round,
min, max, unique and hidden. An expression is a subset of JavaScript without methods. A bare name is another field, text
needs quotes, and namespace.function() calls faker.js. Use only example.com for addresses, and name no files.
Reply with the whole YAML schema and nothing else. The built-in functions are: when(test, a, b), ref(name), `;

function pathsIn(type: DataType, prefix = ''): string[] {
  if (type.kind === 'array') return pathsIn(type.items, prefix);
  if (type.kind !== 'object') return [];
  return type.fields.flatMap(({ name, type: inner }) => [prefix + name, ...pathsIn(inner, `${prefix}${name}.`)]);
}

/** Compiles a schema that may name no file, makes some events of it, and gives the paths of their fields. */
function tryOut(document: Node): string[] {
  const simulation = new Simulation(readDocument(document, false), {
    seed: 0,
    startMs: Date.UTC(2026, 0),
    rows: TRIAL_ROWS,
  });
  const { masters } = simulation;
  if (masters.length !== 1) throw new InputError(`expected one Master, found ${masters.length}`, document.place);
  let events = 0;
  const output = { accept: () => ++events > 0 };
  for (let left = TRIAL_ADVANCES; left > 0 && simulation.advance(Infinity, output) === 'paused'; left--);
  if (events === 0) throw new InputError('this schema makes no events', document.place);
  return pathsIn(masters[0].type);
}

/** Sends the schema, and nothing else, to the endpoint. The reply must run, and give the same fields. */
export function improveSchema(document: Node, settings: LlmSettings): Promise<Node> {
  const fields = new Set(tryOut(document));
  const read = (reply: string): Node => {
    const improved = parseYaml(reply, REPLY);
    const found = new Set(tryOut(improved));
    const lost = [...fields].filter((path) => !found.has(path)).map((path) => `the field ${show(path)} is missing`);
    const added = [...found]
      .filter((path) => !fields.has(path))
      .map((path) => `the field ${show(path)} is new; hide or remove it`);
    if (lost.length + added.length === 0) return improved;
    throw new InputError([...lost, ...added].map((message) => ({ message, place: { file: REPLY } })));
  };
  const signatures = builtins.map(({ name, params }) => `${name}(${params.map((param) => param.name).join(', ')})`);
  return ask(INSTRUCTION + signatures.join(', '), printYaml(document), read, settings);
}
