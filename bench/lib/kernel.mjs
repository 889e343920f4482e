// The kernel's internals, which the package does not export, bundled from the source as the build would.
import { fileURLToPath } from 'node:url';

const ENTRY = `
  export { gemm } from './blas';
  export { allocate } from './block';
  export { configure } from './configure';
  export { kernel, reserve, withScratch } from './scratch';
`;

let copies = 0;

/** A fresh copy of what `entry`, a module in this folder of src/, exports. */
export async function loadInternals(folder, entry) {
  const { build } = await import('esbuild');
  const { outputFiles } = await build({
    stdin: { contents: entry, resolveDir: fileURLToPath(new URL(`../../src/${folder}`, import.meta.url)) },
    bundle: true,
    format: 'esm',
    target: 'es2022',
    minifySyntax: true,
    write: false,
  });
  const source = Buffer.from(outputFiles[0].contents).toString('base64');
  return import(`data:text/javascript;base64,${source}#${copies++}`);
}

/** A copy of the kernel with settings and memory of its own. What is reserved outside `withScratch` stays. */
export async function loadKernel(settings) {
  const internals = await loadInternals('kernel', ENTRY);
  internals.configure(settings);
  return internals;
}

/** Puts square A and B in scratch memory. `call` multiplies them there, and `toTensor` fetches the product. */
export function productInScratch({ allocate, gemm, kernel, withScratch }, { A, B }) {
  const [n] = A.shape;
  const [a, b, c] = [0, 1, 2].map(() => allocate(n, n));
  const column = (block, j) => kernel.heap.subarray(block.re + j * block.colStride).subarray(0, n);
  const row = (data, i) => data.subarray(i * n, (i + 1) * n);
  // Rows become columns, so the kernel forms Cᵀ = BᵀAᵀ.
  for (let i = 0; i < n; i++) {
    column(a, i).set(row(A.data, i));
    column(b, i).set(row(B.data, i));
  }
  function toTensor() {
    const data = new Float64Array(n * n);
    for (let i = 0; i < n; i++) row(data, i).set(column(c, i));
    return { shape: [n, n], data };
  }
  return { call: () => withScratch(() => gemm(1, b, a, 0, c)), toTensor };
}
