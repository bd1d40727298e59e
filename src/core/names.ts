/** In a path or the name of a table, this stands for the Master's name. */
export const MASTER_PLACEHOLDER = '{master}';

/** What a format allows as the name of a column, field or tag. */
export interface NameRules {
  /** The nearest allowed name. An allowed name comes back unchanged. */
  clean(name: string): string;
  /** Names that this maps to the same text count as the same name. */
  fold?(name: string): string;
  /** The longest name, in bytes of UTF-8. */
  readonly maxBytes?: number;
}

/** Letters, digits and `_`, and no digit first: the names of Avro and Protobuf. */
export const IDENTIFIERS: NameRules = {
  clean: (name) => name.replace(/\W/gu, '_').replace(/^(?=\d|$)/, '_'),
};

function cutTo(name: string, maxBytes: number): string {
  if (Buffer.byteLength(name) <= maxBytes) return name;
  return name.slice(0, new TextEncoder().encodeInto(name, new Uint8Array(maxBytes)).read);
}

/** Returns a function that makes each name it is given allowed and, with `_2`, `_3` and so on, unlike all before. */
export function nameClaimer(rules: NameRules): (name: string) => string {
  const { clean, fold = (name) => name, maxBytes = Number.POSITIVE_INFINITY } = rules;
  const taken = new Set<string>();
  const lastNumbers = new Map<string, number>();
  return (name) => {
    const base = cutTo(clean(name), maxBytes);
    let claimed = base;
    let number = lastNumbers.get(base) ?? 1;
    while (taken.has(fold(claimed))) {
      const suffix = `_${++number}`;
      claimed = cutTo(base, maxBytes - suffix.length) + suffix;
    }
    lastNumbers.set(base, number);
    taken.add(fold(claimed));
    return claimed;
  };
}

/** Allowed and distinct names for `names`, in their order. A name that needs no change is never the one to give way. */
export function safeNames(names: readonly string[], rules: NameRules): string[] {
  const { clean, fold = (name) => name, maxBytes = Number.POSITIVE_INFINITY } = rules;
  const claim = nameClaimer(rules);
  const kept = new Set<string>();
  const unchanged = names.map((name) => {
    if (cutTo(clean(name), maxBytes) !== name || kept.has(fold(name))) return undefined;
    kept.add(fold(name));
    return claim(name);
  });
  return names.map((name, i) => unchanged[i] ?? claim(name));
}
