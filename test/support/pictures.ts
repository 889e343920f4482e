// A picture whose sharp original is known, blurred without the library's operators.
import { seededRandom } from '../../src/core/random';

const [ROWS, COLUMNS] = [56, 72];

/** Discs on stripes. It goes on beyond the frame, as the scene of a photograph does. */
function scene(y, x, colour) {
  const inDisc = Math.hypot(((y + 40) % 20) - 10, ((x + 52) % 26) - 13) < 6;
  return inDisc ? 215 - 60 * colour : 70 + 30 * colour + 35 * Math.sign(Math.sin(x / 2.3 + y / 5));
}

/** The weights of a Gaussian blur. */
export const bell = (sigma) => Array.from({ length: 17 }, (_, k) => Math.exp(-(((k - 8) / sigma) ** 2) / 2));

/** The scene, averaged with the weights `down` and `across`, plus noise with the standard deviation `grain`. */
export function photograph({ down = [1], across = [1], grain = 0, colours = 3, depth = 8 } = {}) {
  const { normal } = seededRandom(1);
  const mean = (weights, valueAt) =>
    weights.reduce((sum, weight, k) => sum + weight * valueAt(k - (weights.length - 1) / 2), 0) /
    weights.reduce((sum, weight) => sum + weight);
  const data = Float64Array.from({ length: ROWS * COLUMNS * colours }, (_, p) => {
    const [y, x] = [Math.floor(p / colours / COLUMNS), Math.floor(p / colours) % COLUMNS];
    return mean(down, (i) => mean(across, (j) => scene(y + i, x + j, p % colours))) + grain * normal();
  });
  return { shape: [ROWS, COLUMNS, colours], data, depth };
}
