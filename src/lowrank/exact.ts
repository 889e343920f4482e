// Conversions that only rearrange numbers, or nearly so, and leave ranks as large as they come.
import { checkSize } from '../core/limits';
import { multiplyMode } from '../tensor/mode-product';
import { countEntries, indexAt } from '../tensor/shape';
import { copyTensor, planesOf, reshape, type Tensor, zeroTensor } from '../tensor/tensor';
import { transpose, unfold } from '../tensor/unfold';
import { tamed } from './levelling';
import { envelopeOf, type Link, linksOf } from './links';
import { hasImag, type Parts, shapeOf, zeroArrays } from './parts';
import { trainCores } from './round';
import { spread } from './scaling';
import { Truncation } from './truncate';

/** Copies `count` entries, which lie the given steps apart. */
export function copyFibre(
  count: number,
  x: Tensor,
  from: number,
  step: number,
  y: Tensor,
  to: number,
  yStep: number,
): void {
  planesOf(x).forEach((source, plane) => {
    const target = planesOf(y)[plane];
    for (let i = 0; i < count; i++) target[to + i * yStep] = source[from + i * step];
  });
}

function coreOf({ source, left, size, right, step, isDiagonal }: Link): Tensor {
  if (!isDiagonal) return reshape(left > 1 ? transpose(source) : source, [left, size, right]);
  const core = zeroTensor([right, size, right], source.imag !== undefined, 'a core of the CP tensor as a train');
  for (let b = 0; b < right; b++) copyFibre(size, source, b, step, core, b * size * right + b, right);
  return core;
}

/** Any format as a train. It may share x's memory. */
export function asTrain(x: Parts): Parts {
  if (x.kind === 'tt') return x;
  const cuts = shapeOf(x).length - 1;
  return { kind: 'tt', arrays: x.kind === 'cp' ? linksOf(x).map(coreOf) : trainCores(x, new Truncation(cuts, 0)) };
}

/** The matrix of these columns of a. */
export function pickColumns(a: Tensor, columns: readonly number[]): Tensor {
  const [rows, cols] = a.shape;
  const picked = zeroTensor([rows, columns.length], a.imag !== undefined);
  for (const [to, from] of columns.entries()) copyFibre(rows, a, from, cols, picked, to, columns.length);
  return picked;
}

function checkTerms(x: Parts, terms: number): void {
  const perTerm = shapeOf(x).reduce((sum, size) => sum + size + 1, 0);
  checkSize(terms * perTerm, `an exact CP form of ${terms} terms`, 'round the tensor first');
}

/** One term for each path through the rank indices that meets no zero fibre. */
function trainTerms(x: Parts): Tensor[] {
  const links = linksOf(x);
  const envelopes = links.map(envelopeOf);
  // The number of paths from each rank index to the end.
  const onward = links.reduceRight(
    (counts, { left, right }, k) => {
      const from = (a: number): number =>
        counts[0].reduce((sum, count, b) => (envelopes[k][a * right + b] > 0 ? sum + count : sum), 0);
      counts.unshift(Array.from({ length: left }, (_, a) => from(a)));
      return counts;
    },
    [[1]],
  );
  const terms = onward[0][0];
  checkTerms(x, terms);
  if (terms === 0) return zeroArrays('cp', shapeOf(x), hasImag(x.arrays));
  let reached = [0];
  return links.map(({ source, size, right }, k) => {
    const factor = zeroTensor([size, terms], source.imag !== undefined);
    const next: number[] = [];
    let term = 0;
    for (const a of reached) {
      onward[k + 1].forEach((paths, b) => {
        if (paths === 0 || envelopes[k][a * right + b] === 0) return;
        next.push(b);
        for (let p = 0; p < paths; p++) copyFibre(size, source, a * size * right + b, right, factor, term++, terms);
      });
    }
    reached = next;
    return factor;
  });
}

/** One term for each nonzero fibre along the core's longest mode. */
function tuckerTerms(x: Parts): Tensor[] {
  const { value, exponent } = tamed(x);
  const [core, ...factors] = value;
  const longest = core.shape.indexOf(Math.max(...core.shape));
  const others = core.shape.map((size, k) => (k === longest ? 1 : size));
  const fibres = unfold(core, longest);
  const isUsed = new Uint8Array(countEntries(others));
  for (const plane of planesOf(fibres))
    for (let p = 0; p < plane.length; p++) if (plane[p]) isUsed[p % isUsed.length] = 1;
  const terms = isUsed.reduce((sum, used) => sum + used, 0);
  checkTerms(x, terms);
  if (terms === 0) return zeroArrays('cp', shapeOf(x), hasImag(x.arrays));
  const used = [...isUsed.keys()].filter((fibre) => isUsed[fibre]);
  const indices = used.map((fibre) => indexAt(others, fibre));
  const arrays = factors.map((factor, k) => {
    if (k === longest) return multiplyMode(pickColumns(fibres, used), factor, 0);
    const columns = indices.map((index) => index[k]);
    return pickColumns(factor, columns);
  });
  return spread(arrays, exponent, longest);
}

/** New CP factors of any format, exact to rounding. There can be as many terms as the product of the ranks. */
export function exactFactors(x: Parts): Tensor[] {
  if (x.kind === 'cp') return x.arrays.map((factor) => copyTensor(factor));
  return x.kind === 'tt' ? trainTerms(x) : tuckerTerms(x);
}
