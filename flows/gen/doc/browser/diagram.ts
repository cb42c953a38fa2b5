/** Runs in the page: lays out and draws the block that the address names. It is pasted in whole, so it imports only types. */

import type { Box, Diagram, Link, Storage } from '../diagram-types.js';

declare const dagre: typeof import('@dagrejs/dagre');

interface Point {
  readonly x: number;
  readonly y: number;
}

/** Two boxes and all that runs between them. The wider direction comes first. */
type Pair = readonly Link[];

const ROUTE = '#block';
const CHARACTER = { large: 7.9, small: 6.4 };
const ARROW = 8;

const byId = (id: string): HTMLElement => document.getElementById(id) as HTMLElement;
const diagrams = JSON.parse(byId('diagrams').textContent ?? '') as Diagram[];

function make(tag: string, attributes: Record<string, string | number> = {}, ...children: (Node | string)[]): Element {
  const [, svgTag] = tag.split('svg:');
  const element = svgTag ? document.createElementNS('http://www.w3.org/2000/svg', svgTag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

const count = (value: number): string => value.toLocaleString('en');
const bitsOf = ({ signals }: Link): number => signals.reduce((bits, [, width]) => bits + width, 0);
const instancesOf = ({ boxes }: Diagram): Box[] => boxes.filter(({ kind }) => kind === 'instance');
const diagramOf = ({ module = 0 }: Box): Diagram => diagrams[module];
const titleOf = ({ name, count = 1 }: Box): string => (count > 1 ? `${name} ×${count}` : name);
const addressOf = (path: readonly Box[]): string => [ROUTE, ...path.map(({ name }) => name)].join('/');

function storageLines({ registerBits, memoryBits }: Storage): string[] {
  return [
    ...(registerBits > 0 ? [`${count(registerBits)} ${registerBits === 1 ? 'flip-flop' : 'flip-flops'}`] : []),
    ...(memoryBits > 0 ? [`${count(memoryBits)} RAM bits`] : []),
  ];
}

function linesOf(box: Box, parent: Diagram): string[] {
  if (box.kind === 'pins') return [box.name];
  if (box.kind === 'logic')
    return [instancesOf(parent).length > 0 ? box.name : parent.module, ...storageLines(parent.own)];
  return [titleOf(box), diagramOf(box).className, ...storageLines(diagramOf(box).total)];
}

function pairsOf({ links }: Diagram): Pair[] {
  const pairs = new Map<string, Link[]>();
  for (const link of [...links].sort((a, b) => bitsOf(b) - bitsOf(a))) {
    const key = [link.from, link.to].sort().join();
    pairs.set(key, [...(pairs.get(key) ?? []), link]);
  }
  return [...pairs.values()];
}

const labelOf = (pair: Pair): string => pair.map((link) => count(bitsOf(link))).join(' / ');

/** Of left to right and top to bottom, the one that needs less shrinking to fit. */
function layOut(diagram: Diagram, pairs: readonly Pair[]): InstanceType<typeof dagre.graphlib.Graph> {
  const [across, down] = (['LR', 'TB'] as const).map((rankdir) => {
    const graph = new dagre.graphlib.Graph();
    graph.setGraph({ rankdir, nodesep: 18, edgesep: 12, ranksep: 40, marginx: 20, marginy: 20 });
    diagram.boxes.forEach((box, i) => {
      const [title, ...notes] = linesOf(box, diagram);
      const width = Math.max(title.length * CHARACTER.large, ...notes.map(({ length }) => length * CHARACTER.small));
      graph.setNode(String(i), { width: width + 24, height: (box.kind === 'pins' ? 24 : 36) + 14 * notes.length });
    });
    for (const pair of pairs) {
      const label = { width: labelOf(pair).length * CHARACTER.small, height: 10, labelpos: 'c' };
      graph.setEdge(String(pair[0].from), String(pair[0].to), {
        ...label,
        weight: Math.ceil(Math.log2(bitsOf(pair[0]) + 1)),
      });
    }
    dagre.layout(graph);
    const { width = 1, height = 1 } = graph.graph();
    return { graph, scale: Math.min(1, byId('canvas').clientWidth / width, byId('canvas').clientHeight / height) };
  });
  return down.scale > 1.1 * across.scale ? down.graph : across.graph;
}

function drawBox(
  box: Box,
  lines: readonly string[],
  place: Point & Record<'width' | 'height', number>,
  href: string,
): Element {
  const { x, y, width, height } = place;
  const rectangle = (shift: number): Element =>
    make('svg:rect', { x: shift - width / 2, y: shift - height / 2, width, height, rx: box.kind === 'pins' ? 12 : 4 });
  return make(
    box.kind === 'instance' ? 'svg:a' : 'svg:g',
    { class: box.kind, transform: `translate(${x} ${y})`, ...(box.kind === 'instance' && { href }) },
    ...((box.count ?? 1) > 1 ? [6, 3, 0] : [0]).map(rectangle),
    ...lines.map((line, i) =>
      make(
        'svg:text',
        { y: 14 * i - 7 * (lines.length - 1) - (i === 0 && lines.length > 1 ? 2 : 0), class: i > 0 ? 'small' : '' },
        line,
      ),
    ),
  );
}

function arrowhead(from: Point, tip: Point): Element {
  const degrees = (Math.atan2(tip.y - from.y, tip.x - from.x) * 180) / Math.PI;
  const points = `0,0 ${-ARROW},${ARROW / 2} ${-ARROW},${-ARROW / 2}`;
  return make('svg:polygon', { points, transform: `translate(${tip.x} ${tip.y}) rotate(${degrees})` });
}

function drawPair(pair: Pair, { points, x, y }: Point & { points: Point[] }): Element {
  const halfway = (a: Point, b: Point): string => `${(a.x + b.x) / 2} ${(a.y + b.y) / 2}`;
  const [first, last] = [points[0], points[points.length - 1]];
  const bends = points
    .slice(1, -1)
    .map((point, i) => `L ${halfway(points[i], point)} Q ${point.x} ${point.y} ${halfway(point, points[i + 2])}`);
  const d = `M ${first.x} ${first.y} ${bends.join(' ')} L ${last.x} ${last.y}`;
  return make(
    'svg:g',
    { class: 'link', tabindex: 0 },
    make('svg:path', { d, class: 'reach' }),
    make('svg:path', { d, 'stroke-width': Math.min(2.6, 0.6 + Math.log2(bitsOf(pair[0])) / 5) }),
    arrowhead(points[points.length - 2], last),
    ...(pair.length > 1 ? [arrowhead(points[1], first)] : []),
    make('svg:text', { x, y, class: 'small' }, labelOf(pair)),
  );
}

function listSignals({ boxes }: Diagram, pair: Pair): void {
  const chip = ([name, width]: Link['signals'][number]): (Element | string)[] => [
    make('span', { class: 'chip' }, make('code', {}, name), width > 1 ? ` ${count(width)}` : ''),
    ' ',
  ];
  const lines = pair.map(({ from, to, signals }) =>
    make('div', {}, make('strong', {}, `${boxes[from].name} → ${boxes[to].name}`), ...signals.flatMap(chip)),
  );
  byId('detail').replaceChildren(...lines);
}

function draw(diagram: Diagram, path: readonly Box[]): Element {
  if (diagram.isBlackBox) return make('p', { class: 'note' }, 'A black box, whose inside is written in Verilog.');
  const pairs = pairsOf(diagram);
  const graph = layOut(diagram, pairs);
  const arrows = pairs.map((pair) => {
    const arrow = drawPair(pair, graph.edge(String(pair[0].from), String(pair[0].to)));
    for (const event of ['click', 'focusin']) arrow.addEventListener(event, () => listSignals(diagram, pair));
    return arrow;
  });
  const boxes = diagram.boxes.map((box, i) => {
    const drawn = drawBox(box, linesOf(box, diagram), graph.node(String(i)), addressOf([...path, box]));
    const light = (isOn: boolean): void =>
      pairs.forEach(([{ from, to }], j) => arrows[j].classList.toggle('near', isOn && (from === i || to === i)));
    drawn.addEventListener('pointerenter', () => light(true));
    drawn.addEventListener('pointerleave', () => light(false));
    return drawn;
  });
  const { width, height } = graph.graph();
  return make('svg:svg', { width, height, viewBox: `0 0 ${width} ${height}` }, ...arrows, ...boxes);
}

/** The rows of the hierarchy, which is open along the path to the block on show. */
function treeRows(shown: readonly Box[], path: readonly Box[] = []): Element[] {
  const last = path.at(-1);
  const children = instancesOf(last ? diagramOf(last) : diagrams[0]);
  const isOpen = path.every((box, i) => box === shown[i]);
  const marker = children.length === 0 ? ' ' : isOpen ? '▾' : '▸';
  const row = make(
    'a',
    { href: addressOf(path), style: `padding-left: ${8 + 12 * path.length}px` },
    `${marker} ${last ? titleOf(last) : diagrams[0].module}`,
  );
  if (isOpen && path.length === shown.length) row.setAttribute('aria-current', 'location');
  return [row, ...(isOpen ? children.flatMap((child) => treeRows(shown, [...path, child])) : [])];
}

function show(address: string): void {
  const path: Box[] = [];
  let diagram = diagrams[0];
  for (const name of address.split('/').slice(1)) {
    const box = instancesOf(diagram).find((each) => each.name === name);
    if (!box) break;
    path.push(box);
    diagram = diagramOf(box);
  }
  const steps = path.flatMap((box, i) => [' / ', make('a', { href: addressOf(path.slice(0, i + 1)) }, box.name)]);
  byId('path').replaceChildren(make('a', { href: ROUTE }, diagrams[0].module), ...steps);
  byId('hierarchy').replaceChildren(...treeRows(path));
  const about = [`from the class ${diagram.className}`, ...storageLines(diagram.total)].join(' · ');
  byId('detail').replaceChildren(make('strong', {}, diagram.module), about);
  byId('canvas').replaceChildren(draw(diagram, path));
}

addEventListener('hashchange', () => {
  if (location.hash === '' || location.hash.startsWith(ROUTE)) show(location.hash);
});
byId('zoom').addEventListener('click', () => {
  byId('zoom').setAttribute('aria-pressed', String(byId('canvas').classList.toggle('full')));
});
show(location.hash);
