// M·Dᵃu + (diffusion·K + reaction·M)·u = f for the user's matrices. Time is the only axis that is refined.
import { describeValue } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { allocate } from '../../kernel/block';
import { withScratch } from '../../kernel/scratch';
import { type ShiftedSystem, shiftedSystem } from '../../linalg/shifted/index';
import { fromReference } from '../../spectral/basis';
import { type CaputoAxis, caputoAxis } from '../../spectral/caputo-axis';
import { addScaled } from '../../tensor/arithmetic';
import { checkOverflow } from '../../tensor/entries';
import { multiplyMode } from '../../tensor/mode-product';
import { frobeniusNorm } from '../../tensor/norms';
import { isList } from '../../tensor/shape';
import { copyTensor, reshape, Tensor, zeroTensor } from '../../tensor/tensor';
import { loadColumns, storeMatrix } from '../../tensor/transfer';
import { transpose } from '../../tensor/unfold';
import { readCoordinate } from '../field';
import type { Influence, Level } from '../series/accuracy';
import { type Expansion, interpolate, sizeOf } from '../series/expansion';
import { deliver, refine } from '../series/refine';
import { type Caps, readResolution } from '../series/resolution';
import {
  addConstant,
  checkGrowth,
  gauge,
  missesGrowth,
  missesTurning,
  momentsOf,
  roundingInTime,
  timeExtent,
} from './history';
import { solvePencil, subtractDerivative, triangularPencil, weightedPencil } from './pencil';
import {
  type MatrixHeatProblem,
  type MatrixHeatResult,
  type MatrixSetup,
  readMatrixHeat,
  type Trajectory,
} from './problem';
import { type Sensitivity, sensitivityOf } from './sensitivity';

type Discretization = MatrixSetup & Sensitivity & { readonly system: ShiftedSystem };

interface MatrixLevel extends Level {
  readonly axis: CaputoAxis;
  /** A row for each entry of u, on the basis of the axis. */
  readonly u: Tensor;
  residual(): number;
}

const CAPS: Caps = { perAxis: 512, total: Infinity, start: 24 };

/** The times at which f is compared with its interpolant, in batches of this many. */
const PROBES = 512;
const BATCH = 32;

/** K·X or M·X, by the system's own products, which may keep more digits. */
function applied(system: ShiftedSystem, which: 'multiply' | 'multiplyMass', x: Tensor): Tensor {
  return withScratch(() => {
    const from = loadColumns(x);
    const to = allocate(from.rows, from.cols);
    system[which](from, to);
    return storeMatrix(to);
  });
}

/** target ← target − (diffusion·K + reaction·M)·X. */
function subtractOperator({ system, diffusion, reaction }: Discretization, x: Tensor, target: Tensor): void {
  addScaled(-diffusion, applied(system, 'multiply', x), target);
  if (reaction !== 0) addScaled(-reaction, applied(system, 'multiplyMass', x), target);
}

/** f at these times, as rows. */
function sampleLoad(f: (time: number) => Float64Array, times: Float64Array, size: number): Tensor {
  const values = zeroTensor([times.length, size], false, 'f at all times');
  for (const [i, t] of times.entries()) values.data.set(f(t), i * size);
  return values;
}

/** The root mean square by which an interpolant misses f at evenly spaced times. */
function loadMisfit(f: (time: number) => Float64Array, { bases: [basis], coefficients }: Expansion): number {
  let total = 0;
  for (let first = 0; first < PROBES; first += BATCH) {
    const times = new Float64Array(BATCH).map((_, i) =>
      fromReference((2 * (first + i) + 1) / PROBES - 1, basis.interval),
    );
    const difference = sampleLoad(f, times, coefficients.shape[1]);
    addScaled(-1, multiplyMode(coefficients, basis.evaluation(times), 0), difference);
    total = Math.hypot(total, frobeniusNorm(difference));
  }
  return total / Math.sqrt(PROBES);
}

