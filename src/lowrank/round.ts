// TT-SVD and rounding, after Oseledets, "Tensor-train decomposition".
import { adjoint } from '../tensor/arithmetic';
import { multiplyMode } from '../tensor/mode-product';
import { copyTensor, reshape, Tensor } from '../tensor/tensor';
import { extend, frameOf, join, trianglesAfter, unitFrame } from './frames';
import { type Link, linksOf } from './links';
import { arraysOf, type Cores, hasImag, type Parts, shapeOf, zeroArrays } from './parts';
import { restoreScale, type Scaled, splitScale } from './scaling';
import { Truncation } from './truncate';
import { orthonormalized } from './tucker-core';

/** The cores of a moderate dense tensor that is not empty. All but the last have orthonormal left unfoldings. */
function splitDense(x: Tensor, truncation: Truncation): Tensor[] {
  let rest = reshape(x, [1, x.data.length]);
  return x.shape.map((size, k) => {
    const [rank, width] = rest.shape;
    if (k === x.shape.length - 1) return reshape(k === 0 ? copyTensor(rest) : rest, [rank, size, 1]);
    const unfolding = reshape(rest, [rank * size, width / size]);
    const basis = truncation.basis(unfolding, 0, k);
    rest = multiplyMode(unfolding, adjoint(basis), 0);
    return reshape(basis, [rank, size, basis.shape[1]]);
  });
}

/**
 * The same for a chain. Orthogonalizing from the right would change the singular vectors of no cut, so only its
 * triangles are kept, and each basis is applied to the links as they came.
 */
function splitChain(links: readonly Link[], truncation: Truncation): Scaled<Tensor[]> {
  const triangles = trianglesAfter(links);
  const cores: Tensor[] = [];
  for (let k = 0, frame = unitFrame(); ; k++) {
    const front = [frame.matrix.shape[0], links[k].size];
    const extended = extend(frame, links[k]);
    const { value: unfolding, exponent } = join(extended, triangles[k]);
    if (k === links.length - 1) return { value: [...cores, reshape(unfolding, [...front, 1])], exponent };
    const basis = truncation.basis(unfolding, 0, k);
    cores.push(reshape(basis, [...front, basis.shape[1]]));
    frame = frameOf(multiplyMode(extended.matrix, adjoint(basis), 0), extended.exponents);
  }
}

function split(x: Tensor | Parts, truncation: Truncation): Scaled<Tensor[]> {
  if (x instanceof Tensor) {
    const { value, exponent } = splitScale(x);
    return { value: splitDense(value, truncation), exponent };
  }
  if (x.kind !== 'tucker') return splitChain(linksOf(x), truncation);
  const { core, factors, exponent } = orthonormalized(x);
  return { value: splitDense(core, truncation).map((small, k) => multiplyMode(small, factors[k], 1)), exponent };
}

/** The cores of a dense tensor or of any format, after d − 1 cuts. */
export function trainCores(x: Tensor | Parts, truncation: Truncation): Tensor[] {
  const shape = shapeOf(x);
  if (shape.includes(0)) return zeroArrays('tt', shape, hasImag(arraysOf(x)));
  const { value, exponent } = split(x, truncation);
  return restoreScale(value, exponent, shape.length - 1);
}

/**
 * New cores within the relative error `tol`; 0 means exact to rounding. Costs O(d·n·r³). All but the last have
 * orthonormal left unfoldings, times powers of two if the norm is extreme.
 */
export function roundCores(cores: Cores, tol: number): Tensor[] {
  return trainCores({ kind: 'tt', arrays: cores }, new Truncation(cores.length - 1, tol));
}
