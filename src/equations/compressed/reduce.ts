// Projecting one mode on the space that the solution's fibres lie in. What is left no longer depends on the mode's size.
import { type Complex, scaled } from '../../core/complex';
import { KronsolveError } from '../../core/errors';
import { clone, combine, identity, moderate, product, scale, scaleByPowerOfTwo } from '../../kernel/blas';
import { allocate, type Block } from '../../kernel/block';
import { withScratch } from '../../kernel/scratch';
import { factorLu, solveLu } from '../../linalg/lu';
import { solveTriangular } from '../../linalg/triangular';
import { scaleMode } from '../../tensor/arithmetic';
import { multiplyMatrices } from '../../tensor/products';
import { copyTensor, type Tensor } from '../../tensor/tensor';
import { loadColumns, loadMatrix, storeMatrix } from '../../tensor/transfer';
import type { ShiftPair } from '../adi/zolotarev';
import { arnoldiBasis, fadiBasis, type Resolvent } from './basis';
import type { Frame, FramedMode } from './frame';
import { choleskyFactor, diagonalize, type Triangle, triangularize } from './triangle';
import type { WholeForm } from './whole-form';

/** One mode of the small equation. */
export interface ReducedMode {
  readonly triangle: Triangle;
  /** Orthonormal columns, real if the mode's data are. */
  readonly basis: Tensor;
  /** 2^exponent times this takes F from its own basis to the triangle's. */
  readonly into: Tensor;
  readonly exponent: number;
  /** Takes the small solution from the triangle's basis to `basis`. */
  readonly back: Tensor;
}

function resolventOf({ turn, exponent }: Frame, { coefficient, offset }: FramedMode): Resolvent {
  const alpha = scaled(turn, 2 ** exponent);
  const solve = (q: Complex, b: Block): void => {
    const beta = { re: -offset - q.re, im: -q.im };
    const factors = coefficient.factor(alpha.im === 0 ? alpha.re : alpha, beta.im === 0 ? beta.re : beta);
    if (!factors) {
      const cause = `an eigenvalue of ${coefficient.name} lies outside its enclosure`;
      throw new KronsolveError('OPTION', `the spectra overlap: ${cause}; check the option spectra`);
    }
    factors.solve(b);
  };
  return { isComplex: coefficient.isComplex || turn.im !== 0, solve, multiplyMass: coefficient.multiplyMass };
}

/** 2^exponent·turn·H − offset·G. */
function framed(h: Block, g: Block, turn: Complex, exponent: number, offset: number): Block {
  const result = clone(h, h.isComplex || g.isComplex || turn.im !== 0);
  scaleByPowerOfTwo(exponent, result);
  scale(turn, result);
  combine(-offset, g, 1, result);
  return result;
}

/** A mode that keeps its size. */
export function reduceWhole({ turn, exponent }: Frame, offset: number, whole: WholeForm, fibres: Tensor): ReducedMode {
  return withScratch(() => {
    const unit = identity(whole.t.shape[0]);
    const t = framed(loadMatrix(whole.t), unit, turn, exponent, offset);
    return {
      triangle: { values: storeMatrix(t.diagonal, [t.rows]), t: storeMatrix(t) },
      basis: storeMatrix(unit),
      into: multiplyMatrices(whole.inverse, fibres),
      exponent: 0,
      back: whole.vectors,
    };
  });
}

/** The form of the pencil (H, G), and G⁻¹ applied to `load` in the form's basis. All three are destroyed. */
function formOf(h: Block, g: Block | undefined, load: Block, isDefinite: boolean): [Triangle, Block, Block] {
  if (isDefinite) {
    const c = g && choleskyFactor(g);
    const { triangle, vectors } = diagonalize(h, c);
    if (c) solveTriangular(c.h, 'upper', vectors);
    return [triangle, product(vectors.h, load), vectors];
  }
  if (g) {
    const pivots = factorLu(g);
    for (const side of [h, load]) solveLu(g, pivots, side);
  }
  const { triangle, vectors } = triangularize(h);
  return [triangle, product(vectors.h, load), vectors];
}

/** Projects a mode on the fADI blocks that start from F's weighted fibres. */
export function reduceMode(
  frame: Frame,
  mode: FramedMode,
  fibres: Tensor,
  weights: Float64Array,
  shifts: readonly ShiftPair[],
  cut: number,
): ReducedMode {
  const { coefficient, offset } = mode;
  return withScratch(() => {
    const start = loadColumns(scaleMode(copyTensor(fibres), weights, 1));
    const resolvent = resolventOf(frame, mode);
    const basis = frame.isDefinite
      ? fadiBasis(resolvent, start, shifts, cut)
      : arnoldiBasis(resolvent, start, shifts, !coefficient.isComplex && !fibres.imag);
    const image = allocate(basis.rows, basis.cols, basis.isComplex);
    const projected = (multiply: (x: Block, y: Block) => void): Block => {
      multiply(basis, image);
      return product(basis.h, image);
    };
    const g = coefficient.hasMass ? projected(coefficient.multiplyMass) : undefined;
    const exponent = g ? moderate(g) : 0;
    const h = framed(
      projected(coefficient.multiply),
      g ?? identity(basis.cols),
      frame.turn,
      frame.exponent + exponent,
      offset,
    );
    const [triangle, into, back] = formOf(h, g, product(basis.h, loadMatrix(fibres)), frame.isDefinite);
    return { triangle, basis: storeMatrix(basis), into: storeMatrix(into), exponent, back: storeMatrix(back) };
  });
}
