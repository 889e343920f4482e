// Method 'kss': a uniform grid with fast transforms, and steps that may pass the limit of explicit methods.

import { KronsolveError } from '../../../core/errors';
import { choice, finiteNumber, rejectOption } from '../../../core/options';
import type { Flow } from '../../../evolve/flow';
import { durationOf, runOf } from '../../../evolve/schedule';
import { following } from '../../../evolve/timing';
import type { UniformGrid } from '../../../spectral/uniform/grid';
import { type GridCoefficient, gridOperator } from '../../../spectral/uniform/operator';
import { scaledCopy, stack } from '../../../tensor/arithmetic';
import { Tensor } from '../../../tensor/tensor';
import { checkPositive } from '../../elliptic/coefficients';
import type { Input } from '../../elliptic/problem';
import { sampleAt, surveyDrives } from '../../evolution/drives';
import type { Discretization } from '../../evolution/solve';
import { checkGridBox, GridField, gridCoefficient, gridValues, uniformGrid } from '../../evolution/uniform';
import { uniformCaps } from '../../evolution/uniform-sizes';
import type { Caps } from '../../series/resolution';
import { strongestDrives } from '../drives';
import type { WaveEvolution, WaveFields, WaveScheme, WaveSetup } from '../problem';
import { halvesOf } from '../state';
import { Accuracy } from './accuracy';
import { type GridWave, kssFlow } from './flow';

/** Returns the density. */
function checkProblem({ box, density, diffusion, cross }: WaveSetup): number {
  const refuse = (need: string): never => {
    throw new KronsolveError('OPTION', `method 'kss' ${need}; use another method`);
  };
  if (box.some(({ absorbers }) => absorbers.some(Boolean))) refuse('takes no absorbing side');
  checkGridBox(box, "method 'kss'", '; use another method');
  if (cross.length > 0 || diffusion.some(({ source }) => source !== diffusion[0].source)) {
    refuse('needs one diffusion for all axes');
  }
  if (typeof density.source !== 'number') return refuse('needs density to be a number');
  return density.source > 0 ? density.source : rejectOption('density', 'positive', density.source);
}

/** A coefficient over the density. */
function perMass(grid: UniformGrid, { source, name }: Input, density: number, isPositive: boolean): GridCoefficient {
  const given = gridCoefficient(grid, source, name);
  if (typeof given === 'number')
    return given > 0 || !isPositive ? given / density : rejectOption(name, 'positive', given);
  return (points) => (isPositive ? checkPositive(given(points), name, points) : given(points)).map((x) => x / density);
}

function capsFor({ box }: WaveSetup): Caps {
  const [start, perAxis] = [[32, 24, 16][box.length - 1] ?? 8, box.length === 1 ? 4096 : 512];
  return uniformCaps(box, { start, perAxis, total: 2 ** 18, largest: 2 ** 24 });
}

function prepare(setup: WaveSetup): WaveEvolution {
  const { box, problem, schedule, f } = setup;
  const density = checkProblem(setup);
  const derivatives = choice(problem.derivatives, 'derivatives', ['spectral', 'differences']);
  const cubic = (problem.cubic === undefined ? 0 : finiteNumber(problem.cubic, 'cubic')) / density;
  const duration = durationOf(schedule);
  const strongest = strongestDrives(setup);
  const drives = surveyDrives(setup.f, setup.box, runOf(setup.schedule));

  const discretize = (n: readonly number[]): Discretization<WaveFields> => {
    const grid = uniformGrid(box, n, derivatives);
    const diffusion = perMass(grid, setup.diffusion[0], density, true);
    const operator = gridOperator(grid, diffusion, perMass(grid, setup.reaction, density, false));
    const nodes = grid.nodes();
    const source = (t: number): Tensor => scaledCopy(1 / density, new Tensor(grid.shape, sampleAt(f, nodes, t)));
    const wave: GridWave = { operator, cubic, duration, source: f.formula === 0 ? undefined : source };
    const [u, rate] = [setup.initial, setup.velocity].map((input) => gridValues(grid, input.source, input.name));
    const start = stack(u, rate);
    const accuracy = new Accuracy(setup, wave, strongest[0], density);
    const flow = kssFlow(wave, start);
    const step: Flow['step'] = (state, t, dt) => {
      accuracy.follow(state, t);
      return flow.step(state, t, dt);
    };
    const view = (half: number) => (state: Tensor) => new GridField(grid, halvesOf(state)[half]);
    return {
      flow: following({ ...flow, step, norm: accuracy.norm, peak: accuracy.peak }, drives),
      start,
      views: { u: view(0), velocity: view(1) },
      errors: accuracy.errors,
      change: (states, coarse, sizes) => accuracy.change(states, coarse, uniformGrid(box, sizes)),
      report: () => ({ integrator: 'kss' }),
    };
  };
  return {
    method: 'kss',
    integrator: 'kss',
    dimension: box.length,
    schedule,
    impliedSizes: setup.shape,
    caps: capsFor(setup),
    discretize,
  };
}

export const KSS: WaveScheme = { options: ['derivatives', 'cubic'], integrators: ['kss'], prepare };
