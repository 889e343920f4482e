// What `solveWave` takes and returns, and the checks that all its methods share.
import { KronsolveError } from '../../core/errors';
import { checkKeys } from '../../core/options';
import { readSchedule, type Schedule } from '../../evolve/schedule';
import type { TensorInput } from '../../tensor/input';
import { type Datum, type Domain, type Formula, isFormula, readDatum } from '../box';
import { type Input, readDiffusion, readInput } from '../elliptic/problem';
import type { EvolvingField } from '../evolution/field';
import { EVOLUTION_KEYS, type Evolution, type EvolutionOptions, type EvolutionReport } from '../evolution/solve';
import type { Field } from '../field';
import { sourceShape } from '../sampling';
import { readWalls, type WaveBoundary, type WaveExtent } from './walls';

export type WaveMethod = 'legendre' | 'kss' | 'discontinuous';

export type WaveIntegrator = 'modal' | 'rk4' | 'midpoint' | 'gauss3' | 'arnoldi' | 'rational' | 'chebyshev' | 'kss';

/** A number, a function of space, or values at the nodes. */
type Given = Formula | TensorInput;

/** density·uₜₜ − ∇·(diffusion ∇u) + reaction·u = f. Time is the last argument of f and of the boundary data. */
export interface WaveProblem extends EvolutionOptions {
  readonly domain: Domain;
  /** u at the first time; 0 by default. */
  readonly initial?: Given;
  /** uₜ at the first time; 0 by default. */
  readonly velocity?: Given;
  /** Positive; 1 by default. A list gives each axis its own, and a list of rows a symmetric positive definite matrix. */
  readonly diffusion?: Given | readonly Given[] | readonly (readonly Formula[])[];
  /** Positive; 1 by default. The speed of the waves is √(diffusion/density). */
  readonly density?: Given;
  /** 0 by default. A negative one feeds u. */
  readonly reaction?: Given;
  /** 0 by default. */
  readonly f?: Formula;
  /** Neumann and Robin data are of ∂u/∂n, not of the flux. u = 0 all round by default. */
  readonly boundary?: WaveBoundary;
  /** How space is discretized. `'auto'` is `'discontinuous'` for a medium in layers, and otherwise `'legendre'`. */
  readonly method?: WaveMethod | 'auto';
  /** How time is stepped. */
  readonly integrator?: WaveIntegrator | 'auto';
  /** For `'discontinuous'`: the degree of the polynomials in a cell, 7 by default. Each `n` is a multiple of degree + 1. */
  readonly degree?: number;
  /** For `'kss'`: spectral derivatives, which are the default, or centred differences. */
  readonly derivatives?: 'spectral' | 'differences';
  /** For `'kss'`: adds cubic·u³ to the left side, as in the Klein–Gordon equation. */
  readonly cubic?: number;
}

/** The answer of `solveWave`. */
export interface WaveResult extends EvolutionReport<WaveMethod> {
  readonly u: EvolvingField<Field>;
  /** uₜ. */
  readonly velocity: EvolvingField<Field>;
  /** From `'discontinuous'`: the components of −diffusion·∇u. */
  readonly flux?: readonly EvolvingField<Field>[];
  readonly integrator: WaveIntegrator;
}

/** An entry of the diffusion above its diagonal. */
export interface CrossTerm extends Input {
  readonly axes: readonly [number, number];
}

/** A checked problem. Each method reads its own options from `problem`. */
export interface WaveSetup {
  readonly problem: WaveProblem;
  readonly box: readonly WaveExtent[];
  readonly schedule: Schedule;
  readonly initial: Input;
  readonly velocity: Input;
  /** The diagonal, one entry for each axis. They are one object if the user gave one. */
  readonly diffusion: readonly Input[];
  /** Empty unless the diffusion is a full matrix. */
  readonly cross: readonly CrossTerm[];
  readonly density: Input;
  readonly reaction: Input;
  readonly f: Datum;
  /** That of the first input that is given as values at the nodes. */
  readonly shape: readonly number[] | undefined;
}

/** What a state shows at one time. */
export type WaveFields = { readonly u: Field; readonly velocity: Field };

/** A problem as one method will solve it. */
export interface WaveEvolution extends Evolution<WaveFields, WaveMethod> {
  readonly integrator: WaveIntegrator;
}

/** One row of the table of methods. */
export interface WaveScheme {
  /** The keys of the problem that only some methods take, and this one does. */
  readonly options: readonly string[];
  readonly integrators: readonly WaveIntegrator[];
  /** Whether `'auto'` should take it before the methods above it. */
  readonly isPreferred?: (setup: WaveSetup, integrator: WaveIntegrator | 'auto') => boolean;
  /** Throws `OPTION` for what the method cannot do. */
  readonly prepare: (setup: WaveSetup, integrator: WaveIntegrator | 'auto') => WaveEvolution;
}

const KEYS = ['domain', 'initial', 'velocity', 'diffusion', 'density', 'reaction', 'f', 'boundary'];

function readMedium(value: unknown, dimension: number): Pick<WaveSetup, 'diffusion' | 'cross'> {
  const isRow = (entry: unknown): entry is unknown[] => Array.isArray(entry) && entry.length === dimension;
  if (!(isRow(value) && value.every((row) => isRow(row) && row.every(isFormula)))) {
    return { diffusion: readDiffusion(value, dimension), cross: [] };
  }
  const rows = value as Formula[][];
  const entry = (i: number, j: number): Input => readInput(rows[i][j], `diffusion[${i}][${j}]`, dimension);
  const cross = rows.flatMap((_, j) =>
    rows.slice(0, j).flatMap((row, i): CrossTerm | [] => {
      const term = entry(i, j);
      if (row[j] === rows[j][i]) return term.source === 0 ? [] : { ...term, axes: [i, j] };
      const rule = 'the same number or the very same function';
      throw new KronsolveError('OPTION', `${term.name} and diffusion[${j}][${i}] must be ${rule}`);
    }),
  );
  return { diffusion: rows.map((_, k) => entry(k, k)), cross };
}

/** `ownKeys` are the options of single methods. Throws `OPTION`, `SHAPE` and `NOT_FINITE`. */
export function readWave(problem: WaveProblem, ownKeys: readonly string[]): WaveSetup {
  checkKeys(problem, [...KEYS, 'method', 'integrator', ...EVOLUTION_KEYS, ...ownKeys], 'problem');
  const box = readWalls(problem.domain, problem.boundary);
  const read = (name: 'initial' | 'velocity' | 'density' | 'reaction', fallback: number): Input =>
    readInput(problem[name] === undefined ? fallback : problem[name], name, box.length);
  const inputs = {
    initial: read('initial', 0),
    velocity: read('velocity', 0),
    density: read('density', 1),
    reaction: read('reaction', 0),
  };
  const medium = readMedium(problem.diffusion, box.length);
  return {
    problem,
    box,
    schedule: readSchedule(problem.time, problem),
    ...inputs,
    ...medium,
    f: readDatum(problem.f === undefined ? 0 : problem.f, 'f'),
    shape: [...Object.values(inputs), ...medium.diffusion].map(({ source }) => sourceShape(source)).find(Boolean),
  };
}
