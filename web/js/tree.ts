/** Links the list of nodes that Rust gives into a tree. */

import type { SceneNode } from './types.js';

/** Its matrix lacks the last row, and its children are indices. */
export type ListedNode = Omit<SceneNode, 'children'> & { children: number[] };

export function treeOf(listed: ListedNode[]): SceneNode {
  const nodes = new Array<SceneNode>(listed.length);
  // Children come after their parents.
  for (const [index, node] of [...listed.entries()].reverse()) {
    const matrix = [0, 3, 6, 9].flatMap((at) => [...node.matrix.slice(at, at + 3), at === 9 ? 1 : 0]);
    nodes[index] = { ...node, matrix, children: node.children.map((child) => nodes[child] as SceneNode) };
  }
  return nodes[0] as SceneNode;
}
