// A provider is only a name for an expression, so the compiler needs nothing new for it.
import { type MapNode, type Node, toPlain } from '../core/document.ts';
import type { Place, Problems } from '../core/errors.ts';
import { constant, type Expression, parseExpression } from './expression.ts';
import type { Provider } from './model.ts';
import { entriesOf } from './reading.ts';

const FUNCTION_NAME = /^[\p{L}_][\p{L}\p{N}_]*$/u;
const BARE_CALL = /^[\p{L}_][\p{L}\p{N}_]*(\.\w+){0,2}$/u;

/** In a template, `{{name}}` and `{{person.firstName}}` are calls, and anything else in braces is an expression. */
function readTemplate(text: string, place: Place, problems: Problems): Expression {
  const pieces = text.split(/\{\{((?:[^{}]|\{[^{}]*\})*)\}\}/);
  const parts = pieces.flatMap((piece, i): Expression[] => {
    if (i % 2 === 0) return piece === '' ? [] : [constant(piece, place)];
    const source = BARE_CALL.test(piece.trim()) ? `${piece}()` : piece;
    return [problems.attempt(() => parseExpression(source, place)) ?? { kind: 'invalid', place }];
  });
  return parts.length === 1 ? parts[0] : { kind: 'template', parts, place };
}

function weightOf(node: Node): number | undefined {
  const value = toPlain(node);
  if (typeof value === 'number') return value;
  return typeof value === 'string' && /^[\d.]+\s*%$/.test(value) ? Number.parseFloat(value) : undefined;
}

function weightsOf(node: MapNode): number[] | undefined {
  const weights = [...node.entries.values()].map((entry) => weightOf(entry.node));
  return weights.every((weight) => weight !== undefined) ? weights : undefined;
}

function readItem(node: Node, problems: Problems): Expression {
  const value = toPlain(node);
  return typeof value === 'string' ? readTemplate(value, node.place, problems) : constant(value, node.place);
}

function readBody(node: Node, problems: Problems): Expression {
  const { place } = node;
  const pick = (items: Expression[], ...weights: Expression[]): Expression => ({
    kind: 'call',
    name: 'pick',
    args: [{ kind: 'list', items, place }, ...weights],
    place,
  });
  if (node.kind === 'scalar') return readItem(node, problems);
  if (node.kind === 'list') return pick(node.items.map((item) => readItem(item, problems)));
  const weights = weightsOf(node);
  if (!weights) {
    problems.add('expected a weight for each value, such as { free: 80, pro: 20 }', place);
    return { kind: 'invalid', place };
  }
  const items = [...node.entries].map(([text, { keyPlace }]) => readTemplate(text, keyPlace, problems));
  return pick(items, constant(weights, place));
}

/** Whether a language model is to write this provider's texts. They take its place before the schema is read. */
export function hasPrompt(node: Node): boolean {
  const prompt = node.kind === 'map' && !weightsOf(node) ? node.entries.get('prompt')?.node : undefined;
  return prompt?.kind === 'scalar' && typeof prompt.value === 'string';
}

export function readProviders(block: Node | undefined, problems: Problems): Map<string, Provider> {
  const providers = new Map<string, Provider>();
  for (const [name, { node, keyPlace }] of entriesOf(block, 'a mapping from name to provider', problems)) {
    if (!FUNCTION_NAME.test(name)) {
      problems.add(`the provider "${name}" cannot be called; use letters, digits and _ in its name`, keyPlace);
    }
    if (hasPrompt(node)) {
      problems.add('a provider with a "prompt" must stand in the main schema file; here, list its texts', node.place);
      providers.set(name, { body: { kind: 'invalid', place: node.place } });
    } else if (node.kind === 'map' && !weightsOf(node)) {
      const cases = [...node.entries].map(([key, entry]) => [key, readBody(entry.node, problems)] as const);
      providers.set(name, { cases: new Map(cases) });
    } else {
      providers.set(name, { body: readBody(node, problems) });
    }
  }
  return providers;
}
