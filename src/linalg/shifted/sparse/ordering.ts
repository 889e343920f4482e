// A fill-reducing ordering, by the method of Amestoy, Davis and Duff, "An approximate minimum degree ordering algorithm".
// Eliminating a node joins its neighbours in a clique. Cliques are kept as lists of members, not as edges, so the graph
// never grows. Nodes with equal neighbourhoods are merged into one with a weight.
import { groupByKey, type Lists } from './graph';
import { checkFill } from './storage';

const NONE = -1;

/** Nodes by degree, as one doubly linked list for each. */
class DegreeQueue {
  private readonly first: Int32Array;
  private readonly next: Int32Array;
  private readonly previous: Int32Array;
  private least = 0;

  constructor(n: number) {
    this.first = new Int32Array(n + 1).fill(NONE);
    this.next = new Int32Array(n);
    this.previous = new Int32Array(n);
  }

  add(node: number, degree: number): void {
    const after = this.first[degree];
    this.next[node] = after;
    this.previous[node] = NONE;
    if (after !== NONE) this.previous[after] = node;
    this.first[degree] = node;
    if (degree < this.least) this.least = degree;
  }

  remove(node: number, degree: number): void {
    const before = this.previous[node];
    const after = this.next[node];
    if (after !== NONE) this.previous[after] = before;
    if (before === NONE) this.first[degree] = after;
    else this.next[before] = after;
  }

  takeLeast(): number {
    while (this.first[this.least] === NONE) this.least++;
    const node = this.first[this.least];
    this.remove(node, this.least);
    return node;
  }
}

/**
 * The degree above which a node stays out of the graph and is eliminated last, since scanning its links whenever a
 * neighbour goes takes quadratic time. Such nodes form one dense block, so there are never more of them than each has links.
 */
function denseDegree(degrees: Int32Array, links: number): number {
  const usual = Math.ceil(Math.max(Math.min(500, 10 * Math.sqrt(degrees.length)), (10 * links) / degrees.length));
  const large = degrees
    .filter((degree) => degree > usual)
    .sort()
    .reverse();
  let count = 0;
  while (count < large.length && large[count] > count) count++;
  return count < large.length ? large[count] : usual;
}

/** The graph during elimination. A clique has the number of the node whose elimination made it. */
class QuotientGraph {
  /** The weight of the nodes still in the graph. */
  remaining = 0;
  /** The node that each was merged into or eliminated with; NONE for pivots and dense nodes. */
  readonly leader: Int32Array;
  /** For a node, a bound on the weight of its neighbours. For a clique, its weight, or NONE once absorbed in another. */
  readonly degree: Int32Array;
  /** How many nodes each stands for; 0 once it has left the graph. */
  private readonly weight: Int32Array;
  /** From `start`, a node has `length` links, of which the first `cliqueCount` are cliques, and a clique its `members`. */
  private readonly start: Int32Array;
  private readonly length: Int32Array;
  private readonly cliqueCount: Int32Array;
  private readonly links: Int32Array;
  private readonly members: Int32Array;
  private membersEnd = 0;
  /** The cliques in `members`, in their order there. */
  private stored: number[] = [];
  /** The latest pivot whose clique held this node, or met this clique. */
  private readonly metBy: Int32Array;
  /** The weight of a clique outside that pivot's. */
  private readonly outside: Int32Array;
  /** Members of the newest clique, chained by a hash of their links. */
  private readonly hash: Int32Array;
  private readonly firstWithHash: Int32Array;
  private readonly nextWithHash: Int32Array;
  private readonly marks: Float64Array;
  private mark = 0;
  private readonly queue: DegreeQueue;

