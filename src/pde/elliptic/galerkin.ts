// −∇·(diffusion ∇u) + convection·∇u + reaction·u = f by the Galerkin method with numerical integration, after Diao, Hu and
// Ma, who precondition it for coefficients that are not separable.
import { addScaled } from '../../tensor/arithmetic';
import { frobeniusNorm, restoreScale } from '../../tensor/norms';
import type { Tensor } from '../../tensor/tensor';
import { axisMaker, basesOf, isHomogeneous } from '../galerkin/axes';
import { isExplained } from '../galerkin/balance';
import { lift } from '../galerkin/boundary';
import { type Influence, type Level, roundingError } from '../series/accuracy';
import { type Expansion, resized } from '../series/expansion';
import { deliver, refine } from '../series/refine';
import { Series } from '../series/series';
import { expandSides } from '../series/sides';
import { missesWaves } from '../series/waves';
import { mapDistinct, sampleCoefficients, sampleInput, wavenumbers } from './coefficients';
import { WeakForm } from './form';
import { type GridAxis, gridAxis } from './grid';
import { fluxInfluences, influences } from './influences';
import { defectOf, type Equations, type Iterate, iterate, measureGain } from './iteration';
import { withPreconditioner } from './preconditioner';
import type { EllipticResult, EllipticSetup } from './problem';
import { incompatible, isResonant, resonant, withIterationJudged } from './verdict';

interface EllipticLevel extends Level, Omit<Iterate, 'error'> {
  readonly fields: readonly [Expansion];
  readonly solver: Equations['solver'];
  readonly warnings: readonly string[];
  /** What a floating problem's f has too much of. */
  readonly imbalance: number | undefined;
  /** The inputs whose interpolation can cause an imbalance, with f first. */
  readonly balanced: readonly Influence[];
  readonly residual: number | undefined;
}

function relativeResidual(form: WeakForm, load: Tensor, unknowns: Tensor): number {
  const loadNorm = frobeniusNorm(load);
  return loadNorm === 0 ? 0 : frobeniusNorm(defectOf(form, load, unknowns)) / loadNorm;
}

function solveLevel(setup: EllipticSetup, grid: readonly GridAxis[], previous?: EllipticLevel): EllipticLevel {
  const axes = grid.map(({ axis }) => axis);
  const bases = basesOf(axes);
  const coefficients = sampleCoefficients(setup, grid);
  const f = sampleInput(setup.f, grid);
  const { sides, warnings: ofSides } = expandSides(setup.box, bases);
  const lifted = isHomogeneous(setup.box) ? undefined : lift(sides, axes);
  const form = new WeakForm(coefficients);
  const load = form.load(f, sides, lifted);
  const solver = coefficients.isDefinite ? 'cg' : 'gmres';

  const { gain, error, ...found } = withPreconditioner(coefficients, setup, (preconditioner, ofPreconditioner) => {
    const equations: Equations = { form, preconditioner, solver, maxIterations: setup.maxIterations };
    const probe = measureGain(equations);
    if (solver === 'gmres' && isResonant(probe.gain, coefficients.cancelling)) throw resonant();
    // The trial functions of a coarser level are the first of this one's.
    const start = previous && !previous.failure ? resized(previous.unknowns, form.shape) : undefined;
    const solution = iterate(equations, load, setup.resolution.aim, start);
    const failure = solution.failure ?? probe.failure;
    return { ...solution, gain: probe.gain, failure, warnings: [...ofSides, ...ofPreconditioner] };
  });

  const u: Expansion = { bases, coefficients: form.expansionOf(found.unknowns) };
  if (lifted) addScaled(1, lifted, u.coefficients);
  const imbalance = coefficients.anchor > 0 ? coefficients.anchor * u.coefficients.data[0] : undefined;
  if (imbalance !== undefined) u.coefficients.data[0] = 0;
  const size = frobeniusNorm(u.coefficients);
  if (size !== 0) restoreScale(u.coefficients, 0);
  const solved = { coefficients, form, f, sides, u, gain };
  const inputs = influences(setup, solved);
  const inBalance = inputs.filter(({ name }) => name === setup.f.name || name === setup.reaction.name);
  const balanced =
    imbalance && !coefficients.convection.some(Boolean) ? [...inBalance, ...fluxInfluences(solved)] : inputs;
  // An iteration that failed has not measured its error.
  const noise = found.failure ? 1 : size && roundingError(inputs, size) + error / size;
  const residual = setup.check ? relativeResidual(form, load, found.unknowns) : undefined;
  // A longer basis does not cure an iteration that failed.
  const missedWaves = wavenumbers(coefficients).map(
    (wave, k) => !found.failure && missesWaves(bases[k], wave, gain * coefficients.cancelling),
  );
  return { ...found, fields: [u], inputs, noise, missedWaves, solver, imbalance, balanced, residual };
}

/** Throws as `solveElliptic` does. */
export function galerkinElliptic(setup: EllipticSetup): EllipticResult<boolean> {
  const axesAt = axisMaker(setup.box, false);
  const histories: number[][] = [];
  const solveAt = (n: readonly number[], previous?: EllipticLevel): EllipticLevel => {
    const level = solveLevel(setup, mapDistinct(axesAt(n), gridAxis), previous);
    histories.push(level.history);
    return level;
  };
  const { level, report, shortfall } = withIterationJudged(refine(solveAt, setup.resolution), setup);
  const { imbalance, failure } = level;
  // Short of convergence, any input may still hide something between the nodes.
  const inputs = report.converged ? level.balanced : level.inputs;
  if (imbalance && !failure && !isExplained(imbalance * inputs[0].gain, inputs, report.converged)) {
    throw incompatible(imbalance);
  }
  const history = histories.flat();
  const result: EllipticResult<boolean> = {
    u: new Series(level.fields[0]),
    residual: level.residual,
    method: 'spectral',
    ...report,
    solver: level.solver,
    iterations: history.length,
    history,
    imbalance: imbalance ?? 0,
    warnings: [...level.warnings],
  };
  return deliver(result, shortfall, setup.resolution);
}
