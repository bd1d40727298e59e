// The `$generator` keyword of the Singer test tap.
import { childOf, type MapNode, toPlain } from '../../core/document.ts';
import { InputError, type Place, show } from '../../core/errors.ts';
import { suggestion } from '../../core/suggest.ts';
import { expr } from '../expr.ts';
import { EMAIL_TEXT, type TextSource } from '../guess.ts';
import type { ImportContext } from '../importer.ts';
import { oneOfValues, type Rule } from './rules.ts';

const REPOSITORY = '#/object-repository/';
/** Where a schema that comes without its config file finds repositories. */
const CUSTOMARY_FOLDERS = ['object-repositories', '../object-repositories', '../../object-repositories', '.'];
const EMPTY = new Map<string, unknown>([
  ['#/string-type/empty', ''],
  ['#/object-type/empty', {}],
]);

export const TAP_TEXTS: ReadonlyMap<string, TextSource> = new Map(
  Object.entries<TextSource>({
    uuid: [expr`uuid()`, 36, 36],
    text: [expr`slice(lorem.paragraph(), 0, 100)`],
    title: [expr`person.prefix()`],
    firstName: [expr`person.firstName()`],
    lastName: [expr`person.lastName()`],
    phone: [expr`phone.number()`],
    email: EMAIL_TEXT,
    city: [expr`location.city()`],
    country: [expr`location.country()`],
    countryCode: [expr`location.countryCode()`, 2, 2],
    languageCode: [expr`location.language().alpha2`, 2, 2],
    timezone: [expr`location.timeZone()`, 3, 40],
  }).map(([name, source]) => [`#/string-type/${name}`, source]),
);

/** A folder, and the place in the file that it is relative to. */
export interface Folder {
  readonly path: string;
  readonly place: Place;
}

function readRepository(name: string, place: Place, context: ImportContext, given?: Folder): unknown[] {
  const folders = given ? [given] : CUSTOMARY_FOLDERS.map((path) => ({ path, place }));
  const folder = folders.find(({ path, place: at }) => context.listFolder(path, at)?.includes(`${name}.json`));
  if (!folder) throw new InputError(`there is no ${name}.json in ${folders.map(({ path }) => path).join(', ')}`, place);
  const root = context.readFile(`${folder.path}/${name}.json`, folder.place).document();
  const list = childOf(root, `${name}-list`) ?? root;
  if (list.kind === 'list') return list.items.map(toPlain);
  throw new InputError(`expected a list under "${name}-list", found ${show(toPlain(list))}`, list.place);
}

/** A generator of fixed values is an `enum`, so those of them that the schema forbids are never sent. */
export function generatorRules(node: MapNode, context: ImportContext, repositories?: Folder): Rule[] {
  const at = childOf(node, '$generator');
  const name = String(at && toPlain(at));
  if (!at || TAP_TEXTS.has(name)) return [];
  if (!EMPTY.has(name) && !name.startsWith(REPOSITORY)) {
    const known = [...TAP_TEXTS.keys(), ...EMPTY.keys()];
    throw new InputError(`unknown $generator ${show(name)}${suggestion(name, known)}`, at.place);
  }
  const values = EMPTY.has(name)
    ? [EMPTY.get(name)]
    : readRepository(name.slice(REPOSITORY.length), at.place, context, repositories);
  return [oneOfValues(childOf(node, 'type') ? [...values, null] : values)];
}
