import { bisect, borderOf } from './bisect.ts';
import { type Part, subPart } from './part.ts';

/** For each node, how many vertex separators were taken out around it before it was in one, or was left with no edge. */
export function dissectionDepths(graph: Part): Int32Array {
  const depths = new Int32Array(graph.nodes.length);
  const waiting = [{ part: graph, depth: 0 }];
  for (let next = waiting.pop(); next; next = waiting.pop()) {
    const { part, depth } = next;
    for (const node of part.nodes) depths[node] = depth;
    if (part.ends.length === 0) continue;
    const side = bisect(part);
    const separator = vertexSeparator(part, side);
    for (const half of [0, 1]) {
      waiting.push({ part: subPart(part, (node) => side[node] === half && !separator.has(node)), depth: depth + 1 });
    }
  }
  return depths;
}

/** The ends of the cut edges on the side that has fewer of them, or else on the larger side. */
function vertexSeparator(part: Part, side: Uint8Array): Set<number> {
  const border = borderOf(part, side);
  const [best] = [0, 1]
    .map((half) => ({
      ends: border.filter((node) => side[node] === half),
      size: side.filter((other) => other === half).length,
    }))
    .sort((a, b) => a.ends.length - b.ends.length || b.size - a.size);
  return new Set(best.ends);
}
