// −(diffusion·u′)′ + convection·u′ + reaction·u = f on an interval by a direct solver, for steep or vanishing coefficients.
import { largestIn, rangeOf } from '../../../core/floats';
import { withScratch } from '../../../kernel/scratch';
import { halfLength } from '../../../spectral/basis';
import { checkOverflow } from '../../../tensor/entries';
import { frobeniusNorm } from '../../../tensor/norms';
import { Tensor } from '../../../tensor/tensor';
import { isExplained } from '../../galerkin/balance';
import { type Level, roundingError } from '../../series/accuracy';
import type { Expansion } from '../../series/expansion';
import { deliver, refine } from '../../series/refine';
import { basisSize } from '../../series/resolution';
import { missesWaves } from '../../series/waves';
import type { DirectMethod, EllipticResult, EllipticSetup } from '../problem';
import { incompatible, isResonant, resonant, withIterationJudged } from '../verdict';
import { lineField } from './field';
import { measureGains } from './gains';
import { influences, type Terms, termsOf } from './influences';
import { Inverse } from './inverse';
import { applyTo, type Line, lineOn } from './line';
import { endData, sampleOn, sampleOperator } from './sample';
import { type NodalOperator, type System, systemOf } from './system';

interface DirectLevel extends Level {
  readonly solvingNoise: number;
  readonly fields: readonly [Expansion];
  readonly line: Line;
  readonly terms: Terms;
  readonly solver: Inverse['solver'];
  readonly history: readonly number[];
  readonly imbalance: number;
  readonly failure: string | undefined;
}

const STALLED = 'corrections from the residual stalled above rounding: the problem is singular or nearly so';

/** About the most that the terms which are not positive take from an eigenvalue. */
function cancelling({ line, diffusion, convection, reaction, ends }: NodalOperator): number {
  const length = 2 * halfLength(line.basis.interval);
  const feeding = ends.map((end) => (end === 'free' || end.slope === 0 ? 0 : Math.max(0, -end.value / end.slope)));
  const ofEnds = feeding.reduce((sum, rate) => sum + rate * (rate + 2 / length), 0) * largestIn(diffusion);
  return Math.max(0, -rangeOf(reaction)[0]) + largestIn(convection) / length + ofEnds;
}

/** The greatest local wavenumber √(−reaction/diffusion). */
const wavenumber = ({ diffusion, reaction }: NodalOperator): number =>
  Math.sqrt(reaction.reduce((most, c, i) => (c < 0 ? Math.max(most, -c / Math.abs(diffusion[i])) : most), 0));

function loadOf(system: System, line: Line, f: Float64Array, data: readonly number[]): Tensor {
  const load = new Tensor([f.length, 1], applyTo(system.ofSource, applyTo(line.analysis, f)));
  for (const [side, datum] of data.entries()) load.data[side] = datum * system.ofEnd[side];
  return checkOverflow(load, 'the right side');
}

/** The factors live until the enclosing `withScratch` ends. */
function solveLevel(setup: EllipticSetup, method: DirectMethod, n: number): DirectLevel {
  const [extent] = setup.box;
  const size = basisSize(extent, n);
  const line = lineOn({ interval: extent.interval, isPeriodic: extent.ends === 'periodic' }, size);
  const operator = sampleOperator(setup, line);
  const system = systemOf(operator);
  const f = sampleOn(setup.f, line);
  const load = loadOf(system, line, f, endData(extent));

  const inverse = new Inverse(system.matrix, method);
  const gains = measureGains(system, inverse);
  if (isResonant(gains.ofSource, cancelling(operator))) throw resonant();
  const found = inverse.solve(load, setup.resolution.aim);
  const [u, slope] = [system.value, system.slope].map((map) => map.multiply(found.x).data);
  if (system.anchor > 0) u[0] -= line.basis.means().reduce((mean, weight, k) => mean + weight * u[k], 0);
  const field: Expansion = { bases: [line.basis], coefficients: checkOverflow(new Tensor([size], u), 'the solution') };

  const solved = { operator, system, inverse, gains, f, u, slope };
  const terms = termsOf(setup, solved);
  const { inputs, noise } = influences(terms, solved, field);
  // Where terms cancel, what rounding and truncation do to the operator is magnified.
  const condition = gains.ofSource * cancelling(operator);
  const ofItself = { expansion: field, gain: Math.max(1, condition), name: 'u' };
  // The flux is rounded in proportion at each node, so its gain does not apply. The last correction shows that error.
  const rounded = [...terms.slice(0, -1), ofItself];
  const magnitude = frobeniusNorm(field.coefficients);
  const lastChange = frobeniusNorm(system.value.multiply(found.change));
  const solvingNoise = magnitude && roundingError(rounded, magnitude) + lastChange / magnitude;
  // Without one whole wave, nothing measures what the data between the nodes do.
  const holdsNoWave = line.basis.isPeriodic && line.basis.size < 3;
  const failure = found.isSolved && gains.isSolved ? undefined : STALLED;
  return {
    fields: [field],
    // The defects of equations that were not solved would only call for ever larger ones.
    inputs: failure ? [ofItself] : [...inputs, ofItself],
    noise: failure ? 1 : magnitude && solvingNoise + noise / magnitude,
    solvingNoise,
    missedWaves: [!failure && (holdsNoWave || missesWaves(line.basis, wavenumber(operator), condition))],
    line,
    terms,
    solver: inverse.solver,
    history: found.history,
    imbalance: system.anchor * found.x.data[0] || 0,
    failure,
  };
}

/** Throws as `solveElliptic` does. */
export function directElliptic(setup: EllipticSetup, method: DirectMethod): EllipticResult<boolean> {
  const history: number[] = [];
  const solveAt = ([n]: readonly number[]): DirectLevel => {
    const level = withScratch(() => solveLevel(setup, method, n));
    history.push(...level.history);
    return level;
  };
  const { level, report, shortfall } = withIterationJudged(refine(solveAt, setup.resolution), setup);
  const { imbalance, failure, terms } = level;
  if (imbalance && !failure && !isExplained(imbalance * terms[0].gain, terms, report.converged)) {
    throw incompatible(imbalance);
  }
  const result: EllipticResult<boolean> = {
    u: lineField(level.line, level.fields[0].coefficients),
    residual: setup.check ? (level.history.at(-1) ?? 0) : undefined,
    method,
    ...report,
    solver: level.solver,
    iterations: history.length,
    history,
    imbalance,
    warnings: [],
  };
  return deliver(result, shortfall, setup.resolution);
}
