// Σ coefficient·∂^derivative u = f on a box, after Strössner and Kressner, "Fast global spectral methods for
// three-dimensional partial differential equations".
import { EPSILON } from '../../core/floats';
import { checkKeys, flag, integer } from '../../core/options';
import type { Basis } from '../../spectral/basis';
import { checkOverflow } from '../../tensor/entries';
import { frobeniusNorm, restoreScale } from '../../tensor/norms';
import { type Tensor, zeroTensor } from '../../tensor/tensor';
import { readBox } from '../box';
import { readSource, type Source, sourceShape, valuesOn } from '../sampling';
import { type Influence, type Level, roundingError } from '../series/accuracy';
import { checkFitsNodes, type Expansion, gridOf, interpolate, resized, sizesOf } from '../series/expansion';
import { deliver, refine } from '../series/refine';
import { readResolution, SPECTRAL_KEYS } from '../series/resolution';
import { Series } from '../series/series';
import { expandSides } from '../series/sides';
import { type EquationAxis, equationAxis } from './axis';
import {
  collectTerms,
  combined,
  derivativeUnit,
  magnitudeOf,
  type Nodal,
  type ScaledEquation,
  scaleEquation,
} from './coefficients';
import { type Direction, dirichletBox, readDirections } from './conditions';
import { clashes, expandConditions, imposeConditions } from './lift';
import { checkLayout, checkWellPosed } from './posedness';
import { axisOrders, type GivenTerm, type LinearPdeProblem, type LinearPdeResult, readTerms } from './problem';
import { cancelling, type FreeSolutions, freeSolutions, missesFreeSolutions } from './resonance';
import { DiscreteSystem } from './system';

const KEYS = ['domain', 'terms', 'f', 'boundary', 'maxIterations', 'check', ...SPECTRAL_KEYS];

const DEFAULT_ITERATIONS = 500;

/** The discrete equations are solved to this share of the error that refinement aims at. */
const INNER_SHARE = 0.02;

/** A checked problem. */
interface Setup {
  readonly terms: readonly GivenTerm[];
  readonly f: Source;
  readonly directions: readonly Direction[];
  readonly maxIterations: number;
  readonly aim: number;
}

interface LinearLevel extends Level {
  readonly fields: readonly [Expansion];
  readonly method: LinearPdeResult['method'];
  readonly iterations: number;
  readonly isStalled: boolean;
  /** The error that the passes left in the discrete equations. */
  readonly error: number;
  residual(): number;
}

function valuesAtNodes(source: Source, name: string, bases: readonly Basis[]): Tensor {
  checkFitsNodes(source, name, bases);
  return valuesOn(source, name, gridOf(bases)).values;
}

/** The operator at one resolution. `coefficients` are those of the given terms, at the nodes. */
interface Discretization {
  readonly axes: readonly EquationAxis[];
  readonly bases: readonly Basis[];
  readonly coefficients: readonly Nodal[];
  readonly equation: ScaledEquation;
  readonly free: readonly FreeSolutions[];
  readonly system: DiscreteSystem;
}

function discretize({ terms: given, directions, maxIterations }: Setup, n: readonly number[]): Discretization {
  const axes = directions.map((direction, k) => equationAxis(direction, n[k], k));
  const bases = axes.map(({ basis }) => basis);
  const coefficients = given.map(
    ({ source: a, name }): Nodal => (typeof a === 'number' ? a : valuesAtNodes(a, name, bases)),
  );
  const terms = collectTerms(given.map(({ derivative }, t) => ({ coefficient: coefficients[t], derivative })));
  const { sign, ellipticity } = checkWellPosed(terms, directions, gridOf(bases));
  const equation = scaleEquation(terms, directions, bases, sign);
  const free = freeSolutions(equation, directions, ellipticity);
  return { axes, bases, coefficients, equation, free, system: new DiscreteSystem(equation, axes, maxIterations) };
}

