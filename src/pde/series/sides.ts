// Boundary data as expansions on the sides of a box.
import { type End, isOpenEnd } from '../../spectral/axis';
import { type Basis, PointBasis } from '../../spectral/basis';
import { endRatio } from '../../spectral/galerkin-axis';
import { largestEntry } from '../../tensor/norms';
import { countEntries } from '../../tensor/shape';
import type { Tensor } from '../../tensor/tensor';
import { type Datum, describeJump, type Extent } from '../box';
import { sampleFormula } from '../sampling';
import { type Coefficients, type Expansion, gridOf, interpolate } from './expansion';

/** One side of a box, with the g of its condition value·u + slope·∂u/∂n = g. */
export interface SideData<Stored extends Coefficients = Tensor> {
  readonly mode: number;
  /** 0 for the lower side, 1 for the upper. */
  readonly side: number;
  readonly end: End;
  /** See `endRatio`: Infinity on a Dirichlet side. */
  readonly ratio: number;
  readonly datum: Datum;
  /** Of g, with a `PointBasis` along `mode`. */
  readonly expansion: Expansion<Stored>;
}

/** A side with g at its nodes. */
type Sampled = Omit<SideData, 'expansion'> & { readonly bases: readonly Basis[]; readonly values: Tensor };

/** Smaller jumps, as a share of the largest Dirichlet value, are left to the error estimate. */
export const NOTICEABLE = 1e-8;

/** Where in the values of `wall` its edge with `other` lies. The two walls list the edge's nodes in the same order. */
function edgePositions({ values: { shape } }: Sampled, other: Sampled): number[] {
  const size = shape[other.mode];
  const inner = countEntries(shape, other.mode + 1);
  const index = other.side === 0 ? 0 : size - 1;
  const length = countEntries(shape) / size;
  return Array.from({ length }, (_, i) => (Math.floor(i / inner) * size + index) * inner + (i % inner));
}

/** The values of u that `wall` asks for along its edge with `other`. */
const edgeValues = (wall: Sampled, other: Sampled): number[] =>
  edgePositions(wall, other).map((at) => wall.values.data[at] / wall.end.value);

function largestJump(one: Sampled, other: Sampled): number {
  const theirs = edgeValues(other, one);
  return edgeValues(one, other).reduce((jump, own, i) => Math.max(jump, Math.abs(own - theirs[i])), 0);
}

/** Gives both walls the values `one` + `share`·(`other` − `one`) along their edge. */
function joinAtEdge(one: Sampled, other: Sampled, share: number): void {
  const theirs = edgeValues(other, one);
  const joined = edgeValues(one, other).map((own, i) => own + share * (theirs[i] - own));
  for (const [wall, across] of [
    [one, other],
    [other, one],
  ]) {
    for (const [i, at] of edgePositions(wall, across).entries()) wall.values.data[at] = joined[i] * wall.end.value;
  }
}

/** Makes Dirichlet data agree where sides meet, as those of any polynomial do. Returns a remark for each real jump. */
function joinWalls(walls: readonly Sampled[]): string[] {
  const largest = Math.max(...walls.map(({ values, end }) => largestEntry(values) / Math.abs(end.value)));
  const edges = walls.flatMap((later) => walls.filter(({ mode }) => mode < later.mode).map((first) => [first, later]));
  const jumps = edges.map(([first, later]) => largestJump(first, later));
  for (const [first, later] of edges) joinAtEdge(first, later, 0.5);
  // Where three sides meet, averaging by pairs leaves them apart. The first has the last word.
  for (const [first, later] of edges) joinAtEdge(first, later, 0);
  return edges.flatMap(([first, later], i) =>
    jumps[i] > NOTICEABLE * largest
      ? `${describeJump(jumps[i], [first.mode, first.side], [later.mode, later.side])}, so u converges slowly`
      : [],
  );
}

/** The data of all sides that are neither periodic nor at infinity, on bases whose nodes include the ends. Throws as `sampleFormula` does. */
export function expandSides(
  box: readonly Extent[],
  bases: readonly Basis[],
): { sides: SideData[]; warnings: string[] } {
  const sampled = box.flatMap(({ interval, ends, data, open }, mode) =>
    ends === 'periodic'
      ? []
      : ends.flatMap((end, side): Sampled | [] => {
          if (isOpenEnd({ interval, open }, side)) return [];
          const own = bases.map((basis, k) => (k === mode ? new PointBasis(interval[side]) : basis));
          const values = sampleFormula(data[side], gridOf(own));
          return { mode, side, end, ratio: endRatio(end, interval), datum: data[side], bases: own, values };
        }),
  );
  const warnings = joinWalls(sampled.filter(({ ratio }) => ratio === Infinity));
  const sides = sampled.map(({ bases: own, values, ...side }) => ({
    ...side,
    expansion: interpolate(values, own, side.datum.name, true),
  }));
  return { sides, warnings };
}
