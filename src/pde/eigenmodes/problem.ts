// What users give to `solveEigenmodes` and get from it.
import { KronsolveError } from '../../core/errors';
import { checkKeys, flag, integer } from '../../core/options';
import type { TensorInput } from '../../tensor/input';
import type { Tensor } from '../../tensor/tensor';
import { type Boundary, type Domain, type Extent, type Formula, readBox } from '../box';
import type { SpectralField } from '../field';
import { readSource, type Source, sourceShape } from '../sampling';
import {
  type Caps,
  defaultCaps,
  type Resolution,
  readResolution,
  SPECTRAL_KEYS,
  type SpectralOptions,
  type SpectralResult,
} from '../series/resolution';

/** −Δu + potential·u = λ·u on a box. */
export interface EigenmodesProblem<Check extends boolean = boolean> extends SpectralOptions {
  /** One `[a, b]` per axis. It fixes the dimension. */
  readonly domain: Domain;
  /** A number, a function (x, y, …), or values on the grid; 0 by default. */
  readonly potential?: Formula | TensorInput;
  /** How many of the lowest eigenvalues, each counted as often as it occurs; 1 by default. */
  readonly count?: number;
  /** Dirichlet all round by default. All data must be the number 0. */
  readonly boundary?: Boundary;
  /** The most steps of the iteration at one resolution; 1000 by default. */
  readonly maxIterations?: number;
  /** `false` skips the residual. */
  readonly check?: Check;
}

/** `u` is the first of `modes`. */
export interface EigenmodesResult<Check extends boolean = true> extends SpectralResult<'direct' | 'lobpcg', Check> {
  /** The eigenvalues, ascending. */
  readonly values: Tensor;
  /** Their functions. The integral of a product of two is 0, and that of a square is 1. */
  readonly modes: readonly SpectralField[];
  /** The steps of the iteration at the last resolution. */
  readonly iterations: number;
}

/** A checked problem. */
export interface EigenmodesSetup {
  readonly box: readonly Extent[];
  readonly potential: Source;
  readonly count: number;
  /** The vectors that are iterated. Those beyond `count` keep a close neighbour from slowing the last one. */
  readonly blockSize: number;
  readonly maxIterations: number;
  readonly check: boolean;
  readonly resolution: Resolution;
}

const KEYS = ['domain', 'potential', 'count', 'boundary', 'maxIterations', 'check', ...SPECTRAL_KEYS];

const DEFAULT_ITERATIONS = 1000;

/** A step costs the square of the count per unknown. */
const MOST_MODES = 500;

/** An axis that has all the modes needs π/2 unknowns for each, and a tail beyond them. */
const UNKNOWNS_PER_MODE = 2.5;

/** The usual cap on all unknowns holds for the whole block, and the first sizes have room for it. */
function blockCaps(dimension: number, count: number, blockSize: number): Caps {
  const { perAxis, total, start } = defaultCaps(dimension);
  return {
    perAxis: Math.max(perAxis, UNKNOWNS_PER_MODE * count),
    total: total / blockSize,
    start: Math.max(start, Math.ceil(blockSize ** (1 / dimension))),
  };
}

export function readEigenmodes(problem: EigenmodesProblem): EigenmodesSetup {
  checkKeys(problem, KEYS, 'problem');
  const box = readBox(problem.domain, problem.boundary);
  const loaded = box.flatMap(({ data }) => data).find(({ formula }) => formula !== 0);
  if (loaded)
    throw new KronsolveError('OPTION', `${loaded.name} must be the number 0: eigenmodes have no boundary data`);
  const potential = readSource(problem.potential === undefined ? 0 : problem.potential, 'potential', box.length);
  const count = problem.count === undefined ? 1 : integer(problem.count, 'count', 1, MOST_MODES);
  const blockSize = count + Math.max(3, Math.ceil(count / 4));
  return {
    box,
    potential,
    count,
    blockSize,
    maxIterations:
      problem.maxIterations === undefined ? DEFAULT_ITERATIONS : integer(problem.maxIterations, 'maxIterations', 1),
    check: flag(problem.check, 'check', true),
    resolution: readResolution(problem, box, sourceShape(potential), blockCaps(box.length, count, blockSize)),
  };
}
