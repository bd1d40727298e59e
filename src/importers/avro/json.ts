import type { Node } from '../../core/document.ts';
import { parseYaml } from '../../core/yaml.ts';

const STRING_OR_COMMENT = /"(?:[^"\\\n]|\\.)*"|\/\/.*|\/\*[\s\S]*?(?:\*\/|$)/g;

/** Avro's own parser allows comments. They become blanks, so that every place stays as it is. */
export function parseJsonWithComments(text: string, file: string): Node {
  if (!/^\s*[{["/]/.test(text)) return parseYaml(text, file);
  const blanked = text.replace(STRING_OR_COMMENT, (found) => (found[0] === '"' ? found : found.replace(/./g, ' ')));
  return parseYaml(blanked.replaceAll('\t', ' '), file);
}
