// One axis of the Legendre method. A function is held as its values at the Gauss nodes times the roots of their weights.
// That is an orthogonal change from its Legendre coefficients, after which a coefficient multiplies entry by entry.
import { type Basis, fromReference } from '../../../spectral/basis';
import { FourierBasis } from '../../../spectral/fourier';
import { endRatio } from '../../../spectral/galerkin-axis';
import { LegendreBasis } from '../../../spectral/legendre';
import { gaussRule } from '../../../spectral/quadrature';
import { scaledCopy, scaleMode } from '../../../tensor/arithmetic';
import { addModeProduct, multiplyMode } from '../../../tensor/mode-product';
import type { Tensor } from '../../../tensor/tensor';
import { transpose } from '../../../tensor/unfold';
import type { Extent } from '../../box';
import { basisTable } from '../../elliptic/grid';

/** An axis of one size. Its matrices act on weighted values. */
export interface NodalAxis {
  readonly basis: Basis;
  readonly length: number;
  readonly nodes: Float64Array;
  /** The roots of weights that sum to 1. */
  readonly roots: Float64Array;
  /** To the coefficients on `basis`. */
  readonly analysis: Tensor;
  /** To the derivative. At a fixed end it includes the step down to 0, which is how the condition is imposed. */
  readonly gradient: Tensor;
  /** Its transpose. */
  readonly divergence: Tensor;
  /** The rows that give the value at each end, over √length. None on a periodic axis. */
  readonly traces: readonly Tensor[];
}

/** A stiffer Robin end would cost more in rounding than taking it for a Dirichlet end does. */
const STIFFEST = 1e8;

/** Whether the condition at an end sets the value of u. */
export const isFixed = ({ ends, interval }: Extent, side: number): boolean =>
  ends !== 'periodic' && Math.abs(endRatio(ends[side], interval)) > STIFFEST;

type Tables = Pick<NodalAxis, 'basis' | 'nodes' | 'roots' | 'analysis'> & { readonly slopes: Tensor };

function fourierTables({ interval }: Extent, n: number): Tables {
  const basis = new FourierBasis(interval, n);
  return {
    basis,
    nodes: basis.nodes(),
    roots: new Float64Array(n).fill(1 / Math.sqrt(n)),
    analysis: scaledCopy(Math.sqrt(n), basis.analysis()),
    slopes: basisTable({ basis, isPeriodic: true }).slopes,
  };
}

function legendreTables({ interval }: Extent, n: number): Tables {
  const basis = new LegendreBasis(interval, n + 2);
  const rule = gaussRule(basis.size);
  const nodes = rule.nodes.map((t) => fromReference(t, interval));
  const roots = rule.weights.map(Math.sqrt);
  const analysis = transpose(scaleMode(basis.evaluation(nodes), roots, 0));
  return { basis, nodes, roots, analysis, slopes: basis.evaluation(nodes, 1) };
}

/** Degree n + 1 between walls, and n Fourier functions on a periodic axis. Costs O(n³). */
export function nodalAxis(extent: Extent, n: number): NodalAxis {
  const { slopes, ...tables } = (extent.ends === 'periodic' ? fourierTables : legendreTables)(extent, n);
  const { basis, analysis, roots } = tables;
  const length = extent.interval[1] - extent.interval[0];
  const gradient = multiplyMode(analysis, scaleMode(slopes, roots, 0), 0);
  const traces = extent.data.map((_, side) => {
    const atEnd = basis.evaluation(Float64Array.of(extent.interval[side]));
    const trace = scaledCopy(1 / Math.sqrt(length), multiplyMode(analysis, atEnd, 0));
    if (isFixed(extent, side)) addModeProduct(side === 0 ? 1 : -1, trace, transpose(trace), 0, gradient);
    return trace;
  });
  return { ...tables, length, gradient, divergence: transpose(gradient), traces };
}
