// Each thread's private stretch of scratch memory, for operands that a routine repacks.

/** Its size, in doubles. */
export const WORK_AREA_SIZE: i32 = 327680;

let start: i32 = 0;

export function setWorkArea(at: i32): void {
  start = at;
}

export function workArea(): i32 {
  return start;
}
