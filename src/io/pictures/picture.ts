// A picture in memory, and what its readers share.
import { KronsolveError } from '../../core/errors';
import { checkSize, newDoubles } from '../../core/limits';

/** Rows of pixels from the top. Samples go from 0 to `WHITE` at any depth. */
export interface Picture {
  /** The last is 1 for grey, or 3 for red, green and blue. */
  readonly shape: readonly [rows: number, columns: number, colours: number];
  readonly data: Float64Array;
  /** The opacity of each pixel, if the file has any. */
  readonly alpha?: Float64Array;
  /** The bits that a sample needs. */
  readonly depth: 8 | 16;
  /** The mean step to which JPEG rounded the lowest frequencies of brightness. */
  readonly jpegStep?: number;
}

export const WHITE = 255;

const MAX_PIXELS = 2 ** 27;
/** The most that JPEG can state, so any picture that we read can be written in either format. */
const MAX_SIDE = 65_535;
const REMEDY = 'crop the picture or scale it down';

export function damaged(file: string, problem: string, cause?: unknown): KronsolveError {
  return new KronsolveError('FORMAT', `${file} is damaged: ${problem}`, cause === undefined ? {} : { cause });
}

/** Throws unless a header's size is one that we take. */
export function checkPixels(file: string, width: number, height: number, colours: number): void {
  if (width * height === 0) throw damaged(file, `it has ${width}×${height} pixels`);
  if (width * height > MAX_PIXELS || Math.max(width, height) > MAX_SIDE) {
    const limit = `the limit is ${MAX_PIXELS} in all and ${MAX_SIDE} on a side`;
    throw new KronsolveError('TOO_LARGE', `${file} has ${width}×${height} pixels; ${limit}`);
  }
  checkSize(width * height * colours, file, REMEDY);
}

/** Room for samples. Throws `TOO_LARGE` before allocating. */
export function newSamples(file: string, count: number): Float64Array {
  return newDoubles(count, file, REMEDY);
}

/** Runs a codec, and turns whatever it throws into `FORMAT`. */
export function decoding<T>(file: string, work: () => T): T {
  try {
    return work();
  } catch (cause) {
    // A TypeError tells of the codec's variables, not of the file.
    throw damaged(file, cause instanceof TypeError ? 'a part of it is missing' : (cause as Error).message, cause);
  }
}
