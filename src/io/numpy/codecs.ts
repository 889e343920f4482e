import type { Codec } from '../codec';

/** NumPy's formats, by name. */
export const NUMPY_CODECS = {} satisfies Record<string, Codec>;
