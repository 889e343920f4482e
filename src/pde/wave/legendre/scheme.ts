// The Legendre method as a row of the table of methods.
import { type Caps, readResolution } from '../../series/resolution';
import type { WaveScheme } from '../problem';
import { chooseIntegrator, INTEGRATORS, type Integrator } from './integrators';
import { type Level, levelOf } from './level';
import { surveyDrives } from './sources';

const LARGEST_AXIS = 2048;

/** The cost of a run grows like n^(d+1) with exact steps, n^(d+2) with implicit ones and n^(d+3) with explicit ones. */
function capsFor({ name, needsSeparable }: Integrator, dimension: number): Caps {
  const [perAxis, total] = name === 'modal' ? [1024, 2 ** 19] : needsSeparable ? [512, 2 ** 16] : [192, 2 ** 15];
  const least = 8 ** Math.min(dimension, 6);
  return { perAxis, total: Math.max(total, least), largest: LARGEST_AXIS, start: [32, 20, 12][dimension - 1] ?? 6 };
}

/** Polynomials between walls and Fourier series on periodic axes, with any coefficients, sources and boundary data. */
export const LEGENDRE: WaveScheme = {
  options: [],
  integrators: INTEGRATORS.map(({ name }) => name),
  prepare(setup, asked) {
    const { box, schedule, shape, problem } = setup;
    const integrator = chooseIntegrator(setup, asked);
    const caps = capsFor(integrator, box.length);
    const { n: impliedSizes } = readResolution({ n: problem.n }, box, shape, caps);
    const drives = surveyDrives(setup);
    let coarser: Level['expansionOf'] | undefined;
    const discretize = (n: readonly number[]): Level => {
      const level = levelOf(setup, drives, integrator, n, coarser);
      coarser = level.expansionOf;
      return level;
    };
    const method = 'legendre';
    return { method, integrator: integrator.name, dimension: box.length, schedule, impliedSizes, caps, discretize };
  },
};
