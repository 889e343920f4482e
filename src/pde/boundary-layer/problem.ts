// What `solveBoundaryLayer` takes and returns, and the reading of it.
import { KronsolveError } from '../../core/errors';
import { checkKeys, flag, integer, rejectOption } from '../../core/options';
import { endRatio } from '../../spectral/galerkin-axis';
import type { Ratios } from '../../spectral/trial-space';
import { type Extent, readBox } from '../box';
import {
  type EllipticProblem,
  type EllipticSetup,
  readConvection,
  readDiffusion,
  readInput,
} from '../elliptic/problem';
import { sourceShape } from '../sampling';
import {
  defaultCaps,
  readResolution,
  SPECTRAL_KEYS,
  type SpectralOptions,
  type SpectralResult,
} from '../series/resolution';

const EQUATION_KEYS = ['domain', 'diffusion', 'convection', 'reaction', 'f', 'boundary'] as const;

/** −∇·(diffusion ∇u) + convection·∇u + reaction·u = f on a box, with a small diffusion and no negative reaction. */
export interface BoundaryLayerProblem<Check extends boolean = boolean>
  extends SpectralOptions,
    Pick<EllipticProblem, (typeof EQUATION_KEYS)[number]> {
  /** The most steps of one run of gmres, which variable coefficients need; 500 by default. */
  readonly maxIterations?: number;
  /** `false` leaves out the residual. */
  readonly check?: Check;
}

/** The answer of `solveBoundaryLayer`. Its `errorEstimate` is a root mean square over the mapped coordinates. */
export interface BoundaryLayerResult<Check extends boolean = true> extends SpectralResult<'mapped', Check> {
  /** The steps of gmres, at all resolutions together; usually 0 if the coefficients are numbers. */
  readonly iterations: number;
}

/** A checked `BoundaryLayerProblem`. */
export interface LayerSetup
  extends Pick<
    EllipticSetup,
    'box' | 'diffusion' | 'convection' | 'reaction' | 'f' | 'resolution' | 'maxIterations' | 'check'
  > {
  /** For each axis; none is negative. */
  readonly ratios: readonly Ratios[];
}

/** Degree 4 is the least at which a function has double zeros at both ends. */
const LEAST_N = 3;

/** An interval is cheap, and twice the unknowns hold a layer 16 times thinner. */
const CAP_ON_INTERVAL = 2048;

function readRatios({ ends, interval }: Extent, k: number): Ratios {
  const refuse = (what: string): never => {
    throw new KronsolveError(
      'OPTION',
      `boundary ${what} on axis ${k}, which solveBoundaryLayer cannot take; use solveElliptic`,
    );
  };
  if (ends === 'periodic') return refuse('is periodic');
  const [lower, upper] = ends.map((end) => endRatio(end, interval));
  return lower < 0 || upper < 0 ? refuse('has a Robin side with a and b of opposite signs') : [lower, upper];
}

/** Throws `OPTION`, `SHAPE`, `NOT_FINITE` and `TOO_LARGE`. */
export function readBoundaryLayer(problem: BoundaryLayerProblem): LayerSetup {
  checkKeys(problem, [...EQUATION_KEYS, ...SPECTRAL_KEYS, 'maxIterations', 'check'], 'problem');
  const { reaction: givenReaction = 0, f: givenF = 0, maxIterations = 500 } = problem;
  const box = readBox(problem.domain, problem.boundary);
  const ratios = box.map(readRatios);
  const diffusion = readDiffusion(problem.diffusion, box.length);
  const convection = readConvection(problem.convection, box.length);
  const reaction = readInput(givenReaction, 'reaction', box.length);
  const f = readInput(givenF, 'f', box.length);
  const shape = [f, ...diffusion, ...convection, reaction].map(({ source }) => sourceShape(source)).find(Boolean);
  const caps = { ...defaultCaps(box.length), ...(box.length === 1 && { perAxis: CAP_ON_INTERVAL }) };
  const resolution = readResolution(problem, box, shape, caps);
  const least = Math.min(...(resolution.n ?? [resolution.caps.perAxis]));
  if (least < LEAST_N) rejectOption(resolution.n ? 'n' : 'maxN', `at least ${LEAST_N}`, least);
  return {
    box,
    ratios,
    diffusion,
    convection,
    reaction,
    f,
    resolution,
    maxIterations: integer(maxIterations, 'maxIterations', 1),
    check: flag(problem.check, 'check', true),
  };
}
