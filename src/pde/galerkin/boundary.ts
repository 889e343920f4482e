// How boundary data enter the weak form. Dirichlet data are lifted into the box, and the others give terms on their sides.
import type { GalerkinAxis } from '../../spectral/galerkin-axis';
import { PiecewiseBasis } from '../../spectral/piecewise';
import { addModeProduct, multiplyMode, multiplyModes } from '../../tensor/mode-product';
import { copyTensor, type Tensor, zeroTensor } from '../../tensor/tensor';
import { transpose } from '../../tensor/unfold';
import type { Influence } from '../series/accuracy';
import type { Coefficients } from '../series/expansion';
import type { SideData } from '../series/sides';

export const lengthOf = ({ interval: [a, b] }: Carrier): number => b - a;

type Carrier = Pick<GalerkinAxis, 'basis' | 'interval'>;

/** The row of an axis's basis functions at one of its ends. */
export const valuesAtEnd = (axis: Carrier, side: number): Tensor =>
  axis.basis.evaluation(Float64Array.of(axis.interval[side]));

/** g − value·u on a side: slope·∂u/∂n if u meets the condition. */
export function sideExcess(u: Tensor, { mode, side, end, expansion }: SideData, axes: readonly Carrier[]): Tensor {
  const excess = copyTensor(expansion.coefficients);
  if (end.value !== 0) addModeProduct(-end.value, u, valuesAtEnd(axes[mode], side), mode, excess);
  return excess;
}

/** The column of the straight line that is 1 at one end and 0 at the other; on a half line, of an exponential. */
export function hatColumn({ basis }: Carrier, side: number): Tensor {
  const column = zeroTensor([basis.size, 1]);
  if (basis instanceof PiecewiseBasis) {
    const [own, other] = [basis.interval[side], basis.interval[1 - side]];
    column.data.set(basis.nodes().map((x) => (x - other) / (own - other)));
    return multiplyMode(column, basis.analysis(), 0);
  }
  column.data.set(basis.open ? [1] : [1 / 2, (side === 0 ? -1 : 1) / Math.sqrt(12)]);
  return column;
}

/** The sides whose data are lifted, in the order of their turns: stiff Robin sides, and then Dirichlet sides. */
export function liftedSides<Side extends { readonly ratio: number }>(sides: readonly Side[]): Side[] {
  const stiff = sides.filter(({ ratio }) => Math.abs(ratio) > 1 && ratio < Infinity);
  return [...stiff, ...sides.filter(({ ratio }) => ratio === Infinity)];
}

/**
 * An expansion that has the Dirichlet data on their sides, by blending them linearly one side after another. It also
 * nearly has g/a on a Robin side that is close to Dirichlet, whose term would otherwise swamp the load.
 */
export function lift(sides: readonly SideData[], axes: readonly Carrier[]): Tensor {
  const lifted = zeroTensor(axes.map(({ basis }) => basis.size));
  for (const side of liftedSides(sides)) {
    const line = hatColumn(axes[side.mode], side.side);
    addModeProduct(1 / side.end.value, sideExcess(lifted, side, axes), line, side.mode, lifted);
  }
  // Data that jump at a cut would carry their jump through the box, where no trial function could undo it.
  const joinings = axes.map(({ basis }) => (basis instanceof PiecewiseBasis ? basis.joining() : undefined));
  return joinings.some(Boolean) ? multiplyModes(lifted, joinings) : lifted;
}

/** defect ← defect + ∂²u/∂xₖ² in weak form, with ∂u/∂n on Neumann and Robin sides taken from their conditions. */
export function addWeakSecondDerivative(
  u: Tensor,
  axes: readonly GalerkinAxis[],
  sides: readonly SideData[],
  k: number,
  defect: Tensor,
): void {
  const axis = axes[k];
  addModeProduct(-1, u, axis.stiffness(), k, defect);
  for (const side of sides.filter(({ mode, ratio }) => mode === k && ratio < Infinity)) {
    const tests = transpose(valuesAtEnd(axis, side.side));
    addModeProduct(1 / side.end.slope / lengthOf(axis), sideExcess(u, side, axes), tests, k, defect);
  }
}

/** defect ← defect + Δu in weak form. */
export function addWeakLaplacian(
  u: Tensor,
  axes: readonly GalerkinAxis[],
  sides: readonly SideData[],
  defect: Tensor,
): void {
  for (const k of axes.keys()) addWeakSecondDerivative(u, axes, sides, k, defect);
}

/** What a unit of g on a side adds to the mean of the load; 0 on a Dirichlet side. */
export const loadPerUnit = ({ mode, end, ratio }: SideData<Coefficients>, axes: readonly Carrier[]): number =>
  ratio === Infinity ? 0 : 1 / Math.abs(end.slope) / lengthOf(axes[mode]);

/** The sides as inputs of a problem in which a unit of f changes u by at most `gain`. */
export function sideInfluences(
  sides: readonly SideData<Coefficients>[],
  axes: readonly Carrier[],
  gain: number,
): Influence[] {
  return sides.map((side) => {
    const asValue = 1 / Math.abs(side.end.value);
    const own = side.ratio === Infinity ? asValue : Math.min(asValue, gain * loadPerUnit(side, axes));
    return { expansion: side.expansion, gain: own, source: side.datum.formula, name: side.datum.name };
  });
}
