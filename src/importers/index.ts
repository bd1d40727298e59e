import { type Node, toNode } from '../core/document.ts';
import { readTextFile } from '../core/text.ts';
import { parseYaml } from '../core/yaml.ts';

/** A schema as a user gives it. `name` stands for the file in messages, and relative paths start from it. */
export type SchemaInput =
  | { readonly path: string }
  | { readonly text: string; readonly name: string }
  | { readonly value: unknown; readonly name: string };

/** The native document of a schema. Throws an InputError. */
export async function importSchema(input: SchemaInput): Promise<Node> {
  if ('value' in input) return toNode(input.value, { file: input.name });
  return 'path' in input ? parseYaml(readTextFile(input.path), input.path) : parseYaml(input.text, input.name);
}
