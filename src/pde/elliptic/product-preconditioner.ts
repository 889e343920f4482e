// The inverse of the separable fit: into the eigenfunctions of each axis, one division each, and back. With convection
// the middle step is a tensor Sylvester equation.
import { KronsolveError } from '../../core/errors';
import { EPSILON, largestIn, rangeOf } from '../../core/floats';
import { newDoubles } from '../../core/limits';
import { planTensorSylvester } from '../../equations/sylvester';
import { definitePencil } from '../../spectral/pencil';
import { addScaled, scaleMode } from '../../tensor/arithmetic';
import { checkOverflow } from '../../tensor/entries';
import { multiplyMode, multiplyModes } from '../../tensor/mode-product';
import type { Operator } from '../../tensor/operator';
import { countEntries } from '../../tensor/shape';
import { copyTensor, type Tensor, zeroTensor } from '../../tensor/tensor';
import { transpose } from '../../tensor/unfold';
import { type Buffers, forEachLine } from '../galerkin/axes';
import { singular } from '../solvability';
import type { Coefficients } from './coefficients';
import { type GridAxis, robinWeights } from './grid';
import { type AxisFit, separableFit } from './separable-fit';

/** The eigenpairs of the symmetric part of one axis's operator. */
interface AxisModes {
  /** Ascending. */
  readonly values: Float64Array;
  /** As rows, orthonormal under the fitted mass. */
  readonly vectors: Tensor;
  /** What rounding leaves uncertain in the first values. */
  readonly uncertainty: number;
}

/** Each try shifts by sixteen times more, so these outweigh any Robin end that rounding can tell from Dirichlet. */
const SHIFT_TRIES = 32;

/** tests·diag(factors)·functions. */
const gram = (tests: Tensor, factors: Float64Array, functions: Tensor): Tensor =>
  multiplyMode(scaleMode(copyTensor(functions), factors, 0), tests, 0);

const times = (a: Float64Array, b: Float64Array): Float64Array => a.map((value, i) => value * b[i]);

function axisModes(axis: GridAxis, fit: AxisFit): AxisModes {
  const { weights, trial, tests, length } = axis;
  const density = times(weights, fit.mass);
  const mass = gram(tests.values, density, trial.values);
  const stiffness = gram(tests.slopes, times(weights, fit.stiffness), trial.slopes);
  const [leastReaction] = rangeOf(fit.reaction);
  const ofEnds = times(robinWeights(axis), fit.stiffness);
  const local = density.map((weight, i) => weight * (fit.reaction[i] - leastReaction) + ofEnds[i]);
  if (largestIn(local) > 0) addScaled(1, gram(tests.values, local, trial.values), stiffness);

  // Neumann and Robin ends leave the stiffness short of definite, so some mass is added for the pencil.
  let shift = rangeOf(fit.stiffness.map((value, i) => value / fit.mass[i]))[0] / length ** 2;
  for (let tries = 0; tries < SHIFT_TRIES; tries++, shift *= 16) {
    const shifted = copyTensor(stiffness);
    addScaled(shift, mass, shifted);
    const pencil = definitePencil(mass, checkOverflow(shifted, 'the operator'));
    if (!pencil) continue;
    // The roughest modes' masses are lost in rounding. Any small one will do, as their stiffness is what counts.
    const masses = pencil.values.map((t) => Math.max(t, EPSILON * pencil.values[0]));
    const norms = masses.map((t) => 1 / Math.sqrt(t));
    return {
      values: masses.map((t) => 1 / t - shift + leastReaction),
      vectors: scaleMode(pencil.vectors, norms, 0),
      uncertainty: 16 * EPSILON * (shift + Math.abs(leastReaction)),
    };
  }
  throw singular('the diffusion varies too much along an axis');
}

/** Divides by the fit's eigenvalues. Those nearer zero than the fit is to the operator say nothing, and are moved out. */
function divider(modes: readonly AxisModes[], coefficients: Coefficients, misfit: number): (x: Tensor) => Tensor {
  const { isDefinite, anchor } = coefficients;
  const floor = modes.reduce((sum, { uncertainty }) => sum + uncertainty, isDefinite ? 0 : misfit / 4);
  const spectra = modes.map(({ values }) => values);
  const inverses = newDoubles(countEntries(spectra.map(({ length }) => length)), 'the preconditioner');
  forEachLine(spectra, 0, (partial, last, offset) => {
    for (let i = 0; i < last.length; i++) {
      const value = partial + last[i];
      inverses[offset + i] = (value < 0 && !isDefinite ? -1 : 1) / Math.max(Math.abs(value), floor);
    }
  });
  if (anchor > 0) inverses[0] = 1 / anchor;
  return (x) => {
    const { data } = x;
    for (let i = 0; i < data.length; i++) data[i] *= inverses[i];
    return x;
  };
}

/** One axis's operator with its convection, on the modes. */
function modalOperator({ weights, trial, tests }: GridAxis, fit: AxisFit, { values, vectors }: AxisModes): Tensor {
  const n = values.length;
  const flow = fit.convection && gram(tests.values, times(times(weights, fit.mass), fit.convection), trial.slopes);
  const matrix = flow ? multiplyModes(flow, [vectors, vectors]) : zeroTensor([n, n]);
  for (let i = 0; i < n; i++) matrix.data[i * n + i] += values[i];
  return matrix;
}

/** The solver of the Kronecker sum of these matrices; undefined if that is singular, as a fit may be by chance. */
function sylvesterSolver(matrices: readonly Tensor[], anchor: number): ((x: Tensor) => Tensor) | undefined {
  matrices[0].data[0] += anchor;
  try {
    const plan = planTensorSylvester(matrices);
    const solve = (x: Tensor): Tensor => plan.solve(x, { check: false }).x;
    // Some singular equations show only in a solve.
    const ones = zeroTensor(matrices.map(({ shape }) => shape[0]));
    ones.data.fill(1);
    solve(ones);
    return solve;
  } catch (error) {
    if (error instanceof KronsolveError && error.code === 'SINGULAR') return undefined;
    throw error;
  }
}

/** Costs O(n³) per axis, and 2·d mode products to apply; with convection about three times that. */
export function productPreconditioner(coefficients: Coefficients): Operator {
  const { grid, anchor } = coefficients;
  const fit = separableFit(coefficients);
  const modes = grid.map((axis, k) => axisModes(axis, fit.axes[k]));
  const withFlow = (): Tensor[] => grid.map((axis, k) => modalOperator(axis, fit.axes[k], modes[k]));
  const solveModal =
    (coefficients.convection.some(Boolean) && sylvesterSolver(withFlow(), anchor)) ||
    divider(modes, coefficients, fit.misfit);
  const shape = grid.map(({ axis }) => axis.size);
  const allocate = (): Float64Array => newDoubles(countEntries(shape), 'the preconditioner');
  const buffers: Buffers = [allocate(), allocate()];
  const analysis = modes.map(({ vectors }) => vectors);
  const synthesis = analysis.map((vectors) => transpose(vectors));
  return { shape, apply: (x) => multiplyModes(solveModal(multiplyModes(x, analysis, buffers)), synthesis, buffers) };
}
