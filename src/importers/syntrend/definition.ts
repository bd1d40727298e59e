// One definition as a native field: its draw, then its expression, its noise and its cast, or else its `start`.
import { z } from 'zod';
import { childOf, type Node, toNode } from '../../core/document.ts';
import { InputError, type Problems } from '../../core/errors.ts';
import { flag, number, text } from '../../core/options.ts';
import { showNode } from '../../schema/reading.ts';
import { call, type Expr, expr } from '../expr.ts';
import type { Field } from '../fields.ts';
import type { ImportContext } from '../importer.ts';
import { entryNamed, readOptions } from '../options.ts';
import { Translator } from './expression.ts';
import { parseJinja } from './jinja.ts';
import type { Site } from './paths.ts';
import { type Generator, TYPES } from './types.ts';
import { infix, tight, type Value } from './values.ts';

const free = z.unknown().optional();
const commonKeys = {
  ...{ type: free, name: free, start: free, distribution: free, conditions: free, output: free },
  ...{ expression: text.optional(), hidden: flag.optional(), xml_attr: flag.optional(), xml_tag: text.optional() },
};
const distributionKeys = z.object({
  type: z.enum(['none', 'linear', 'std_dev']).default('none'),
  min_offset: number.default(0),
  max_offset: number.default(1),
  std_dev: number.default(0),
});

const CASTS = {
  string: { builtin: 'toText', holds: (value: unknown) => typeof value === 'string' },
  int: { builtin: 'toInt', holds: Number.isInteger },
  float: { builtin: 'toNumber', holds: Number.isFinite },
};

function noiseOf(node: Node | undefined, context: ImportContext): Expr | undefined {
  if (!node) return undefined;
  const mapping = node.kind === 'scalar' ? toNode({ type: node.value }, node.place) : node;
  const {
    type,
    min_offset: min,
    max_offset: max,
    std_dev: deviation,
  } = readOptions(distributionKeys, mapping, context);
  if (type === 'linear') return call('float', min, max);
  return type === 'std_dev' && deviation !== 0 ? call('normal', 0, deviation) : undefined;
}

/** A time that lands in a field of text or seconds is written as that field writes times. */
function inOwnForm(value: Value, typeName: string, format: unknown): Expr {
  if (value.kind !== 'time' && value.kind !== 'date') return value.expr;
  if (typeName === 'datetime') return call('formatTime', value.expr, format);
  return typeName === 'timestamp' ? call('toEpoch', value.expr, 's') : value.expr;
}

/** Leaves out a `let` that holds nothing, or only a draw that is read once. */
function simplest(value: Expr, bindings: Map<string, Field>): Field {
  const [[name, only] = []] = bindings;
  if (!only) return { value };
  return bindings.size === 1 && value.text === name ? only : { let: bindings, value };
}

export class DefinitionReader {
  readonly #context: ImportContext;
  readonly #problems: Problems;

  constructor(context: ImportContext, problems: Problems) {
    this.#context = context;
    this.#problems = problems;
  }

  /** Reports its problems and goes on. */
  read = (node: Node, site: Site): Field =>
    this.#problems.attempt(() => this.#field(node, site), node.place) ?? { const: null };

  #field(node: Node, site: Site): Field {
    const type = childOf(node, 'type');
    if (type?.kind !== 'scalar') throw new InputError(`expected a definition with a "type", found ${showNode(node)}`);
    const typeName = String(type.value).toLowerCase();
    const generator = entryNamed(TYPES, typeName, 'type', type);
    const options = readOptions(z.object({ ...generator.options, ...commonKeys }), node, this.#context);
    if (options.conditions !== undefined) this.#context.warn('"conditions" has no effect', node.place);
    if (Reflect.get(options, 'is_utc') === false) {
      this.#context.warn("is_utc: times are always in UTC, so that they do not depend on the host's zone", node.place);
    }
    if (typeName === 'static' && !childOf(node, 'value')) throw new InputError('a static needs a "value"');
    const draw = generator.draw(options as never, node, site, this.read);
    const field = this.#pipeline(node, site, draw, { ...options, type: typeName }, generator);
    const place = (childOf(node, 'expression') ?? node).place;
    return { ...field, hidden: options.hidden, place, declared: { types: [typeName] } };
  }

  #pipeline(node: Node, site: Site, draw: Field, options: Record<string, unknown>, { cast }: Generator): Field {
    const { expression, start, format, type } = options;
    const noise = noiseOf(childOf(node, 'distribution'), this.#context);
    if (expression === undefined && start === undefined && !noise) return draw;
    const translator = new Translator(site, node, draw, options);
    const written = childOf(node, 'expression');
    const translate = (): Value => translator.translate(parseJinja(String(expression ?? 'new')));
    let value = this.#problems.attempt(translate, (written ?? node).place);
    if (!value) return draw;
    if (noise && (cast === 'string' || draw.schema || draw.count)) {
      throw new InputError(`a distribution adds to a number, and this is of type ${type}`);
    }
    if (noise) value = infix('number', value, '+', tight('number', noise));
    let code = inOwnForm(value, String(type), format);
    const first = cast === 'int' || cast === 'float' ? (number.safeParse(start).data ?? start) : start;
    // The start is sent as it is written, so the field's cast may reach it only if that changes nothing.
    const castsAll = !cast || first === undefined || CASTS[cast].holds(first);
    if (!castsAll) code = call(CASTS[cast].builtin, code);
    if (first !== undefined) code = call('when', expr`$index === 0`, first, code);
    const field = simplest(code, translator.bindings);
    return cast && castsAll ? { ...field, type: cast } : field;
  }
}
