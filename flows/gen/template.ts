import { readFileSync } from 'node:fs';
import Handlebars from 'handlebars';

/**
 * Fills in a file of `templates/`. `{{ }}` escapes for XML and HTML. Other languages take `{{{ }}}`, and values that
 * are already written in that language.
 */
export function render(template: string, context: object): string {
  return Handlebars.compile(templateText(`${template}.hbs`), { knownHelpersOnly: true })(context);
}

export function templateText(file: string): string {
  return readFileSync(new URL(`./templates/${file}`, import.meta.url), 'utf8');
}
