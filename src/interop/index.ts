export { mathjsPlugin, toMathjs } from './mathjs';
export { toMlMatrix } from './ml-matrix';
