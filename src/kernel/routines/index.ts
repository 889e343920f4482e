// The kernel's routines. This folder is compiled twice: by AssemblyScript to WebAssembly SIMD, and as ordinary
// TypeScript to the plain JavaScript backend. docs/architecture.md lists the rules that keep both meanings equal.
export { gemm, tile } from './gemm';
export { combine } from './matrix';
export { dot, length, maxAbs, rotate, swap } from './vector';
export { setWorkArea } from './work-area';
