// Hyperbolic crosses: the indices k with kₗ < nₗ and Π(1 + kₗ) ≤ bound, in lexicographic order.

/** The lines of a cross along one axis. Each begins at index 0. */
export interface Fibres {
  /** The positions of their entries, one line after another. */
  readonly positions: Int32Array;
  readonly lengths: Int32Array;
}

/** The number of indices in a cross, without listing them. */
export function crossSize(n: readonly number[], bound: number): number {
  // How many prefixes leave each bound for the product of the rest.
  let ways = new Map([[bound, 1]]);
  for (const size of n) {
    const next = new Map<number, number>();
    for (const [left, count] of ways) {
      for (let factor = 1; factor <= Math.min(size, left); factor++) {
        const rest = Math.floor(left / factor);
        next.set(rest, (next.get(rest) ?? 0) + count);
      }
    }
    ways = next;
  }
  return [...ways.values()].reduce((sum, count) => sum + count, 0);
}

/** A cross, as a tree whose nodes at depth l are the prefixes of l indices. It takes O(d·size) integers. */
export class Cross {
  readonly size: number;
  /** Node i at depth l has the children from starts[l][i] up to starts[l][i + 1]. Those at depth d are the positions. */
  readonly starts: readonly Int32Array[];
  readonly #fibres: Fibres[] = [];

  constructor(
    readonly n: readonly number[],
    readonly bound: number,
  ) {
    let left = Int32Array.of(bound);
    this.starts = n.map((size, axis) => {
      const starts = new Int32Array(left.length + 1);
      for (let i = 0; i < left.length; i++) starts[i + 1] = starts[i] + Math.min(size, left[i]);
      if (axis === n.length - 1) return starts;
      const next = new Int32Array(starts[left.length]);
      for (let i = 0; i < left.length; i++) {
        for (let at = starts[i]; at < starts[i + 1]; at++) next[at] = Math.floor(left[i] / (1 + at - starts[i]));
      }
      left = next;
      return starts;
    });
    this.size = this.starts[n.length - 1][left.length];
  }

  /** Where an index of the cross is stored. */
  position(index: Int32Array): number {
    let node = 0;
    for (let axis = 0; axis < index.length; axis++) node = this.starts[axis][node] + index[axis];
    return node;
  }

  /** Visits the indices in order, with Π(1 + kₗ). A visitor that changes `index` must restore it. */
  forEach(visit: (index: Int32Array, position: number, product: number) => void): void {
    const index = new Int32Array(this.n.length);
    const descend = (axis: number, node: number, product: number): void => {
      const [from, to] = [this.starts[axis][node], this.starts[axis][node + 1]];
      for (let k = 0; k < to - from; k++) {
        index[axis] = k;
        if (axis === index.length - 1) visit(index, from + k, product * (1 + k));
        else descend(axis + 1, from + k, product * (1 + k));
      }
    };
    descend(0, 0, 1);
  }

  /** Where this cross's entries lie in one that holds it. */
  positionsIn(larger: Cross): Int32Array {
    const positions = new Int32Array(this.size);
    this.forEach((index, at) => {
      positions[at] = larger.position(index);
    });
    return positions;
  }

  fibres(axis: number): Fibres {
    this.#fibres[axis] ??= this.#listFibres(axis);
    return this.#fibres[axis];
  }

  #listFibres(axis: number): Fibres {
    const positions = new Int32Array(this.size);
    const others = this.n.filter((_, other) => other !== axis);
    const lengths = new Int32Array(crossSize(others, this.bound));
    let [line, next] = [0, 0];
    this.forEach((index, _, product) => {
      if (index[axis] > 0) return;
      lengths[line] = Math.min(this.n[axis], Math.floor(this.bound / product));
      for (; index[axis] < lengths[line]; index[axis]++) positions[next++] = this.position(index);
      index[axis] = 0;
      line++;
    });
    return { positions, lengths };
  }
}
