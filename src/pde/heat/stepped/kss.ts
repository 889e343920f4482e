// The heat equation by Krylov subspace spectral steps on a uniform grid, after Lambers, "Practical implementation of
// Krylov subspace spectral methods".

import { KronsolveError } from '../../../core/errors';
import type { Flow } from '../../../evolve/flow';
import { kssExponential } from '../../../evolve/kss/exponential';
import { durationOf } from '../../../evolve/schedule';
import { following } from '../../../evolve/timing';
import { uniformAxis } from '../../../spectral/uniform/axis';
import { UniformGrid } from '../../../spectral/uniform/grid';
import { extremesOf, type GridOperator, gridOperator, meanOf } from '../../../spectral/uniform/operator';
import { addScaled } from '../../../tensor/arithmetic';
import { checkOverflow } from '../../../tensor/entries';
import { frobeniusNorm } from '../../../tensor/norms';
import { indexAt } from '../../../tensor/shape';
import { Tensor } from '../../../tensor/tensor';
import { notPositive } from '../../elliptic/coefficients';
import type { Input } from '../../elliptic/problem';
import type { Discretization } from '../../evolution/solve';
import {
  checkGridBox,
  GridField,
  gridChange,
  gridCoefficient,
  gridExpansions,
  gridMisreading,
  gridValues,
  uniformGrid,
} from '../../evolution/uniform';
import type { SpectralField } from '../../field';
import { aliasing } from '../../series/accuracy';
import { sizeOf, tailNorms } from '../../series/expansion';
import { LARGEST_EXPONENT } from '../run';
import { keepsIntegral, leastEigenvalue, misreadingsOf, spaceErrors } from './accuracy';
import type { SteppedHeat } from './problem';

/** The first node of the two-point Gauss rule on a step. */
const GAUSS_NODE = 1 / 2 - Math.sqrt(3) / 6;

/** A mode that decays by this exponent in a step has forgotten the source by its end, and nearly so in half a step. */
const FORGETTING = 16;

/** Aliases of a jump at a wall reach the first modes by about this many times their size, over the number of nodes. */
const WALL_FACTOR = 4;

function positiveDiffusion(grid: UniformGrid, { source, name }: Input): ReturnType<typeof gridCoefficient> {
  const coefficient = gridCoefficient(grid, source, name);
  const checked = (points: readonly Float64Array[], values: Float64Array): Float64Array => {
    const at = values.findIndex((value) => value <= 0);
    if (at < 0) return values;
    const shape = points.map(({ length }) => length);
    const point = indexAt(shape, at).map((i, k) => points[k][i]);
    throw notPositive(name, values[at], point);
  };
  if (typeof coefficient === 'number') return checked(grid.nodes(), Float64Array.of(coefficient))[0];
  return (points) => checked(points, coefficient(points));
}

/** What the source keeps up in the modes that are too stiff for steps of dt to feel it. */
function forgotten({ grid, symbol }: GridOperator, sources: readonly Tensor[]): (dt: number) => number {
  const modes = sources.map((f) => grid.forward(f).data);
  const steady = symbol.map((rate, i) => modes.reduce((most, f) => Math.max(most, Math.abs(f[i] / rate)), 0));
  return (dt) => {
    const lost = steady.map((value, i) => (symbol[i] * dt > FORGETTING ? value : 0));
    return frobeniusNorm(new Tensor(grid.shape, lost));
  };
}

