import { basename } from 'node:path';
import type { Node } from '../../core/document.ts';
import { type Place, Problems } from '../../core/errors.ts';
import { parseYaml } from '../../core/yaml.ts';
import type { ImportContext, SchemaFile } from '../importer.ts';

const STRING_OR_COMMENT = /"(?:[^"\\\n]|\\.)*"|\/\/.*|\/\*[\s\S]*?(?:\*\/|$)/g;

/** Avro's own parser allows comments. They become blanks, so that every place stays as it is. */
export function parseJsonWithComments(text: string, file: string): Node {
  if (!/^\s*[{["/]/.test(text)) return parseYaml(text, file);
  const blanked = text.replace(STRING_OR_COMMENT, (found) => (found[0] === '"' ? found : found.replace(/./g, ' ')));
  return parseYaml(blanked.replaceAll('\t', ' '), file);
}

/** These tools name files from where they run, often a container. So one that is not there is looked for beside `place`. */
export function readNamedFile(name: string, place: Place, context: ImportContext): SchemaFile {
  const isBeside = context.listFolder('.', place)?.includes(basename(name));
  const exact = isBeside ? new Problems().attempt(() => context.readFile(name, place)) : context.readFile(name, place);
  return exact ?? context.readFile(basename(name), place);
}
