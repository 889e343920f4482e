// What `solveCurlCurl` takes and returns, and the reading of it.
import { describeCount, describeValue } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { checkSize } from '../../core/limits';
import { checkKeys, choice, flag, integer, rejectOption } from '../../core/options';
import type { TensorInput } from '../../tensor/input';
import { countEntries } from '../../tensor/shape';
import { type Datum, type Domain, type Extent, type Formula, readBox, readDatum } from '../box';
import type { Input } from '../elliptic/problem';
import type { SpectralField } from '../field';
import { readSource, sourceShape } from '../sampling';
import {
  type Caps,
  defaultCaps,
  type Resolution,
  readResolution,
  SPECTRAL_KEYS,
  type SpectralOptions,
  type SpectralResult,
} from '../series/resolution';

/** curl(diffusion·curl u) + reaction·u = f and div u = 0 in a box, on whose walls n·u = 0 and n × curl u = 0. */
export interface CurlCurlProblem<Check extends boolean = boolean> extends SpectralOptions {
  /** Two or three axes. */
  readonly domain: Domain;
  /** Positive on the whole box; 1 by default. */
  readonly diffusion?: Formula;
  /** Of either sign; 0 by default. */
  readonly reaction?: Formula;
  /** One component per axis: a number, a function of the coordinates, or values at the nodes. */
  readonly f: readonly (Formula | TensorInput)[];
  /** `true` removes the gradient part of f − reaction·u, which is otherwise an error. */
  readonly project?: boolean;
  readonly method?: 'auto' | 'spectral';
  /** The most steps of one run of gmres; 2000 by default. */
  readonly maxIterations?: number;
  /** `false` leaves out the residual. */
  readonly check?: Check;
}

/** The answer of `solveCurlCurl`. Its residual and error estimate are those of all components together. */
export interface CurlCurlResult<Check extends boolean = true> extends Omit<SpectralResult<'spectral', Check>, 'u'> {
  /** One field per axis. */
  readonly u: readonly SpectralField[];
  /** The three components of curl u; on a rectangle only the one across it, ∂u[1]/∂x − ∂u[0]/∂y. */
  readonly curl: readonly SpectralField[];
  /** The steps of gmres that found u, at all resolutions together. */
  readonly iterations: number;
  /** The root mean square of the gradient part of f − reaction·u, which u does not answer. */
  readonly gradientPart: number;
}

/** A checked `CurlCurlProblem`. */
export interface CurlCurlSetup {
  /** With Dirichlet ends, which are those of a component along its own axis. */
  readonly box: readonly Extent[];
  readonly diffusion: Datum;
  readonly reaction: Datum;
  readonly f: readonly Input[];
  readonly project: boolean;
  readonly maxIterations: number;
  readonly resolution: Resolution;
  readonly check: boolean;
}

const KEYS = ['domain', 'diffusion', 'reaction', 'f', 'project', 'method', 'maxIterations', ...SPECTRAL_KEYS, 'check'];

/** About how many arrays of a component's size a solve holds at once, per axis. */
const WORKING_ARRAYS = 8;

function readLoad(f: unknown, dimension: number): Input[] {
  if (!Array.isArray(f) || f.length !== dimension) {
    throw new KronsolveError('SHAPE', `f must list ${dimension} components, one per axis, but is ${describeValue(f)}`);
  }
  return Array.from(f, (value, k) => ({ source: readSource(value, `f[${k}]`, dimension), name: `f[${k}]` }));
}

/** In a cube the components share the usual budget, and the chase of a singular edge ends sooner. */
function capsFor(dimension: number): Caps {
  const caps = defaultCaps(dimension);
  return dimension === 2 ? caps : { ...caps, total: caps.total / 4, settling: { unknowns: 2 ** 16, share: 1 } };
}

/** Throws `OPTION`, `SHAPE`, `NOT_FINITE` and `TOO_LARGE`. */
export function readCurlCurl(problem: CurlCurlProblem): CurlCurlSetup {
  checkKeys(problem, KEYS, 'problem');
  choice(problem.method, 'method', ['auto', 'spectral']);
  const { diffusion = 1, reaction = 0, maxIterations = 2000 } = problem;
  const box = readBox(problem.domain);
  const dimension = box.length;
  if (dimension !== 2 && dimension !== 3) {
    const found = describeCount(dimension, 'axis', 'axes');
    throw new KronsolveError('SHAPE', `a curl needs 2 or 3 axes, but domain has ${found}`);
  }
  if (typeof diffusion === 'number' && diffusion <= 0) rejectOption('diffusion', 'positive', diffusion);
  const f = readLoad(problem.f, dimension);
  const shape = f.map(({ source }) => sourceShape(source)).find(Boolean);
  const resolution = readResolution(problem, box, shape, capsFor(dimension));
  const nodes = countEntries(resolution.n?.map((n) => n + 2) ?? []);
  checkSize(WORKING_ARRAYS * dimension * nodes, 'the fields', 'use a smaller n');
  return {
    box,
    diffusion: readDatum(diffusion, 'diffusion'),
    reaction: readDatum(reaction, 'reaction'),
    f,
    project: flag(problem.project, 'project', false),
    maxIterations: integer(maxIterations, 'maxIterations', 1),
    resolution,
    check: flag(problem.check, 'check', true),
  };
}
