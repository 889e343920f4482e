// The Fourier and Chebyshev–Galerkin equations of Shen, Wang and Xia, "Fast structured direct spectral methods for
// differential equations with variable coefficients, I. The one-dimensional case". The unknowns here are a constant and the
// coefficients of u′, and the equation is integrated once. That has the same solution as their form, without its factor n²
// in the condition number: the matrix is multiplication by the diffusion, plus terms that fade along the diagonal.
import type { BlackBox } from '../../../linalg/hss/samples';
import { admitsConstants, type End } from '../../../spectral/axis';
import { halfLength } from '../../../spectral/basis';
import { frequencyOf } from '../../../spectral/fourier';
import { frobeniusNorm } from '../../../tensor/norms';
import { Tensor } from '../../../tensor/tensor';
import type { Line } from './line';
import { type AddEntry, diagonalMap, productOf, sparseMap, sumOf } from './maps';

/** An operator at the nodes of a line. */
export interface NodalOperator {
  readonly line: Line;
  readonly diffusion: Float64Array;
  readonly convection: Float64Array;
  readonly reaction: Float64Array;
  /** None on a periodic line. An end is `'free'` where the diffusion vanishes, and u need only be smooth. */
  readonly ends: readonly (End | 'free')[];
}

/** matrix·z = ofSource·f + ofEnd·(the boundary data), for the coefficients of f. */
export interface System {
  readonly matrix: BlackBox;
  /** From z to the coefficients of u, and of u′. */
  readonly value: BlackBox;
  readonly slope: BlackBox;
  /** From the coefficients of a source g, and of a flux q, to the rows of g and of −q′. */
  readonly ofSource: BlackBox;
  readonly ofFlux: BlackBox;
  /** The factors of the data in rows 0 and 1. */
  readonly ofEnd: readonly number[];
  /** If constants solve the homogeneous problem, z₀ times this is taken from f, and is no part of u. Otherwise 0. */
  readonly anchor: number;
}

/** The sparse parts before scaling. Row k and unknown k belong to about the same degree or frequency. */
interface Calculus {
  readonly wavenumber: (k: number) => number;
  readonly value: (add: AddEntry) => void;
  readonly slope: (add: AddEntry) => void;
  readonly ofSource: (add: AddEntry) => void;
  readonly ofFlux: (add: AddEntry) => void;
}

function fourierCalculus(size: number, half: number): Calculus {
  const wavenumber = (k: number): number => (Math.PI * Math.max(1, frequencyOf(k))) / half;
  const value = (add: AddEntry): void => {
    for (let k = 0; k < size; k++) add(k, k, 1 / wavenumber(k));
  };
  // The last cosine of an even size has no sine to turn into. It stands in for that, and so keeps its stiffness.
  const partner = (k: number): number => (k % 2 === 0 ? k - 1 : Math.min(k + 1, size - 1));
  const slope = (add: AddEntry): void => {
    for (let k = 1; k < size; k++) add(partner(k), k, k % 2 === 0 ? 1 : -1);
  };
  return { wavenumber, value, slope, ofSource: value, ofFlux: (add) => slope((i, j, entry) => add(j, i, entry)) };
}

/** Unknown k + 1 is coefficient k of u′, and row k + 1 is coefficient k of the integrated equation, from k = 1. */
function chebyshevCalculus(size: number, half: number): Calculus {
  const integral = (add: AddEntry): void => {
    for (let k = 1; k < size; k++) {
      add(k, k - 1, half / (k === 1 ? 1 : 2 * k));
      add(k, k + 1, -half / (2 * k));
    }
  };
  return {
    wavenumber: (k) => Math.max(1, k - 1) / half,
    value(add) {
      add(0, 0, half);
      integral((i, j, entry) => add(i, j + 1, entry));
    },
    slope(add) {
      for (let k = 1; k < size; k++) add(k - 1, k, 1);
    },
    ofSource: (add) => integral((i, j, entry) => add(i + 1, j, entry)),
    ofFlux(add) {
      for (let k = 2; k < size; k++) add(k, k - 1, -1);
    },
  };
}

const meanMagnitude = (values: Float64Array): number =>
  values.reduce((sum, value) => sum + Math.abs(value) / values.length, 0);

/** The row of an end's condition. A free end has none, and lowers the degree of u by one instead. */
function endRow({ ends }: NodalOperator, side: number, value: BlackBox, slope: BlackBox): Float64Array {
  const [end, { size }] = [ends[side], value];
  const row = new Float64Array(size);
  if (end === 'free') return row.map((_, k) => Number(k === size - (side === 1 && ends[0] === 'free' ? 2 : 1)));
  const outward = side === 0 ? -1 : 1;
  const atEnd = new Tensor(
    [size, 1],
    row.map((_, k) => (k % 2 === 0 ? 1 : outward)),
  );
  const [values, slopes] = [value, slope].map((map) => map.multiplyTransposed(atEnd).data);
  return row.map((_, k) => end.value * values[k] + end.slope * outward * slopes[k]);
}

/** The equations, scaled so that each row and column has a length near 1. A product costs O(n log n). */
export function systemOf(operator: NodalOperator): System {
  const { line, diffusion, convection, reaction, ends } = operator;
  const { size, interval, isPeriodic } = line.basis;
  const calculus = (isPeriodic ? fourierCalculus : chebyshevCalculus)(size, halfLength(interval));
  const [diffusing, flowing, reacting] = [diffusion, convection, reaction].map(meanMagnitude);
  const rowScales = new Float64Array(size).map((_, k) => {
    const wavenumber = calculus.wavenumber(k);
    return 1 / Math.sqrt(diffusing + (flowing + reacting / wavenumber) / wavenumber);
  });

  // Where no end holds the constant, only the reaction does, however weak it is.
  const isLoose = ends.every((end) => end === 'free' || admitsConstants([end, end]));
  const looseScale = calculus.wavenumber(0) ** 2 / rowScales[0];
  const anchor = isLoose && reacting === 0 ? looseScale / calculus.wavenumber(0) : 0;
  const columnScales = rowScales.slice();
  if (isLoose) columnScales[0] = anchor > 0 ? 0 : looseScale / reacting;

  const [value, slope] = [calculus.value, calculus.slope].map((fill) =>
    sparseMap(size, (add) => fill((i, j, entry) => add(i, j, entry * columnScales[j]))),
  );
  const [ofSource, ofFlux] = [calculus.ofSource, calculus.ofFlux].map((fill) =>
    sparseMap(size, (add) => fill((i, j, entry) => add(i, j, entry * rowScales[i]))),
  );
  const endRows = ends.map((_, side) => endRow(operator, side, value, slope));
  const ofEnd = endRows.map((row) => 1 / frobeniusNorm(new Tensor([size], row)));
  const border = sparseMap(size, (add) => {
    endRows.forEach((row, side) => {
      for (let k = 0; k < size; k++) add(side, k, row[k] * ofEnd[side]);
    });
    calculus.ofSource((i, j, entry) => add(i, 0, j === 0 ? entry * rowScales[i] * anchor : 0));
  });

  const term = (rows: BlackBox, values: Float64Array, unknowns: BlackBox): BlackBox[] =>
    values.some(Boolean)
      ? [
          productOf(
            rows,
            line.analysis,
            diagonalMap(size, (i) => values[i]),
            line.synthesis,
            unknowns,
          ),
        ]
      : [];
  const terms = [term(ofFlux, diffusion, slope), term(ofSource, convection, slope), term(ofSource, reaction, value)];
  return { matrix: sumOf(border, ...terms.flat()), value, slope, ofSource, ofFlux, ofEnd, anchor };
}
