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
import { findInterfaces } from '../../evolution/interfaces';
import type { Discretization } from '../../evolution/solve';
import type { Caps } from '../../series/resolution';
import { strongestDrives } from '../drives';
import type { WaveEvolution, WaveFields, WaveIntegrator, WaveScheme, WaveSetup } from '../problem';
import { Accuracy } from './accuracy';
import { CellAxis, Element } from './axis';
import { Equations } from './equations';
import { CellField } from './field';
import { flowOf, INTEGRATORS, type Integrator } from './flow';
import { FLUX, Medium, RATE, U } from './medium';
import { isDriven, wallsOf } from './sources';

const DEFAULT_DEGREE = 7;
const MOST_DEGREE = 16;

/** What the method cannot take of a problem, as a message. */
function obstacleIn({ box, cross, f }: WaveSetup, integrator: WaveIntegrator | 'auto'): string | undefined {
  const refusal = (what: string): string => `method 'discontinuous' takes no ${what}; use method 'legendre'`;
  if (cross.length > 0) return refusal(`full matrix as diffusion, but ${cross[0].name} is not 0`);
  const robin = box.findIndex(({ ends }) => ends !== 'periodic' && ends.some(({ value, slope }) => value && slope));
  if (robin >= 0) return refusal(`Robin condition, but boundary has one on axis ${robin}`);
  if (integrator !== 'arnoldi' && integrator !== 'rational') return undefined;
  const wall = wallsOf(box).find((own) => isDriven(box, own));
  const drive = f.formula !== 0 ? f : wall && box[wall[0]].data[wall[1]];
  if (!drive) return undefined;
  const cause = `integrator '${integrator}' takes no sources, but ${drive.name} is not the number 0`;
  return `with method 'discontinuous', ${cause}; use 'rk4', 'midpoint' or 'gauss3'`;
}

function interfacesOf({ box, density, reaction, diffusion }: WaveSetup): number[][] {
  const materials = [...new Set([density, reaction, ...diffusion])].flatMap(({ source, name }) =>
    isFormula(source) ? { formula: source, name } : [],
  );
  const intervals = box.map(({ interval }) => interval);
  return findInterfaces(materials, intervals);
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
  const obstacle = obstacleIn(setup, asked);
  if (obstacle) throw new KronsolveError('OPTION', obstacle);
  const { box, problem, schedule } = setup;
  const integrator = (asked === 'auto' ? 'rk4' : asked) as Integrator;
  const element = new Element(1 + integer(problem.degree ?? DEFAULT_DEGREE, 'degree', 0, MOST_DEGREE));
  const interfaces = interfacesOf(setup);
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
      const flux = axes.map((_, k) => new SnapshotField(run.times, (time) => view(FLUX + k)(stateAt(time))));
      return { flux, integrator };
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

export const DISCONTINUOUS: WaveScheme = {
  options: ['degree'],
  integrators: INTEGRATORS,
  isPreferred: (setup, integrator) =>
    !obstacleIn(setup, integrator) && interfacesOf(setup).some(({ length }) => length > 0),
  prepare,
};
