import { imagPart, realPart, type Scalar } from './complex';

/** A shape as messages write it: `3×4`. */
export function describeShape(shape: readonly number[]): string {
  if (shape.length === 0) return 'a scalar';
  return shape.length === 1 ? `a vector of length ${shape[0]}` : shape.join('×');
}

/** A count with its noun: `1 step`, `2 steps`. */
export function describeCount(count: number, one: string, several: string = `${one}s`): string {
  return `${count} ${count === 1 ? one : several}`;
}

/** A number to six digits: `2`, `-0.5+1.5i`. */
export function describeScalar(z: Scalar): string {
  const short = (x: number): string => {
    const rounded = Number(x.toPrecision(6));
    return Math.abs(rounded) >= 1e7 ? rounded.toExponential() : String(rounded);
  };
  const im = imagPart(z);
  return im === 0 ? short(realPart(z)) : `${short(realPart(z))}${im < 0 ? '-' : '+'}${short(Math.abs(im))}i`;
}

/** Its keys tell users which of their objects is meant: a whole result, say, where its `x` should stand. */
function describeObject(value: object): string {
  if (value instanceof Promise) return 'a promise, not yet awaited';
  if (value instanceof Map) return 'a Map';
  if (value instanceof Set) return 'a Set';
  if (value instanceof ArrayBuffer) return 'an ArrayBuffer';
  const keys = Object.keys(value);
  const shown = keys.slice(0, 4).map((key) => (/^\w{1,20}$/.test(key) ? key : describeValue(key)));
  return keys.length === 0 ? 'an object' : `an object { ${shown.join(', ')}${keys.length > 4 ? ', …' : ''} }`;
}

/** Any value that a user passed, briefly, and without running its code. */
export function describeValue(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}…` : value);
  if (typeof value === 'function') return 'a function';
  if (typeof value === 'bigint') return `${value}n`;
  if (Array.isArray(value)) return `an array of length ${value.length}`;
  if (ArrayBuffer.isView(value) && 'length' in value) return `a typed array of length ${value.length}`;
  return typeof value === 'object' && value !== null ? describeObject(value) : String(value);
}

/** A size in binary units: `1.5 GiB`. */
export function describeBytes(bytes: number): string {
  if (bytes === Number.POSITIVE_INFINITY) return 'more than 1e308 bytes';
  if (bytes >= 2 ** 60) return `${describeScalar(Number(bytes.toPrecision(4)))} bytes`;
  const units = ['bytes', 'KiB', 'MiB', 'GiB', 'TiB', 'PiB'];
  const power = Math.min(units.length - 1, Math.floor(Math.log2(Math.max(bytes, 1)) / 10));
  return `${Number((bytes / 1024 ** power).toPrecision(4))} ${units[power]}`;
}
