// Linear operators on tensors: the form that users see, and the one that iterations run on.
import { describeShape, describeValue } from '../core/describe';
import { KronsolveError } from '../core/errors';
import { rejectOption } from '../core/options';
import { hasMethods } from './dense-input';
import { checkOverflow } from './entries';
import { readDense, type TensorInput } from './input';
import type { OperandTerm } from './operators/factor';
import { userAction } from './operators/user-action';
import { readShape, sameShape } from './shape';
import { copyTensor, type Tensor, zeroTensor } from './tensor';

export { inField } from './operators/user-action';

/** A linear map L on tensors. Any object with these fields is one. */
export interface Operator {
  /** Of X. */
  readonly shape: readonly number[];
  /** Of L(X), where that differs from `shape`. */
  readonly rangeShape?: readonly number[];
  /** L(X). A real operator may ignore `X.imag`: it is then applied to the two parts in turn. */
  apply(X: Tensor): TensorInput;
  /** Lᴴ(Y), for which ⟨Y, L(X)⟩ = ⟨Lᴴ(Y), X⟩. */
  applyAdjoint?(Y: Tensor): TensorInput;
}

/** An operator of this library. It holds copies of its coefficients. Both methods throw `SHAPE` and `NOT_FINITE`. */
export interface BuiltInOperator extends Operator {
  readonly rangeShape: readonly number[];
  apply(X: TensorInput): Tensor;
  applyAdjoint(Y: TensorInput): Tensor;
}

/** y ← L(x), for distinct tensors of the right shapes that are both real or both complex. What y held is ignored. */
export type Action = (x: Tensor, y: Tensor) => void;

/** An operator as iterations use it. Run them within `inField`. */
export interface LinearMap {
  readonly shape: readonly number[];
  readonly rangeShape: readonly number[];
  /** If so, the actions need complex tensors. A user's operator counts as real until it returns complex data. */
  readonly isComplex: boolean;
  readonly forward: Action;
  readonly adjoint: Action | undefined;
  /** The Kronecker products whose sum it is, with one factor for each mode of `shape`, where they are known. */
  readonly terms?: readonly OperandTerm[] | undefined;
}

/** A map that has its adjoint. */
export interface FullMap extends LinearMap {
  readonly adjoint: Action;
}

const builtIn = new WeakMap<object, LinearMap>();

/** Reads a tensor that must have this shape. It may share the user's memory. */
export function readOfShape(input: unknown, name: string, shape: readonly number[]): Tensor {
  const x = readDense(input, name);
  if (sameShape(x.shape, shape)) return x;
  throw new KronsolveError('SHAPE', `${name} must be ${describeShape(shape)}, but is ${describeShape(x.shape)}`);
}

/** The public face of a map. */
export function toOperator(map: FullMap): BuiltInOperator {
  const [shape, rangeShape] = [map.shape, map.rangeShape].map((sizes) => Object.freeze([...sizes]));
  const applied = (action: Action, x: Tensor, to: readonly number[]): Tensor => {
    const y = zeroTensor(to, map.isComplex || x.imag !== undefined);
    action(y.imag && !x.imag ? copyTensor(x, true) : x, y);
    return checkOverflow(y);
  };
  // Frozen, since the solvers bypass these methods and would not see a replacement.
  const operator = Object.freeze({
    shape,
    rangeShape,
    apply: (X: TensorInput): Tensor => applied(map.forward, readOfShape(X, 'X', shape), rangeShape),
    applyAdjoint: (Y: TensorInput): Tensor => applied(map.adjoint, readOfShape(Y, 'Y', rangeShape), shape),
  });
  builtIn.set(operator, map);
  return operator;
}

/** Reads an operator called `name`. A user's results are checked at each call, for `SHAPE` and `NOT_FINITE`. */
export function readOperator(input: unknown, name: string): LinearMap {
  const known = builtIn.get(input as object);
  if (known) return known;
  const isApproximate = name === 'preconditioner';
  if (typeof input !== 'object' || !hasMethods(input, 'apply')) {
    const advice = isApproximate
      ? 'to apply the inverse of a matrix A, write sylvesterPreconditioner([A])'
      : 'for a matrix A, write sylvesterOperator([A])';
    const expected = `{ shape, apply(X) }, but is ${describeValue(input)}; ${advice}`;
    throw new KronsolveError('SHAPE', `${name} must be ${expected}`);
  }
  const operator = input as Operator;
  const { applyAdjoint } = operator;
  if (applyAdjoint !== undefined && typeof applyAdjoint !== 'function') {
    rejectOption(`${name}.applyAdjoint`, 'a function', applyAdjoint);
  }
  const shape = readShape(operator.shape, `${name}.shape`);
  const rangeShape = operator.rangeShape === undefined ? shape : readShape(operator.rangeShape, `${name}.rangeShape`);
  const actionOf = (method: Operator['apply'], label: string, to: readonly number[]): Action =>
    userAction((x) => readOfShape(method.call(operator, x), `the result of ${label}`, to), label, isApproximate);
  return {
    shape,
    rangeShape,
    isComplex: false,
    forward: actionOf(operator.apply, `${name}.apply`, rangeShape),
    adjoint: applyAdjoint && actionOf(applyAdjoint, `${name}.applyAdjoint`, shape),
  };
}

/** The adjoint of the map called `name`. Throws `OPTION` if it has none; `user` is who needs it. */
export function requireAdjoint(map: LinearMap, name: string, user: string, advice: string = ''): Action {
  if (map.adjoint) return map.adjoint;
  throw new KronsolveError('OPTION', `${user} needs ${name}.applyAdjoint, which is missing${advice && `; ${advice}`}`);
}
