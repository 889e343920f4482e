// A laid-out plot, which each format only has to draw. Lengths are in points, from the top left corner.
import { encode } from 'fast-png';

/** Red, green and blue as 0xRRGGBB. */
export type Colour = number;

export type Point = readonly [x: number, y: number];

export interface Box {
  readonly left: number;
  readonly top: number;
  readonly width: number;
  readonly height: number;
}

/** A line with round ends and joints, so one point alone is a dot. */
export interface Stroke {
  readonly kind: 'stroke';
  readonly points: readonly Point[];
  readonly colour: Colour;
  readonly width: number;
}

export interface Text {
  readonly kind: 'text';
  readonly text: string;
  /** A point of the baseline; `anchor` says which. */
  readonly at: Point;
  readonly anchor: 'start' | 'middle' | 'end';
  readonly size: number;
  /** Whether it reads from the bottom up. */
  readonly upright?: boolean;
}

/** Rows of red, green and blue bytes, from the top. */
export interface Bitmap {
  readonly width: number;
  readonly height: number;
  readonly data: Uint8Array;
}

/** A bitmap with `DENSITY` pixels to a point. */
export interface Image {
  readonly kind: 'image';
  readonly box: Box;
  readonly bitmap: Bitmap;
}

export type Shape = Stroke | Text | Image;

export interface Scene {
  readonly width: number;
  readonly height: number;
  /** From back to front, on white. */
  readonly shapes: readonly Shape[];
}

/** Pixels to a point. */
export const DENSITY = 2;

/** The colour of text and axes. */
export const INK: Colour = 0x262626;

export function stroke(points: readonly Point[], colour: Colour = INK, width: number = 1): Stroke {
  return { kind: 'stroke', points, colour, width };
}

export function segment(from: Point, to: Point, colour?: Colour, width?: number): Stroke {
  return stroke([from, to], colour, width);
}

/** A bitmap as a PNG file. */
export function pngOf(bitmap: Bitmap): Uint8Array {
  return encode({ ...bitmap, channels: 3 });
}