/** The right side for u − initial, and f as an input if it depends on time. */
function loadOf(problem: Discretization, axis: CaputoAxis): { load: Tensor; inputs: Influence[] } {
  const { f, initial, gain } = problem;
  const size = initial.length;
  const steady = new Tensor([size, 1], typeof f === 'function' ? new Float64Array(size) : f.slice());
  subtractOperator(problem, new Tensor([size, 1], initial), steady);
  let load = zeroTensor([size, axis.size], false, 'the solution at all times');
  const inputs: Influence[] = [];
  if (typeof f === 'function') {
    const expansion = interpolate(sampleLoad(f, axis.samples.nodes(), size), [axis.samples], 'f', true);
    load = transpose(multiplyMode(expansion.coefficients, axis.moments, 0));
    inputs.push({ expansion, gain, name: 'f', ownMisfit: () => loadMisfit(f, expansion) });
  }
  addConstant(1, steady.data, load);
  return { load: checkOverflow(load, 'the load'), inputs };
}

function solveLevel(problem: Discretization, count: number, coarse?: MatrixLevel): MatrixLevel {
  const { system, initial, growth } = problem;
  const axis = caputoAxis(problem.order, problem.time, count, problem.enrichment);
  const { load, inputs } = loadOf(problem, axis);
  const w = solvePencil(system, weightedPencil(triangularPencil(axis), problem.diffusion, problem.reaction), load);
  const u = checkOverflow(multiplyMode(w, axis.synthesis, 1), 'the solution');
  addConstant(1, initial, u);

  const { matrix, basis } = gauge(axis);
  const judged = { bases: [basis], coefficients: transpose(multiplyMode(u, matrix, 1)) };
  const size = sizeOf(judged);
  const startSize = frobeniusNorm(new Tensor([initial.length], initial));
  const changeFrom = (other: MatrixLevel): number => {
    const difference = multiplyMode(u, momentsOf(axis.basis, axis, axis.size), 1);
    addScaled(-1, multiplyMode(other.u, momentsOf(other.axis.basis, axis, axis.size), 1), difference);
    return Math.min(1, frobeniusNorm(difference) / size || 0);
  };
  return {
    axis,
    u,
    fields: [judged],
    inputs,
    noise: size && problem.rounding * Math.max(1, startSize / size) + roundingInTime(axis, size, startSize, growth),
    ownChange: coarse && changeFrom(coarse),
    missedWaves: [missesGrowth(axis, growth) || missesTurning(axis, problem.turning)],
    residual() {
      const left = copyTensor(load);
      subtractDerivative(applied(system, 'multiplyMass', w), axis, left);
      subtractOperator(problem, multiplyMode(w, axis.mass, 1), left);
      return frobeniusNorm(left) / frobeniusNorm(load) || 0;
    },
  };
}

function trajectoryOf({ u, axis: { basis } }: MatrixLevel): Trajectory {
  const valuesAt = (times: Float64Array): Tensor => checkOverflow(multiplyMode(u, basis.evaluation(times), 1), 'u');
  return {
    at: (time) => reshape(valuesAt(Float64Array.of(readCoordinate(time, 'time', basis))), [u.shape[0]]),
    sample(times) {
      if (!isList(times)) throw new KronsolveError('SHAPE', `times must be an array, but is ${describeValue(times)}`);
      return valuesAt(Float64Array.from(times, (t, i) => readCoordinate(t, `times[${i}]`, basis)));
    },
  };
}

/** `solveHeat` on matrices. Costs a complex factorization for each unknown in time, and O(n²) per entry of u. */
export function solveMatrixHeat(problem: MatrixHeatProblem): MatrixHeatResult<boolean> {
  const setup = readMatrixHeat(problem);
  const resolution = readResolution(problem, [timeExtent(setup.time)], undefined, CAPS);
  const system = shiftedSystem(setup.stiffness, setup.mass);
  const discretization = { ...setup, ...sensitivityOf(system, setup), system };
  checkGrowth(discretization.growth);
  const { level, report, shortfall } = refine<MatrixLevel>(
    ([n], coarse) => solveLevel(discretization, n, coarse),
    resolution,
  );
  const result: MatrixHeatResult<boolean> = {
    u: trajectoryOf(level),
    residual: setup.check ? level.residual() : undefined,
    method: 'spectral',
    ...report,
    warnings: [...discretization.warnings],
  };
  return deliver(result, shortfall, resolution);
}
