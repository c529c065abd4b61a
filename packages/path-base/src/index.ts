export { GOALS, type Goal, type Method, type MethodInput, type MethodOptions, type PathBase } from './method.ts';
export { METHODS, type MethodName } from './methods.ts';
