/** Shows the block that the page's address names, so that links and the back button work. */

import type { Box, Diagram, Link } from '../diagram-types.js';
import {
  addressOf,
  counted,
  diagramOf,
  diagrams,
  instancesOf,
  type Pair,
  ROUTE,
  storageLines,
  titleOf,
} from './blocks.js';
import { byId, make } from './dom.js';
import { draw } from './drawing.js';

function listSignals({ boxes }: Diagram, pair: Pair): void {
  const chip = ([name, width]: Link['signals'][number]): (Element | string)[] => [
    make('span', { class: 'chip' }, make('code', {}, name), width > 1 ? ` ${counted(width)}` : ''),
    ' ',
  ];
  const lines = pair.map(({ from, to, signals }) =>
    make('div', {}, make('strong', {}, `${boxes[from].name} → ${boxes[to].name}`), ...signals.flatMap(chip)),
  );
  byId('detail').replaceChildren(...lines);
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
  const room = byId('canvas').getBoundingClientRect();
  byId('canvas').replaceChildren(draw(diagram, path, room, (pair) => listSignals(diagram, pair)));
  byId('canvas').scrollTo(0, 0);
}

addEventListener('hashchange', () => {
  if (location.hash === '' || location.hash.startsWith(ROUTE)) show(location.hash);
});
byId('zoom').addEventListener('click', () => {
  byId('zoom').setAttribute('aria-pressed', String(byId('canvas').classList.toggle('fitted')));
});
show(location.hash);
