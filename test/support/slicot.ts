import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { publicData } from '.';
import { matrixOf } from './reference';

function reader(text) {
  const numbers = text.match(/-?\d+\.\d+/g).map(Number);
  return (rows, cols = rows) => matrixOf(rows, cols, () => numbers.shift());
}

/** A SLICOT example: `next(rows, cols)` takes the next input matrix, and `published(title)` reads results after a title. */
export function slicotExample(context, name) {
  const [input, output] = ['dat', 'res'].map((end) =>
    readFileSync(publicData(context, `slicot-examples/${name}.${end}`), 'utf8'),
  );
  return { next: reader(input), published: (title) => reader(output.slice(output.indexOf(title))) };
}

/** The published results have four decimals. */
export function expectPublished(found, published) {
  expect(found.shape).toEqual(published.shape);
  expect(Math.max(...found.data.map((x, p) => Math.abs(x - published.data[p])))).toBeLessThanOrEqual(5e-5);
}
