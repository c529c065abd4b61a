export { failureOf, QueryEngine } from './engine.ts';
export { Suggester } from './suggest/suggester.ts';
