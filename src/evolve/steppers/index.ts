export { gauss3, midpoint } from './gauss';
export { magnus } from './magnus';
export { rk4 } from './rk4';
export { type ExactFlow, splitting } from './splitting';
export type { Forcing, StepperOptions, VaryingSystem } from './watch';
