import { type Groups, intList } from '@pairway/arrays';
import { type Hierarchy, unpackArc } from '@pairway/network';

/** Optimal paths, each as its list of links, such that every optimal path is a chain of a few of them. */
export type PathBase = Groups;

/** The links and shortcuts of a hierarchy. */
export function baseOfHierarchy(hierarchy: Hierarchy): PathBase {
  const links = intList();
  const first = new Int32Array(hierarchy.head.length + 1);
  for (let arc = 0; arc < hierarchy.head.length; arc++) {
    unpackArc(hierarchy, arc, links);
    first[arc + 1] = links.length;
  }
  return { first, items: links.toArray() };
}
