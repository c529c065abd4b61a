export type { Goal, Method, MethodInput, MethodName, MethodOptions, PathBase } from './method.ts';
export { METHODS } from './methods.ts';
