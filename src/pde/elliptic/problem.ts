// What `solveElliptic` takes and returns, and the reading of it.
import { describeValue } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { checkKeys, choice, flag, integer, rejectOption } from '../../core/options';
import type { TensorInput } from '../../tensor/input';
import { type Boundary, type Domain, type Extent, type Formula, isFormula, readBox } from '../box';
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
import { fastUnknowns } from './direct/line';

const METHODS = ['spectral', 'direct', 'hss', 'lu'] as const;
const PRECONDITIONERS = ['product', 'polynomial', 'polynomial-lu'] as const;

export type EllipticMethod = (typeof METHODS)[number];
export type DirectMethod = Exclude<EllipticMethod, 'spectral'>;
export type EllipticPreconditioner = (typeof PRECONDITIONERS)[number];

/** A number, a function of the coordinates, or values at the nodes. */
type Given = Formula | TensorInput;

/** −∇·(diffusion ∇u) + convection·∇u + reaction·u = f on a box. */
export interface EllipticProblem<Check extends boolean = boolean> extends SpectralOptions {
  readonly domain: Domain;
  /** Positive on the whole box, though a direct method lets it vanish; 1 by default. A list gives each axis its own. */
  readonly diffusion?: Given | readonly Given[];
  /** One component per axis; none by default. On an interval a formula may stand alone. */
  readonly convection?: Formula | readonly Given[];
  /** Of either sign; 0 by default. */
  readonly reaction?: Given;
  /** 0 by default. */
  readonly f?: Given;
  /** Neumann and Robin data are of ∂u/∂n, not of the flux. u = 0 all round by default. */
  readonly boundary?: Boundary;
  /** On an interval, `'direct'` picks between the factorizations `'hss'` and `'lu'`. `'auto'` is `'spectral'`. */
  readonly method?: 'auto' | EllipticMethod;
  /** `'product'` by default. */
  readonly preconditioner?: EllipticPreconditioner;
  /** Of a polynomial preconditioner's fits: one for all, or that of diffusion and that of the rest. [6, 3] by default. */
  readonly degree?: number | readonly [number, number];
  /** The most steps of one run of cg or gmres; 2000 by default. */
  readonly maxIterations?: number;
  /** `false` leaves out the residual. */
  readonly check?: Check;
}

/** The answer of `solveElliptic`. */
export interface EllipticResult<Check extends boolean = true> extends SpectralResult<EllipticMethod, Check> {
  /** The iteration or factorization that found u. */
  readonly solver: 'cg' | 'gmres' | 'hss' | 'lu';
  /** Its steps or solves, at all resolutions together. */
  readonly iterations: number;
  /** The relative residual after each step, as the iteration tracked it. It rises where a finer resolution begins. */
  readonly history: number[];
  /** With no reaction and only Neumann or periodic sides, the constant taken from f to make the data compatible; else 0. */
  readonly imbalance: number;
}

/** A checked input, with what messages call it. */
export interface Input {
  readonly source: Source;
  readonly name: string;
}

/** How the discrete equations are iterated on. */
export interface IterationChoices {
  readonly preconditioner: EllipticPreconditioner;
  readonly degrees: readonly [diffusion: number, rest: number];
  readonly maxIterations: number;
}

/** A checked `EllipticProblem`. */
export interface EllipticSetup extends IterationChoices {
  readonly box: readonly Extent[];
  /** One for each axis. They are one object if the user gave one. */
  readonly diffusion: readonly Input[];
  readonly convection: readonly Input[];
  readonly reaction: Input;
  readonly f: Input;
  readonly method: 'auto' | EllipticMethod;
  readonly resolution: Resolution;
  readonly check: boolean;
}

const MOST_DEGREE = 32;

export const readInput = (value: unknown, name: string, dimension: number): Input => ({
  source: readSource(value, name, dimension),
  name,
});

function readComponents(list: readonly unknown[], name: string, dimension: number): Input[] {
  if (list.length === dimension) return Array.from(list, (value, k) => readInput(value, `${name}[${k}]`, dimension));
  throw new KronsolveError('SHAPE', `${name} has ${list.length} entries, but domain has ${dimension} axes`);
}

/** Whether an array lists one coefficient per axis, and is not itself nested values at the nodes. */
function listsAxes(list: readonly unknown[], dimension: number): boolean {
  if (list.some((entry) => typeof entry === 'function')) return true;
  if (dimension === 1) return list.length === 1;
  const depth = (entry: unknown, most: number): number =>
    most > 0 && Array.isArray(entry) ? 1 + depth(entry[0], most - 1) : Number(ArrayBuffer.isView(entry));
  return list.some((entry) => depth(entry, dimension) !== dimension - 1);
}

