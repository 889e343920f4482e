import { expect, it } from 'vitest';
import { backendInfo } from '../../src/index';

it('the fused module is chosen exactly where the runtime has relaxed SIMD', () => {
  const byDefault = Number.parseInt(process.versions.node, 10) >= 21;
  const byFlag = process.execArgv.includes('--experimental-wasm-relaxed-simd');
  expect(backendInfo().fusedMultiplyAdd).toBe(byDefault || byFlag);
});
