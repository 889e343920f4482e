import type { Codec } from '../codec';

/** MATLAB's formats, by name. */
export const MATLAB_CODECS = {} satisfies Record<string, Codec>;
