export { failureOf, QueryEngine } from './engine.ts';
