// How noisy a blurred picture is: whatever it holds at the frequencies that the blur removes is noise. Unlike differences of
// neighbours, this sees the smooth noise that JPEG leaves. Too low a guess ruins a restoration and too high a one only softens
// it, so the estimate errs high.
import { modeProduct } from '../../tensor/mode-product';
import { norm } from '../../tensor/norms';
import { kroneckerOperator } from '../../tensor/operators/kronecker';
import type { SparseMatrix } from '../../tensor/sparse';
import { type Picture, WHITE } from './picture';

/** The blur along an axis of `length` pixels. */
export type AxisBlur = (length: number) => SparseMatrix;

const TILE = 64;
const MOST_TILES_PER_AXIS = 12;
/** A frequency counts as removed if the blur keeps less than this of it. */
const REMOVED = 0.02;
/** JPEG removes the highest frequencies of the noise too, so its noise is sought lower down. */
const REMOVED_IN_JPEG = 0.08;
/** A mild blur removes none. Then this share of the frequencies, the most damped, stands in. */
const LEAST_SHARE = 0.05;
const MARGIN = 1.05;
/** The error that JPEG leaves at the frequencies that remain, as a share of `jpegStep`. */
const JPEG_SHARE = 0.12;

/** Cosines of unit norm, which fade out at both ends so that a tile's edges add no frequencies of their own. */
function fadedCosines(length: number): Float64Array[] {
  const angles = new Float64Array(length).map((_, i) => (Math.PI * (i + 0.5)) / length);
  return Array.from({ length }, (_, k) => {
    const wave = angles.map((angle) => Math.sin(angle) ** 2 * Math.cos(k * angle));
    const size = norm(wave);
    return wave.map((value) => value / size);
  });
}

/** The tiles along one axis, their waves, and how much of each wave the blur keeps. */
function layTiles(pixels: number, blur: AxisBlur): { starts: number[]; waves: Float64Array[]; gains: number[] } {
  const length = Math.min(TILE, pixels);
  // They overlap, or their faded edges would go unseen.
  const count = Math.min(MOST_TILES_PER_AXIS, Math.ceil((2 * pixels) / length) - 1);
  const starts = Array.from({ length: count }, (_, k) => Math.round((k * (pixels - length)) / Math.max(1, count - 1)));
  const waves = fadedCosines(length);
  const operator = kroneckerOperator([[blur(length)]]);
  return { starts, waves, gains: waves.map((wave) => norm(operator.applyAdjoint(wave))) };
}

/** The root mean square of the picture's coefficients at the removed frequencies. */
function removedLevel(
  { shape: [rows, columns, colours], data, jpegStep }: Picture,
  blurs: readonly AxisBlur[],
): number {
  const [down, across] = [rows, columns].map((pixels, k) => layTiles(pixels, blurs[k]));
  const gains = Float64Array.from(down.gains.flatMap((first) => across.gains.map((second) => first * second)));
  const removed = jpegStep === undefined ? REMOVED : REMOVED_IN_JPEG;
  const limit = Math.max(removed, gains.slice().sort()[Math.floor(LEAST_SHARE * gains.length)]);
  const shape = [down.waves.length, across.waves.length, colours];
  const line = shape[1] * colours;
  const tile = { shape, data: new Float64Array(shape[0] * line) };
  let [sum, count] = [0, 0];
  for (const top of down.starts) {
    for (const left of across.starts) {
      for (let row = 0; row < shape[0]; row++) {
        const start = ((top + row) * columns + left) * colours;
        tile.data.set(data.subarray(start, start + line), row * line);
      }
      const coefficients = modeProduct(modeProduct(tile, down.waves, 0), across.waves, 1).data;
      for (let p = 0; p < coefficients.length; p++) {
        if (gains[Math.floor(p / colours)] > limit) continue;
        sum += coefficients[p] ** 2;
        count++;
      }
    }
  }
  return Math.sqrt(sum / count);
}

/** The standard deviation of the error in a sample, given the blur down and across. It looks at up to 144 tiles. */
export function estimateNoise(picture: Picture, blurs: readonly AxisBlur[]): number {
  const rounding = WHITE / (2 ** picture.depth - 1) / Math.sqrt(12);
  return MARGIN * Math.hypot(Math.max(removedLevel(picture, blurs), rounding), JPEG_SHARE * (picture.jpegStep ?? 0));
}
