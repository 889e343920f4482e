// The container of a PNG file: a signature, then named chunks with checksums.
import { viewOf } from '../binary';
import { checkCrc } from '../inflate';
import { damaged } from './picture';

export const PNG_SIGNATURE = Uint8Array.of(0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a);

/** The length, name and checksum around a chunk's content. */
const OVERHEAD = 12;
const MAX_CHUNKS = 2 ** 18;

export interface Chunk {
  readonly name: string;
  readonly content: Uint8Array;
  /** With its length, name and checksum. */
  readonly whole: Uint8Array;
}

/** The `wanted` chunks, in the file's order. Throws `FORMAT`. */
export function readChunks(bytes: Uint8Array, wanted: readonly string[], file: string): Chunk[] {
  const view = viewOf(bytes);
  const chunks: Chunk[] = [];
  for (let at = PNG_SIGNATURE.length, count = 0; count < MAX_CHUNKS; count++) {
    const end = at + OVERHEAD + (at + OVERHEAD > bytes.length ? 0 : view.getUint32(at));
    if (end > bytes.length) throw damaged(file, `it is cut short in the chunk at byte ${at}`);
    const name = String.fromCharCode(...bytes.subarray(at + 4, at + 8));
    if (wanted.includes(name)) {
      checkCrc(bytes.subarray(at + 4, end - 4), view.getUint32(end - 4), `${file}, in the chunk at byte ${at},`);
      chunks.push({ name, content: bytes.subarray(at + 8, end - 4), whole: bytes.subarray(at, end) });
    }
    if (name === 'IEND') return chunks;
    at = end;
  }
  throw damaged(file, `it has more than ${MAX_CHUNKS} chunks`);
}
