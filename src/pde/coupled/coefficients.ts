// The matrices of a system at one resolution.
//
// Along the coupled axis, equation r is tested with the trial functions of field r. That is sound only if it holds no second
// derivative of a field with other conditions. So where B of that axis mixes such fields, or varies, the system is first
// multiplied by its inverse.
import { describeScalar } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { EPSILON, largestIn, normalizingFactor } from '../../core/floats';
import { withScratch } from '../../kernel/scratch';
import { factorLu, solveLu } from '../../linalg/lu';
import { type Basis, fromReference } from '../../spectral/basis';
import type { GalerkinAxis } from '../../spectral/galerkin-axis';
import { countEntries } from '../../tensor/shape';
import { Tensor } from '../../tensor/tensor';
import { loadColumns } from '../../tensor/transfer';
import type { Datum, Formula } from '../box';
import { basesOf } from '../galerkin/axes';
import { sampleFormula, valueAt } from '../sampling';
import { probeGrid } from '../series/accuracy';
import { type Expansion, gridOf, interpolate } from '../series/expansion';
import { checkVariesAlong, functionEntries, sharesConditions } from './coupled-axis';
import { constantMultiplier, type Multiplier, multiplierOf, type Profile } from './multiplier';
import { type Square, type System, squareOf } from './system';

/** The equations that are solved: A·u − Σₖ Bₖ·∂²u/∂xₖ² = W·f. */
export interface Coefficients {
  readonly reaction: Square<Multiplier>;
  readonly diffusion: readonly Square<Multiplier>[];
  /** W, unless it is I. */
  readonly mixing: Square<Multiplier> | undefined;
  /** For the functions in the B that W inverts: about how many times W exceeds its size at the nodes, between them. */
  readonly mixingGrowth: ReadonlyMap<Formula, () => number>;
  /** The interpolants of the user's functions. */
  readonly interpolants: ReadonlyMap<Formula, Expansion>;
}

/** A matrix is singular to working precision if rounding its entries by this share can make it so. */
const SINGULAR = 64 * EPSILON;

/** The inverse and the sign of the determinant; undefined for a singular matrix. */
export function invertSmall(matrix: Square<number>): { inverse: Square<number>; sign: number } | undefined {
  const m = matrix.length;
  const scales = matrix.map((row) => normalizingFactor(Math.max(...row.map(Math.abs))));
  const load = (entry: (r: number, s: number) => number): ReturnType<typeof loadColumns> =>
    loadColumns(new Tensor([m, m], Float64Array.from(squareOf(m, entry).flat())));
  return withScratch(() => {
    const factors = load((r, s) => scales[r] * matrix[r][s]);
    const pivots = factorLu(factors);
    const sign = pivots.reduce(
      (product, pivot, i) => product * Math.sign(factors.at(i, i)) * (pivot === i ? 1 : -1),
      1,
    );
    if (sign === 0) return undefined;
    const solution = load((r, s) => (r === s ? scales[r] : 0));
    solveLu(factors, pivots, solution);
    const inverse = squareOf(m, (r, s) => solution.at(r, s));
    // The trace of |B⁻¹|·|B| measures the condition, whatever the units of fields and equations.
    const terms = squareOf(m, (r, s) => Math.abs(inverse[r][s] * matrix[s][r])).flat();
    return SINGULAR * terms.reduce((a, b) => a + b) < 1 ? { inverse, sign } : undefined;
  });
}

/** The axes with sides whose B is singular, so that there are more conditions than derivatives to meet them. */
export function degenerateAxes({ boxes: [box], diffusion }: System): number[] {
  const point = box.map(({ interval }) => fromReference(Math.SQRT2 - 1, interval));
  const isSingular = (b: Square<Datum>): boolean => !invertSmall(squareOf(b.length, (r, s) => valueAt(b[r][s], point)));
  return [...box.keys()].filter((k) => box[k].ends !== 'periodic' && isSingular(diffusion[k]));
}

const atNode = (profile: Profile, i: number): number => (typeof profile === 'number' ? profile : profile[i]);

/** Whether the trace of B₀⁻¹·B₁ is negative. That shows eigenvalues that pass zero in pairs, which the determinant does not. */
const isReversed = (inverse: Square<number>, next: Square<number>): boolean =>
  inverse.flatMap((row, r) => row.map((entry, s) => entry * next[s][r])).reduce((a, b) => a + b) < 0;

