// What users give to `solveSchrodinger` and get from it, and what a basis must supply.
import type { Scalar } from '../../core/complex';
import { KronsolveError } from '../../core/errors';
import { checkKeys, finiteNumber, rejectOption } from '../../core/options';
import { readSchedule, runOf, type Schedule } from '../../evolve/schedule';
import { readDense, type TensorInput } from '../../tensor/input';
import { isList } from '../../tensor/shape';
import type { Tensor } from '../../tensor/tensor';
import { type Boundary, checkPerAxis, type Domain, type Extent, type Formula, readOpenBox } from '../box';
import type { EvolvingField } from '../evolution/field';
import {
  type Discretization,
  EVOLUTION_KEYS,
  type Evolution,
  type EvolutionOptions,
  type EvolutionReport,
} from '../evolution/solve';
import { type Surveyed, surveySource } from '../evolution/survey';
import type { Field } from '../field';
import { readSource, type Source } from '../sampling';
import type { ComplexField } from './field';
import { type ComplexFunction, type Initial, isComplex, readInitial } from './initial';

export type SchrodingerMethod =
  'strang' | 'splitting8' | 'eigenstates' | 'chebyshev' | 'lanczos' | 'magnus2' | 'magnus4' | 'kss';

export type SchrodingerBasisName = 'fourier' | 'hermite';

/** i·∂u/∂t = −Δu/(2·mass) + potential·u. */
export interface SchrodingerProblem extends EvolutionOptions {
  /** One `[a, b]` per axis. It fixes the dimension. */
  readonly domain: Domain;
  /** Hard walls all round by default. All data must be the number 0. */
  readonly boundary?: Boundary;
  /** u at the first time, real or complex: a constant, a function (x, y, …), or values on the grid. It is not normalized. */
  readonly initial: Scalar | ComplexFunction | TensorInput;
  /** A real number, a function (x, y, …, t), or values on the grid; 0 by default. */
  readonly potential?: Formula | TensorInput;
  /** One number, or one for each axis; 1 by default. */
  readonly mass?: number | readonly number[];
  readonly method?: 'auto' | SchrodingerMethod;
  /** The order of `'kss'`; 3 by default. */
  readonly kssOrder?: 1 | 3;
  /** On an unbounded domain, the inverse length of the Hermite functions about 0. By default it is fitted, with their centre. */
  readonly scale?: number | readonly (number | null)[];
  /**
   * On an unbounded domain, keeps only the Hermite functions with Π(1 + kₗ) at most this bound. For `true`, the default from
   * four dimensions on, the bound is the largest of `n`, or is refined with it.
   */
  readonly cross?: boolean | number;
  /** With given steps, the terms of `'chebyshev'` or the dimensions of `'lanczos'` in each, in place of error control. */
  readonly degree?: number;
}

/** What `solveSchrodinger` reports beside what all solvers that step in time do. `drift` is that of the norm. */
export interface SchrodingerReport {
  readonly basis: SchrodingerBasisName;
  /** The mean energy ⟨u, H·u⟩/⟨u, u⟩ at each of `times`. */
  readonly energies: readonly number[];
  /** The largest change among `energies`, relative to ‖H·u‖/‖u‖ at the start; undefined if the potential depends on time. */
  readonly energyDrift: number | undefined;
}

/** What is reported on an unbounded domain. */
export interface HermiteReport {
  /** The number of functions in the basis. */
  readonly unknowns: number;
  /** The bound of the hyperbolic cross; absent for a full basis. */
  readonly cross?: number;
  /** Axis l has the Hermite functions of scale[l]·(x − centre[l]). */
  readonly scale: readonly number[];
  readonly centre: readonly number[];
  /** The mean position ⟨u, x·u⟩/⟨u, u⟩ at each of `times`. */
  readonly positions: readonly (readonly number[])[];
}

export interface SchrodingerResult
  extends EvolutionReport<SchrodingerMethod>,
    SchrodingerReport,
    Partial<HermiteReport> {
  /** The wave function. Time is its last coordinate. */
  readonly u: EvolvingField<ComplexField>;
  /** |u|². */
  readonly density: EvolvingField<Field>;
}

/** A checked problem. */
export interface SchrodingerSetup {
  readonly box: readonly Extent[];
  /** 1/(2·mass) for each axis. */
  readonly kinetic: readonly number[];
  readonly potential: Surveyed;
  readonly initial: Initial;
  readonly schedule: Schedule;
}

/** The problem at one resolution. Its states are complex, and their Frobenius norm is a multiple of that of u. */
export interface SchrodingerLevel extends Discretization<{ u: ComplexField }> {
  /** H(t)·state, in a new tensor. */
  readonly hamiltonian: (state: Tensor, t: number) => Tensor;
  /** The method, where `'auto'` is settled at each resolution. */
  readonly method?: SchrodingerMethod;
}

/** The problem on one kind of basis, at any resolution. */
export interface SchrodingerEvolution extends Evolution<{ u: ComplexField }, SchrodingerMethod> {
  readonly discretize: (n: readonly number[]) => SchrodingerLevel;
}

/** A row of the table of bases. */
export interface SchrodingerBasis {
  readonly name: SchrodingerBasisName;
  /** The options that belong to this basis alone. */
  readonly keys: readonly string[];
  /** Whether it is the basis for this box. */
  readonly serves: (box: readonly Extent[]) => boolean;
  /** Checks `method` and its own options. */
  readonly prepare: (setup: SchrodingerSetup, problem: SchrodingerProblem) => SchrodingerEvolution;
}

const KEYS = ['domain', 'boundary', 'initial', 'potential', 'mass', 'method', ...EVOLUTION_KEYS];

function readKinetic(mass: unknown, dimension: number): number[] {
  if (isList(mass)) checkPerAxis(mass, 'mass', dimension);
  return Array.from({ length: dimension }, (_, k) => {
    const name = isList(mass) ? `mass[${k}]` : 'mass';
    const value = finiteNumber(isList(mass) ? mass[k] : mass, name);
    return value >= 1e-100 && value <= 1e100 ? 0.5 / value : rejectOption(name, 'from 1e-100 to 1e100', value);
  });
}

function readPotential(input: unknown, dimension: number): Source {
  const isValues = typeof input === 'object' && input !== null;
  if (isComplex(input) || (isValues && readDense(input, 'potential').imag?.some((part) => part !== 0))) {
    throw new KronsolveError('OPTION', 'potential must be real; in place of an absorbing one, use a larger domain');
  }
  return readSource(input, 'potential', dimension);
}

/** Checks all but `method` and the options of the bases, whose names are `basisKeys`. */
export function readSchrodinger(problem: SchrodingerProblem, basisKeys: readonly string[]): SchrodingerSetup {
  checkKeys(problem, [...KEYS, ...basisKeys], 'problem');
  const { mass = 1, potential = 0 } = problem;
  const box = readOpenBox(problem.domain, problem.boundary);
  const schedule = readSchedule(problem.time, problem);
  const { times } = schedule;
  return {
    box,
    schedule,
    kinetic: readKinetic(mass, box.length),
    initial: readInitial(problem.initial, box.length),
    potential: surveySource(readPotential(potential, box.length), box, runOf({ times })),
  };
}
