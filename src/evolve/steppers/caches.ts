// What steppers keep from one step to the next.
import { type Tensor, zeroTensor } from '../../tensor/tensor';

/** `count` tensors like the one handed in, or complex ones. They are made once for each field. */
export function workTensors(count: number): (like: Tensor, complex?: boolean) => Tensor[] {
  const made: Tensor[][] = [];
  return (like, complex = like.imag !== undefined) =>
    (made[Number(complex)] ??= Array.from({ length: count }, () => zeroTensor(like.shape, complex, 'a work tensor')));
}

/** `make`, remembering its results for the `count` numbers that were asked for last. */
export function recent<T>(count: number, make: (key: number) => T): (key: number) => T {
  const kept = new Map<number, T>();
  return (key) => {
    const value = kept.has(key) ? (kept.get(key) as T) : make(key);
    kept.delete(key);
    kept.set(key, value);
    if (kept.size > count) kept.delete(kept.keys().next().value as number);
    return value;
  };
}
