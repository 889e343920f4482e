// A Fourier or Chebyshev basis that may be far too long for its dense matrices. All here costs O(n log n).
import type { BlackBox } from '../../../linalg/hss/samples';
import { cosineOne, hartley } from '../../../linalg/transforms/trigonometric';
import type { Span } from '../../../spectral/axis';
import { type Basis, halfLength } from '../../../spectral/basis';
import { ChebyshevBasis } from '../../../spectral/chebyshev';
import { FourierBasis, frequencyOf } from '../../../spectral/fourier';
import { Tensor } from '../../../tensor/tensor';
import { diagonalMap, productOf, sparseMap, transformMap } from './maps';

export interface Line {
  readonly basis: Basis;
  /** From coefficients to values at the nodes, and back. */
  readonly synthesis: BlackBox;
  readonly analysis: BlackBox;
  /** The coefficients of a derivative, which has the right values at the nodes. */
  differentiate(coefficients: Float64Array, order: number): Float64Array;
}

/** A matrix times one vector. */
export const applyTo = (map: BlackBox, x: Float64Array): Float64Array =>
  map.multiply(new Tensor([x.length, 1], x)).data;

function fourierLine(basis: FourierBasis): Line {
  const { size } = basis;
  // The Hartley functions of frequencies ±k are the sum and difference of the basis's cosine and sine, over √2.
  const pairing = (scale: number, ofLoneCosine: number): BlackBox =>
    sparseMap(size, (add) => {
      add(0, 0, scale);
      for (let k = 1; k < size; k++) {
        const frequency = frequencyOf(k);
        const entry = scale * Math.SQRT1_2 * (2 * frequency === size ? ofLoneCosine : 1);
        add(frequency, k, entry);
        add(size - frequency, k, k % 2 === 1 ? entry : -entry);
      }
    });
  const transform = transformMap(size, hartley);
  const { multiply, multiplyTransposed } = pairing(1 / Math.sqrt(size), 0.5);
  return {
    basis,
    synthesis: productOf(transform, pairing(Math.sqrt(size), 1)),
    analysis: productOf({ size, multiply: multiplyTransposed, multiplyTransposed: multiply }, transform),
    differentiate(coefficients, order) {
      const [isOdd, sign] = [order % 2 === 1, order % 4 < 2 ? 1 : -1];
      const turned = (k: number): number => (k % 2 === 1 ? (coefficients[k + 1] ?? 0) : -(coefficients[k - 1] ?? 0));
      return basis
        .wavenumbers()
        .map((wavenumber, k) => sign * wavenumber ** order * (isOdd ? turned(k) : coefficients[k]));
    },
  };
}

function chebyshevLine(basis: ChebyshevBasis): Line {
  const { size, interval } = basis;
  const weight = (i: number): number => (i === 0 || i === size - 1 ? Math.SQRT2 : 1);
  // The signs turn the transform's descending nodes into ascending ones.
  const ofDegree = (k: number): number => (k % 2 === 0 ? 1 : -1) * weight(k) * Math.sqrt((size - 1) / 2);
  const transform = transformMap(size, cosineOne);
  const inverse = (entry: (i: number) => number): BlackBox => diagonalMap(size, (i) => 1 / entry(i));
  return {
    basis,
    synthesis: productOf(diagonalMap(size, weight), transform, diagonalMap(size, ofDegree)),
    analysis: productOf(inverse(ofDegree), transform, inverse(weight)),
    differentiate(coefficients, order) {
      let current = coefficients;
      for (let pass = 0; pass < order; pass++) {
        const slope = new Float64Array(size);
        for (let k = size - 1; k > 0; k--)
          slope[k - 1] = (slope[k + 1] ?? 0) + (2 * k * current[k]) / halfLength(interval);
        slope[0] /= 2;
        current = slope;
      }
      return current;
    },
  };
}

/** The line of `size` functions and nodes. */
export const lineOn = ({ interval, isPeriodic }: Span, size: number): Line =>
  isPeriodic ? fourierLine(new FourierBasis(interval, size)) : chebyshevLine(new ChebyshevBasis(interval, size));

/** The least n from `least` on whose transforms are fast. */
export function fastUnknowns(isPeriodic: boolean, least: number): number {
  const extra = isPeriodic ? 0 : 1;
  const unit = 2 ** Math.max(0, Math.floor(Math.log2(least + extra)) - 2);
  return unit * Math.ceil((least + extra) / unit) - extra;
}
