/**
 * Where each of a format's CSV fields stands: by its name if the header has the first `needed` of them, and otherwise
 * in the format's own order. `names` match a heading in lower case with nothing but its letters. A field that such a
 * header lacks is at -1.
 */
export function positionsOf(header: readonly string[], names: readonly RegExp[], needed = names.length): number[] {
  const headings = header.map((cell) => cell.toLowerCase().replace(/[^a-z]/g, ''));
  const found = names.map((name) => headings.findIndex((heading) => name.test(heading)));
  return found.slice(0, needed).includes(-1) ? names.map((_name, position) => position) : found;
}
