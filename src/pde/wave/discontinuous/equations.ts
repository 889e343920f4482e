// The wave equation as a system of first order, for u, its rate p = uₜ and the flux q = −diffusion·∇u:
//   uₜ = p,   density·pₜ = −∇·q − reaction·u + f,   qₜ = −diffusion·∇p.
// A state holds u, p and the components of q along its first mode.
import { rangeOf } from '../../../core/floats';
import { rejectOption } from '../../../core/options';
import type { Action } from '../../../tensor/operator';
import { countEntries } from '../../../tensor/shape';
import { planesOf, Tensor, zeroTensor } from '../../../tensor/tensor';
import { isFormula, type Wall } from '../../box';
import { sampleFormula } from '../../sampling';
import { interpolate } from './field';
import { FLUX, type Medium, RATE, U } from './medium';
import { dirichletValues, isDirichlet } from './sources';
import { type AtWalls, type Pair, Upwind } from './upwind';

/** That of the medium that a wall stands for; see `Upwind`. */
function impedanceBeyond(medium: Medium, wall: Wall): Float64Array {
  const { box, density, diffusion } = medium.setup;
  const [mode, side] = wall;
  const absorber = box[mode].absorbers[side];
  if (!absorber) {
    const lines = medium.weights.length / medium.shape[mode];
    return new Float64Array(lines).fill(isDirichlet(box, wall) ? Infinity : 0);
  }
  if (absorber.impedance) {
    const { data } = sampleFormula(absorber.impedance, medium.wallGrid(wall));
    const [least] = rangeOf(data);
    return least < 0 ? rejectOption(absorber.impedance.name, 'at least 0', least) : data.map(Math.abs);
  }
  const stiffness = medium.atWall(diffusion[mode], wall);
  return medium.atWall(density, wall).map((mass, line) => Math.sqrt(mass) * Math.sqrt(stiffness[line]));
}

/** Sets the entries of x that have this index along a mode. */
function setSlice(
  { shape, data }: Tensor,
  mode: number,
  index: number,
  entry: (line: number, at: number) => number,
): void {
  const inner = countEntries(shape, mode + 1);
  for (let line = 0; line < data.length / shape[mode]; line++) {
    const start = (line - (line % inner)) * shape[mode] + (line % inner);
    data[start + index * inner] = entry(line, start);
  }
}

export class Equations {
  readonly shape: readonly number[];
  readonly upwinds: readonly Upwind[];
  /** reaction/density. */
  readonly restoring: Float64Array;

  constructor(readonly medium: Medium) {
    const { axes, shape, density, diffusion, reaction } = medium;
    this.shape = [FLUX + axes.length, ...shape];
    this.restoring = reaction.map((value, i) => value / density[i]);
    this.upwinds = axes.map((axis, k) => {
      const beyond = (side: number) => (axis.isPeriodic ? undefined : impedanceBeyond(medium, [k, side]));
      return new Upwind(axis, shape, k, density, diffusion[k], [beyond(0), beyond(1)]);
    });
  }

  /** A view of one field in a plane of a state. */
  part(plane: Float64Array, field: number): Float64Array {
    const { length } = this.restoring;
    return plane.subarray(field * length, (field + 1) * length);
  }

  /** A view of one field of a real state. */
  field({ data }: Tensor, field: number): Tensor {
    return new Tensor(this.medium.shape, this.part(data, field));
  }

  /** Adds the terms of one axis to the rates of a plane of a state. */
  addRates(mode: number, from: Float64Array, to: Float64Array, outside?: Pair<AtWalls>): void {
    const pair = (plane: Float64Array) => ({ p: this.part(plane, RATE), q: this.part(plane, FLUX + mode) });
    this.upwinds[mode].addRates(pair(from), pair(to), outside);
  }

  /** y ← L·x, without f and the boundary data. */
  readonly apply: Action = (x, y) => {
    const { restoring } = this;
    const targets = planesOf(y);
    for (const [plane, from] of planesOf(x).entries()) {
      const to = targets[plane];
      to.set(this.part(from, RATE));
      const force = this.part(to, RATE);
      for (let i = 0; i < force.length; i++) force[i] = -restoring[i] * from[i];
      for (let k = 0; k < this.upwinds.length; k++) this.addRates(k, from, to);
    }
  };

  /** The state at the first time. */
  start(): Tensor {
    const { medium } = this;
    const state = zeroTensor(this.shape, false, 'the state');
    const u = medium.sample(medium.setup.initial);
    this.part(state.data, U).set(u.data);
    this.part(state.data, RATE).set(medium.sample(medium.setup.velocity).data);
    for (const [k, axis] of medium.axes.entries()) {
      const { data } = axis.slope(u, this.#firstAtEdges(k), k);
      this.part(state.data, FLUX + k).set(data.map((slope, i) => -medium.diffusion[k][i] * slope));
    }
    return state;
  }

  /** The first u on the faces across an axis. The boundary has the last word, so that a clash with it starts its wave. */
  #firstAtEdges(mode: number): Tensor {
    const { axes, setup } = this.medium;
    const { source, name } = setup.initial;
    const { edges, cells, isPeriodic } = axes[mode];
    const grid = this.medium.gridWith(mode, edges);
    const values = isFormula(source)
      ? sampleFormula({ formula: source, name }, grid)
      : interpolate(axes, source.values, grid);
    if (isPeriodic) setSlice(values, mode, cells, (_, start) => values.data[start]);
    for (const side of [0, 1].filter((end) => isDirichlet(setup.box, [mode, end]))) {
      const given = dirichletValues(this.medium, [mode, side], setup.schedule.times[0]);
      setSlice(values, mode, side * cells, (line) => given[line]);
    }
    return values;
  }

  /** What weighs the square of each entry of a state in twice the energy, if `stiffness` stands for the reaction. */
  energyWeights(stiffness: Float64Array): Float64Array {
    const { weights, density, diffusion } = this.medium;
    const all = new Float64Array(countEntries(this.shape));
    const factors = [stiffness, density, ...diffusion.map((values) => values.map((value) => 1 / value))];
    for (const [field, own] of factors.entries()) this.part(all, field).set(own.map((value, i) => value * weights[i]));
    return all;
  }
}