  constructor({ start, items }: Lists) {
    const n = start.length - 1;
    const perNode = (value: number): Int32Array => new Int32Array(n).fill(value);
    this.leader = perNode(NONE);
    this.degree = perNode(0);
    this.weight = perNode(0);
    this.start = start.slice();
    this.length = perNode(0);
    this.cliqueCount = perNode(0);
    this.links = items.slice();
    // The live cliques never have more members than the graph had links.
    this.members = new Int32Array(items.length + 2 * n);
    this.metBy = perNode(NONE);
    this.outside = perNode(0);
    this.hash = perNode(0);
    this.firstWithHash = perNode(NONE);
    this.nextWithHash = perNode(0);
    this.marks = new Float64Array(n);
    this.queue = new DegreeQueue(n);
    for (let i = 0; i < n; i++) this.length[i] = start[i + 1] - start[i];
    const dense = denseDegree(this.length, items.length);
    for (let i = 0; i < n; i++) if (this.length[i] <= dense) this.weight[i] = 1;
    for (let i = 0; i < n; i++) {
      if (this.weight[i] === 0) continue;
      for (let p = start[i]; p < start[i + 1]; p++) this.degree[i] += this.weight[items[p]];
      this.queue.add(i, this.degree[i]);
      this.remaining++;
    }
  }

  /** Eliminates a node of least degree, with all that can go with it at no cost, and returns it. */
  eliminate(): number {
    const pivot = this.queue.takeLeast();
    this.remaining -= this.weight[pivot];
    this.weight[pivot] = 0;
    if (this.membersEnd + this.degree[pivot] > this.members.length) this.compact();
    const from = this.membersEnd;
    this.formClique(pivot);
    const { members, membersEnd } = this;
    for (let p = from; p < membersEnd; p++) this.measureOverlaps(members[p], pivot);
    for (let p = from; p < membersEnd; p++) this.relink(members[p], pivot);
    for (let p = from; p < membersEnd; p++) this.mergeTwins(this.hash[members[p]]);
    this.closeClique(pivot, from);
    return pivot;
  }

  /** Drops absorbed cliques from `members`. */
  private compact(): void {
    const { members, start, length } = this;
    this.stored = this.stored.filter((clique) => this.degree[clique] > 0);
    let end = 0;
    for (const clique of this.stored) {
      const from = start[clique];
      start[clique] = end;
      for (let p = from; p < from + length[clique]; p++) members[end++] = members[p];
    }
    this.membersEnd = end;
  }

  /** Lists the pivot's neighbours, and absorbs the cliques that it was in. */
  private formClique(pivot: number): void {
    const { links, start, length, degree } = this;
    const firstNode = start[pivot] + this.cliqueCount[pivot];
    for (let p = start[pivot]; p < firstNode; p++) {
      const clique = links[p];
      if (degree[clique] === NONE) continue;
      this.enlist(this.members, start[clique], start[clique] + length[clique], pivot);
      degree[clique] = NONE;
    }
    this.enlist(links, firstNode, start[pivot] + length[pivot], pivot);
  }

  private enlist(nodes: Int32Array, from: number, to: number, pivot: number): void {
    for (let p = from; p < to; p++) {
      const node = nodes[p];
      if (this.weight[node] === 0 || this.metBy[node] === pivot) continue;
      this.metBy[node] = pivot;
      this.members[this.membersEnd++] = node;
      this.queue.remove(node, this.degree[node]);
    }
  }

  /** Takes a member of the pivot's clique off the `outside` weight of its other cliques. */
  private measureOverlaps(node: number, pivot: number): void {
    const { links, degree, metBy, outside } = this;
    const weight = this.weight[node];
    for (let p = this.start[node], end = p + this.cliqueCount[node]; p < end; p++) {
      const clique = links[p];
      outside[clique] = (metBy[clique] === pivot ? outside[clique] : degree[clique]) - weight;
      metBy[clique] = pivot;
    }
  }

