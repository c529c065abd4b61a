export { baseOfHierarchy, type PathBase } from './path-base.ts';
