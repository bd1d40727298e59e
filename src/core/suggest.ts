const MOST_LISTED = 24;

/** Edits between two words; swapping neighbours counts as one. */
function editDistance(a: string, b: string): number {
  let older: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, column) => column);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(previous[j] + 1, row[j - 1] + 1, previous[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]) row[j] = Math.min(row[j], older[j - 2] + 1);
    }
    [older, previous] = [previous, row];
  }
  return previous[b.length];
}

/** The known name that `word` is most likely a typo of. */
export function closest(word: string, known: Iterable<string>): string | undefined {
  const fold = (text: string): string => text.toLowerCase().replace(/[-_]/g, '');
  const typed = fold(word);
  let best: string | undefined;
  let bestDistance = Math.min(3, Math.max(1, Math.floor(typed.length / 3))) + 1;
  for (const name of known) {
    const candidate = fold(name);
    if (Math.abs(candidate.length - typed.length) >= bestDistance) continue;
    const distance = editDistance(typed, candidate);
    if (distance < bestDistance) [best, bestDistance] = [name, distance];
  }
  return best;
}

/** The end of a message about an unknown name: `; did you mean "x"?`, or the choices if they are few. */
export function suggestion(word: string, known: Iterable<string>): string {
  const names = [...known];
  const match = closest(word, names);
  if (match !== undefined) return `; did you mean "${match}"?`;
  return names.length > 0 && names.length <= MOST_LISTED ? `; expected one of: ${names.join(', ')}` : '';
}
