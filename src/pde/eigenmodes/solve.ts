// The lowest eigenpairs of −Δ + potential on a box. The Galerkin form is symmetric, so its eigenvalues are real and its modes
// orthogonal at any resolution.
import { describeCount } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { EPSILON } from '../../core/floats';
import { ascendingOrder } from '../../linalg/joined-basis';
import type { Basis } from '../../spectral/basis';
import type { GalerkinAxis } from '../../spectral/galerkin-axis';
import { addScaled, leadingRange, scaledCopy } from '../../tensor/arithmetic';
import { checkOverflow } from '../../tensor/entries';
import { largestEntry, rootMeanSquare } from '../../tensor/norms';
import { countEntries } from '../../tensor/shape';
import { reshape, Tensor } from '../../tensor/tensor';
import type { Extent } from '../box';
import { axisMaker, basesOf, fromModes } from '../galerkin/axes';
import { type Grid, valuesOn } from '../sampling';
import { type Level, roundingError } from '../series/accuracy';
import { checkFitsNodes, type Expansion, gridOf, interpolate } from '../series/expansion';
import { deliver, refine } from '../series/refine';
import { Series, valuesAt } from '../series/series';
import { missesLayer } from '../series/waves';
import { lowestEigenpairs, residualsOf, rowNorms } from './lobpcg';
import { ModalOperator, spreadOf } from './operator';
import { type EigenmodesProblem, type EigenmodesResult, type EigenmodesSetup, readEigenmodes } from './problem';

/** The iteration goes to this share of the error that refinement aims at. */
const INNER_SHARE = 0.05;

/** The first coefficient above this share of the largest is made positive. */
const TELLING = 1e-3;

/** Eigenvalues and potentials that differ by less than this share of the gaps are taken to be the same. */
const AGREED = 1e-4;

interface ModesLevel extends Level {
  /** Of mean square 1. */
  readonly fields: readonly Expansion[];
  readonly values: Float64Array;
  /** The modes and those that were iterated beside them. */
  readonly block: readonly Expansion[];
  readonly potential: Expansion;
  /** `ownChange`, or 1 at the first resolution. */
  readonly agreement: number;
  readonly method: EigenmodesResult['method'];
  readonly iterations: number;
  readonly isStalled: boolean;
  residual(): number;
}

/** On average over the modes: the peak of a square over its mean, and the root mean square of potential·mode. */
function profileOf(fields: readonly Expansion[], potential: Tensor): { concentration: number; felt: number } {
  let [concentration, felt] = [0, 0];
  for (const field of fields) {
    const mode = valuesAt(field, gridOf(field.bases));
    concentration += largestEntry(mode) ** 2 / fields.length;
    for (let at = 0; at < mode.data.length; at++) mode.data[at] *= potential.data[at];
    felt += rootMeanSquare(mode) / fields.length;
  }
  return { concentration, felt };
}

/**
 * Whether the last modes can start the iteration. One that starts at its answer looks for no other, so two runs must have
 * agreed, and the new nodes must show nothing new in the potential.
 */
function isKnown(previous: ModesLevel, potential: Tensor, grid: Grid, unit: number): boolean {
  if (previous.isStalled || previous.missedWaves?.includes(true) || previous.agreement > AGREED) return false;
  const news = valuesAt(previous.potential, grid);
  addScaled(-1, potential, news);
  return largestEntry(news) < AGREED * unit;
}

/** Whether an axis is too short for the mode that clings to a Robin side which feeds u. */
function missesEdgeMode({ ends }: Extent, basis: Basis): boolean {
  return ends !== 'periodic' && ends.some(({ value, slope }) => slope !== 0 && missesLayer(basis, -value / slope));
}

