// The linear system of a user's A and M: its symmetry, its bounds, and its solves.
import {
  type Complex,
  conjugate,
  imagPart,
  minus,
  modulus,
  ONE,
  over,
  plus,
  realPart,
  scaled,
} from '../../core/complex';
import { describeScalar } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { EPSILON } from '../../core/floats';
import { seededRandom } from '../../core/random';
import { gershgorinDisk, gershgorinInterval } from '../../equations/adi/gershgorin';
import { solveFibres } from '../../equations/preconditioners/mode-inverse';
import { sylvesterPreconditioner } from '../../equations/preconditioners/sylvester';
import { assign, scale } from '../../krylov/vectors';
import { type Factorization, shiftedSystem } from '../../linalg/shifted';
import { banded } from '../../tensor/banded';
import type { Operand } from '../../tensor/input';
import { isComplex } from '../../tensor/mode-product';
import { frobeniusNorm, innerProduct } from '../../tensor/norms';
import { hermitianParts, patternOf, sparseSum } from '../../tensor/operand';
import { type Action, readOperator } from '../../tensor/operator';
import { termsMap } from '../../tensor/operators/terms';
import { reshape, type Tensor, zeroTensor } from '../../tensor/tensor';
import type { ModePencil } from '../kronecker-exponential';
import type { LinearSystem, Symmetry } from '../system';
import type { Bounds } from './bounds';
import type { Generator, Mass } from './generator';

/** The rounding of ⟨x, A·y⟩ for random x and y, in units of its typical size. */
const SYMMETRY_SLACK = 100 * EPSILON;

/** Compares ⟨x, A·y⟩ with ⟨A·x, y⟩ for random x and y, which costs two products. Throws `NOT_FINITE`. */
export function symmetryOf(forward: Action, shape: readonly number[], complex: boolean, name: string = 'A'): Symmetry {
  const random = seededRandom(2);
  const [x, y, ax, ay] = [0, 1, 2, 3].map(() => zeroTensor(shape, complex, 'a work tensor'));
  for (const { data } of [x, y]) for (let i = 0; i < data.length; i++) data[i] = (random.uniform() - 0.5) / data.length;
  forward(x, ax);
  forward(y, ay);
  const size = frobeniusNorm(ax) * frobeniusNorm(y) + frobeniusNorm(ay) * frobeniusNorm(x);
  if (!(size < Infinity))
    throw new KronsolveError('NOT_FINITE', `a product with ${name} overflows double precision; scale it`);
  const slack = (SYMMETRY_SLACK * size) / Math.sqrt(x.data.length);
  const [left, right] = [innerProduct(x, ay), conjugate(innerProduct(y, ax))];
  return modulus(minus(left, right)) <= slack ? 'hermitian' : modulus(plus(left, right)) <= slack ? 'skew' : 'none';
}

/** Factors each factor of M, in scratch memory. Throws `OPTION` unless all are Hermitian and positive definite. */
export function factorMass({ factors }: Mass): (Factorization | undefined)[] {
  return factors.map((matrix, k) => {
    if (!matrix) return undefined;
    const system = shiftedSystem(matrix);
    const found = system.isHermitian ? system.factorDefinite?.(1, 0) : undefined;
    if (found) return found;
    const name = factors.length > 1 ? `factor ${k} of mass` : 'mass';
    const fault = system.isHermitian ? 'positive definite' : 'Hermitian';
    throw new KronsolveError('OPTION', `${name} must be Hermitian and positive definite, but is not ${fault}`);
  });
}

const sumOf = (intervals: readonly Bounds[]): Bounds =>
  intervals.reduce(([low, high], [least, greatest]) => [low + least, high + greatest], [0, 0]);

/** An interval around the imaginary parts of the eigenvalues of a skew matrix. */
function skewInterval(a: Operand): Bounds {
  const { center, radius } = gershgorinDisk(a);
  return [center.im - radius, center.im + radius];
}

/** Gershgorin's interval for a Hermitian or skew Kronecker sum. */
export function boundsOf({ modes, mass }: Generator, symmetry: Symmetry): Bounds | undefined {
  if (!modes || symmetry === 'none' || (mass && symmetry === 'skew')) return undefined;
  const bounds = sumOf(
    modes.map(({ a, mass }) => (symmetry === 'skew' ? skewInterval(a) : gershgorinInterval(a, mass))),
  );
  return bounds.every(Number.isFinite) ? bounds : undefined;
}

