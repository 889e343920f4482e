// (−Δ)^s u = f at one resolution: u is the harmonic lifting plus f with each mode divided by λˢ.
import { addScaled } from '../../tensor/arithmetic';
import { checkOverflow } from '../../tensor/entries';
import { frobeniusNorm, restoreScale } from '../../tensor/norms';
import { copyTensor, type Tensor } from '../../tensor/tensor';
import { checkBalance } from '../galerkin/balance';
import type { Source } from '../sampling';
import { type Influence, type Level, roundingError } from '../series/accuracy';
import type { Coefficients, Expansion } from '../series/expansion';
import type { Eigenspace, InversePower, Range } from './eigenspace';

/** The power s, and how a method applies it. */
export interface Power {
  readonly s: number;
  /** The stand-in for λ⁻ˢ on a range; undefined for λ⁻ˢ itself. */
  approximate(range: Range): InversePower | undefined;
}

/** A fractional problem solved at one resolution. */
export interface FractionalLevel<Stored extends Coefficients = Tensor> extends Level {
  readonly fields: readonly Expansion<Stored>[];
  readonly warnings: readonly string[];
  /** The part of `noise` that comes of not using λ⁻ˢ itself. */
  readonly methodError: number;
  /** On a floating domain, the mean of the load and the inputs that add to it. */
  readonly balance?: { readonly mean: number; readonly inputs: readonly Influence[] } | undefined;
  residual(): number;
}

/** Each modal coefficient times a function of its eigenvalue, in a new tensor. The constant mode is dropped. */
export function filtered({ eigenvalues }: Eigenspace, modal: Tensor, symbol: (lambda: number) => number): Tensor {
  const result = copyTensor(modal);
  const { data } = result;
  for (let i = 0; i < data.length; i++) data[i] *= eigenvalues[i] === 0 ? 0 : symbol(eigenvalues[i]);
  return result;
}

/** ‖x − y‖ / size. It overwrites x. */
export function relativeGap(x: Tensor, y: Tensor, size: number): number {
  addScaled(-1, y, x);
  const gap = frobeniusNorm(x);
  return gap === 0 ? 0 : gap / size;
}

/** The lifting plus a function that is given by its modes. Throws `NOT_FINITE` unless doubles hold it. */
export function lifted(space: Eigenspace, modal: Tensor): Tensor {
  const u = space.fromModes(checkOverflow(modal, 'the solution'));
  if (space.lifting.coefficients) addScaled(1, space.lifting.coefficients, u);
  return frobeniusNorm(u) === 0 ? u : restoreScale(u, 0);
}

/** Throws `SINGULAR` for data that clearly do not balance on a floating domain, and `NOT_FINITE`. */
export function solvePower(space: Eigenspace, { s, approximate }: Power, source: Source): FractionalLevel {
  const { bases, lifting, range } = space;
  const f = space.expand(source, 'f');
  const mean = f.expansion.coefficients.data[0] + lifting.flux;
  const balance = space.isFloating ? { mean, inputs: [{ ...f, gain: 1 }, ...lifting.fluxInputs] } : undefined;
  if (balance) checkBalance(mean, balance.inputs, false);

  const load = space.toModes(f.expansion.coefficients);
  if (balance) load.data[0] = 0;
  const exact = filtered(space, load, (lambda) => lambda ** -s);
  const standIn = approximate(range);
  const modal = standIn ? filtered(space, load, standIn) : exact;
  const loadNorm = frobeniusNorm(load);
  // A load that is not zero must not underflow to a u that is.
  if (loadNorm > 0 && !lifting.coefficients) restoreScale(modal, 0);
  const u = lifted(space, modal);

  const size = frobeniusNorm(u);
  const inputs = [{ ...f, gain: range[0] ** -s }, ...lifting.inputs];
  const methodError = standIn ? relativeGap(exact, modal, size) : 0;
  const residual = (): number => {
    const own = copyTensor(u);
    if (lifting.coefficients) addScaled(-1, lifting.coefficients, own);
    const image = filtered(space, space.toModes(own), (lambda) => lambda ** s);
    const ofBoundary = lifting.coefficients ? range[0] ** s * frobeniusNorm(lifting.coefficients) : 0;
    return relativeGap(image, load, Math.hypot(loadNorm, ofBoundary));
  };
  const noise = (size === 0 ? 0 : roundingError(inputs, size)) + methodError;
  return {
    fields: [{ bases, coefficients: u }],
    inputs,
    noise,
    methodError,
    balance,
    warnings: lifting.warnings,
    residual,
  };
}
