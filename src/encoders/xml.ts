import { z } from 'zod';
import { cellText } from '../compiler/writers/csv.ts';
import { columnsOf } from '../core/columns.ts';
import { isRecord } from '../core/data/restore.ts';
import { defineFormat } from '../core/encoder.ts';
import { Problems, show } from '../core/errors.ts';
import type { MasterInfo } from '../core/event.ts';
import { type NameRules, nameClaimer } from '../core/names.ts';
import { parsed, text } from '../core/options.ts';
import { suggestion } from '../core/suggest.ts';
import { ANY, type DataType } from '../core/types.ts';
import { framedDocument } from './framing.ts';
import { fieldsBySafeName } from './schema-file.ts';

const XSI = ' xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"';
const ITEM_TAG = 'item';

/** Letters that every edition of XML 1.0 allows in a name: Latin, Greek, Cyrillic, kana, CJK and Hangul. */
const LETTERS = 'A-Za-z_À-ÖØ-öø-ıĴ-ľŁ-ňŊ-žΑ-ΡΣ-ώЁ-ЌЎ-яё-ќぁ-ゔァ-ヺ一-龥가-힣';
const NOT_IN_NAME = new RegExp(`[^${LETTERS}\\d.\\-ー]`, 'gu');
const BAD_START = new RegExp(`^(?![${LETTERS}])|^(?=xmlns$)`, 'u');
const XML_NAMES: NameRules = { clean: (name) => name.replace(NOT_IN_NAME, '_').replace(BAD_START, '_') };

/** Line breaks and tabs are escaped, or a parser would change them. XML has no way to write the other controls. */
const NEEDS_ESCAPE = /[&<>"]|[^ -\ufffd]/g;
const ESCAPES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\t': '&#9;',
  '\n': '&#10;',
  '\r': '&#13;',
};

function escaped(value: unknown, type: DataType): string {
  const plain = typeof value === 'number' ? cellText(value, type).replace('Infinity', 'INF') : cellText(value);
  return plain.replace(NEEDS_ESCAPE, (found) => ESCAPES[found] ?? '\ufffd');
}

/** How the values at one place of the event are written. */
interface Layout {
  readonly type: DataType;
  readonly fields: ReadonlyMap<
    string,
    { readonly tag: string; readonly isAttribute: boolean; readonly layout: Layout }
  >;
  readonly items?: Layout;
}

const UNTYPED: Layout = { type: ANY, fields: new Map() };

function layoutOf(type: DataType, prefix: string, attributes: readonly string[]): Layout {
  if (type.kind === 'array') return { ...UNTYPED, items: layoutOf(type.items, prefix, attributes) };
  const fields = [...(type.kind === 'object' ? fieldsBySafeName(type, XML_NAMES) : [])].map(([tag, field]) => {
    const path = prefix + field.name;
    const layout = layoutOf(field.type, `${path}.`, attributes);
    return [field.name, { tag, isAttribute: attributes.includes(path), layout }] as const;
  });
  return { type, fields: new Map(fields) };
}

/** Gives tags to the fields that the type does not declare. */
function extraTagClaimer({ fields }: Layout): (name: string) => string {
  const claim = nameClaimer(XML_NAMES);
  for (const { tag } of fields.values()) claim(tag);
  return claim;
}

function element(tag: string, value: unknown, layout: Layout, declarations = ''): string {
  if (value === null || value === undefined) return `<${tag}${declarations} xsi:nil="true"/>`;
  let attributes = declarations;
  let content = '';
  if (Array.isArray(value)) {
    for (const item of value) content += element(ITEM_TAG, item, layout.items ?? UNTYPED);
  } else if (isRecord(value)) {
    let claim: ((name: string) => string) | undefined;
    for (const [name, inner] of Object.entries(value)) {
      const field = layout.fields.get(name);
      if (inner === undefined) continue;
      if (!field) {
        claim ??= extraTagClaimer(layout);
        content += element(claim(name), inner, UNTYPED);
      } else if (!field.isAttribute) {
        content += element(field.tag, inner, field.layout);
      } else if (inner !== null) {
        attributes += ` ${field.tag}="${escaped(inner, field.layout.type)}"`;
      }
    }
  } else {
    content = escaped(value, layout.type);
  }
  return content === '' ? `<${tag}${attributes}/>` : `<${tag}${attributes}>${content}</${tag}>`;
}

/** The dotted paths of the fields that hold single values, also in the objects of an array. */
function attributePaths(type: DataType, prefix: string): string[] {
  return columnsOf(type).flatMap(({ path, type: leaf }) => {
    const name = prefix + path.join('.');
    if (leaf.kind === 'array') return attributePaths(leaf.items, path.length > 0 ? `${name}.` : name);
    return path.length > 0 ? [name] : [];
  });
}

function checkAttributes(attributes: readonly string[], masters: readonly MasterInfo[]): void {
  const known = masters.flatMap(({ type }) => attributePaths(type, ''));
  const problems = new Problems();
  for (const path of attributes.filter((name) => !known.includes(name))) {
    problems.add(`attributes: ${show(path)} is not a field with a single value${suggestion(path, known)}`);
  }
  problems.throwIfAny();
}

const tagName = parsed('an XML name such as order', (value) =>
  XML_NAMES.clean(String(value)) === value ? value : undefined,
);

export const xml = defineFormat({
  name: 'xml',
  summary: 'An XML element for each event',
  extensions: ['xml'],
  options: z.strictObject({
    root_tag: tagName.default('events').meta({ description: 'The element around the events of a file' }),
    row_tag: tagName.optional().meta({
      description: "The element of an event: by default `event`, or the Master's name if there are several",
    }),
    attributes: z
      .union([z.array(text), text.transform((list) => list.split(',').map((name) => name.trim()))])
      .default([])
      .meta({ description: 'The fields to write as attributes, such as `id,source.device_id`' }),
  }),
  carriers: ['documents', 'messages'],
  tolerance: 'any',
  async create({ root_tag, row_tag, attributes }, { masters, carrier }) {
    checkAttributes(attributes, masters);
    const claim = nameClaimer(XML_NAMES);
    const tags = masters.map(({ name }) => row_tag ?? (masters.length > 1 ? claim(name) : 'event'));
    const layouts = masters.map(({ type }) => layoutOf(type, '', attributes));
    const declarations = carrier === 'messages' ? XSI : '';
    return {
      encode: ({ master, value }, out) => out.text(`${element(tags[master], value, layouts[master], declarations)}\n`),
      terminatorBytes: 1,
      contentType: 'application/xml',
      readableOnlyWhenEnded: true,
      openDocument: () =>
        framedDocument(`<?xml version="1.0" encoding="UTF-8"?>\n<${root_tag}${XSI}>\n`, `</${root_tag}>\n`),
    };
  },
});
