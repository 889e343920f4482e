import { expect, it, vi } from 'vitest';
import { frobenius, identity, product } from '../../src/kernel/blas';
import { backendInfo, configure } from '../../src/kernel/configure';
import { kernel, reserve, withScratch } from '../../src/kernel/scratch';
import { expectError, onEveryBackend } from '../support';

it('keeps a large memory while calls keep coming', () => {
  vi.useFakeTimers();
  withScratch(() => reserve(2 ** 24));
  const { heap } = kernel;
  for (let i = 0; i < 10; i++) {
    vi.advanceTimersByTime(600);
    withScratch(() => reserve(8));
  }
  const isKept = kernel.heap === heap;
  vi.runAllTimers();
  vi.useRealTimers();
  expect([isKept, kernel.heap === heap]).toEqual([true, false]);
});

onEveryBackend('scratch memory', () => {
  const next = () => withScratch(() => reserve(0));

  it('hands out disjoint, aligned stretches, and takes them back', () => {
    const start = next();
    withScratch(() => {
      const [a, b] = [reserve(3), reserve(9)];
      expect([a, b, next(), next()]).toEqual([start, start + 8, start + 24, start + 24]);
      expect(a % 8).toBe(0);
    });
    expect(next()).toBe(start);
  });

  it('keeps its contents as it grows', () => {
    withScratch(() => {
      const a = identity(9);
      const before = kernel.heap.length;
      reserve(before);
      expect(kernel.heap.length).toBeGreaterThan(before);
      expect(frobenius(product(a, a))).toBe(3);
    });
  });

  it('gives a large memory back once idle, on the same backend', () => {
    const { backend } = backendInfo();
    vi.useFakeTimers();
    withScratch(() => {
      withScratch(() => reserve(2 ** 25));
      expect(kernel.heap.length).toBeGreaterThan(2 ** 25);
    });
    vi.runAllTimers();
    vi.useRealTimers();
    expect(kernel.heap.length - next()).toBeLessThan(2 ** 20);
    expect(backendInfo().backend).toBe(backend);
    expect(withScratch(() => frobenius(product(identity(9), identity(9))))).toBe(3);
  });

  it('refuses too much before growing, and is whole afterwards', () => {
    const [start, length] = [next(), kernel.heap.length];
    expectError(() => withScratch(() => reserve(8) + reserve(2 ** 30)), 'TOO_LARGE', /8 GiB, above the limit/);
    expectError(() => withScratch(() => reserve(2 ** 29)), 'TOO_LARGE', /working memory/);
    expect([next(), kernel.heap.length]).toEqual([start, length]);
  });

  it('keeps its backend while in use', () => {
    expectError(() => withScratch(() => configure({ backend: 'js' })), 'OPTION', /cannot change during a solve/);
  });
});
