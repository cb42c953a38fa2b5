/** The name that `wanted` is most likely a slip for, if any is close. Case, `_` and `-` count for nothing. */
export function nearestName(wanted: string, names: Iterable<string>): string | undefined {
  const plain = (name: string): string => name.toLowerCase().replace(/[_-]/g, '');
  const typed = plain(wanted);
  let best: string | undefined;
  let least = Math.max(1, Math.floor(typed.length / 3)) + 1;
  for (const name of names) {
    const distance = editDistance(typed, plain(name));
    if (distance < least) [best, least] = [name, distance];
  }
  return best;
}

/** A sentence to append to an error message: the nearest name, or else all of them if they are few. */
export function suggestion(wanted: string, names: Iterable<string>): string {
  const all = [...names];
  const nearest = nearestName(wanted, all);
  if (nearest !== undefined) return ` Did you mean ${nearest}?`;
  return all.length > 0 && all.length <= 40 ? ` Choose from ${all.join(', ')}.` : '';
}

/** Counts insertions, deletions, substitutions and swaps of neighbours. */
function editDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = (rows[i] = [i]);
    for (let j = 1; j <= b.length; j++) {
      const swap = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? rows[i - 2][j - 2] + 1 : Infinity;
      row[j] = Math.min(rows[i - 1][j] + 1, row[j - 1] + 1, rows[i - 1][j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1), swap);
    }
  }
  return rows[a.length][b.length];
}
