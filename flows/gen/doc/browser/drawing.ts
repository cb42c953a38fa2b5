import type { Box, Diagram } from '../diagram-types.js';
import { addressOf, bitsOf, counted, linesOf, type Pair, pairsOf } from './blocks.js';
import { make } from './dom.js';
import { layOut, type Point, type Route, scaleToFit, type Size, SMALLEST_SCALE } from './layout.js';

/** Of the monospaced fonts in the style sheet. */
const CHARACTER = { large: 7.9, small: 6.4 };
const LINE = 14;

const labelOf = (pair: Pair): string => pair.map((link) => counted(bitsOf(link))).join('/');
const labelSize = (pair: Pair): Size => ({ width: labelOf(pair).length * CHARACTER.small + 4, height: 12 });

function sizeOf(box: Box, [title, ...notes]: readonly string[]): Size {
  const width = Math.max(title.length * CHARACTER.large, ...notes.map(({ length }) => length * CHARACTER.small));
  return { width: width + 24, height: (box.kind === 'pins' ? 24 : 36) + LINE * notes.length };
}

function rectangle({ x, y }: Point, { width, height }: Size, rx: number): Element {
  return make('svg:rect', { x: x - width / 2, y: y - height / 2, width, height, rx });
}

function drawBox(box: Box, lines: readonly string[], place: Point & Size, href: string): Element {
  const { x, y } = place;
  const shifts = (box.count ?? 1) > 1 ? [6, 3, 0] : [0];
  return make(
    box.kind === 'instance' ? 'svg:a' : 'svg:g',
    { class: box.kind, ...(box.kind === 'instance' && { href }) },
    ...shifts.map((shift) => rectangle({ x: x + shift, y: y + shift }, place, box.kind === 'pins' ? 12 : 4)),
    ...lines.map((line, i) =>
      make('svg:text', { x, y: y + LINE * (i - (lines.length - 1) / 2), class: i > 0 ? 'small' : '' }, line),
    ),
  );
}

function drawPair(pair: Pair, { d, label, start, end, heading }: Route): Element {
  const arrowhead = ({ x, y }: Point, degrees: number): Element =>
    make('svg:polygon', { points: '0,0 -8,4 -8,-4', transform: `translate(${x} ${y}) rotate(${degrees})` });
  return make(
    'svg:g',
    { class: 'link', tabindex: 0 },
    make('svg:path', { d, class: 'reach' }),
    make('svg:path', { d, 'stroke-width': Math.min(2.4, 0.7 + Math.log2(bitsOf(pair[0])) / 6) }),
    arrowhead(end, heading),
    ...(pair.length > 1 ? [arrowhead(start, heading + 180)] : []),
    rectangle(label, labelSize(pair), 2),
    make('svg:text', { x: label.x, y: label.y, class: 'small' }, labelOf(pair)),
  );
}

/** `path` leads to the diagram, and `onChoose` hears of the arrow that is clicked. */
export function draw(diagram: Diagram, path: readonly Box[], room: Size, onChoose: (pair: Pair) => void): Element {
  if (diagram.isBlackBox) return make('p', { class: 'note' }, 'A black box, whose inside is written in Verilog.');
  const pairs = pairsOf(diagram);
  const lines = diagram.boxes.map((box) => linesOf(box, diagram));
  const { width, height, boxes, routes } = layOut(
    diagram.boxes.map((box, i) => sizeOf(box, lines[i])),
    pairs.map((pair) => ({ ...pair[0], weight: Math.ceil(Math.log2(bitsOf(pair[0]) + 1)), label: labelSize(pair) })),
    room,
  );

  const arrows = pairs.map((pair, i) => {
    const arrow = drawPair(pair, routes[i]);
    for (const event of ['click', 'focusin']) arrow.addEventListener(event, () => onChoose(pair));
    return arrow;
  });
  const drawn = diagram.boxes.map((box, i) => {
    const element = drawBox(box, lines[i], boxes[i], addressOf([...path, box]));
    const light = (isOn: boolean): void =>
      pairs.forEach(([{ from, to }], j) => arrows[j].classList.toggle('near', isOn && (from === i || to === i)));
    element.addEventListener('pointerenter', () => light(true));
    element.addEventListener('pointerleave', () => light(false));
    return element;
  });
  const scale = Math.max(SMALLEST_SCALE, scaleToFit({ width, height }, room));
  return make(
    'svg:svg',
    { width: Math.floor(width * scale), height: Math.floor(height * scale), viewBox: `0 0 ${width} ${height}` },
    ...arrows,
    ...drawn,
  );
}
