// Node's own start, to subtract from first-solve.mjs.
