// Dᵃu − diffusion·Δu + reaction·u = f on a box. In the modes of space, each shifted solve is a division.
import { KronsolveError } from '../../core/errors';
import { gamma } from '../../core/gamma';
import { shiftedSystem } from '../../linalg/shifted/index';
import { PointBasis } from '../../spectral/basis';
import { type CaputoAxis, caputoAxis } from '../../spectral/caputo-axis';
import { addScaled, leadingRange, scaleMode } from '../../tensor/arithmetic';
import { diagonal } from '../../tensor/banded';
import { checkOverflow } from '../../tensor/entries';
import { multiplyMode } from '../../tensor/mode-product';
import { frobeniusNorm } from '../../tensor/norms';
import { isList } from '../../tensor/shape';
import { copyTensor, reshape, type Tensor, zeroTensor } from '../../tensor/tensor';
import { axisMaker } from '../galerkin/axes';
import { SlabField } from '../heat/field';
import type { HeatResult, HeatSetup } from '../heat/problem';
import { Instants, initialInfluence, type Lift, ModalSpace } from '../heat/space';
import { unreached } from '../open/placement';
import { sourceShape } from '../sampling';
import { type Level, roundingError } from '../series/accuracy';
import { checkFitsNodes, distance, type Expansion, sizeOf } from '../series/expansion';
import { deliver, refine } from '../series/refine';
import { defaultCaps, type Resolution, readResolution } from '../series/resolution';
import { missedWaves } from '../series/waves';
import {
  addConstant,
  checkGrowth,
  gauge,
  missesGrowth,
  momentsOf,
  readEnrichment,
  roundingInTime,
  timeExtent,
} from './history';
import { solvePencil, subtractDerivative, type TimePencil, triangularPencil } from './pencil';

interface BoxLevel extends Level {
  readonly u: Expansion;
  readonly axis: CaputoAxis;
  readonly warnings: readonly string[];
  residual(): number;
}

/** The unknowns that are solved for together, which should stay in the cache. */
const PANEL_ENTRIES = 2 ** 15;

/** The n in time when only that in space is given. */
const TIME_N = 80;

/** In one dimension the axes cost more than the unknowns, so a slow convergence settles early. */
const LINE_SETTLING = { unknowns: 2 ** 16, share: 0.1 };

/** Solves Dᵃz + rate·z = load from z = 0, for each mode and row of the load. */
function solveModes(rates: Float64Array, pencil: TimePencil, load: Tensor): Tensor {
  const [modes, size] = load.shape;
  const solution = zeroTensor(load.shape, false, 'the solution');
  const step = Math.ceil(PANEL_ENTRIES / size);
  for (let first = 0; first < modes; first += step) {
    const end = Math.min(modes, first + step);
    const system = shiftedSystem(diagonal(rates.subarray(first, end)));
    solution.data.set(solvePencil(system, pencil, leadingRange(load, first, end)).data, first * size);
  }
  return solution;
}

/** A lift that was expanded on the samples, on the basis of u instead. It keeps its exact value at the first time. */
function liftOnBasis(space: ModalSpace, sampled: Lift, axis: CaputoAxis): Lift {
  const first = space.load(space.data(new Instants(Float64Array.of(axis.basis.interval[0])))).lift as Lift;
  const convert = (part: keyof Lift): Tensor => {
    addConstant(-1, first[part].data, sampled[part]);
    const fitted = multiplyMode(sampled[part], axis.fit, space.axes.length);
    addConstant(1, first[part].data, fitted);
    return fitted;
  };
  return { coefficients: convert('coefficients'), modal: convert('modal') };
}

/** The root mean square of the difference from a solution on shorter bases. */
function distanceFrom(u: Expansion, axis: CaputoAxis, coarse: BoxLevel): number {
  const tested = ({ bases, coefficients }: Expansion, own: CaputoAxis): Expansion => ({
    bases,
    coefficients: multiplyMode(coefficients, momentsOf(own.basis, axis, axis.size), bases.length - 1),
  });
  return distance(tested(u, axis), tested(coarse.u, coarse.axis));
}

