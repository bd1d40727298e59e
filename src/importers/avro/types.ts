// An Avro schema as a graph of types, with names resolved. Each type keeps its node, for hints and places.
import { childOf, type Node, plainAt, toPlain } from '../../core/document.ts';
import { InputError, show } from '../../core/errors.ts';
import { suggestion } from '../../core/suggest.ts';

export const PRIMITIVES = ['null', 'boolean', 'int', 'long', 'float', 'double', 'bytes', 'string'] as const;
const COMPLEX = ['record', 'error', 'enum', 'array', 'map', 'fixed'] as const;

export interface AvroField {
  readonly name: string;
  readonly type: AvroType;
  readonly node: Node;
}

export type AvroType = { readonly node: Node } & (
  | { readonly kind: (typeof PRIMITIVES)[number] }
  | { readonly kind: 'record'; readonly name: string; readonly fields: readonly AvroField[] }
  | { readonly kind: 'enum'; readonly name: string; readonly symbols: readonly string[] }
  | { readonly kind: 'fixed'; readonly name: string; readonly size: number }
  | { readonly kind: 'array' | 'map'; readonly items: AvroType }
  | { readonly kind: 'union'; readonly branches: readonly AvroType[] }
);

export type TypeOf<Kind extends AvroType['kind']> = AvroType & { readonly kind: Kind };

function required(node: Node, key: string, expected: string, accepts: (value: Node) => boolean): Node {
  const child = childOf(node, key);
  if (!child) throw new InputError(`the key "${key}" is missing; expected ${expected}`, node.place);
  if (accepts(child)) return child;
  throw new InputError(`${key}: expected ${expected}, found ${show(toPlain(child))}`, child.place);
}

function nameAt(node: Node): string {
  return String(toPlain(required(node, 'name', 'a name', (child) => typeof toPlain(child) === 'string')));
}

function listAt(node: Node, key: string): readonly Node[] {
  const list = required(node, key, 'a list', ({ kind }) => kind === 'list');
  return list.kind === 'list' ? list.items : [];
}

export function shortName(name: string): string {
  return name.slice(name.lastIndexOf('.') + 1);
}

class TypeReader {
  readonly #named = new Map<string, AvroType>();

  read(node: Node, namespace: string): AvroType {
    if (node.kind === 'scalar') return this.#byName(node, node, namespace);
    if (node.kind === 'list') {
      if (node.items.length === 0) throw new InputError('a union needs at least one type', node.place);
      return { kind: 'union', node, branches: node.items.map((item) => this.read(item, namespace)) };
    }
    const inner = (key: string): Node => required(node, key, 'a type', () => true);
    const type = inner('type');
    if (type.kind !== 'scalar') return this.read(type, namespace);
    switch (type.value) {
      case 'array':
      case 'map':
        return {
          kind: type.value,
          node,
          items: this.read(inner(type.value === 'map' ? 'values' : 'items'), namespace),
        };
      case 'record':
      case 'error':
        return this.#record(node, this.#fullName(node, namespace));
      case 'enum': {
        const symbols = listAt(node, 'symbols').map((symbol) => String(toPlain(symbol)));
        if (symbols.length === 0) throw new InputError('an enum needs at least one symbol', node.place);
        return this.#define({ kind: 'enum', node, name: this.#fullName(node, namespace), symbols });
      }
      case 'fixed': {
        const size = Number(
          toPlain(required(node, 'size', 'a number of bytes', (it) => /^\d+$/.test(`${toPlain(it)}`))),
        );
        return this.#define({ kind: 'fixed', node, name: this.#fullName(node, namespace), size });
      }
      default:
        return this.#byName(type, node, namespace);
    }
  }

  #byName(written: Node, node: Node, namespace: string): AvroType {
    const name = toPlain(written);
    const kind = PRIMITIVES.find((primitive) => primitive === name);
    if (kind) return { kind, node };
    if (typeof name !== 'string') {
      throw new InputError(`expected the name of a type in quotes, found ${show(name)}`, written.place);
    }
    const named = this.#named.get(`${namespace}.${name}`) ?? this.#named.get(name);
    if (named) return named;
    const hint = COMPLEX.some((complex) => complex === name)
      ? `; write it as an object: { "type": { "type": "${name}", ... } }`
      : suggestion(name, [...PRIMITIVES, ...this.#named.keys()]);
    throw new InputError(`no type ${show(name)} is defined before this place${hint}`, written.place);
  }

  #fullName(node: Node, enclosing: string): string {
    const name = nameAt(node);
    const namespace = plainAt(node, 'namespace') ?? enclosing;
    return name.includes('.') || namespace === '' ? name : `${namespace}.${name}`;
  }

  #define(type: TypeOf<'record' | 'enum' | 'fixed'>): AvroType {
    if (this.#named.has(type.name)) {
      throw new InputError(`the type ${type.name} is defined twice; refer to it by its name`, type.node.place);
    }
    this.#named.set(type.name, type);
    return type;
  }

  #record(node: Node, name: string): AvroType {
    const fields: AvroField[] = [];
    const record = this.#define({ kind: 'record', node, name, fields });
    const namespace = name.slice(0, Math.max(0, name.lastIndexOf('.')));
    const names = new Set<string>();
    for (const field of listAt(node, 'fields')) {
      const own = nameAt(field);
      if (names.has(own)) throw new InputError(`the field ${show(own)} stands twice; rename one`, field.place);
      names.add(own);
      const written = required(field, 'type', 'a type', () => true);
      fields.push({ name: own, node: field, type: this.read(written, namespace) });
    }
    return record;
  }
}

export function readAvroType(node: Node): AvroType {
  return new TypeReader().read(node, '');
}
