// Draws a picture, blurs it, adds noise and restores it. Writes sharp.png, before.png and after.png to the current folder.
import { writeFileSync } from 'node:fs';
import { encode } from 'fast-png';
import { diagonal, gaussianBlur, golubKahanTikhonov, kroneckerOperator, norm } from 'kronsolve';

const [height, width] = [200, 300];
const [sigma, margin] = [2, 8];
/** The standard deviation of the noise, where white is 255. */
const grain = 0.5;

/** A picture is a tensor of rows × columns × colours. */
function pictureOf(rows, cols, colourAt) {
  const data = new Float64Array(rows * cols * 3);
  for (let p = 0; p < rows * cols; p++) data.set(colourAt(Math.floor(p / cols), p % cols), 3 * p);
  return { shape: [rows, cols, 3], data };
}

function pixel({ shape: [rows, cols], data }, y, x) {
  const at = 3 * (Math.max(0, Math.min(rows - 1, y)) * cols + Math.max(0, Math.min(cols - 1, x)));
  return data.subarray(at, at + 3);
}

/** A sun with rays, a house with windows, and a fence whose pickets get narrower. */
function landscape(y, x) {
  const [fromSun, angle] = [Math.hypot(x - 245, y - 55), Math.atan2(y - 55, x - 245)];
  if (y > 165 && y < 200 && Math.sin(x / 4 + (x / 26) ** 2) > 0) return [240, 235, 220];
  if (x > 40 && x < 140 && y > 85 && y < 155) {
    return (x - 38) % 10 > 3 && (y - 85) % 14 > 6 ? [250, 225, 130] : [150, 55, 45];
  }
  if (y <= 85 && y > 40 + 0.75 * Math.abs(x - 90)) return y % 8 < 4 ? [55, 50, 70] : [110, 105, 125];
  if (y > 140 + 12 * Math.sin(x / 40)) return [45, 220 - 0.6 * y, 60];
  if (fromSun < 14 || (fromSun < 46 && Math.sin(20 * angle) > 0)) return [250, 210, 60];
  return [70 + 0.7 * y, 130 + 0.5 * y, 225];
}

let seed = 1;
function uniform() {
  seed = (seed * 48271) % 2147483647;
  return seed / 2147483647;
}
const normal = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());

// As in a photograph, the scene goes on beyond the frame, and its light is blurred into the edges.
const scene = pictureOf(height + 2 * margin, width + 2 * margin, landscape);
const along = (n) => gaussianBlur(n, sigma, { radius: margin, boundary: 'unknown' });
const blur = kroneckerOperator([[along(height), along(width), diagonal([1, 1, 1])]]);
const before = { shape: [height, width, 3], data: blur.apply(scene).data.map((value) => value + grain * normal()) };

// The blurred picture itself is a far better guess than black.
const prior = pictureOf(height + 2 * margin, width + 2 * margin, (y, x) => pixel(before, y - margin, x - margin));
const noise = (grain * Math.sqrt(before.data.length)) / norm(before);
const { x, iterations, lambda, residual } = golubKahanTikhonov(blur, before, { noise, prior });

const framed = (picture) => pictureOf(height, width, (row, col) => pixel(picture, row + margin, col + margin));
const [sharp, after] = [framed(scene), framed(x)];
for (const [name, { data }] of Object.entries({ sharp, before, after })) {
  writeFileSync(`${name}.png`, encode({ width, height, channels: 3, data: Uint8ClampedArray.from(data) }));
}

const error = ({ data }) => (norm(data.map((value, p) => value - sharp.data[p])) / norm(sharp)).toFixed(3);
console.log(
  `${iterations} steps, lambda ${lambda.toExponential(2)}, residual ${(residual / noise).toFixed(4)} × noise`,
);
console.log(`relative error ${error(before)} in before.png, ${error(after)} in after.png`);