/** B⁻¹ at the nodes of axis k. Throws `SINGULAR` if B is singular at one, or between two. */
function inverseAlong(b: Square<Profile>, nodes: Float64Array, k: number): Square<Profile> {
  const m = b.length;
  const inverses: Square<number>[] = [];
  let sign = 0;
  for (const [i, x] of nodes.entries()) {
    const matrix = squareOf(m, (r, s) => atNode(b[r][s], i));
    const found = invertSmall(matrix);
    if (!found || found.sign === -sign || (i > 0 && isReversed(inverses[i - 1], matrix))) {
      const need = 'must be invertible where it varies, or mixes fields with different kinds of condition';
      throw new KronsolveError(
        'SINGULAR',
        `the diffusion of axis ${k} ${need}, but is singular near ${describeScalar(x)}`,
      );
    }
    inverses.push(found.inverse);
    sign = found.sign;
  }
  return squareOf(m, (r, s) => Float64Array.from(inverses, (inverse) => inverse[r][s]));
}

/** W·C at each node. What cancels to rounding is zero, or its noise would look like a rough function. */
function product(w: Square<Profile>, c: Square<Profile>, nodes: Float64Array): Square<Profile> {
  return squareOf(w.length, (r, s) => {
    const terms = Array.from(nodes, (_, i) => w[r].map((entry, t) => atNode(entry, i) * atNode(c[t][s], i)));
    const sums = Float64Array.from(terms, (list) => list.reduce((a, b) => a + b));
    const isNoise = terms.every((list, i) => Math.abs(sums[i]) <= 4 * EPSILON * Math.max(...list.map(Math.abs)));
    return isNoise ? 0 : sums;
  });
}

function needsInverse(system: System, k: number): boolean {
  const b = system.diffusion[k];
  const mixesFields = b.some((row, r) => row.some(({ formula }, s) => r !== s && formula !== 0));
  return b.flat().some(({ formula }) => typeof formula === 'function') || (mixesFields && !sharesConditions(system, k));
}

const mapSquare = <From, To>(matrix: Square<From>, change: (entry: From) => To): Square<To> =>
  matrix.map((row) => row.map(change));

/** The most by which a row of B⁻¹ exceeds that of w between the nodes of axis k. Throws as `inverseAlong` does. */
function growthBetweenNodes(
  system: System,
  w: Square<Profile>,
  grid: readonly Float64Array[],
  basis: Basis,
  k: number,
): number {
  const [probes] = probeGrid([basis]);
  const line = grid.map((nodes, j) => (j === k ? probes : nodes.subarray(0, 1)));
  const b = mapSquare(system.diffusion[k], (entry) => sampleFormula(entry, line).data);
  const sizeOf = (row: readonly Profile[]): number =>
    Math.max(...row.map((entry) => (typeof entry === 'number' ? Math.abs(entry) : largestIn(entry))));
  return Math.max(1, ...inverseAlong(b, probes, k).map((row, r) => sizeOf(row) / sizeOf(w[r])));
}

/** The coefficients on these axes, of which k is the coupled one. Throws as `sampleFormula` does, `OPTION` and `SINGULAR`. */
export function discretizeCoefficients(system: System, axes: readonly GalerkinAxis[], k?: number): Coefficients {
  const given = [system.reaction, ...system.diffusion];
  const interpolants = new Map<Formula, Expansion>();
  if (k === undefined) {
    const [reaction, ...diffusion] = given.map((c) =>
      mapSquare(c, ({ formula }) => constantMultiplier(formula as number)),
    );
    return { reaction, diffusion, mixing: undefined, mixingGrowth: new Map(), interpolants };
  }
  const bases = basesOf(axes);
  const grid = gridOf(bases);
  const lines = new Map<Formula, Profile>();
  for (const entry of functionEntries(system)) {
    const values = sampleFormula(entry, grid);
    checkVariesAlong(k, values, entry.name);
    const stride = countEntries(values.shape, k + 1);
    lines.set(
      entry.formula,
      grid[k].map((_, i) => values.data[i * stride]),
    );
    interpolants.set(entry.formula, interpolate(values, bases, entry.name, true));
  }
  const profiles = given.map((c) => mapSquare(c, ({ formula }) => lines.get(formula) ?? (formula as number)));
  const w = needsInverse(system, k) ? inverseAlong(profiles[k + 1], grid[k], k) : undefined;
  const identity = squareOf(system.boxes.length, (r, s) => (r === s ? 1 : 0));
  const isAsCoupled = (c: Square<Profile>): boolean =>
    c.every((row, r) => row.every((entry, s) => entry === profiles[k + 1][r][s]));
  const mixed = w ? profiles.map((c) => (isAsCoupled(c) ? identity : product(w, c, grid[k]))) : profiles;
  const operators = (c: Square<Profile>): Square<Multiplier> => mapSquare(c, (entry) => multiplierOf(entry, axes, k));
  const [reaction, ...diffusion] = mixed.map(operators);
  let growth: number | undefined;
  const measure = (inverse: Square<Profile>) => (): number =>
    (growth ??= growthBetweenNodes(system, inverse, grid, bases[k], k));
  const mixingGrowth = new Map(w && system.diffusion[k].flat().map(({ formula }) => [formula, measure(w)]));
  return { reaction, diffusion, mixing: w && operators(w), mixingGrowth, interpolants };
}
