// What a multifrontal factorization can know from the pattern alone; see Liu, "The multifrontal method for sparse matrix
// solution: theory and practice". A front is a dense matrix on some pivots and on their border, the later nodes that they
// touch. What is left of it after their elimination is added to its parent.
import type { SparseMatrix } from '../../../tensor/sparse';
import { entryRows, groupByKey, type Lists, symmetricGraph } from './graph';
import { minimumDegree } from './ordering';
import { checkFill } from './storage';

/** The fronts, each directly after its descendants. Nodes keep the numbers that they have in the matrix. */
export interface Analysis {
  readonly pivots: Lists;
  /** In the order of elimination. */
  readonly borders: Lists;
  readonly childCounts: Int32Array;
  /** The stored entries that each front takes from the matrix. */
  readonly entries: Lists;
  readonly entryRows: Int32Array;
}

const NONE = -1;

/** The number of items in list i. */
export const lengthOf = ({ start }: Lists, i: number): number => start[i + 1] - start[i];

/** Which of the lists holds each item, when they share out the numbers from 0. */
function owners({ start, items }: Lists): Int32Array {
  const owner = new Int32Array(items.length);
  for (let i = 0; i + 1 < start.length; i++) for (let p = start[i]; p < start[i + 1]; p++) owner[items[p]] = i;
  return owner;
}

/** The border of each group, and its parent: the first group in that border. */
function eliminationTree(graph: Lists, groups: Lists, groupOf: Int32Array): { borders: Lists; parent: Int32Array } {
  const count = groups.start.length - 1;
  const [parent, firstChild, sibling] = [0, 1, 2].map(() => new Int32Array(count).fill(NONE));
  const seenBy = new Int32Array(groupOf.length).fill(NONE);
  const start = new Int32Array(count + 1);
  let items = new Int32Array(graph.items.length + groupOf.length);
  let end = 0;
  let fill = 0;
  const include = (nodes: Int32Array, from: number, to: number, group: number): void => {
    for (let p = from; p < to; p++) {
      const node = nodes[p];
      if (groupOf[node] <= group || seenBy[node] === group) continue;
      seenBy[node] = group;
      items[end++] = node;
      if (parent[group] === NONE || groupOf[node] < parent[group]) parent[group] = groupOf[node];
    }
  };
  for (let group = 0; group < count; group++) {
    if (end + groupOf.length > items.length) {
      const larger = new Int32Array(2 * items.length);
      larger.set(items);
      items = larger;
    }
    for (let p = groups.start[group]; p < groups.start[group + 1]; p++) {
      const node = groups.items[p];
      include(graph.items, graph.start[node], graph.start[node + 1], group);
    }
    for (let child = firstChild[group]; child !== NONE; child = sibling[child]) {
      include(items, start[child], start[child + 1], group);
    }
    start[group + 1] = end;
    fill += lengthOf(groups, group) * (lengthOf(groups, group) / 2 + end - start[group]);
    checkFill(fill);
    if (parent[group] === NONE) continue;
    sibling[group] = firstChild[parent[group]];
    firstChild[parent[group]] = group;
  }
  return { borders: { start, items }, parent };
}

/** The share of stored zeros that a front with this many pivots may have: small fronts cost more than their arithmetic. */
const zerosAllowed = (pivots: number): number => (pivots <= 4 ? 1 : pivots <= 16 ? 0.4 : pivots <= 48 ? 0.1 : 0.03);

/** Marks the groups that share a front with their parent. */
function amalgamate(groups: Lists, borders: Lists, parent: Int32Array): Uint8Array {
  const pivots = parent.map((_, group) => lengthOf(groups, group));
  const zeros = new Float64Array(parent.length);
  const joinsParent = new Uint8Array(parent.length);
  for (let child = 0; child < parent.length; child++) {
    const above = parent[child];
    if (above === NONE) continue;
    const border = lengthOf(borders, above);
    const joined = pivots[child] + pivots[above];
    const padding = zeros[child] + zeros[above] + pivots[child] * (pivots[above] + border - lengthOf(borders, child));
    if (padding > zerosAllowed(joined) * joined * ((joined + 1) / 2 + border)) continue;
    joinsParent[child] = 1;
    pivots[above] = joined;
    zeros[above] = padding;
  }
  return joinsParent;
}

/** Numbers the fronts so that each subtree is a range that ends in its root. Parents come after children, so loops do. */
function postorder(parent: Int32Array, joinsParent: Uint8Array): { frontOf: Int32Array; count: number } {
  const frontsBelow = new Int32Array(parent.length);
  for (let group = 0; group < parent.length; group++) {
    if (parent[group] !== NONE) frontsBelow[parent[group]] += frontsBelow[group] + 1 - joinsParent[group];
  }
  const frontOf = new Int32Array(parent.length);
  const nextFree = new Int32Array(parent.length);
  let count = 0;
  for (let group = parent.length - 1; group >= 0; group--) {
    const above = parent[group];
    const size = frontsBelow[group] + 1 - joinsParent[group];
    nextFree[group] = above === NONE ? count : nextFree[above];
    if (above === NONE) count += size;
    else nextFree[above] += size;
    frontOf[group] = joinsParent[group] ? frontOf[above] : nextFree[group] + frontsBelow[group];
  }
  return { frontOf, count };
}

/** The borders of the groups `heads`, each sorted as the nodes are in `order`. */
function sortedBorders(borders: Lists, heads: Int32Array, order: Int32Array): Lists {
  const rank = new Int32Array(order.length);
  for (let p = 0; p < order.length; p++) rank[order[p]] = p;
  const start = new Int32Array(heads.length + 1);
  for (let front = 0; front < heads.length; front++) start[front + 1] = start[front] + lengthOf(borders, heads[front]);
  const items = new Int32Array(start[heads.length]);
  for (let front = 0; front < heads.length; front++) {
    const shift = borders.start[heads[front]] - start[front];
    for (let p = start[front]; p < start[front + 1]; p++) items[p] = rank[borders.items[p + shift]];
    if (start[front + 1] - start[front] > 1) items.subarray(start[front], start[front + 1]).sort();
  }
  for (let p = 0; p < items.length; p++) items[p] = order[items[p]];
  return { start, items };
}

/** Orders the pattern of A + Aᵀ and finds its fronts. Throws `TOO_LARGE` if the fill cannot fit. */
export function analyse(a: SparseMatrix): Analysis {
  const graph = symmetricGraph(a);
  const groups = minimumDegree(graph);
  const groupOf = owners(groups);
  const { borders, parent } = eliminationTree(graph, groups, groupOf);
  const joinsParent = amalgamate(groups, borders, parent);
  const { frontOf, count } = postorder(parent, joinsParent);
  const heads = new Int32Array(count);
  const childCounts = new Int32Array(count);
  for (let group = 0; group < parent.length; group++) {
    if (joinsParent[group]) continue;
    heads[frontOf[group]] = group;
    if (parent[group] !== NONE) childCounts[frontOf[parent[group]]]++;
  }
  const frontOfNode = groupOf.map((group) => frontOf[group]);
  const pivots = groupByKey(frontOfNode, count);
  const rows = entryRows(a);
  const firstToNeed = rows.map((row, p) => Math.min(frontOfNode[row], frontOfNode[a.columns[p]]));
  return {
    pivots,
    borders: sortedBorders(borders, heads, pivots.items),
    childCounts,
    entries: groupByKey(firstToNeed, count),
    entryRows: rows,
  };
}