export function readDiffusion(value: unknown = 1, dimension: number): Input[] {
  const isRow = (entry: unknown): entry is unknown[] => Array.isArray(entry) && entry.length === dimension;
  // In two dimensions such a matrix could pass for values at four nodes.
  if (isRow(value) && value.every((row) => isRow(row) && row.every(isFormula))) {
    throw new KronsolveError('SHAPE', 'diffusion cannot be a full matrix: give one coefficient, or one for each axis');
  }
  if (Array.isArray(value) && listsAxes(value, dimension)) return readComponents(value, 'diffusion', dimension);
  return new Array<Input>(dimension).fill(readInput(value, 'diffusion', dimension));
}

export function readConvection(value: unknown = 0, dimension: number): Input[] {
  if (Array.isArray(value)) return readComponents(value, 'convection', dimension);
  if (value === 0 || (dimension === 1 && isFormula(value))) {
    return new Array<Input>(dimension).fill(readInput(value, 'convection', dimension));
  }
  throw new KronsolveError('SHAPE', `convection must list one component per axis, but is ${describeValue(value)}`);
}

function readDegrees(degree: unknown, preconditioner: EllipticPreconditioner): [number, number] {
  if (degree === undefined) return [6, 3];
  if (preconditioner === 'product') {
    throw new KronsolveError('OPTION', "degree needs preconditioner: 'polynomial' or 'polynomial-lu'");
  }
  const read = (value: unknown, name: string): number => integer(value, name, 0, MOST_DEGREE);
  if (!Array.isArray(degree)) return [read(degree, 'degree'), read(degree, 'degree')];
  if (degree.length !== 2) rejectOption('degree', 'one integer or two', degree);
  return [read(degree[0], 'degree[0]'), read(degree[1], 'degree[1]')];
}

/** An iteration costs as much as dozens of direct solves, so in a cube it gives up the chase of a singular edge sooner. */
const capsFor = (dimension: number): Caps => ({
  ...defaultCaps(dimension),
  ...(dimension > 2 && { settling: { unknowns: 2 ** 17, share: 1 } }),
});

/** Throws `OPTION` unless a direct method suits the problem. */
function directCaps(problem: EllipticProblem, method: DirectMethod, box: readonly Extent[]): Caps {
  if (box.length > 1) {
    throw new KronsolveError('OPTION', `method '${method}' needs an interval, but domain has ${box.length} axes`);
  }
  const idle = (['preconditioner', 'degree', 'maxIterations'] as const).find((key) => problem[key] !== undefined);
  if (idle) throw new KronsolveError('OPTION', `${idle} is for method 'spectral', not '${method}'`);
  const fit = (n: number): number => fastUnknowns(box[0].ends === 'periodic', n);
  return { ...defaultCaps(1), perAxis: fit(method === 'lu' ? 4000 : 32000), largest: 2 ** 20, fit };
}

/** Throws `OPTION`, `SHAPE`, `NOT_FINITE` and `TOO_LARGE`. */
export function readElliptic(problem: EllipticProblem): EllipticSetup {
  const equation = ['domain', 'diffusion', 'convection', 'reaction', 'f', 'boundary'];
  const settings = ['method', 'preconditioner', 'degree', 'maxIterations', 'check'];
  checkKeys(problem, [...equation, ...SPECTRAL_KEYS, ...settings], 'problem');
  const { reaction: givenReaction = 0, f: givenF = 0, maxIterations = 2000 } = problem;
  const box = readBox(problem.domain, problem.boundary);
  const diffusion = readDiffusion(problem.diffusion, box.length);
  const convection = readConvection(problem.convection, box.length);
  const reaction = readInput(givenReaction, 'reaction', box.length);
  const f = readInput(givenF, 'f', box.length);
  const shape = [f, ...diffusion, ...convection, reaction].map(({ source }) => sourceShape(source)).find(Boolean);
  const method = choice(problem.method, 'method', ['auto', ...METHODS]);
  const caps = method === 'auto' || method === 'spectral' ? capsFor(box.length) : directCaps(problem, method, box);
  const preconditioner = choice(problem.preconditioner, 'preconditioner', PRECONDITIONERS);
  return {
    box,
    diffusion,
    convection,
    reaction,
    f,
    method,
    resolution: readResolution(problem, box, shape, caps),
    preconditioner,
    degrees: readDegrees(problem.degree, preconditioner),
    maxIterations: integer(maxIterations, 'maxIterations', 1),
    check: flag(problem.check, 'check', true),
  };
}
