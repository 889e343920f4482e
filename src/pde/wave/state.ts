// A state that holds u and uₜ along its first mode.
import { Tensor } from '../../tensor/tensor';

/** The two halves, as views. */
export function halvesOf({ shape, data, imag }: Tensor): [Tensor, Tensor] {
  const [own, half] = [shape.slice(1), data.length / 2];
  const part = (start: number): Tensor =>
    new Tensor(own, data.subarray(start, start + half), imag?.subarray(start, start + half));
  return [part(0), part(half)];
}
