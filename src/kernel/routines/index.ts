// The kernel's routines. This folder is compiled twice: by AssemblyScript to WebAssembly SIMD, and as ordinary
// TypeScript to the plain JavaScript backend. docs/architecture.md lists the rules that keep both meanings equal.

export { factorBand, factorDefiniteBand, solveBand, solveTransposedBand } from './band';
export { applyReflectorLog, chaseBulge, introduceBulge } from './bulge';
export { foldRows, joinRows, radixFour, radixOdd, scaleRows, splitRows, turnRows } from './butterflies';
export { choleskyPanel, substituteDown, substituteUp } from './fronts';
export { gemm, tile } from './gemm';
export { subtractStencil, sweepLines } from './lines';
export { combine, symv, transpose } from './matrix';
export { exchangeBlocks } from './schur-blocks';
export { smallHessenberg } from './small-hessenberg';
export { isNegligible, smallSchur } from './small-schur';
export { multiplySparse } from './sparse';
export { substitute, substituteComplex } from './substitute';
export { dot, length, maxAbs, rotate, rotateComplex, swap } from './vector';
export { setWorkArea } from './work-area';
