// The lifts and weak terms of `galerkin/boundary.ts`, on tensor trains.
import { EPSILON } from '../../core/floats';
import { appliedCore } from '../../equations/compressed/measures';
import { scaleParts, selectIndex } from '../../lowrank/algebra';
import { addCores, type Cores } from '../../lowrank/cores';
import { type LowRank, partsOf } from '../../lowrank/format';
import { zeroArrays } from '../../lowrank/parts';
import { roundCores } from '../../lowrank/round';
import { PointBasis } from '../../spectral/basis';
import { endRatio, type GalerkinAxis } from '../../spectral/galerkin-axis';
import { addScaled } from '../../tensor/arithmetic';
import { addModeProduct, multiplyMode } from '../../tensor/mode-product';
import { copyTensor, type Tensor } from '../../tensor/tensor';
import { transpose } from '../../tensor/unfold';
import { describeJump, type Extent, type Wall } from '../box';
import { basesOf } from '../galerkin/axes';
import { hatColumn, lengthOf, liftedSides, valuesAtEnd } from '../galerkin/boundary';
import { sampledRow } from '../low-rank/faces';
import { train } from '../low-rank/right-side';
import { gridOf, sizesOf } from '../series/expansion';
import { NOTICEABLE, type SideData } from '../series/sides';
import { type Compressed, constantSeries, expandCompressed } from './data';

export type TrainSide = SideData<LowRank> & Compressed;

/** The data of all sides that are not periodic, each within about `tol`. Throws as `expandCompressed` does. */
export function compressSides(box: readonly Extent[], axes: readonly GalerkinAxis[], tol: number): TrainSide[] {
  return box.flatMap(({ interval, ends, data }, mode) =>
    ends === 'periodic'
      ? []
      : ends.map((end, side): TrainSide => {
          const bases = basesOf(axes).map((basis, k) => (k === mode ? new PointBasis(interval[side]) : basis));
          const datum = data[side];
          const compressed = expandCompressed(datum.formula, datum.name, bases, tol);
          return { mode, side, end, ratio: endRatio(end, interval), datum, ...compressed };
        }),
  );
}

/** A remark for each edge where the data of two Dirichlet sides disagree, judged from a sample of its nodes. */
export function jumpWarnings(
  box: readonly Extent[],
  axes: readonly GalerkinAxis[],
  sides: readonly TrainSide[],
): string[] {
  const mesh = { box, grid: gridOf(basesOf(axes)), shape: sizesOf(basesOf(axes)) };
  const walls = sides.filter(({ ratio }) => ratio === Infinity);
  const isOneFormula = (one: TrainSide, other: TrainSide): boolean =>
    one.datum.formula === other.datum.formula && one.end.value === other.end.value;
  const largest = Math.max(...walls.map(({ expansion, end }) => expansion.coefficients.norm() / Math.abs(end.value)));
  return walls.flatMap((later) =>
    walls.flatMap((first) => {
      if (first.mode >= later.mode || isOneFormula(first, later)) return [];
      const [one, other] = [first, later].map(({ mode, side }): Wall => [mode, side]);
      const theirs = sampledRow(mesh, other, one, 0);
      const jump = sampledRow(mesh, one, other, 0).reduce(
        (most, own, i) => Math.max(most, Math.abs(own - theirs[i])),
        0,
      );
      return jump > NOTICEABLE * largest ? `${describeJump(jump, one, other)}, so u converges slowly` : [];
    }),
  );
}

const alongMode = (cores: Cores, matrix: Tensor, mode: number): Tensor[] =>
  cores.map((core, k) => (k === mode ? multiplyMode(core, matrix, 1) : core));

/** g − value·u on a side. An absent u is zero. */
function sideExcess(
  u: Cores | undefined,
  { mode, side, end, expansion }: TrainSide,
  axes: readonly GalerkinAxis[],
): Cores {
  const g = partsOf(expansion.coefficients).arrays;
  if (!u || end.value === 0) return g;
  return roundCores(addCores(g, alongMode(u, valuesAtEnd(axes[mode], side), mode), -end.value), 0);
}

/** The core with the value 0 at the node of one end, and the same values at the other nodes. */
function clearedAtEnd(core: Tensor, axis: GalerkinAxis, side: number): Tensor {
  const cardinal = selectIndex(axis.basis.analysis(), 1, side * (axis.basis.size - 1));
  const cleared = copyTensor(core);
  addModeProduct(-1, multiplyMode(core, valuesAtEnd(axis, side), 1), cardinal, 1, cleared);
  return cleared;
}

/** The value that all these sides ask of u, if there is one. */
function commonConstant(sides: readonly TrainSide[]): number | undefined {
  const values = sides.map(({ datum: { formula }, end }) => (typeof formula === 'number' ? formula / end.value : NaN));
  return values.every((value) => value === values[0]) ? (values[0] ?? 0) : undefined;
}

/**
 * A train that has the Dirichlet data on their sides, within about `tol`; undefined if zero does. Where the data of two
 * sides clash, the nodes of their edge keep those of the first.
 */
export function lift(sides: readonly TrainSide[], axes: readonly GalerkinAxis[], tol: number): Cores | undefined {
  const sizes = sizesOf(basesOf(axes));
  const turns = liftedSides(sides);
  const constant = commonConstant(turns);
  if (constant !== undefined) return constant === 0 ? undefined : constantSeries(constant, sizes);
  const slack = tol / turns.length;
  let lifted: Cores = zeroArrays('tt', sizes, false);
  for (const [turn, side] of turns.entries()) {
    const excess = [...sideExcess(lifted, side, axes)];
    for (const { mode, side: end, ratio } of turns.slice(0, turn)) {
      if (ratio === Infinity && mode !== side.mode) excess[mode] = clearedAtEnd(excess[mode], axes[mode], end);
    }
    const blended = alongMode(excess, hatColumn(axes[side.mode], side.side), side.mode);
    lifted = roundCores(addCores(lifted, blended, 1 / side.end.value), slack > 16 * EPSILON * sizes.length ? slack : 0);
  }
  return lifted;
}

/** −Δu + shift·u in weak form, without the terms of the sides. Its ranks are twice those of u. */
function stiffnessTerm(u: Cores, axes: readonly GalerkinAxis[], shift: number): Cores {
  return u.map((core, k) => {
    const applied = multiplyMode(core, axes[k].stiffness(), 1);
    if (k === 0) addScaled(shift, core, applied);
    return appliedCore(core, applied, k === 0, k === u.length - 1);
  });
}

/**
 * Δu − shift·u in weak form, with ∂u/∂n on Neumann and Robin sides taken from their conditions. An absent u is zero, and
 * so is an absent result.
 */
export function weakTerms(
  u: Cores | undefined,
  axes: readonly GalerkinAxis[],
  sides: readonly TrainSide[],
  shift: number,
): Cores | undefined {
  let sum: Cores | undefined;
  for (const side of sides) {
    const { mode, end, ratio, datum } = side;
    if (ratio === Infinity || (datum.formula === 0 && (!u || end.value === 0))) continue;
    const tested = alongMode(sideExcess(u, side, axes), transpose(valuesAtEnd(axes[mode], side.side)), mode);
    const term = scaleParts(train(tested), 1 / end.slope / lengthOf(axes[mode]));
    sum = sum ? roundCores(addCores(sum, term), 0) : term;
  }
  if (!u) return sum;
  const inside = stiffnessTerm(u, axes, shift);
  return sum ? addCores(sum, inside, -1) : scaleParts(train(inside), -1);
}