function kssFlow(setup: SteppedHeat, operator: GridOperator): Flow {
  const { drive, kssOrder } = setup;
  const { times } = setup.schedule;
  const { grid } = operator;
  const growth = Math.max(0, -operator.bounds[0]);
  const exponential = kssExponential(operator, kssOrder, 'gauss');
  const mayOverflow = growth * durationOf({ times }) > LARGEST_EXPONENT;
  const advance = (u: Tensor, rate: number): void => {
    exponential(u, rate);
    // The loop would take true growth beyond the doubles for instability.
    if (mayOverflow) checkOverflow(u, 'the solution');
  };
  const sample = (t: number): Tensor => {
    const { formula, name } = drive.at(t).f;
    return gridValues(grid, formula, name);
  };
  const glimpsed = drive.hasSource ? drive.glimpses.map(sample) : [];
  let push = 0;
  const add = (u: Tensor, t: number, weight: number): void => {
    const f = drive.isStatic ? glimpsed[0] : sample(t);
    push += weight * frobeniusNorm(f);
    addScaled(weight, f, u);
  };
  const step: Flow['step'] = (u, t, dt) => {
    if (!drive.hasSource) return void advance(u, -dt);
    push = 0;
    const lead = GAUSS_NODE * dt;
    advance(u, -lead);
    add(u, t + lead, dt / 2);
    advance(u, 2 * lead - dt);
    add(u, t + dt - lead, dt / 2);
    advance(u, -lead);
  };
  const scale = ({ data }: Tensor): number => meanOf(data.map(Math.abs));
  const flow: Flow = {
    order: kssOrder,
    step,
    ceiling: (size, _, dt) => (size + push) * Math.min(Number.MAX_VALUE, Math.exp(growth * dt)),
    ...(drive.hasSource && { unseen: forgotten(operator, glimpsed) }),
    ...(keepsIntegral(setup) && { invariant: { name: 'integral', of: ({ data }) => meanOf(data), scale } }),
  };
  return following(flow, drive.timing);
}

/** The same sizes with level ends in place of Dirichlet ones, where a function that is not zero has no jump. */
function levelled({ axes }: UniformGrid): UniformGrid {
  const level = ['neumann', 'neumann'] as const;
  return new UniformGrid(
    axes.map(({ basis, ends }) => uniformAxis(basis.interval, basis.size, ends === 'periodic' ? ends : level)),
  );
}

function gridErrors(setup: SteppedHeat, operator: GridOperator): (states: readonly Tensor[]) => number[] {
  const { grid, diffusion, reaction } = operator;
  const twin = levelled(grid);
  const ofCoefficient = ({ source, name }: Input): number[] => gridMisreading(twin, source, name);
  const ofState = (input: Input): number[] => {
    const { source, name } = input;
    if (source === 0 || typeof source === 'object') return grid.shape.map(() => 0);
    // A jump at a wall lies on a cell's edge, and so costs only the second order in the step.
    const jumps = aliasing(gridExpansions(grid, gridValues(grid, source, name))[0]);
    const asLevel = ofCoefficient(input).map((error, k) => error + (WALL_FACTOR * jumps[k]) / grid.shape[k]);
    const own = gridMisreading(grid, typeof source === 'number' ? () => source : source, name);
    return own.map((error, k) => Math.min(error, asLevel[k]));
  };
  const misread = misreadingsOf(setup, ofState, ofCoefficient);
  const leastRate = extremesOf(diffusion)[0] * leastEigenvalue(setup.box) + extremesOf(reaction)[0];
  return (states) => {
    const expansions = states.map((state) => gridExpansions(grid, state)[0]);
    return spaceErrors(setup, misread, leastRate, expansions.map(sizeOf), expansions.map(tailNorms));
  };
}

/** Throws `OPTION` for sides that a uniform grid cannot take. */
export function kssHeat(setup: SteppedHeat): (n: readonly number[]) => Discretization<{ u: SpectralField }> {
  const { box, initial, diffusion, reaction } = setup;
  checkGridBox(box, "method 'kss'", "; method 'rational' takes any");
  if (new Set(diffusion).size > 1) {
    throw new KronsolveError('OPTION', "method 'kss' needs one diffusion for all axes; method 'rational' takes a list");
  }
  return (n) => {
    const grid = uniformGrid(box, n);
    const start = gridValues(grid, initial.source, initial.name);
    const q = gridCoefficient(grid, reaction.source, reaction.name);
    const operator = gridOperator(grid, positiveDiffusion(grid, diffusion[0]), q);
    return {
      flow: kssFlow(setup, operator),
      start,
      views: { u: (state) => new GridField(grid, state) },
      errors: gridErrors(setup, operator),
      change: (states, coarse, sizes) => gridChange(grid, states.slice(1), uniformGrid(box, sizes), coarse.slice(1)),
    };
  };
}
