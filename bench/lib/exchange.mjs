// Real tensors pass between processes as raw doubles, one file each, so that all solvers see the same bits.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** Saves tensors by name, and returns their shapes by name. */
export function saveTensors(tensors, folder) {
  for (const [name, { data }] of Object.entries(tensors)) writeFileSync(join(folder, name), data);
  return Object.fromEntries(Object.entries(tensors).map(([name, { shape }]) => [name, shape]));
}

/** The inverse of `saveTensors`. It makes no second copy, which would count as the solver's memory. */
export function loadTensors(shapes, folder) {
  const load = ([name, shape]) => {
    const { buffer, byteOffset, length } = readFileSync(join(folder, name));
    return [name, { shape, data: new Float64Array(buffer, byteOffset, length / 8) }];
  };
  return Object.fromEntries(Object.entries(shapes).map(load));
}
