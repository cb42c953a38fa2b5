import type { Node } from '../netlist/nodes.js';

/**
 * Every node that `roots` reach, each after its operands. `roots` may grow meanwhile. It keeps its own stack, since a
 * chain of logic can be longer than JavaScript's.
 */
export function operandsFirst(
  roots: readonly Node[],
  operandsOf: (node: Node) => readonly Node[],
  onLoop: (loop: Node[]) => void = () => {},
): Node[] {
  const order: Node[] = [];
  const finished = new Map<Node, boolean>();
  const stack: { node: Node; operands: readonly Node[]; next: number }[] = [];
  const enter = (node: Node): void => {
    const state = finished.get(node);
    if (state === false)
      onLoop(stack.slice(stack.findIndex((frame) => frame.node === node)).map((frame) => frame.node));
    if (state !== undefined) return;
    finished.set(node, false);
    stack.push({ node, operands: operandsOf(node), next: 0 });
  };
  for (const root of roots) {
    enter(root);
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      if (top.next < top.operands.length) {
        enter(top.operands[top.next++]);
      } else {
        finished.set(top.node, true);
        order.push(top.node);
        stack.pop();
      }
    }
  }
  return order;
}

export const ownOperands = (node: Node): readonly Node[] => (node.kind === 'operation' ? node.operands : []);
