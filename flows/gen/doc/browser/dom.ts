/** This folder runs in the page. Its files are pasted into one script, so no two may declare the same name. */

export const byId = (id: string): HTMLElement => document.getElementById(id) as HTMLElement;

/** A tag that starts with `svg:` makes an SVG element. Strings become text, and never markup. */
export function make(
  tag: string,
  attributes: Record<string, string | number> = {},
  ...children: (Node | string)[]
): Element {
  const [, svgTag] = tag.split('svg:');
  const element = svgTag ? document.createElementNS('http://www.w3.org/2000/svg', svgTag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}
