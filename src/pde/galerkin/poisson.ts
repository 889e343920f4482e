// −Δu + shift·u = f by the spectral Galerkin method.

import { KronsolveError } from '../../core/errors';
import { EPSILON } from '../../core/floats';
import { newDoubles } from '../../core/limits';
import type { Parts } from '../../lowrank/parts';
import { halfLength } from '../../spectral/basis';
import type { GalerkinAxis } from '../../spectral/galerkin-axis';
import { addScaled } from '../../tensor/arithmetic';
import { multiplyModes } from '../../tensor/mode-product';
import { frobeniusNorm, restoreScale } from '../../tensor/norms';
import { countEntries } from '../../tensor/shape';
import { Tensor } from '../../tensor/tensor';
import { type Extent, isFormula } from '../box';
import { type PoissonSetup, type PreparedPoisson, rejectMaxRank, type SpectralPoissonResult } from '../poisson-problem';
import { type Source, sourceShape } from '../sampling';
import { type Level, roundingError } from '../series/accuracy';
import { checkFitsNodes, type Expansion, expand, sizesOf } from '../series/expansion';
import { deliver, refine } from '../series/refine';
import { readResolution } from '../series/resolution';
import { Series } from '../series/series';
import { expandSides, type SideData } from '../series/sides';
import { missedWaves } from '../series/waves';
import { axisMaker, type Buffers, basesOf, isHomogeneous } from './axes';
import { checkBalance } from './balance';
import { addWeakLaplacian, lift, sideInfluences } from './boundary';
import { feeding, type ModalInverse, modalInverse } from './inverse';

/** The part of a problem that f does not enter, at one resolution. */
interface Discretization {
  readonly axes: readonly GalerkinAxis[];
  readonly shift: number;
  readonly sides: readonly SideData[];
  readonly warnings: readonly string[];
  readonly inverse: ModalInverse;
  /** Undefined if all boundary data are zero. */
  readonly lifted: Tensor | undefined;
}

interface PoissonLevel extends Level {
  readonly fields: readonly [Expansion];
  readonly warnings: readonly string[];
  /** The mean of the load in a floating problem. */
  readonly imbalance: number | undefined;
  residual(): number;
}

function discretize(box: readonly Extent[], axes: readonly GalerkinAxis[], shift: number): Discretization {
  const inverse = modalInverse(axes, shift);
  const { sides, warnings } = expandSides(box, basesOf(axes));
  return { axes, shift, sides, warnings, inverse, lifted: isHomogeneous(box) ? undefined : lift(sides, axes) };
}

/** f + Δu − shift·u in weak form, written to `memory`. */
function defect({ axes, sides, shift }: Discretization, f: Tensor, u: Tensor, memory: Float64Array): Tensor {
  memory.set(f.data);
  const result = new Tensor(f.shape, memory);
  if (shift !== 0) addScaled(-shift, u, result);
  addWeakLaplacian(u, axes, sides, result);
  return result;
}

/** The modes are orthogonal only to ε·n², which shows where a shift, a thin box or a feeding end outweighs −d²/dx². */
function corrections({ axes, shift, inverse }: Discretization): number {
  if (axes.some((axis) => feeding(axis) > 0)) return 3;
  if (-shift * inverse.gain > 100) return 2;
  const weights = axes.map(({ interval }) => halfLength(interval) ** -2);
  return Math.max(Math.abs(shift), ...weights) > 100 * Math.min(...weights) ? 1 : 0;
}

