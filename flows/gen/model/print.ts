/** Prints what a selection keeps of a file. It cuts the original text, so comments and layout survive. */

import ts from '#typescript';
import type { Selection } from './selection.js';
import type { SourceModule } from './source-module.js';

/** `relocate` gives an import's specifier as the copy must spell it. */
export function printSelected(
  module: SourceModule,
  selection: Selection,
  relocate: (specifier: string) => string,
): string {
  const kept = selection.kept.get(module) ?? new Set();
  const { text, statements } = module.syntax;

  const print = (node: ts.Node): string => {
    const replacement = selection.replacements.get(node);
    if (replacement !== undefined) return typeof replacement === 'string' ? replacement : print(replacement);
    let printed = '';
    let at = node.getStart();
    const splice = (child: ts.Node): void => {
      if (!selection.replacements.has(child)) return ts.forEachChild(child, splice);
      const substitute = print(child);
      printed += text.slice(at, substitute === '' ? child.getFullStart() : child.getStart()) + substitute;
      at = child.end;
    };
    ts.forEachChild(node, splice);
    return printed + text.slice(at, node.end);
  };

  const printLink = (statement: ts.ImportDeclaration | ts.ExportDeclaration): string | undefined => {
    const specifier = statement.moduleSpecifier as ts.StringLiteral | undefined;
    const from = (): string => (specifier ? ` from '${relocate(specifier.text).replace(/['\\]/g, '\\$&')}';` : ';');
    if (kept.has(statement)) return text.slice(statement.getStart(), specifier?.pos).replace(/\s*from$/, '') + from();

    const clause = ts.isImportDeclaration(statement) ? statement.importClause : undefined;
    const bindings = ts.isImportDeclaration(statement) ? clause?.namedBindings : statement.exportClause;
    const keptTexts = (nodes: readonly (ts.Node | undefined)[]): string[] =>
      nodes.flatMap((node) => (node && kept.has(node) ? [node.getText()] : []));
    const named = keptTexts(bindings && 'elements' in bindings ? bindings.elements : []);
    const parts = [...keptTexts([clause?.name, bindings]), ...(named.length > 0 ? [`{ ${named.join(', ')} }`] : [])];
    const keywords = text.slice(statement.getStart(), (clause?.name ?? bindings)?.getStart());
    return parts.length > 0 ? keywords + parts.join(', ') + from() : undefined;
  };

  // A comment that a blank line parts from the first statement is about the whole file.
  const header = /^[^]*\n\n/.exec(text.slice(0, statements.at(0)?.getStart() ?? 0))?.[0] ?? '';
  let owesBlankLine = false;
  const body = statements.flatMap((statement) => {
    const isLink = ts.isImportDeclaration(statement) || ts.isExportDeclaration(statement);
    const printed = isLink ? printLink(statement) : kept.has(statement) ? print(statement) : undefined;
    const leading = text.slice(Math.max(header.length, statement.pos), statement.getStart());
    // What follows a statement on its line belongs to it, not to the next.
    const trailing = /^[ \t]*\/\/.*/.exec(text.slice(statement.end, statement.end + 200))?.[0] ?? '';
    const before = statement.pos === 0 ? leading : leading.replace(/^[ \t]*\/\/.*/, '');
    const gap = owesBlankLine && !before.startsWith('\n\n') ? '\n' : '';
    owesBlankLine = printed === undefined && (owesBlankLine || before.startsWith('\n\n'));
    return printed === undefined ? [] : [gap + before + printed + trailing];
  });
  return `${header}${body.join('').trim() || 'export {};'}\n`;
}
