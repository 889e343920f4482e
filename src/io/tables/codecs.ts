import type { Codec } from '../codec';

/** The formats of plain text, by name. */
export const TEXT_CODECS = {} satisfies Record<string, Codec>;