  /** Replaces the links that the pivot's clique covers by one link to it, and bounds the degree outside it. */
  private relink(node: number, pivot: number): void {
    const { links, degree, weight, outside, metBy } = this;
    const from = this.start[node];
    const firstNode = from + this.cliqueCount[node];
    let end = from;
    let beyond = 0;
    let hash = 0;
    for (let p = from; p < firstNode; p++) {
      const clique = links[p];
      if (outside[clique] <= 0) {
        degree[clique] = NONE;
        continue;
      }
      beyond += outside[clique];
      hash = (hash + clique) | 0;
      links[end++] = clique;
    }
    const cliquesEnd = end;
    for (let p = firstNode, last = from + this.length[node]; p < last; p++) {
      const other = links[p];
      if (weight[other] === 0 || metBy[other] === pivot) continue;
      beyond += weight[other];
      hash = (hash + other) | 0;
      links[end++] = other;
    }
    if (end === from) {
      this.leader[node] = pivot;
      this.remaining -= weight[node];
      weight[node] = 0;
      return;
    }
    // There is room, since the link that led here from the pivot is gone.
    links[end] = links[cliquesEnd];
    links[cliquesEnd] = pivot;
    this.cliqueCount[node] = cliquesEnd + 1 - from;
    this.length[node] = end + 1 - from;
    degree[node] = Math.min(degree[node], beyond);
    hash = (hash & 0x7fffffff) % degree.length;
    this.hash[node] = hash;
    this.nextWithHash[node] = this.firstWithHash[hash];
    this.firstWithHash[hash] = node;
  }

  /** Merges the nodes with this hash that have the same links. */
  private mergeTwins(hash: number): void {
    const { links, start, length, weight, marks, nextWithHash: next } = this;
    for (let node = this.firstWithHash[hash]; node !== NONE && next[node] !== NONE; node = next[node]) {
      const mark = ++this.mark;
      for (let p = 0; p < length[node]; p++) marks[links[start[node] + p]] = mark;
      for (let before = node, twin = next[node]; twin !== NONE; twin = next[twin]) {
        let shared = 0;
        while (shared < length[twin] && marks[links[start[twin] + shared]] === mark) shared++;
        if (shared < length[twin] || shared < length[node]) {
          before = twin;
          continue;
        }
        this.leader[twin] = node;
        weight[node] += weight[twin];
        weight[twin] = 0;
        next[before] = next[twin];
      }
    }
    this.firstWithHash[hash] = NONE;
  }

  /** Records the pivot's clique, and returns its members to the queue. */
  private closeClique(pivot: number, from: number): void {
    const { members, weight, degree } = this;
    let end = from;
    let total = 0;
    for (let p = from; p < this.membersEnd; p++) {
      total += weight[members[p]];
      if (weight[members[p]] > 0) members[end++] = members[p];
    }
    for (let p = from; p < end; p++) {
      const node = members[p];
      degree[node] = Math.min(degree[node] + total, this.remaining) - weight[node];
      this.queue.add(node, degree[node]);
    }
    this.membersEnd = end;
    this.start[pivot] = from;
    this.length[pivot] = end - from;
    degree[pivot] = total;
    this.stored.push(pivot);
  }
}

/**
 * The nodes in groups, in the order of their elimination; those of one group have the same later neighbours.
 * Dense nodes form the last group. Throws `TOO_LARGE` as soon as the fill is known not to fit.
 */
export function minimumDegree(graph: Lists): Lists {
  const n = graph.start.length - 1;
  const quotient = new QuotientGraph(graph);
  const groupOf = new Int32Array(n).fill(NONE);
  let groups = 0;
  let fill = 0;
  while (quotient.remaining > 0) {
    const before = quotient.remaining;
    const pivot = quotient.eliminate();
    const count = before - quotient.remaining;
    const neighbours = quotient.degree[pivot];
    groupOf[pivot] = groups++;
    fill += count * (count / 2 + neighbours);
    checkFill(fill + (neighbours * neighbours) / 2);
  }
  const { leader } = quotient;
  let hasDense = false;
  for (let node = 0; node < n; node++) {
    let head = node;
    while (groupOf[head] === NONE && leader[head] !== NONE) head = leader[head];
    hasDense ||= groupOf[head] === NONE;
    if (groupOf[head] === NONE) groupOf[head] = groups;
    for (let follower = node; follower !== head; follower = leader[follower]) groupOf[follower] = groupOf[head];
  }
  return groupByKey(groupOf, hasDense ? groups + 1 : groups);
}
