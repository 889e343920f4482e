// The ULV factorization of Chandrasekaran, Gu and Pals, "A fast ULV decomposition solver for hierarchically semiseparable
// representations". A node's rows outside the range of U involve its own unknowns alone. A rotation of those makes the rows
// triangular, which settles as many unknowns; the rest go to the parent. Only orthogonal matrices mix rows or unknowns.
import { clone, combine, copy, gemm, identity, product } from '../../kernel/blas';
import { allocate, type Block } from '../../kernel/block';
import { withScratch } from '../../kernel/scratch';
import type { Tensor } from '../../tensor/tensor';
import { loadMatrix, storeMatrix } from '../../tensor/transfer';
import { reflectorProduct } from '../householder';
import { factorQr } from '../qr';
import { solveTriangular } from '../triangular';
import type { HssNode } from './compress';

/** The factors of one node. Its rotated unknowns are the settled ones followed by `form.rank` open ones. */
export interface UlvNode {
  readonly form: HssNode;
  readonly children: readonly UlvNode[];
  /** From the rotated unknowns to the node's own. */
  readonly rotation: Tensor;
  /** What the settled unknowns add to the rotated rows: first to the open ones, and below that a lower triangle. */
  readonly settledInRows: Tensor;
  /** What they add to Vᵀ·x. */
  readonly settledInBasis: Tensor;
}

/** A node's factors, and what its open unknowns add to its open rows and to Vᵀ·x. */
interface Eliminated {
  readonly node: UlvNode;
  readonly openInRows: Tensor;
  readonly openInBasis: Tensor;
}

/** A node's diagonal block and Vᵀ, as they act on its children's open unknowns. */
function merge(form: HssNode, children: readonly Eliminated[]): [rows: Block, basis: Block] {
  const [diagonal, columnBasis] = [loadMatrix(form.diagonal), loadMatrix(form.columnBasis).t];
  if (children.length === 0) return [diagonal, columnBasis];
  const [rows, basis] = [allocate(diagonal.rows, diagonal.rows), allocate(columnBasis.rows, diagonal.rows)];
  let [unknown, column] = [0, 0];
  for (const { openInRows, openInBasis } of children) {
    const inner = loadMatrix(openInBasis);
    const [nextUnknown, nextColumn] = [unknown + inner.cols, column + inner.rows];
    gemm(1, diagonal.colRange(column, nextColumn), inner, 0, rows.colRange(unknown, nextUnknown));
    gemm(1, columnBasis.colRange(column, nextColumn), inner, 0, basis.colRange(unknown, nextUnknown));
    combine(1, loadMatrix(openInRows), 1, rows.square(unknown, nextUnknown));
    [unknown, column] = [nextUnknown, nextColumn];
  }
  return [rows, basis];
}

function eliminate(form: HssNode): Eliminated {
  const children = form.children.map(eliminate);
  return withScratch(() => {
    const [merged, basis] = merge(form, children);
    const rows = product(loadMatrix(form.rotation).t, merged);
    const settled = rows.rows - form.rank;
    const rotation =
      settled > 0 ? reflectorProduct(factorQr(clone(rows.rowRange(form.rank).t)), rows.rows) : identity(rows.rows);
    const [inRows, inBasis] = [product(rows, rotation), product(basis, rotation)];
    return {
      node: {
        form,
        children: children.map(({ node }) => node),
        rotation: storeMatrix(rotation),
        settledInRows: storeMatrix(inRows.colRange(0, settled)),
        settledInBasis: storeMatrix(inBasis.colRange(0, settled)),
      },
      openInRows: storeMatrix(inRows.sub(0, form.rank, settled, rows.rows)),
      openInBasis: storeMatrix(inBasis.colRange(settled)),
    };
  });
}

/** Factors an HSS form of rank r in O(r²·n). */
export const factorUlv = (root: HssNode): UlvNode => eliminate(root).node;

/** A node's state between the sweep up the tree and the sweep down. */
interface Swept {
  readonly node: UlvNode;
  readonly children: readonly Swept[];
  /** The rotated unknowns. The parent fills in the open ones. */
  readonly unknowns: Block;
  /** The right side of the open rows, and the part of Vᵀ·x that is settled. */
  readonly openSide: Block;
  readonly known: Block;
  /** A leaf's rows of the right side, and then of the solution. */
  readonly own: Block;
}

function stack(blocks: readonly Block[], cols: number): Block {
  const stacked = allocate(
    blocks.reduce((rows, block) => rows + block.rows, 0),
    cols,
  );
  let top = 0;
  for (const block of blocks) {
    copy(block, stacked.rowRange(top, top + block.rows));
    top += block.rows;
  }
  return stacked;
}

function sweepUp(node: UlvNode, takeRows: (count: number) => Block, cols: number): Swept {
  const { form } = node;
  const children = node.children.map((child) => sweepUp(child, takeRows, cols));
  const size = form.diagonal.shape[0];
  const openSides = children.map(({ openSide }) => openSide);
  const own = children.length === 0 ? takeRows(size) : stack(openSides, cols);
  const [unknowns, side, known] = [size, size, form.columnBasis.shape[1]].map((rows) => allocate(rows, cols));
  const [openSide, settled] = [side.rowRange(0, form.rank), unknowns.rowRange(0, size - form.rank)];
  withScratch(() => {
    const parts = children.map((child) => child.known);
    const below = stack(parts, cols);
    if (children.length > 0) gemm(-1, loadMatrix(form.diagonal), below, 1, own);
    gemm(1, loadMatrix(form.rotation).t, own, 0, side);
    const inRows = loadMatrix(node.settledInRows);
    copy(side.rowRange(form.rank), settled);
    solveTriangular(inRows.rowRange(form.rank), 'lower', settled);
    gemm(-1, inRows.rowRange(0, form.rank), settled, 1, openSide);
    gemm(1, loadMatrix(node.settledInBasis), settled, 0, known);
    if (children.length > 0) gemm(1, loadMatrix(form.columnBasis).t, below, 1, known);
  });
  return { node, children, unknowns, openSide, known, own };
}

function sweepDown({ node, children, unknowns, own }: Swept): void {
  withScratch(() => gemm(1, loadMatrix(node.rotation), unknowns, 0, own));
  let top = 0;
  for (const child of children) {
    const { rank } = child.node.form;
    copy(own.rowRange(top, top + rank), child.unknowns.rowRange(child.unknowns.rows - rank));
    top += rank;
    sweepDown(child);
  }
}

/** A⁻¹·B for an n×k matrix B, in O(r·n·k). A singular A gives huge entries, or ones that are not finite. */
export function solveUlv(root: UlvNode, b: Tensor): Tensor {
  return withScratch(() => {
    const x = loadMatrix(b);
    let taken = 0;
    const takeRows = (count: number): Block => {
      taken += count;
      return x.rowRange(taken - count, taken);
    };
    sweepDown(sweepUp(root, takeRows, x.cols));
    return storeMatrix(x);
  });
}
