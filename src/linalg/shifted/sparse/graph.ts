import type { SparseMatrix } from '../../../tensor/sparse';

/** Consecutive lists of integers: list i is `items` from `start[i]` to `start[i + 1]`. */
export interface Lists {
  readonly start: Int32Array;
  readonly items: Int32Array;
}

/** For each key below `count`, the positions in `keys` that hold it, ascending. Negative keys are left out. */
export function groupByKey(keys: Int32Array, count: number): Lists {
  const start = new Int32Array(count + 1);
  for (let p = 0; p < keys.length; p++) if (keys[p] >= 0) start[keys[p]]++;
  for (let key = 0; key < count; key++) start[key + 1] += start[key];
  const items = new Int32Array(start[count]);
  for (let p = keys.length - 1; p >= 0; p--) if (keys[p] >= 0) items[--start[keys[p]]] = p;
  return { start, items };
}

/** The row of each stored entry. */
export function entryRows({ shape, rowStart, columns }: SparseMatrix): Int32Array {
  const rows = new Int32Array(columns.length);
  for (let i = 0; i < shape[0]; i++) for (let p = rowStart[i]; p < rowStart[i + 1]; p++) rows[p] = i;
  return rows;
}

/** The neighbours of each node in the graph of A + Aᵀ, without loops. */
export function symmetricGraph(a: SparseMatrix): Lists {
  const [n] = a.shape;
  const rows = entryRows(a);
  const byColumn = groupByKey(a.columns, n);
  const start = new Int32Array(n + 1);
  const items = new Int32Array(2 * rows.length);
  const seenFrom = new Int32Array(n).fill(-1);
  let count = 0;
  for (let i = 0; i < n; i++) {
    for (let p = a.rowStart[i]; p < a.rowStart[i + 1]; p++) {
      seenFrom[a.columns[p]] = i;
      if (a.columns[p] !== i) items[count++] = a.columns[p];
    }
    for (let p = byColumn.start[i]; p < byColumn.start[i + 1]; p++) {
      const j = rows[byColumn.items[p]];
      if (seenFrom[j] !== i) items[count++] = j;
    }
    start[i + 1] = count;
  }
  return { start, items: items.subarray(0, count) };
}
