// Draws a scene as pixels.
import { lettering } from './font';
import {
  type Bitmap,
  DENSITY,
  type Image,
  INK,
  type Point,
  pngOf,
  type Scene,
  type Stroke,
  stroke,
  type Text,
} from './scene';

interface Canvas extends Bitmap {
  /** How much of each pixel the current stroke covers. It is painted at the end, so that its joints are no darker. */
  readonly cover: Float32Array;
}

/** Covers the pixels within `radius` of a segment, and adds those that it is first to reach to `touched`. */
function coverSegment(canvas: Canvas, [x0, y0]: Point, [x1, y1]: Point, radius: number, touched: number[]): void {
  const { width, height, cover } = canvas;
  const [dx, dy, reach] = [x1 - x0, y1 - y0, radius + 1];
  const squared = dx * dx + dy * dy || 1;
  const lastRow = Math.min(height - 1, Math.max(y0, y1) + reach);
  for (let row = Math.max(0, Math.floor(Math.min(y0, y1) - reach)); row <= lastRow; row++) {
    const xAt = (y: number): number => x0 + dx * Math.max(0, Math.min(1, (y - y0) / dy));
    const [from, to] = dy === 0 ? [x0, x1] : [xAt(row - reach), xAt(row + 1 + reach)];
    const lastColumn = Math.min(width - 1, Math.max(from, to) + reach);
    for (let column = Math.max(0, Math.floor(Math.min(from, to) - reach)); column <= lastColumn; column++) {
      const x = column + 0.5 - x0;
      const y = row + 0.5 - y0;
      const along = Math.max(0, Math.min(1, (x * dx + y * dy) / squared));
      const share = Math.min(1, radius + 0.5 - Math.sqrt((x - along * dx) ** 2 + (y - along * dy) ** 2));
      const p = row * width + column;
      if (share <= cover[p] + 1e-6) continue;
      if (cover[p] === 0) touched.push(p);
      cover[p] = share;
    }
  }
}

function drawStroke(canvas: Canvas, { points, colour, width }: Stroke): void {
  const { data, cover } = canvas;
  const path = points.map(([x, y]): Point => [x * DENSITY, y * DENSITY]);
  const touched: number[] = [];
  for (const [k, point] of path.entries()) {
    coverSegment(canvas, path[Math.max(0, k - 1)], point, (width * DENSITY) / 2, touched);
  }
  for (const p of touched) {
    for (let c = 0; c < 3; c++) {
      data[3 * p + c] += Math.round(cover[p] * (((colour >> (16 - 8 * c)) & 255) - data[3 * p + c]));
    }
    cover[p] = 0;
  }
}

function drawText(canvas: Canvas, { text, at: [left, base], anchor, size, upright }: Text): void {
  const { strokes, width } = lettering(text, size);
  const start = { start: 0, middle: -width / 2, end: -width }[anchor];
  const place = ([x, y]: Point): Point => (upright ? [left - y, base - start - x] : [left + start + x, base - y]);
  for (const line of strokes) drawStroke(canvas, stroke(line.map(place), INK, size / 12));
}

function drawImage({ width, data }: Canvas, { box, bitmap }: Image): void {
  const length = 3 * bitmap.width;
  for (let row = 0; row < bitmap.height; row++) {
    const at = (box.top * DENSITY + row) * width + box.left * DENSITY;
    data.set(bitmap.data.subarray(row * length, (row + 1) * length), 3 * at);
  }
}

/** A scene as a PNG file. */
export function renderPng(scene: Scene): Uint8Array {
  const [width, height] = [scene.width * DENSITY, scene.height * DENSITY];
  const data = new Uint8Array(3 * width * height).fill(255);
  const canvas = { width, height, data, cover: new Float32Array(width * height) };
  for (const shape of scene.shapes) {
    if (shape.kind === 'stroke') drawStroke(canvas, shape);
    else if (shape.kind === 'text') drawText(canvas, shape);
    else drawImage(canvas, shape);
  }
  return pngOf({ width, height, data });
}
