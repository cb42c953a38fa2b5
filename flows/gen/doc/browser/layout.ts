/** Dagre places the boxes in ranks. Arrows then leave a box by its side, and bend only in the gaps between ranks. */

declare const dagre: typeof import('@dagrejs/dagre');

export type Point = Readonly<Record<'x' | 'y', number>>;
export type Size = Readonly<Record<'width' | 'height', number>>;

export interface Edge {
  readonly from: number;
  readonly to: number;
  readonly weight: number;
  readonly label: Size;
}

export interface Route {
  /** For an SVG path. */
  readonly d: string;
  readonly label: Point;
  readonly start: Point;
  readonly end: Point;
  /** The way in which it leaves and arrives, in degrees. */
  readonly heading: number;
}

export interface Layout extends Size {
  /** By their centres. */
  readonly boxes: readonly (Point & Size)[];
  readonly routes: readonly Route[];
}

const AXES = {
  LR: { along: 'x', across: 'y', length: 'width', breadth: 'height', heading: 0 },
  TB: { along: 'y', across: 'x', length: 'height', breadth: 'width', heading: 90 },
} as const;

/** Room for an arrowhead on the straight. */
const STUB = 7;

/** A drawing that would have to shrink further to fit its room scrolls instead. */
export const SMALLEST_SCALE = 0.8;

export const scaleToFit = ({ width, height }: Size, room: Size): number =>
  Math.min(1, room.width / width, room.height / height);

/** Left to right if that fits the room, and otherwise top to bottom if that fits its width or fits better. */
export function layOut(sizes: readonly Size[], edges: readonly Edge[], room: Size): Layout {
  const across = layOutAlong('LR', sizes, edges);
  if (scaleToFit(across, room) >= SMALLEST_SCALE) return across;
  const down = layOutAlong('TB', sizes, edges);
  return down.width * SMALLEST_SCALE <= room.width || scaleToFit(down, room) > scaleToFit(across, room) ? down : across;
}

function layOutAlong(rankdir: keyof typeof AXES, sizes: readonly Size[], edges: readonly Edge[]): Layout {
  const graph = new dagre.graphlib.Graph();
  graph.setGraph({ rankdir, nodesep: 18, edgesep: 10, ranksep: rankdir === 'LR' ? 64 : 56, marginx: 20, marginy: 20 });
  sizes.forEach((size, i) => graph.setNode(String(i), { ...size }));
  for (const { from, to, weight, label } of edges)
    graph.setEdge(String(from), String(to), { ...label, weight, labelpos: 'c' });
  dagre.layout(graph);

  const { along, across, length, breadth, heading } = AXES[rankdir];
  const boxes = sizes.map((_, i) => graph.node(String(i)) as Point & Size);
  const laid = edges.map(({ from, to }) => graph.edge(String(from), String(to)) as Point & { points: Point[] });
  const bends = laid.map(({ points }) => points.slice(1, -1));
  const at = (distance: number, side: number): Point =>
    along === 'x' ? { x: distance, y: side } : { x: side, y: distance };
  const halfRank = (point: Point): number =>
    Math.max(0, ...boxes.filter((box) => Math.abs(box[along] - point[along]) < 1).map((box) => box[length] / 2 + STUB));

  const ends = edges.flatMap(({ from, to }, edge) => [
    { box: from, next: bends[edge][0] },
    { box: to, next: bends[edge][bends[edge].length - 1] },
  ]);
  const sideOf = ({ box, next }: (typeof ends)[number]): number => Math.sign(next[along] - boxes[box][along]);
  // The ends on one side of a box are spread along it, in the order of where they go.
  const ports = ends.map((end) => {
    const box = boxes[end.box];
    const peers = ends.filter((other) => other.box === end.box && sideOf(other) === sideOf(end));
    const place = peers.sort((a, b) => a.next[across] - b.next[across]).indexOf(end);
    const side = box[across] + box[breadth] * ((place + 1) / (peers.length + 1) - 0.5);
    return { centre: at(box[along], side), edge: at(box[along] + (sideOf(end) * box[length]) / 2, side) };
  });

  const routes = laid.map((label, i): Route => {
    const [start, end, way] = [ports[2 * i], ports[2 * i + 1], sideOf(ends[2 * i])];
    const stops = [start.centre, ...bends[i], end.centre];
    const text = ({ x, y }: Point): string => `${x} ${y}`;
    const curves = stops.slice(1).map((stop, j) => {
      const [leaves, arrives] = [stops[j][along] + way * halfRank(stops[j]), stop[along] - way * halfRank(stop)];
      const [was, will, middle] = [stops[j][across], stop[across], (leaves + arrives) / 2];
      return `L ${text(at(leaves, was))} C ${[at(middle, was), at(middle, will), at(arrives, will)].map(text).join(' ')}`;
    });
    const d = `M ${text(start.edge)} ${curves.join(' ')} L ${text(end.edge)}`;
    return { d, label, start: start.edge, end: end.edge, heading: heading + (way < 0 ? 180 : 0) };
  });
  const { width = 1, height = 1 } = graph.graph();
  return { width, height, boxes, routes };
}
