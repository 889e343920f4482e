/** What went wrong, for programs to branch on. */
export type ErrorCode = 'SHAPE' | 'NOT_FINITE' | 'OPTION' | 'SINGULAR' | 'NO_CONVERGENCE' | 'TOO_LARGE' | 'FORMAT';

/** The one error this library throws. The message names the argument and the cause. */
export class KronsolveError extends Error {
  override readonly name: string = 'KronsolveError';
  readonly code: ErrorCode;
  /** The best answer reached, where the failure left one. */
  declare readonly result?: unknown;

  constructor(code: ErrorCode, message: string, details: { result?: unknown; cause?: unknown } = {}) {
    super(message, 'cause' in details ? { cause: details.cause } : undefined);
    this.code = code;
    // Not enumerable: an uncaught error would otherwise print the whole tensor.
    if ('result' in details) Object.defineProperty(this, 'result', { value: details.result });
  }
}
