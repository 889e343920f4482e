// Method 'discontinuous': upwind discontinuous Galerkin on a box mesh, whose faces follow the layers of the medium.

import { KronsolveError } from '../../../core/errors';
import { checkSize } from '../../../core/limits';
import { integer } from '../../../core/options';
import { replay } from '../../../evolve/replay';
import type { Run } from '../../../evolve/run';
import { runOf } from '../../../evolve/schedule';
import { countEntries } from '../../../tensor/shape';
import { copyTensor, type Tensor } from '../../../tensor/tensor';
import { isFormula } from '../../box';
import { surveyDrives } from '../../evolution/drives';
import { SnapshotField } from '../../evolution/field';
import type { Discretization } from '../../evolution/solve';
import type { Caps } from '../../series/resolution';
import { strongestDrives } from '../drives';
import type { WaveEvolution, WaveFields, WaveIntegrator, WaveScheme, WaveSetup } from '../problem';
import { Accuracy } from './accuracy';
import { CellAxis, Element } from './axis';
import { Equations } from './equations';
import { CellField } from './field';
import { flowOf, INTEGRATORS, type Integrator } from './flow';
import { findInterfaces } from './interfaces';
import { FLUX, Medium, RATE, U } from './medium';
import { isDriven, wallsOf } from './sources';

const DEFAULT_DEGREE = 7;
const MOST_DEGREE = 16;

function checkProblem({ box, cross }: WaveSetup): void {
  const refuse = (what: string): never => {
    throw new KronsolveError('OPTION', `method 'discontinuous' takes no ${what}; use method 'legendre'`);
  };
  if (cross.length > 0) refuse(`full matrix as diffusion, but ${cross[0].name} is not 0`);
  for (const [k, { ends }] of box.entries()) {
    if (ends === 'periodic' || ends.every(({ value, slope }) => value === 0 || slope === 0)) continue;
    refuse(`Robin condition, but boundary has one on axis ${k}`);
  }
}

function checkUndriven({ box, f }: WaveSetup, integrator: Integrator): void {
  if (integrator !== 'arnoldi' && integrator !== 'rational') return;
  const wall = wallsOf(box).find((own) => isDriven(box, own));
  const drive = f.formula !== 0 ? f : wall && box[wall[0]].data[wall[1]];
  if (!drive) return;
  const cause = `integrator '${integrator}' takes no sources, but ${drive.name} is not the number 0`;
  throw new KronsolveError('OPTION', `${cause}; use 'rk4', 'midpoint' or 'gauss3'`);
}

function countCells(n: number, { size }: Element): number {
  if (n % size === 0) return n / size;
  const rule = `a multiple of ${size}, the unknowns of a cell of degree ${size - 1}`;
  throw new KronsolveError('OPTION', `n must be ${rule}, but is ${n}; try ${size * Math.ceil(n / size)}`);
}

/** A finer mesh also takes more steps, so these are about what a minute allows. */
function capsFor(dimension: number, { size }: Element, layers: number): Caps {
  const fit = (n: number): number => size * Math.ceil(n / size);
  const start = fit(Math.max([32, 24, 16][dimension - 1] ?? 1, 2 * size, dimension < 3 ? 2 * size * layers : 0));
  return { start, fit, perAxis: fit(dimension === 1 ? 4096 : 1024), total: 2 ** 17, largest: 2 ** 24 };
}

function prepare(setup: WaveSetup, asked: WaveIntegrator | 'auto'): WaveEvolution {
  checkProblem(setup);
  const { box, problem, schedule } = setup;
  const integrator = (asked === 'auto' ? 'rk4' : asked) as Integrator;
  checkUndriven(setup, integrator);
  const element = new Element(1 + integer(problem.degree ?? DEFAULT_DEGREE, 'degree', 0, MOST_DEGREE));
  const materials = [...new Set([setup.density, setup.reaction, ...setup.diffusion])].flatMap(({ source, name }) =>
    isFormula(source) ? { formula: source, name } : [],
  );
  const intervals = box.map(({ interval }) => interval);
  const interfaces = findInterfaces(materials, intervals);
  const strongest = strongestDrives(setup);
  const drives = surveyDrives(setup.f, setup.box, runOf(setup.schedule));
  const axesFor = (n: readonly number[]): CellAxis[] =>
    box.map(({ interval, ends }, k) => {
      return new CellAxis(
        { interval, isPeriodic: ends === 'periodic' },
        element,
        countCells(n[k], element),
        interfaces[k],
      );
    });

  const discretize = (n: readonly number[]): Discretization<WaveFields> => {
    checkSize((FLUX + n.length) * countEntries(n), () => `a mesh of ${n.join('×')} unknowns`, 'use a smaller n');
    const axes = axesFor(n);
    const equations = new Equations(new Medium(setup, axes));
    const accuracy = new Accuracy(equations, strongest);
    const start = equations.start();
    const flow = flowOf(equations, start, integrator, drives, accuracy);
    const view = (field: number) => (state: Tensor) => new CellField(axes, copyTensor(equations.field(state, field)));
    const report = (run: Run): object => {
      const stateAt = replay(flow, run);
      return { flux: axes.map((_, k) => new SnapshotField(run.times, (time) => view(FLUX + k)(stateAt(time)))) };
    };
    return {
      flow,
      start,
      views: { u: view(U), velocity: view(RATE) },
      errors: accuracy.errors,
      change: (states, coarse, sizes) => accuracy.change(states, coarse, axesFor(sizes)),
      report,
    };
  };
  const caps = capsFor(box.length, element, 1 + Math.max(...interfaces.map(({ length }) => length)));
  return {
    method: 'discontinuous',
    integrator,
    dimension: box.length,
    schedule,
    impliedSizes: setup.shape,
    caps,
    discretize,
  };
}

export const DISCONTINUOUS: WaveScheme = { options: ['degree'], integrators: INTEGRATORS, prepare };
