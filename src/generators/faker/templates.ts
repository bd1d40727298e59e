// Compiles faker's `{{namespace.name}}` patterns. Faker's own evaluator follows any property, so it is never used.

import { fieldOf } from '../../core/columns.ts';
import { parseExactJson } from '../../core/data/exact-json.ts';
import { InputError, show } from '../../core/errors.ts';
import { toText } from '../../core/json.ts';
import { suggestion } from '../../core/suggest.ts';
import { weightedIndex } from '../choice.ts';
import { listedTraits } from '../params.ts';
import { type Draw, type Prepared, readOptions } from './definition.ts';
import type { LocaleData } from './locale-data.ts';

/** The longest text that a schema's own template may give. */
const MAX_FILLED_LENGTH = 1_000_000;

const PLACEHOLDER = /^(\w+\.\w+)(?:\((.*)\))?((?:\.\w+)*)$/s;

type Part = string | Draw<string>;

export function checkFilledLength(length: number): void {
  if (length > MAX_FILLED_LENGTH) throw new InputError(`the text grows beyond ${MAX_FILLED_LENGTH} characters`);
}

function split(pattern: string, compile: (placeholder: string) => Draw<string>): Part[] {
  const parts: Part[] = [];
  const opening = /\{\{(?=[a-z])/g;
  let done = 0;
  for (let match = opening.exec(pattern); match; match = opening.exec(pattern)) {
    const end = pattern.indexOf('}}', match.index);
    if (end === -1) break;
    parts.push(pattern.slice(done, match.index), compile(pattern.slice(match.index + 2, end)));
    done = end + 2;
    opening.lastIndex = done;
  }
  return [...parts, pattern.slice(done)].filter((part) => part !== '');
}

function joined(parts: readonly Part[]): Draw<string> {
  if (parts.length === 1 && typeof parts[0] === 'function') return parts[0];
  return (random, moment) => {
    let text = '';
    for (let i = 0; i < parts.length; i++) {
      const part = parts[i];
      text += typeof part === 'string' ? part : part(random, moment);
    }
    return text;
  };
}

/** JSON values, or else one piece of text without quotes. */
function parseArguments(text: string): unknown[] {
  try {
    return parseExactJson(`[${text}]`) as unknown[];
  } catch {
    return [text];
  }
}

function compileCall(data: LocaleData, placeholder: string, once: boolean): Draw<string> {
  const [, path, args, members] = PLACEHOLDER.exec(placeholder) ?? [];
  if (!path) throw new InputError(`expected a placeholder such as {{person.firstName}}, found ${show(placeholder)}`);
  const definition = data.find(path);
  if (args?.includes('{{') || definition.options.template) throw new InputError(`${path} cannot be used in a template`);
  const { draw } = args
    ? definition.prepare(readOptions(definition, parseArguments(args)), data, once)
    : data.prepared(path);
  if (!members) return definition.type === undefined ? (draw as Draw<string>) : (...at) => toText(draw(...at));
  const { type } = definition;
  const fields = typeof type === 'object' && type.kind === 'object' ? type.fields.map(({ name }) => name) : [];
  const field = members.slice(1);
  if (!fields.includes(field)) throw new InputError(`${path} has no field ${show(field)}${suggestion(field, fields)}`);
  return (random, moment) => toText(fieldOf(draw(random, moment), field));
}

/** One of several draws, at equal odds or by weight. */
export function oneOfDraws<Value>(draws: readonly Draw<Value>[], weights?: readonly number[]): Draw<Value> {
  if (draws.length === 1) return draws[0];
  const drawIndex = weights && weightedIndex(weights);
  if (drawIndex) return (random, moment) => draws[drawIndex(random)](random, moment);
  return (random, moment) => draws[random.below(draws.length)](random, moment);
}

/** One of a locale's values. They are distinct if they are text, and are counted only if something asks. */
export function oneOfValues<Value>(values: readonly Value[]): Prepared<Value> {
  const size = values.length;
  return {
    get domain() {
      return listedTraits([...new Set(values)]).domain;
    },
    draw: (random) => values[random.below(size)],
  };
}

/** A pattern of the locale's own, which may name its lists too. `fixed` replaces placeholders. */
export function localePattern(data: LocaleData, pattern: string, fixed?: Map<string, Draw<string>>): Draw<string> {
  return joined(
    split(pattern, (placeholder) => {
      const isCall = data.functions.has(PLACEHOLDER.exec(placeholder)?.[1] ?? '');
      return (
        fixed?.get(placeholder) ?? (isCall ? compileCall(data, placeholder, false) : listed(data, placeholder).draw)
      );
    }),
  );
}

/** One of the locale's patterns, filled in. */
export function localePatterns(data: LocaleData, source: string | readonly string[]): Prepared<string> {
  const patterns = [source].flat().map(String);
  if (!patterns.some((pattern) => pattern.includes('{{'))) return oneOfValues(patterns);
  const only = patterns.length === 1 ? /^\{\{([\w.]+_[\w.]+)\}\}$/.exec(patterns[0]) : null;
  if (only) return listed(data, only[1]);
  return { draw: oneOfDraws(patterns.map((pattern) => localePattern(data, pattern))) };
}

/** One entry of the locale's list at `path`, filled in. */
export function listed(data: LocaleData, path: string): Prepared<string> {
  return data.table(`list ${path}`, () => {
    const entries = data.entry(path);
    if (entries.length === 0) throw data.missing(path);
    return localePatterns(data, entries);
  });
}

/** A template from a schema. It reaches faker's functions and nothing else, and what they give is not read again. */
export function schemaTemplate(data: LocaleData, template: string, once: boolean): Draw<string> {
  const parts = split(template, (placeholder) => compileCall(data, placeholder, once));
  return (random, moment) => {
    let text = '';
    for (const part of parts) {
      text += typeof part === 'string' ? part : part(random, moment);
      checkFilledLength(text.length);
    }
    return text;
  };
}
