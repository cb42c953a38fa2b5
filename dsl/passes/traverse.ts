import type { Node } from '../netlist/nodes.js';

let lastVisit = 0;

/**
 * Every node that `roots` reach, each after its operands. `roots` may grow meanwhile. It keeps its own stack, since a
 * chain of logic can be longer than JavaScript's. It marks the nodes, so `operandsOf` must not call it again.
 */
export function operandsFirst(
  roots: readonly Node[],
  operandsOf: (node: Node) => readonly Node[],
  onLoop?: (loop: Node[]) => void,
): Node[] {
  const [entered, finished] = [++lastVisit, ++lastVisit];
  const order: Node[] = [];
  const path: Node[] = [];
  const operandLists: (readonly Node[])[] = [];
  const positions: number[] = [];
  const enter = (node: Node): void => {
    if (node.visit === finished) return;
    if (node.visit === entered) return onLoop?.(path.slice(path.indexOf(node)));
    node.visit = entered;
    path.push(node);
    operandLists.push(operandsOf(node));
    positions.push(0);
  };
  for (let i = 0; i < roots.length; i++) {
    enter(roots[i]);
    while (path.length > 0) {
      const top = path.length - 1;
      if (positions[top] < operandLists[top].length) {
        enter(operandLists[top][positions[top]++]);
      } else {
        path[top].visit = finished;
        order.push(path[top]);
        path.pop();
        operandLists.pop();
        positions.pop();
      }
    }
  }
  return order;
}

const NONE: readonly Node[] = [];

export const ownOperands = (node: Node): readonly Node[] => (node.kind === 'operation' ? node.operands : NONE);
