// Arrays in one form on both sides of `runPython`, so that they can be compared bit for bit.

/** Defines `numbers(x)`, the twin of `numbersOf`. */
export const NUMPY_HELPERS = `
import base64
def numbers(x):
    text = lambda part: base64.b64encode(np.asarray(part).astype(float).tobytes()).decode()
    return {"shape": list(x.shape), "data": text(x.real), "imag": text(x.imag) if x.dtype.kind == "c" else None}
`;

/** The shape of a tensor or matrix, and the bits of its entries. */
export function numbersOf(x) {
  const { shape, data, imag } = x.toDense?.() ?? x;
  const text = (part) => Buffer.from(Float64Array.from(part).buffer).toString('base64');
  return { shape: [...shape], data: text(data), imag: imag ? text(imag) : null };
}

/** A .npy file of version 1.0 with any text as its header. */
export function npyFile(header, data) {
  const preamble = Buffer.from([0x93, ...Buffer.from('NUMPY'), 1, 0, header.length & 255, header.length >> 8]);
  return Buffer.concat([preamble, Buffer.from(header), data]);
}
