// Linear operators on tensors: the form that users see, and the one that iterations run on.
import { describeShape, describeValue } from '../core/describe';
import { KronsolveError } from '../core/errors';
import { rejectOption } from '../core/options';
import { addScaled } from './arithmetic';
import { hasMethods } from './dense-input';
import { checkOverflow } from './entries';
import { readDense, type TensorInput } from './input';
import { readShape, sameShape } from './shape';
import { copyTensor, planesOf, Tensor, zeroTensor } from './tensor';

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

/** Ends a run in real arithmetic when a user's operator turns out to be complex. */
class ComplexResult extends Error {}

/** Runs `work` in complex arithmetic if `complex`, or else in real arithmetic and again if an operator proves complex. */
export function inField<T>(complex: boolean, work: (complex: boolean) => T): T {
  try {
    return work(complex);
  } catch (error) {
    if (error instanceof ComplexResult) return work(true);
    throw error;
  }
}

const hasImaginaryPart = (x: Tensor): boolean => x.imag?.some((entry) => entry !== 0) ?? false;

/** The action of a user's method. It gets a copy, which it may keep, change or return. */
function checkedAction(method: (x: Tensor) => unknown, name: string): Action {
  let ignoresImag = false;
  return (x, y) => {
    const image = (data: Float64Array, imag?: Float64Array): Tensor =>
      readOfShape(method(copyTensor(new Tensor(x.shape, data, imag))), `the result of ${name}`, y.shape);
    const result = image(x.data, ignoresImag ? undefined : x.imag);
    if (!y.imag && hasImaginaryPart(result)) throw new ComplexResult();
    for (const plane of planesOf(y)) plane.fill(0);
    addScaled(1, result, y);
    if (!x.imag || !y.imag || (result.imag && !ignoresImag)) return;
    ignoresImag = true;
    // y += i·L(Im x)
    const { data, imag } = image(x.imag);
    addScaled(1, new Tensor(y.shape, data), new Tensor(y.shape, y.imag));
    if (imag) addScaled(-1, new Tensor(y.shape, imag), y);
  };
}

/** Reads an operator called `name`. A user's results are checked at each call, for `SHAPE` and `NOT_FINITE`. */
export function readOperator(input: unknown, name: string): LinearMap {
  const known = builtIn.get(input as object);
  if (known) return known;
  if (typeof input !== 'object' || !hasMethods(input, 'apply')) {
    const expected = `{ shape, apply(X) }, but is ${describeValue(input)}; for a matrix A, write sylvesterOperator([A])`;
    throw new KronsolveError('SHAPE', `${name} must be ${expected}`);
  }
  const operator = input as Operator;
  const { applyAdjoint } = operator;
  if (applyAdjoint !== undefined && typeof applyAdjoint !== 'function') {
    rejectOption(`${name}.applyAdjoint`, 'a function', applyAdjoint);
  }
  const shape = readShape(operator.shape, `${name}.shape`);
  return {
    shape,
    rangeShape: operator.rangeShape === undefined ? shape : readShape(operator.rangeShape, `${name}.rangeShape`),
    isComplex: false,
    forward: checkedAction((x) => operator.apply(x), `${name}.apply`),
    adjoint: applyAdjoint && checkedAction((y) => applyAdjoint.call(operator, y), `${name}.applyAdjoint`),
  };
}

/** The adjoint of the map called `name`. Throws `OPTION` if it has none; `user` is who needs it. */
export function requireAdjoint(map: LinearMap, name: string, user: string, advice: string = ''): Action {
  if (map.adjoint) return map.adjoint;
  throw new KronsolveError('OPTION', `${user} needs ${name}.applyAdjoint, which is missing${advice && `; ${advice}`}`);
}
