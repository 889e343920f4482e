// The container of a JPEG file: marked segments, some followed by coded data.
import { damaged } from './picture';

export const MARKERS = {
  huffman: 0xc4,
  start: 0xd8,
  end: 0xd9,
  scan: 0xda,
  quantization: 0xdb,
  restartInterval: 0xdd,
  exif: 0xe1,
  adobe: 0xee,
} as const;

export interface Segment {
  readonly marker: number;
  /** What follows its marker and length. */
  readonly content: Uint8Array;
  /** All of it, with the coded data of a scan. */
  readonly whole: Uint8Array;
  /** The restart markers in those data. */
  readonly restarts: number;
}

const MAX_SEGMENTS = 10_000;

/** Where the coded data that start at `at` end. Within them, 0xff is followed by 0 or a restart marker. */
function skipCoded(bytes: Uint8Array, at: number): { end: number; restarts: number } {
  let restarts = 0;
  for (let end = bytes.indexOf(0xff, at); end >= 0; end = bytes.indexOf(0xff, end + 2)) {
    if ((bytes[end + 1] & 0xf8) === 0xd0) restarts++;
    else if (bytes[end + 1] !== 0) return { end, restarts };
  }
  return { end: bytes.length, restarts };
}

/** The segments between the marks of start and end. Throws `FORMAT`. */
export function readSegments(bytes: Uint8Array, file: string): Segment[] {
  const segments: Segment[] = [];
  for (let at = 2; segments.length <= MAX_SEGMENTS; ) {
    // Some writers leave padding between segments.
    while (at < bytes.length && (bytes[at] !== 0xff || bytes[at + 1] === 0xff)) at++;
    const marker = bytes[at + 1];
    if (marker === MARKERS.end) return segments;
    const contentEnd = at + 2 + 256 * bytes[at + 2] + bytes[at + 3];
    if (!(contentEnd <= bytes.length)) throw damaged(file, `it is cut short at byte ${bytes.length}`);
    if (contentEnd < at + 4) throw damaged(file, `the segment at byte ${at} has no length`);
    const { end, restarts } = marker === MARKERS.scan ? skipCoded(bytes, contentEnd) : { end: contentEnd, restarts: 0 };
    segments.push({ marker, content: bytes.subarray(at + 4, contentEnd), whole: bytes.subarray(at, end), restarts });
    at = end;
  }
  throw damaged(file, `it has more than ${MAX_SEGMENTS} segments`);
}
