// JSON Schema, with the keywords of the Singer test tap and of DataSynthTool.
import { childOf } from '../../core/document.ts';
import type { ImportContext, SchemaFile, Translation } from '../importer.ts';
import type { Style } from './made.ts';
import { keysOf, modelsOf, synthRules, usesSynthKeys, withKeys, withParents } from './models.ts';
import { SchemaReader } from './read.ts';
import { all, not, ofType, property, required } from './rules.ts';
import { tableOf, USUAL_STYLE, withCover } from './table.ts';
import { translateTapConfig } from './tap.ts';
import { generatorRules } from './tap-generators.ts';

const TAP_STYLE: Style = { ...USUAL_STYLE, omitPercent: 0 };
const SYNTH_STYLE: Style = { ...TAP_STYLE, greatest: 2 ** 32 - 1 };

export function translate(file: SchemaFile, context: ImportContext): Translation {
  const root = file.document();
  if (childOf(root, 'schema_dir')) return translateTapConfig(root, context);
  const models = withParents(modelsOf(root), context);
  const reader = new SchemaReader(context, (node) => [...generatorRules(node, context), ...synthRules(node, context)]);
  const isTap = /\$(generator|pairwise)\b/.test(file.text);
  const style = models.some(usesSynthKeys) ? SYNTH_STYLE : isTap ? TAP_STYLE : USUAL_STYLE;
  const keysBy = new Map(
    models.map((model) => [
      model,
      keysOf(model).filter(({ parent }) => !parent || models.some(({ name }) => name === parent.table)),
    ]),
  );
  // A key's values go into every column that refers to it, so they must satisfy the schemas of all of those.
  const demands = [...keysBy].flatMap(([model, keys]) =>
    keys.map(({ column, node, parent = { table: model.name, column } }) => {
      const rule = all(reader.read(node, model.root), not(ofType('null')));
      return { table: parent.table, rule: all(required(parent.column), property(parent.column, rule)) };
    }),
  );
  const tables = [...keysBy].map(([{ name, node, root: document }, keys]) => {
    const rules = [
      reader.read(node, document),
      ...keys.map(({ column }) => required(column)),
      ...demands.flatMap(({ table, rule }) => (table === name ? rule : [])),
    ];
    const subject = { name, place: node.place, rules, isRecursive: reader.isRecursive, style };
    const { table, factors } = tableOf(subject, context);
    return withCover(withKeys(table, keys), factors);
  });
  return { tables };
}
