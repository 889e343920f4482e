// A Sylvester solve that never makes its longest mode dense: the other modes are diagonalized, which leaves one shifted
// system for each fibre of that one.
import { type Complex, modulus, ONE, over, plus, scaled, times, ZERO } from '../../core/complex';
import { describeScalar, describeShape } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { EPSILON, isModerate } from '../../core/floats';
import { checkSize } from '../../core/limits';
import { withScratch } from '../../kernel/scratch';
import { checkRoom } from '../../linalg/boundary';
import { type Factorization, type ShiftedSystem, shiftedSystem } from '../../linalg/shifted';
import { densify, type Operand } from '../../tensor/input';
import { streamModeProduct } from '../../tensor/mode-product';
import { frobeniusNorm } from '../../tensor/norms';
import { isHermitianOperand, patternOf } from '../../tensor/operand';
import type { Action } from '../../tensor/operator';
import { holdFactor } from '../../tensor/operators/factor';
import { countEntries } from '../../tensor/shape';
import { copyTensor, type Tensor } from '../../tensor/tensor';
import { loadMatrix } from '../../tensor/transfer';
import { factorModes } from '../direct/factor-modes';
import type { Form } from '../direct/form';
import { mapPencil, type Pencil, shapeOf } from '../equation';
import type { Combination } from './fit';
import { isSingular, solveFibres, typicalSize } from './mode-inverse';
import { type Inverse, matricesOf, nameOf } from './modes';

/** Below this order, two dense changes of basis cost less than factoring a narrow band for each fibre. */
const LEAST_NARROW = 256;
/** The same for a wide band or a sparse pattern. */
const LEAST_WIDE = 2048;

/** The system αA + βM of one fibre, and how far rounding may have moved α and β. */
interface Fibre extends Combination {
  readonly alphaError: number;
  readonly betaError: number;
}

function widthOf(pencil: Pencil<Operand>): number {
  return Math.max(
    ...matricesOf(pencil)
      .map(patternOf)
      .map(({ lower, upper }) => lower + upper + 1),
  );
}

function structuredSystem(pencil: Pencil<Operand>): ShiftedSystem | undefined {
  const n = pencil.a.shape[0];
  if (n < LEAST_NARROW || (n < LEAST_WIDE && widthOf(pencil) ** 2 > n)) return undefined;
  const { a, mass } = mapPencil(pencil, holdFactor);
  const system = shiftedSystem(a, mass);
  return system.structure === 'dense' ? undefined : system;
}

/** The diagonal forms of all modes but `long`, in order; undefined unless each has one that is safe to use. */
function diagonalForms(modes: readonly Pencil<Operand>[], long: number): Form[] | undefined {
  const others = modes.map((mode, k) => ({ ...mode, name: nameOf(mode, k) })).filter((_, k) => k !== long);
  if (!others.every((mode) => widthOf(mode) === 1 || matricesOf(mode).every(isHermitianOperand))) return undefined;
  for (const { a, name } of others) checkRoom(a, name, 4);
  const dense = others.map((mode) => ({
    name: mode.name,
    ...mapPencil(mode, (a) => copyTensor(densify(a, mode.name))),
  }));
  const forms = factorModes(dense, 'auto');
  return forms.every(({ t }) => !t) ? forms : undefined;
}

/** The fibres of the modes so far, with one more mode after them. */
function extend(fibres: readonly Fibre[], { values, noise }: Form): Fibre[] {
  const entry = (x: Tensor | undefined, i: number): Complex => (x ? { re: x.data[i], im: x.imag?.[i] ?? 0 } : ONE);
  const moved = (x: Complex, xError: number, y: Complex, yError = 0): number =>
    xError * modulus(y) + modulus(x) * (yError + EPSILON * modulus(y));
  return fibres.flatMap(({ alpha, beta, alphaError, betaError }) =>
    Array.from(values.a.data, (_, i) => {
      const [a, mass] = [entry(values.a, i), entry(values.mass, i)];
      return {
        alpha: times(alpha, mass),
        beta: plus(times(beta, mass), times(alpha, a)),
        alphaError: moved(alpha, alphaError, mass, noise.mass),
        betaError: moved(beta, betaError, mass, noise.mass) + moved(alpha, alphaError, a, noise.a),
      };
    }),
  );
}

function checkFibres(system: ShiftedSystem, fibres: readonly Fibre[], pencil: Pencil<Operand>, long: number): void {
  const { a, mass = 1 } = mapPencil(pencil, typicalSize);
  for (const fibre of fibres) {
    const { alpha, beta, alphaError, betaError } = fibre;
    const noise = (4 * EPSILON * modulus(alpha) + alphaError) * a + betaError * mass;
    if (!withScratch(() => isSingular(system, fibre, system.factor(alpha, beta), noise))) continue;
    const clash = scaled(over(beta, alpha), -1);
    const name = nameOf(pencil, long);
    const cause = Number.isFinite(clash.re)
      ? `the eigenvalue ${describeScalar(clash)} of ${name} and those of any other modes sum to zero`
      : 'so are the mass matrices of two modes, or both matrices of one';
    throw new KronsolveError('SINGULAR', `Σₖ X ×ₖ Aₖ = F is singular to working precision: ${cause}`);
  }
}

/**
 * The inverse of X ↦ Σₖ X ×ₖ Aₖ and its adjoint, if the longest mode is banded or sparse, the others are Hermitian or
 * diagonal, and no matrix needs scaling. Throws `SINGULAR` and `TOO_LARGE`.
 */
export function longModeInverse(modes: readonly Pencil<Operand>[]): Inverse | undefined {
  const shape = shapeOf({ modes });
  const long = shape.lastIndexOf(Math.max(...shape));
  const needsScaling = modes
    .flatMap(matricesOf)
    .map((a) => frobeniusNorm(a))
    .some((size) => size > 0 && !isModerate(size));
  const system = needsScaling ? undefined : structuredSystem(modes[long]);
  if (!system) return undefined;
  checkSize(countEntries(shape), () => `a dense solution (${describeShape(shape)})`);
  const forms = diagonalForms(modes, long);
  if (!forms) return undefined;
  const fibres = forms.reduce(extend, [{ alpha: ONE, beta: ZERO, alphaError: 0, betaError: 0 }]);
  checkFibres(system, fibres, modes[long], long);

  const changeBases = (side: 'q' | 'z', inward: boolean, y: Tensor): void => {
    for (const [j, { [side]: basis }] of forms.entries()) {
      if (!basis) continue;
      const k = j < long ? j : j + 1;
      withScratch(() => streamModeProduct(1, y, inward ? loadMatrix(basis).h : loadMatrix(basis), k, 0, y));
    }
  };
  const action =
    (adjoint: boolean): Action =>
    (x, y) => {
      y.data.set(x.data);
      if (x.imag) y.imag?.set(x.imag);
      changeBases(adjoint ? 'z' : 'q', true, y);
      solveFibres(y, y, long, (block, first) => {
        for (let j = 0; j < block.cols; j++) {
          const { alpha, beta } = fibres[first + j];
          withScratch(() => (system.factor(alpha, beta) as Factorization).solve(block.colRange(j, j + 1), adjoint));
        }
      });
      changeBases(adjoint ? 'q' : 'z', false, y);
    };
  return { forward: action(false), adjoint: action(true) };
}
