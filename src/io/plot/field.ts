// The layout of a field plot.
import { type Captions, layFrame, outline, uprightAxis, uprightTicks, widest } from './frame';
import { linearScale, type Range, rangeOf, shareOf, widen } from './scale';
import { type Box, type Colour, DENSITY, type Image, type Scene } from './scene';

/** Even steps along Smith and van der Walt's viridis, whose lightness rises evenly. */
const SEQUENTIAL = [0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30, 0xfde725];
/** Even steps along Moreland's map from cool to warm. */
const DIVERGING = [0x3b4cc0, 0x6282ea, 0x8db0fe, 0xb8d0f9, 0xdddddd, 0xf5c4ad, 0xf49a7b, 0xde604d, 0xb40426];

export type ColourMap = 'auto' | 'sequential' | 'diverging';

const [MOST_WIDTH, MOST_HEIGHT] = [520, 400];
/** A box more slender than this is not drawn to scale. */
const MOST_ASPECT = 4;
/** Data count as signed if the lesser sign reaches this share of the greater. A slight undershoot does not. */
const SIGNED_SHARE = 0.05;

/** Fills a box with the colours of `shareAt`, which goes from 0 to 1. Rows count from the bottom. */
function paint(box: Box, map: readonly Colour[], shareAt: (column: number, row: number) => number): Image {
  const [width, height] = [box.width * DENSITY, box.height * DENSITY];
  const data = new Uint8Array(3 * width * height);
  for (let row = height - 1, p = 0; row >= 0; row--) {
    for (let column = 0; column < width; column++) {
      const place = Math.max(0, Math.min(1, shareAt(column, row))) * (map.length - 1);
      const k = Math.min(map.length - 2, Math.floor(place));
      for (let shift = 16; shift >= 0; shift -= 8) {
        const from = (map[k] >> shift) & 255;
        data[p++] = Math.round(from + (place - k) * (((map[k + 1] >> shift) & 255) - from));
      }
    }
  }
  return { kind: 'image', box, bitmap: { width, height, data } };
}

/** For each of `count` pixels across a range, the nodes on either side and the weight of the second. */
function neighbours(nodes: Float64Array, range: Range, count: number): { low: number; high: number; weight: number }[] {
  const shares = nodes.map((node) => shareOf(node, ...range));
  let low = 0;
  return Array.from({ length: count }, (_, pixel) => {
    const share = (pixel + 0.5) / count;
    while (low + 1 < shares.length && shares[low + 1] <= share) low++;
    const high = Math.min(low + 1, shares.length - 1);
    return { low, high, weight: low === high || share < shares[low] ? 0 : shareOf(share, shares[low], shares[high]) };
  });
}

function areaFor([x0, x1]: Range, [y0, y1]: Range): [width: number, height: number] {
  const aspect = (x1 - x0) / (y1 - y0);
  if (!(aspect <= MOST_ASPECT && aspect >= 1 / MOST_ASPECT)) return [MOST_WIDTH, 340];
  const width = Math.min(MOST_WIDTH, MOST_HEIGHT * aspect);
  return [Math.round(width), Math.round(width / aspect)];
}

function coloursFor(values: Float64Array, choice: ColourMap, given?: Range): { map: readonly Colour[]; range: Range } {
  const [low, high] = given ?? rangeOf([values]);
  const size = Math.max(-low, high);
  const diverges = choice === 'auto' ? Math.min(-low, high) > SIGNED_SHARE * size : choice === 'diverging';
  return { map: diverges ? DIVERGING : SEQUENTIAL, range: widen(diverges && !given ? [-size, size] : [low, high]) };
}

/** The value `values[i·ys.length + j]` at (xs[i], ys[j]), interpolated linearly, beside a colour bar. */
export function layField(
  values: Float64Array,
  xs: Float64Array,
  ys: Float64Array,
  colours: ColourMap,
  captions: Captions,
  given?: Range,
): Scene {
  const [xRange, yRange] = [xs, ys].map((nodes) => widen(rangeOf([nodes])));
  const frame = layFrame(linearScale(xRange), linearScale(yRange), ...areaFor(xRange, yRange), captions);
  const { box } = frame;
  const { map, range } = coloursFor(values, colours, given);
  const [least, most] = range;
  const columns = neighbours(xs, xRange, box.width * DENSITY);
  const rows = neighbours(ys, yRange, box.height * DENSITY);
  const at = (i: number, j: number): number =>
    shareOf(Math.min(most, Math.max(least, values[i * ys.length + j])), least, most);
  const field = paint(box, map, (column, row) => {
    const x = columns[column];
    const y = rows[row];
    const left = (1 - y.weight) * at(x.low, y.low) + y.weight * at(x.low, y.high);
    const right = (1 - y.weight) * at(x.high, y.low) + y.weight * at(x.high, y.high);
    return left + x.weight * (right - left);
  });
  const bar = { ...box, left: box.left + box.width + 20, width: 16 };
  const scale = linearScale(range);
  const edge = bar.left + bar.width;
  const key = paint(bar, map, (_, row) => (row + 0.5) / (bar.height * DENSITY));
  return {
    width: Math.max(frame.width, edge + widest(uprightTicks(scale, bar.height)) + 22),
    height: frame.height,
    shapes: [field, key, outline(bar), ...uprightAxis(scale, bar, edge, 1), ...frame.shapes],
  };
}