function solveLevel(setup: Setup, n: readonly number[], previous?: LinearLevel): LinearLevel {
  const { terms: given, f: source, directions } = setup;
  const { axes, bases, coefficients, equation, free, system } = discretize(setup, n);
  const f = valuesAtNodes(source, 'f', bases);
  const sides = expandConditions(axes);

  const probe = system.probe();
  const load = combined(f, equation.divisor, (value, divisor) => value / divisor) as Tensor;
  const rows = system.rowsOf(interpolate(load, bases, 'the solution', true).coefficients);
  const lifted = (start: Tensor = zeroTensor(sizesOf(bases))): Tensor => imposeConditions(start, sides, axes);
  const guess = previous && !system.isDirect ? resized(previous.fields[0].coefficients, sizesOf(bases)) : undefined;
  const { u, error, iterations, isStalled } = system.solve(
    rows,
    lifted(guess),
    Math.max(4 * EPSILON, INNER_SHARE * setup.aim),
  );
  const size = frobeniusNorm(checkOverflow(u, 'the solution'));
  if (size !== 0) restoreScale(u, 0);

  const gain = probe.gain / magnitudeOf(equation.divisor);
  const divided: Influence[] = [{ expansion: interpolate(f, bases, 'f'), gain, source, name: 'f' }];
  for (const [t, { source: a, name, derivative }] of given.entries()) {
    const values = coefficients[t];
    if (typeof values === 'number') continue;
    divided.push({
      expansion: interpolate(values, bases, name),
      gain: gain * derivativeUnit(derivative, bases) * size,
      source: a,
      name,
    });
  }
  // Where terms cancel, what truncation does to the operator is magnified.
  const condition = probe.gain * cancelling(equation, directions);
  const others = [
    ...sides,
    ...clashes(sides, axes),
    { expansion: { bases, coefficients: u }, gain: condition, name: 'u' },
  ];
  // Rounding is in proportion to each value, but what the nodes miss may lie where the divisor is least.
  const contrast = magnitudeOf(equation.divisor) * magnitudeOf(combined(1, equation.divisor, (one, w) => one / w));
  const inputs = [...divided.map((input) => ({ ...input, gain: input.gain * contrast })), ...others];
  const rounding = roundingError([...divided, ...others], size);
  const noise = probe.isStalled ? 1 : size === 0 ? 0 : rounding + EPSILON * probe.gain + error;
  const residual = (): number => {
    const whole = Math.hypot(frobeniusNorm(rows), frobeniusNorm(lifted()));
    return whole === 0 ? 0 : frobeniusNorm(system.defect(rows, u)) / whole;
  };
  const method = system.isDirect ? 'direct' : 'gmres';
  return {
    fields: [{ bases, coefficients: u }],
    inputs,
    noise,
    method,
    iterations,
    isStalled: isStalled || probe.isStalled,
    error,
    missedWaves: bases.map((basis, k) => !probe.isStalled && missesFreeSolutions(basis, free[k], condition)),
    residual,
  };
}

/** Why the discrete equations were not solved, if they were not. Even a given n is held to that. */
function describeFailure({ isStalled, error }: LinearLevel, accepted: number): string | undefined {
  if (isStalled) {
    return 'GMRES did not converge: the problem is singular or nearly so, or it is so far from separable that it needs a larger maxIterations';
  }
  if (error <= Math.max(accepted, Math.sqrt(EPSILON))) return undefined;
  return `rounding leaves an error of ${error.toExponential(1)} in the discrete equations: the problem is nearly singular, or n is too large for its order`;
}

/**
 * Solves Σ coefficient·∂^derivative u = f on a box by a global spectral method. A Laplace-like equation is solved directly
 * in O(nᵈ⁺¹), and any other by GMRES at that cost per step. Throws `OPTION` for a problem that is not well posed,
 * `SINGULAR`, `NO_CONVERGENCE`, `SHAPE`, `NOT_FINITE` and `TOO_LARGE`.
 */
export function solveLinearPde<Check extends boolean = true>(problem: LinearPdeProblem<Check>): LinearPdeResult<Check> {
  checkKeys(problem, KEYS, 'problem');
  const intervals = readBox(problem.domain).map(({ interval }) => interval);
  const terms = readTerms(problem.terms, intervals.length);
  const directions = readDirections(intervals, axisOrders(terms, intervals.length), problem.boundary);
  checkLayout(terms, directions);
  const f = readSource(problem.f === undefined ? 0 : problem.f, 'f', intervals.length);
  const check = flag(problem.check, 'check', true);
  const maxIterations =
    problem.maxIterations === undefined ? DEFAULT_ITERATIONS : integer(problem.maxIterations, 'maxIterations', 1);
  const box = dirichletBox(directions);
  const shape = [f, ...terms.map(({ source }) => source)].map(sourceShape).find(Boolean);
  const resolution = readResolution(problem, box, shape);
  const setup = { terms, f, directions, maxIterations, aim: resolution.aim };

  const { level, report, shortfall } = refine<LinearLevel>((n, previous) => solveLevel(setup, n, previous), resolution);
  const failure = describeFailure(level, resolution.accepted);
  const result: LinearPdeResult<boolean> = {
    u: new Series(level.fields[0]),
    residual: check ? level.residual() : undefined,
    method: level.method,
    iterations: level.iterations,
    ...report,
    converged: report.converged && !failure,
    warnings: expandSides(box, level.fields[0].bases).warnings,
  };
  return deliver(result as LinearPdeResult<Check>, failure ?? shortfall, resolution);
}