function solveLevel(
  setup: HeatSetup,
  space: ModalSpace,
  axis: CaputoAxis,
  pencil: TimePencil,
  coarse?: BoxLevel,
): BoxLevel {
  const { order, diffusion, reaction } = setup;
  const { rates, leastRate, shape } = space;
  const last = shape.length;
  const { duration } = axis.basis.grading;
  const growth = duration * Math.max(0, -leastRate) ** (1 / order);
  checkGrowth(growth);

  const start = space.initial();
  const data = space.data(axis.samples);
  const { load: sampled, lift } = space.load(data);
  const load = reshape(multiplyMode(sampled, axis.moments, last), [rates.length, axis.size]);
  addConstant(
    -1,
    start.modal.data.map((z, mode) => z * rates[mode]),
    load,
  );
  const w = solveModes(rates, pencil, checkOverflow(load, 'the load'));
  const z = reshape(multiplyMode(w, axis.synthesis, 1), [...shape, axis.basis.size]);
  addConstant(1, start.modal.data, z);
  const coefficients = checkOverflow(space.coefficients(z, lift && liftOnBasis(space, lift, axis)), 'the solution');
  const u = { bases: [...space.bases, axis.basis], coefficients };

  const { matrix, basis } = gauge(axis);
  const judged = { bases: [...space.bases, basis], coefficients: multiplyMode(coefficients, matrix, last) };
  const size = sizeOf(judged);
  // The most that a unit of the initial data, and of f, is worth later on.
  const reach = duration ** order / gamma(1 + order);
  const kept = Math.exp(growth) / (1 + (Math.max(0, leastRate) * reach) / 2);
  const gain = kept * reach;
  const inputs = [
    ...space.influences(data, gain),
    initialInfluence(setup.initial, start.expansion, kept, [new PointBasis(setup.time[0])]),
  ];
  const lowest = space.axes.map((own) => own.modes().values[0]);
  return {
    u,
    axis,
    fields: [judged],
    inputs,
    noise: size && roundingError(inputs, size) + roundingInTime(axis, size, sizeOf(start.expansion), growth),
    ownChange: coarse && Math.min(1, distanceFrom(u, axis, coarse) / size || 0),
    unreached: unreached(space.bases, setup.profiles),
    missedWaves: [
      ...missedWaves(space.bases, lowest, reaction / diffusion, gain * diffusion),
      missesGrowth(axis, growth),
    ],
    warnings: data.warnings,
    residual() {
      const left = copyTensor(load);
      subtractDerivative(w, axis, left);
      addScaled(-1, scaleMode(multiplyMode(w, axis.mass, 1), rates, 0), left);
      return frobeniusNorm(left) / frobeniusNorm(load) || 0;
    },
  };
}

/** The resolution with time as its last axis. As for order 1, `n` may leave time out, and values imply it. */
function readBoxResolution({ problem, box, time, initial }: HeatSetup): Resolution {
  const whole = [...box, timeExtent(time)];
  const caps = {
    ...defaultCaps(whole.length),
    start: box.length < 3 ? 24 : 12,
    ...(box.length === 1 && { settling: LINE_SETTLING }),
  };
  if (isList(problem.n) && problem.n.length === whole.length) return readResolution(problem, whole, undefined, caps);
  const inSpace = readResolution(problem, box, sourceShape(initial)).n;
  return readResolution({ ...problem, n: inSpace && [...inSpace, TIME_N] }, whole, undefined, caps);
}

/** The method of `solveHeat` for an order below 1. Costs O(n) per unknown and axis. */
export function solveSubdiffusion(setup: HeatSetup): HeatResult<boolean> {
  const { problem, box, time, order, initial, check } = setup;
  if (setup.method !== 'spectral' || problem.slabs !== undefined) {
    const reason = 'a derivative of fractional order remembers all earlier times';
    throw new KronsolveError('OPTION', `order ${order} takes method 'spectral' with no slabs or steps: ${reason}`);
  }
  const enrichment = readEnrichment(problem.enrich);
  const resolution = readBoxResolution(setup);
  // Initial data need not meet a Neumann or Robin condition, so neither do the trial functions.
  const axesAt = axisMaker(box, false);
  const solveAt = (n: readonly number[], coarse?: BoxLevel): BoxLevel => {
    const space = new ModalSpace(setup, axesAt(n));
    checkFitsNodes(initial, 'initial', space.bases);
    const count = n[box.length];
    const axis = coarse?.axis.basis.count === count ? coarse.axis : caputoAxis(order, time, count, enrichment);
    return solveLevel(setup, space, axis, triangularPencil(axis), coarse);
  };
  const { level, report, shortfall } = refine(solveAt, resolution);
  const result: HeatResult<boolean> = {
    u: new SlabField([level.u]),
    residual: check ? level.residual() : undefined,
    method: 'spectral',
    ...report,
    times: [...time],
    resolvedFrom: time[0],
    warnings: [...level.warnings],
  };
  return deliver(result, shortfall, resolution);
}
