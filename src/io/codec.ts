// What each file format provides.
import type { LowRank } from '../lowrank/format';
import type { Operand } from '../tensor/input';
import type { SparseMatrix } from '../tensor/sparse';
import type { Tensor } from '../tensor/tensor';

/** Every row of a sparse matrix takes memory, so a few bytes could otherwise ask for gigabytes. */
export const MAX_EMPTY_ROWS: number = 10_000_000;

/** What a file holds. Each kind has `shape`, `get` and `toDense`. */
export type Decoded = Tensor | SparseMatrix | LowRank;

/** What a reader knows beside the bytes. */
export interface Reading {
  /** The file's name, for messages. */
  readonly file: string;
  /** Tells the user of something that was skipped or assumed, in a sentence that names the file. */
  note(message: string): void;
}

/** One variable of a file. Its numbers need not have been read yet. */
export interface Entry {
  /** Absent in formats that hold one array. */
  readonly name?: string;
  /** In the format's own words, such as `float32`, `sparse double` or `cell`. */
  readonly type: string;
  readonly shape?: readonly number[];
  /** Absent for text, cells and whatever else holds no numbers. */
  readonly read?: () => Decoded;
}

/** A checked value to write. */
export interface Item {
  /** Absent if the user gave none. */
  readonly name?: string;
  readonly value: Operand | LowRank;
}

/** A reader and a writer. */
export interface Codec {
  /** In lower case, with the dot. */
  readonly extensions: readonly string[];
  /** Whether a file can hold several named arrays. If not, `encode` gets exactly one item. */
  readonly holdsSeveral?: boolean;
  /** Whether the format keeps CP, Tucker and TT tensors. If not, `encode` gets them expanded. */
  readonly holdsLowRank?: boolean;
  /** Whether the first bytes mark this format. */
  recognizes(bytes: Uint8Array): boolean;
  open(bytes: Uint8Array, reading: Reading): Entry[];
  encode(items: readonly Item[]): Uint8Array;
}
