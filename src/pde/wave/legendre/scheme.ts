// The Legendre method as a row of the table of methods.
import { runOf } from '../../../evolve/schedule';
import { surveyDrives } from '../../evolution/drives';
import { readResolution } from '../../series/resolution';
import type { WaveScheme } from '../problem';
import { chooseIntegrator, INTEGRATORS } from './integrators';
import { type Level, levelOf } from './level';
import { refinementFor } from './refinement';

/** Polynomials between walls and Fourier series on periodic axes, with any coefficients, sources and boundary data. */
export const LEGENDRE: WaveScheme = {
  options: [],
  integrators: INTEGRATORS.map(({ name }) => name),
  prepare(setup, asked) {
    const { box, schedule, shape, problem } = setup;
    const integrator = chooseIntegrator(setup, asked);
    const refinement = refinementFor(setup, integrator);
    const { n: impliedSizes } = readResolution({ n: problem.n }, box, shape, refinement.caps);
    const drives = surveyDrives(setup.f, setup.box, runOf(setup.schedule));
    let coarser: Level['expansionOf'] | undefined;
    const discretize = (n: readonly number[]): Level => {
      const level = levelOf(setup, drives, integrator, n, coarser);
      coarser = level.expansionOf;
      return level;
    };
    const method = 'legendre';
    return {
      method,
      integrator: integrator.name,
      dimension: box.length,
      schedule,
      impliedSizes,
      ...refinement,
      discretize,
    };
  },
};
