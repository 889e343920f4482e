// The discrete equations (diffusion·curl u, curl v) + (reaction·u, v) = (f, v), on the amplitudes of a `FieldSpace`.
import { addScaled, scaledCopy, weighted } from '../../tensor/arithmetic';
import { addModeProduct, multiplyMode } from '../../tensor/mode-product';
import { copyTensor, type Tensor, zeroTensor } from '../../tensor/tensor';
import { transpose } from '../../tensor/unfold';
import { scaleModes } from '../elliptic/grid';
import type { Tables } from './axis';
import { type Coefficient, type Medium, varies } from './medium';
import type { FieldSpace } from './space';

/** How a coefficient multiplies a function under an integral: on its coefficients, or else at the nodes. */
interface Term {
  readonly tables: readonly Tables[];
  weigh(x: Tensor): Tensor;
}

function termOf(coefficient: Coefficient, { axes }: FieldSpace): Term {
  if (!coefficient.values || !varies(coefficient)) {
    return { tables: axes.map((axis) => axis.coefficients), weigh: (x) => scaledCopy(coefficient.mean, x) };
  }
  const weights = axes.map((axis) => axis.weights);
  const { data } = scaleModes(copyTensor(coefficient.values), weights);
  return { tables: axes.map((axis) => axis.atNodes()), weigh: (x) => weighted(x, data) };
}

export class CurlForm {
  /**
   * The auxiliary problem of Qin, Sheng and Yang, which is diagonal: the coefficients are replaced by their means, and the
   * cosines' derivatives are taken for sines.
   */
  readonly diagonal: Float64Array;
  readonly #diffusion: Term;
  readonly #reaction: Term;

  constructor(
    readonly space: FieldSpace,
    readonly medium: Medium,
  ) {
    const { diffusion, reaction } = medium;
    this.#diffusion = termOf(diffusion, space);
    this.#reaction = termOf(reaction, space);
    this.diagonal = space.squares.map((square) => diffusion.mean * square + reaction.mean);
  }

  /** A·x by its definition. Costs O(n) per unknown. */
  apply(x: Tensor): Tensor {
    const [space, diffusion, reaction] = [this.space, this.#diffusion, this.#reaction];
    const image = space.curlLoad(space.curl(x, diffusion.tables).map(diffusion.weigh), diffusion.tables);
    addScaled(1, space.load(space.field(x, reaction.tables).map(reaction.weigh), reaction.tables), image);
    return image;
  }

  /**
   * A·x for the means of the coefficients, as far as the modes are orthonormal. This costs O(1) per unknown: on these fields
   * curl curl is −Δ of each component, which differs from `diagonal` by a matrix of rank two along each other axis.
   */
  applyMeans(x: Tensor): Tensor {
    const { space, medium } = this;
    const ofWalls = space.components(x).map((component, c) => {
      const sum = zeroTensor(component.shape);
      for (const [k, { walls }] of space.axes.entries()) {
        if (k !== c) addModeProduct(medium.diffusion.mean, multiplyMode(component, walls, k), transpose(walls), k, sum);
      }
      return sum;
    });
    const image = space.amplitudes(ofWalls);
    for (let i = 0; i < x.data.length; i++) image.data[i] += this.diagonal[i] * x.data[i];
    return image;
  }

  /** load − A·x. */
  defect(load: Tensor, x: Tensor): Tensor {
    const defect = copyTensor(load);
    addScaled(-1, this.apply(x), defect);
    return defect;
  }
}