function solveLevel(problem: Discretization, source: Source): PoissonLevel {
  const { axes, sides, inverse, lifted, warnings } = problem;
  const bases = basesOf(axes);
  const expansion = expand(source, 'f', bases);
  const f = expansion.coefficients;
  const allocate = (): Float64Array => newDoubles(countEntries(sizesOf(bases)), 'the solution');
  const first: Buffers = [allocate(), allocate()];
  const load = lifted ? defect(problem, f, lifted, first[0]) : f;
  const imbalance = inverse.isFloating ? load.data[0] : undefined;
  const { solution: u, loadNorm } = inverse.apply(load, first);
  if (loadNorm > Math.abs(imbalance ?? 0) && !lifted) restoreScale(u, 0);
  if (lifted) addScaled(1, lifted, u);

  const spare = first[u.data.buffer === first[0].buffer ? 1 : 0];
  let lastCorrection = 0;
  const steps = corrections(problem);
  for (let step = 0; step < steps; step++) {
    const { solution } = inverse.apply(defect(problem, f, u, spare), [spare, allocate()]);
    addScaled(1, solution, u);
    lastCorrection = frobeniusNorm(solution);
  }

  const { gain } = inverse;
  const inputs = [{ expansion, gain, source, name: 'f' }, ...sideInfluences(sides, axes, gain)];
  if (imbalance !== undefined) checkBalance(imbalance, inputs, false);
  const size = frobeniusNorm(u);
  if (size !== 0) restoreScale(u, 0);
  // Near a resonance, the rounding of an eigenvalue counts. The last of several corrections shows all that rounding does.
  const ofOperator = EPSILON * gain * Math.max(0, -problem.shift) + (steps > 1 ? lastCorrection / size : 0);
  const noise = size === 0 ? 0 : roundingError(inputs, size) + ofOperator;
  const residual = (): number => {
    const left = defect(problem, f, u, spare);
    left.data[0] -= imbalance ?? 0;
    const tests = axes.map((axis) => axis.tests());
    const weight = Math.max(...axes.map(({ interval }) => halfLength(interval) ** -2));
    const whole = Math.hypot(loadNorm, lifted ? weight * frobeniusNorm(lifted) : 0);
    return whole === 0 ? 0 : frobeniusNorm(multiplyModes(left, tests, [spare, allocate()])) / whole;
  };
  const lowest = axes.map((axis) => axis.modes().values[0]);
  const missed = missedWaves(bases, lowest, problem.shift, gain);
  return { fields: [{ bases, coefficients: u }], inputs, noise, missedWaves: missed, imbalance, warnings, residual };
}

/** Throws unless f is a formula, or values that fit the nodes of these axes. Without axes, only a formula will do. */
export function checkOnNodes(f: Source | Parts, axes: readonly GalerkinAxis[] | undefined): void {
  if (isFormula(f)) return;
  if (!axes) throw new KronsolveError('OPTION', 'f as values needs a plan with n, whose grid says where they belong');
  checkFitsNodes(f, 'f', basesOf(axes));
}

/** What a caller knows of a problem beyond its discretization, to add to each level. */
export type Remarks = (level: Level) => Pick<Level, 'unreached'> & { readonly warnings: readonly string[] };

/** Does the work that f does not enter, as far as n is known. Throws as `solvePoisson` does. */
export function galerkinPoisson({ problem, box, shift, f: own }: PoissonSetup): {
  grid: PreparedPoisson['grid'];
  solve(f: Source, check: boolean, remarks?: Remarks): SpectralPoissonResult<boolean>;
} {
  rejectMaxRank(problem);
  const resolution = readResolution(problem, box, sourceShape(own));
  const axesAt = axisMaker(box);
  const fixed = resolution.n && discretize(box, axesAt(resolution.n), shift);
  return {
    grid: () => fixed?.axes.map((axis) => axis.nodes()) ?? [],
    solve(f, check, remarks) {
      checkOnNodes(f, fixed?.axes);
      const solveAt = (n: readonly number[]): PoissonLevel => {
        const level = solveLevel(fixed ?? discretize(box, axesAt(n), shift), f);
        const added = remarks?.(level);
        return added ? { ...level, ...added, warnings: [...level.warnings, ...added.warnings] } : level;
      };
      const { level, report, shortfall } = refine(solveAt, resolution);
      if (level.imbalance !== undefined && report.converged) checkBalance(level.imbalance, level.inputs, true);
      const result: SpectralPoissonResult<boolean> = {
        u: new Series(level.fields[0]),
        residual: check ? level.residual() : undefined,
        method: 'spectral',
        ...report,
        imbalance: level.imbalance ?? 0,
        warnings: [...level.warnings],
      };
      return deliver(result, shortfall, resolution);
    },
  };
}
