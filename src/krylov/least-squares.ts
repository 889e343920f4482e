// min ‖e₁ − H·y‖ for a Hessenberg matrix H that arrives column by column, by Givens rotations.
import { type Complex, conjugate, minus, modulus, ONE, over, plus, scaled, times, ZERO } from '../core/complex';
import { EPSILON } from '../core/floats';
import type { Tensor } from '../tensor/tensor';
import { Basis } from './basis';
import { addMultiple, clear, combine, scale } from './vectors';

/** A column of the triangular factor, and what it adds to the solution. */
export interface RotatedColumn {
  /** The entries above the diagonal, the last of them next to it. */
  readonly above: readonly Complex[];
  readonly diagonal: Complex;
  /** The entry of the rotated right-hand side in the diagonal's row. */
  readonly weight: Complex;
  /** Of the column's own rotation. It is 0 where the square part of H is singular. */
  readonly cosine: number;
}

/** The QR factorization of a Hessenberg matrix with at most `width` entries per column down to the diagonal. */
export class HessenbergQr {
  private readonly rotations: { cosine: number; sine: Complex }[] = [];
  private remainder: Complex = ONE;
  private largest = 0;

  constructor(private readonly width: number = Infinity) {}

  /** The least ‖e₁ − H·y‖. */
  get residual(): number {
    return modulus(this.remainder);
  }

  /** Adds a column: `entries` down to the diagonal, and `below` it. Returns nothing if H then loses rank. */
  add(entries: readonly Complex[], below: number): RotatedColumn | undefined {
    const { rotations } = this;
    // Once the band has left the first row, the oldest rotation fills in one entry above it.
    const column = entries.length > rotations.length ? [...entries] : [ZERO, ...entries];
    rotations.forEach(({ cosine, sine }, i) => {
      const [upper, lower] = [column[i], column[i + 1]];
      column[i] = plus(scaled(upper, cosine), times(sine, lower));
      column[i + 1] = minus(scaled(lower, cosine), times(conjugate(sine), upper));
    });
    const pivot = column[rotations.length];
    const length = Math.hypot(modulus(pivot), below);
    this.largest = entries.reduce((most, entry) => Math.max(most, modulus(entry)), Math.max(this.largest, below));
    if (!(length > 8 * EPSILON * this.largest)) return undefined;

    const phase = modulus(pivot) === 0 ? ONE : over(pivot, { re: modulus(pivot), im: 0 });
    const [cosine, sine] = [modulus(pivot) / length, scaled(phase, below / length)];
    const weight = scaled(this.remainder, cosine);
    this.remainder = scaled(times(conjugate(sine), this.remainder), -1);
    if (rotations.push({ cosine, sine }) > this.width) rotations.shift();
    return { above: column.slice(0, -1), diagonal: scaled(phase, length), weight, cosine };
  }
}

/** The minimizer y, by back-substitution in all the columns. */
export function solveTriangle(columns: readonly RotatedColumn[]): Complex[] {
  const y = columns.map(({ weight }) => weight);
  for (let j = y.length - 1; j >= 0; j--) {
    const { above, diagonal } = columns[j];
    y[j] = over(y[j], diagonal);
    for (let i = 0; i < j; i++) y[i] = minus(y[i], times(above[i], y[j]));
  }
  return y;
}

/** V·y for a banded H without keeping V: it is a sum of the directions V·R⁻¹, each of which follows from the last few. */
export class DirectUpdate {
  readonly solution: Tensor;
  private readonly directions: Basis;

  constructor(vector: () => Tensor, width: number) {
    this.solution = vector();
    this.directions = new Basis(vector, width, 'use a smaller window');
  }

  reset(): void {
    clear(this.solution);
    this.directions.reset();
  }

  /** Takes in the basis tensor v with its column. Returns the new direction. */
  add(v: Tensor, { above, diagonal, weight }: RotatedColumn): Tensor {
    const earlier = [...this.directions.vectors];
    const factors = above.map((entry) => over(scaled(entry, -1), diagonal));
    // This may be the memory of the oldest direction, which is therefore used first.
    const direction = this.directions.next();
    if (earlier.length === 0) scale(direction, over(ONE, diagonal), v);
    else combine(direction, over(ONE, diagonal), v, factors[0], earlier[0]);
    for (let i = 1; i < earlier.length; i++) addMultiple(direction, factors[i], earlier[i]);
    addMultiple(this.solution, weight, direction);
    return direction;
  }
}
