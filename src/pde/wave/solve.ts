// The wave equation on a box: the table of its methods, and the choice among them.

import { KronsolveError } from '../../core/errors';
import { choice } from '../../core/options';
import { runOf } from '../../evolve/schedule';
import { solveEvolution } from '../evolution/solve';
import { checkStatic } from '../evolution/survey';
import { DISCONTINUOUS } from './discontinuous/scheme';
import { KSS } from './kss/scheme';
import { LEGENDRE } from './legendre/scheme';
import {
  readWave,
  type WaveMethod,
  type WaveProblem,
  type WaveResult,
  type WaveScheme,
  type WaveSetup,
} from './problem';

/** `'auto'` takes the first that has the problem's options and its integrator, unless another of those is preferred. */
const SCHEMES: readonly (readonly [WaveMethod, WaveScheme])[] = [
  ['legendre', LEGENDRE],
  ['discontinuous', DISCONTINUOUS],
  ['kss', KSS],
];

const distinct = <T>(items: readonly T[]): T[] => [...new Set(items)];

const ownKeys = (): string[] => distinct(SCHEMES.flatMap(([, { options }]) => options));

const namesOf = (suits: (scheme: WaveScheme) => boolean): string =>
  SCHEMES.flatMap(([name, scheme]) => (suits(scheme) ? `'${name}'` : [])).join(' or ');

function chooseScheme(setup: WaveSetup, integrator: WaveResult['integrator'] | 'auto'): WaveScheme {
  const { problem } = setup;
  const method = choice(problem.method, 'method', ['auto', ...SCHEMES.map(([name]) => name)]);
  const demands = Object.entries(problem)
    .filter(([key, value]) => value !== undefined && ownKeys().includes(key))
    .map(([key]) => ({ what: key, isMetBy: ({ options }: WaveScheme) => options.includes(key) }));
  if (integrator !== 'auto') {
    demands.push({ what: `integrator '${integrator}'`, isMetBy: (scheme) => scheme.integrators.includes(integrator) });
  }
  const allowed = SCHEMES.filter(([name]) => method === 'auto' || name === method);
  const able = allowed.filter(([, own]) => demands.every(({ isMetBy }) => isMetBy(own)));
  const preferred = able.slice(1).find(([, own]) => own.isPreferred?.(setup, integrator));
  const [name, scheme] = preferred ?? able[0] ?? allowed[0];
  const unmet = demands.find(({ isMetBy }) => !isMetBy(scheme));
  if (!unmet) return scheme;
  const owners = namesOf(unmet.isMetBy);
  throw new KronsolveError('OPTION', `${unmet.what} belongs to method ${owners}, but the method is '${name}'`);
}

/**
 * Solves density·uₜₜ − ∇·(diffusion ∇u) + reaction·u = f from `initial` and `velocity` up to `time`. Without `n` and steps
 * it refines both until `tol`, 1e-6 by default, is met. Throws `OPTION`, `SHAPE`, `NOT_FINITE`, `TOO_LARGE`, and
 * `NO_CONVERGENCE` if `tol` is missed or the given steps are unstable.
 */
export function solveWave(problem: WaveProblem): WaveResult {
  const setup = readWave(problem, ownKeys());
  const known = distinct(SCHEMES.flatMap(([, { integrators }]) => integrators));
  const asked = choice(problem.integrator, 'integrator', ['auto' as const, ...known]);
  const { box, schedule, initial, velocity, density, reaction, diffusion, cross, f } = setup;
  const medium = [density, reaction, ...diffusion, ...cross];
  checkStatic(medium, box, runOf(schedule));
  const data = { box, fixed: [initial, velocity, ...medium].map(({ source }) => source), varying: [f.formula] };
  const evolution = { ...chooseScheme(setup, asked).prepare(setup, asked), data };
  return { ...solveEvolution(evolution, problem), integrator: evolution.integrator };
}
