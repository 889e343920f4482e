// Formulas and values as expansions whose coefficients are in a low-rank format.
import { KronsolveError } from '../../core/errors';
import { brief } from '../../equations/compressed/converge';
import { formatOf } from '../../lowrank/convert';
import { crossTT } from '../../lowrank/cross';
import { type LowRank, partsOf } from '../../lowrank/format';
import { normOf, plainNumber } from '../../lowrank/measure';
import { describeModes, type Parts } from '../../lowrank/parts';
import { trainCores } from '../../lowrank/round';
import { Truncation } from '../../lowrank/truncate';
import type { Basis } from '../../spectral/basis';
import { countEntries } from '../../tensor/shape';
import type { Tensor } from '../../tensor/tensor';
import type { Datum } from '../box';
import { LEAST_TOL } from '../low-rank/faces';
import { type Estimate, unitCore } from '../low-rank/kronecker-sum';
import { train } from '../low-rank/right-side';
import { type Grid, isCompressed, type Source, valueAt, valuesOn } from '../sampling';
import { type Expansion, gridOf, sizesOf, transformed } from '../series/expansion';

/** An expansion, and the relative error that compressing it has left. */
export interface Compressed {
  readonly expansion: Expansion<LowRank>;
  readonly error: number;
}

/** A function is evaluated at all nodes if their number times that of the longest axis, the cost of an SVD, is below this. */
const SMALL_GRID = 2 ** 24;

/** A train that misses its function by this many times the error asked for is not worth a solve. */
const HOPELESS = 1e4;

/** The root mean square of the function that has these coefficients. Throws `NOT_FINITE`, naming it, on overflow. */
export const rms = (x: Parts, name: string): number => plainNumber(normOf(x), name);

/** The coefficients of a constant. */
export function constantSeries(value: number, sizes: readonly number[]): Tensor[] {
  const cores = sizes.map(unitCore);
  cores[0].data[0] = value;
  return cores;
}

function compressValues(values: Tensor, tol: number): Estimate {
  const truncation = new Truncation(values.shape.length - 1, tol);
  return { x: train(trainCores(values, truncation)), error: truncation.error };
}

function crossFormula(datum: Datum, grid: Grid, tol: number): Estimate {
  const shape = grid.map((nodes) => nodes.length);
  const entry = (index: number[]): number =>
    valueAt(
      datum,
      index.map((i, k) => grid[k][i]),
    );
  const { x, errorEstimate } = crossTT(entry, shape, { tol, allowUnconverged: true });
  if (errorEstimate <= Math.min(0.1, HOPELESS * tol)) return { x: partsOf(x), error: errorEstimate };
  throw new KronsolveError(
    'NO_CONVERGENCE',
    `${datum.name} has no low-rank form on ${describeModes(shape)} nodes: the error stays near ${brief(errorEstimate)}; ` +
      "use a larger tol, smoother data, or method: 'spectral'",
  );
}

function atNodes(source: Source | Parts, name: string, grid: Grid, tol: number): Estimate {
  if (isCompressed(source)) return { x: source, error: 0 };
  const shape = grid.map((nodes) => nodes.length);
  const [count, longest] = [countEntries(shape), Math.max(...shape)];
  const isSmall = count === longest || count * longest <= SMALL_GRID;
  if (typeof source === 'function' && !isSmall) return crossFormula({ formula: source, name }, grid, tol);
  return compressValues(valuesOn(source, name, grid).values, tol);
}

/**
 * The interpolant of a formula, or of values that fit the nodes, within about `tol`. Low-rank values keep their format,
 * and all else becomes a train. Throws as `sampleFormula` does, and `NO_CONVERGENCE` for a function of high rank.
 */
export function expandCompressed(
  source: Source | Parts,
  name: string,
  bases: readonly Basis[],
  tol: number,
): Compressed {
  if (typeof source === 'number') {
    return { expansion: { bases, coefficients: formatOf(train(constantSeries(source, sizesOf(bases)))) }, error: 0 };
  }
  const { x, error } = atNodes(source, name, gridOf(bases), Math.max(tol, LEAST_TOL));
  const coefficients = transformed(
    formatOf(x),
    bases.map((basis) => basis.analysis()),
  );
  return { expansion: { bases, coefficients }, error };
}
