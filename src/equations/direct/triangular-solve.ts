// Solving in the Schur bases: in real arithmetic where the 2×2 blocks allow, and otherwise in complex.
import { copy, zeros } from '../../kernel/blas';
import type { Block } from '../../kernel/block';
import { inverseRotation, rotateRows } from '../../kernel/rotation';
import { withScratch } from '../../kernel/scratch';
import { splitPencilPairs } from '../../linalg/qz/blocks';
import { type PlacedRotation, splitPairs } from '../../linalg/schur/blocks';
import { fibresPerProduct, streamPanels } from '../../tensor/fibres';
import { copyTensor, planesOf, Tensor } from '../../tensor/tensor';
import { loadColumns, loadMatrix } from '../../tensor/transfer';
import { type Equation, factorsOf, mapPencil, type Pencil } from '../equation';
import type { Form } from './form';
import { substituteTensor, type TriangularTerm } from './tensor-substitution';

/** The form's T as blocks, also where it is diagonal. */
export function loadTriangles({ t, values }: Form, complex: boolean): Pencil<Block> {
  if (t) return mapPencil(t, (matrix) => loadColumns(matrix, complex));
  return mapPencil(values, (vector) => {
    const matrix = zeros(vector.shape[0], vector.shape[0], complex);
    copy(loadMatrix(vector), matrix.diagonal);
    return matrix;
  });
}

/** Makes complex blocks triangular, T ← G·T·Hᴴ, and returns the rotations of G and H. */
export function splitBlocks({ a, mass }: Pencil<Block>): { left: PlacedRotation[]; right: PlacedRotation[] } {
  if (mass) return splitPencilPairs(a, mass);
  const rotations = splitPairs(a);
  return { left: rotations, right: rotations };
}

function termsOf({ terms }: Pick<Equation, 'terms'>, triangles: readonly Pencil<Block>[]): TriangularTerm[] {
  return terms.map((term) => ({ weight: { re: term.weight, im: 0 }, factors: factorsOf(term, triangles) }));
}

function rotateMode(x: Tensor, k: number, rotations: readonly PlacedRotation[], undo: boolean): void {
  if (rotations.length === 0) return;
  streamPanels(x.shape, k, fibresPerProduct(x.shape[k]), 0, (largest) => {
    const fibres = largest.allocate(x.shape[k], true);
    return {
      load: (panel) => panel.load(x, fibres),
      work({ count }) {
        for (const { at, rotation } of rotations)
          rotateRows(fibres, at, at + 1, undo ? inverseRotation(rotation) : rotation, 0, count);
      },
      store: (panel) => panel.store(fibres, x),
    };
  });
}

/** Splitting the 2×2 blocks by rotations here, at O(1) per entry, keeps the far dearer changes of basis real. */
function solveInComplex(equation: Pick<Equation, 'terms'>, forms: readonly Form[], x: Tensor): void {
  const triangles = forms.map((form) => loadTriangles(form, true));
  const rotations = triangles.map(splitBlocks);
  const work = x.imag ? x : copyTensor(x, true);
  for (let k = 0; k < forms.length; k++) rotateMode(work, k, rotations[k].left, false);
  substituteTensor(termsOf(equation, triangles), work);
  for (let k = 0; k < forms.length; k++) rotateMode(work, k, rotations[k].right, true);
  if (work !== x) x.data.set(work.data);
}

/** Solves the equation whose matrices are the forms' triangles, in place. */
export function solveTriangularEquation(equation: Pick<Equation, 'terms'>, forms: readonly Form[], x: Tensor): void {
  const isReal = ({ t, values }: Form, k: number): boolean =>
    [t, t && k >= forms.length - 2 ? t : values].every((pencil) => !pencil?.a.imag && !pencil?.mass?.imag);
  withScratch(() => {
    if (!forms.every(isReal)) {
      solveInComplex(equation, forms, x);
      return;
    }
    const terms = termsOf(
      equation,
      forms.map((form) => loadTriangles(form, false)),
    );
    for (const plane of planesOf(x)) substituteTensor(terms, new Tensor(x.shape, plane));
  });
}