function solveLevel(setup: EigenmodesSetup, axes: readonly GalerkinAxis[], previous?: ModesLevel): ModesLevel {
  const { potential: source, count, blockSize, resolution } = setup;
  const bases = basesOf(axes);
  const unknowns = countEntries(axes.map(({ size }) => size));
  if (unknowns < count) {
    const room = `the grid has only ${describeCount(unknowns, 'unknown', 'unknowns')}`;
    throw new KronsolveError('OPTION', `count is ${count}, but ${room}; raise ${resolution.n ? 'n' : 'maxN'}`);
  }
  checkFitsNodes(source, 'potential', bases);
  const grid = gridOf(bases);
  const potential = valuesOn(source, 'potential', grid).values;
  const operator = new ModalOperator(axes, potential);
  const { floor, unit, shape } = operator;
  const aim = Math.max(8 * EPSILON, INNER_SHARE * resolution.aim);
  const start =
    previous && !operator.isSeparable && isKnown(previous, potential, grid, unit)
      ? operator.project(previous.block.map((mode) => valuesAt(mode, grid)))
      : operator.start(Math.min(Math.max(blockSize, previous?.block.length ?? 0), unknowns));
  const found = lowestEigenpairs(operator, start, count, aim, setup.maxIterations);

  // Rounding can swap equal eigenvalues.
  const order = ascendingOrder(found.values.subarray(0, count));
  const values = Float64Array.from(order, (i) => floor + unit * found.values[i]);
  const block = Array.from(found.values, (_, i) => ({
    bases,
    coefficients: fromModes(reshape(leadingRange(found.vectors, i, i + 1), shape), axes),
  }));
  const fields = order.map((i) => block[i]);
  const expansion = interpolate(potential, bases, 'potential');
  const scale = unit * spreadOf(found.values);
  const size = Math.sqrt(count);
  // A change of the potential moves a mode by its size over the gaps between the eigenvalues.
  const gain = size / Math.max(unit, scale / found.values.length);
  const inputs = typeof source === 'number' ? [] : [{ expansion, gain, source, name: 'potential' }];
  // Modes have no fixed sign, nor a fixed order within an eigenspace, so resolutions are compared by their eigenvalues.
  const changes = values.map((value, i) =>
    previous ? Math.abs(value - previous.values[i]) / (Math.abs(value) + scale) : 0,
  );
  const { concentration, felt } = profileOf(fields, potential);
  // The potential is rounded node by node, so a steep wall that the modes do not reach costs nothing.
  const rounding =
    typeof source === 'number' ? 0 : Math.min(roundingError(inputs, size), (EPSILON * felt * gain) / size);
  const residual = (): number => {
    const wanted = leadingRange(found.vectors, 0, count);
    const norms = rowNorms(residualsOf(wanted, operator.apply(wanted)).residuals);
    return (unit * Math.max(...norms)) / (largestEntry(new Tensor([count], values)) + scale);
  };
  return {
    fields,
    // Unlike rounding, what the nodes miss of a potential may all lie where the modes do.
    inputs: inputs.map((input) => ({ ...input, gain: gain * concentration })),
    noise: (4 + count) * EPSILON + rounding + found.error,
    ownChange: Math.min(1, Math.max(...changes)),
    agreement: previous ? Math.max(...changes) : 1,
    missedWaves: setup.box.map((extent, k) => missesEdgeMode(extent, bases[k])),
    block,
    potential: expansion,
    values,
    method: operator.isSeparable ? 'direct' : 'lobpcg',
    iterations: found.iterations,
    isStalled: found.isStalled,
    residual,
  };
}

/** The mode whose square has the integral 1. The lowest one is positive. */
function normalized({ bases, coefficients }: Expansion): Series {
  const least = TELLING * largestEntry(coefficients);
  const sign = Math.sign(coefficients.data.find((value) => Math.abs(value) > least) ?? 1);
  const factor = bases.reduce((product, { interval: [a, b] }) => product / Math.sqrt(b - a), sign);
  return new Series({ bases, coefficients: checkOverflow(scaledCopy(factor, coefficients), 'a mode') });
}

/**
 * The lowest `count` eigenvalues of −Δ + potential on a box, with their multiplicity, and orthonormal modes. A step of the
 * iteration costs O(count·(d·n + count)) per unknown; a sum of potentials of one coordinate each needs next to none.
 * Throws `OPTION`, `NO_CONVERGENCE` with the result, `SHAPE`, `NOT_FINITE` and `TOO_LARGE`.
 */
export function solveEigenmodes<Check extends boolean = true>(
  problem: EigenmodesProblem<Check>,
): EigenmodesResult<Check>;
export function solveEigenmodes(problem: EigenmodesProblem): EigenmodesResult<boolean> {
  const setup = readEigenmodes(problem);
  const axesAt = axisMaker(setup.box);
  const { level, report, shortfall } = refine<ModesLevel>(
    (n, previous) => solveLevel(setup, axesAt(n), previous),
    setup.resolution,
  );
  const failure =
    level.isStalled && level.noise > setup.resolution.accepted
      ? `the iteration left an error of ${level.noise.toExponential(1)} after ${describeCount(level.iterations, 'step', 'steps')}; raise maxIterations or tol`
      : undefined;
  const modes = level.fields.map(normalized);
  const result: EigenmodesResult<boolean> = {
    values: checkOverflow(new Tensor([setup.count], level.values), 'an eigenvalue'),
    modes,
    u: modes[0],
    residual: setup.check ? level.residual() : undefined,
    method: level.method,
    iterations: level.iterations,
    ...report,
    converged: report.converged && !failure,
    warnings: [],
  };
  return deliver(result, failure ?? shortfall, setup.resolution);
}
