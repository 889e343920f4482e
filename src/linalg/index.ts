export { type CholeskyResult, cholesky } from './cholesky';
export { type EigOptions, eig } from './eig';
export { type EigenResult, eigh } from './eigh';
export { type LuResult, lu } from './lu';
export { matmul } from './matmul';
export { type QrResult, qr } from './qr';
export { type QzResult, qz } from './qz/qz';
export { type SchurResult, schur } from './schur/schur';
export { type SvdOptions, type SvdResult, svd } from './svd/svd';