/** A μ with ‖exp(t·L)‖ ≤ exp(μ·|t|), from a rectangle around A's field of values. With M only its sign is known. */
export function growthRateOf({ modes }: Generator, system: LinearSystem, t: Complex): number | undefined {
  if (!modes || system.bounds || (system.symmetry === 'skew' && t.im === 0)) return undefined;
  const rates = modes.map(({ a, mass }) => {
    const { hermitian, skew } = hermitianParts(a);
    const along = t.re === 0 ? [0] : gershgorinInterval(hermitian).map((re) => re * (t.re / modulus(t)));
    const across = t.im === 0 ? [0] : skewInterval(skew).map((im) => -im * (t.im / modulus(t)));
    const rate = Math.max(...along) + Math.max(...across);
    return !mass ? rate : rate <= 0 ? 0 : Infinity;
  });
  const total = rates.reduce((sum, rate) => sum + rate);
  return Number.isFinite(total) ? total : undefined;
}

/** y ← (M − shift·A)⁻¹·y. */
type Solve = (y: Tensor) => void;

/** A Sylvester plan for A − M/shift, with the shift taken into the first mode. */
function sumSolve(modes: readonly ModePencil[], shift: Complex): Solve {
  const [{ a, mass }, ...rest] = modes;
  const weight = over(scaled(ONE, -1), shift);
  const first = sparseSum(a.shape, [
    [1, a],
    [weight, mass ?? banded(a.shape[0], { 0: 1 })],
  ]);
  const inverse = sylvesterPreconditioner([first, ...rest.map((mode) => mode.a)], {
    mass: modes.map((mode) => mode.mass),
  });
  const { forward } = readOperator(inverse, 'A');
  let right: Tensor | undefined;
  return (y) => {
    right ??= zeroTensor(y.shape, y.imag !== undefined);
    scale(right, weight, y);
    forward(right, y);
  };
}

/** The direct shifted solves, if there are any. `weigh` is the product with M. */
export function resolventOf({ modes, pencil }: Generator, weigh: Action | undefined): LinearSystem['resolvent'] {
  if (!modes && !pencil) return undefined;
  let shifted: ReturnType<NonNullable<typeof pencil>> | undefined;
  const matrixSolve = (shift: Complex): Solve => {
    shifted ??= pencil?.();
    const factors = shifted?.factor(shift.im === 0 ? -shift.re : scaled(shift, -1), 1);
    if (!factors) throw new KronsolveError('SINGULAR', `M − ${describeScalar(shift)}·A is singular`);
    return (y) => solveFibres(y, y, 0, (block) => factors.solve(block));
  };
  return (given) => {
    const shift = { re: realPart(given), im: imagPart(given) };
    const solve = modes && !pencil ? sumSolve(modes, shift) : matrixSolve(shift);
    return (x, y) => {
      if (weigh) weigh(x, y);
      else assign(y, x);
      solve(y);
    };
  };
}

/** About as how many products the rational method counts: a factorization and some sixty solves. */
export function rationalCostOf({ modes }: Generator): number {
  if (!modes) return 1000;
  const sizes = modes.map(({ a }) => a.shape[0]);
  if (modes.length > 1) return 300 + 3 * sizes.reduce((sum, n) => sum + Math.min(n, 2000), 0);
  const { lower, upper } = patternOf(modes[0].a);
  // The fill of a sparse factorization is not known before it is ordered, so that of three dimensions is assumed.
  return 300 + Math.min(sizes[0] / 4, (lower + upper) ** 2 / 8);
}

export const isComplexMass = (mass: Mass | undefined): boolean => mass?.factors.some((m) => m && isComplex(m)) ?? false;

/** y′ = M⁻¹·A·y. Its factorizations live in scratch memory, so it must be used within the scope that made it. */
export function systemOf(generator: Generator, complex: boolean): LinearSystem {
  const { shape, forward, mass } = generator;
  const factors = mass ? factorMass(mass) : [];
  const product = mass && termsMap(mass.shape, [{ weight: 1, factors: mass.factors }]).forward;
  const apply: Action = (x, y) => {
    forward(x, y);
    const view = reshape(y, mass?.shape ?? shape);
    for (const [k, factor] of factors.entries()) if (factor) solveFibres(view, view, k, (block) => factor.solve(block));
  };
  const symmetry = symmetryOf(forward, shape, complex);
  const [bounds, resolvent] = [boundsOf(generator, symmetry), resolventOf(generator, product)];
  return {
    shape,
    isComplex: complex,
    apply,
    symmetry,
    ...(product && { mass: product }),
    ...(bounds && { bounds }),
    ...(resolvent && { resolvent }),
  };
}
