/** What one TypeScript file declares, imports and exports, from its syntax alone. */

import ts from '#typescript';

/** A name in another module. `*` stands for all of them. `clause` is the part of the statement that brings it in. */
export interface Link {
  readonly specifier: string;
  readonly name: string;
  readonly clause: ts.Node;
}

export class SourceModule {
  readonly syntax: ts.SourceFile;
  /** Top-level statements, by the names that they declare. */
  readonly declarations = new Map<string, ts.Statement[]>();
  /** By their local names. */
  readonly imports = new Map<string, Link>();
  /** Without a `specifier`, `name` is a local one. */
  readonly exports = new Map<string, { specifier?: string; name: string; clause?: ts.Node }>();
  /** Each `export * from`. */
  readonly starExports: Link[] = [];
  /** Statements that declare nothing, such as a loop that fills a table. */
  readonly effects: ts.Statement[] = [];

  constructor(
    readonly path: string,
    text: string,
  ) {
    this.syntax = ts.createSourceFile(
      path,
      text,
      { languageVersion: ts.ScriptTarget.Latest, jsDocParsingMode: ts.JSDocParsingMode.ParseNone },
      true,
    );
    for (const statement of this.syntax.statements) {
      if (ts.isImportDeclaration(statement)) this.addImport(statement);
      else if (ts.isExportDeclaration(statement)) this.addExport(statement);
      else this.addStatement(statement);
    }
  }

  lineOf(node: ts.Node): number {
    return this.syntax.getLineAndCharacterOfPosition(node.getStart()).line + 1;
  }

  private addImport(statement: ts.ImportDeclaration): void {
    const specifier = (statement.moduleSpecifier as ts.StringLiteral).text;
    const add = (local: ts.Identifier, name: string, clause: ts.Node): void =>
      void this.imports.set(local.text, { specifier, name, clause });
    if (!statement.importClause) return void this.effects.push(statement);
    const { name, namedBindings } = statement.importClause;
    if (name) add(name, 'default', name);
    if (namedBindings && ts.isNamespaceImport(namedBindings)) add(namedBindings.name, '*', namedBindings);
    else for (const each of namedBindings?.elements ?? []) add(each.name, (each.propertyName ?? each.name).text, each);
  }

  private addExport(statement: ts.ExportDeclaration): void {
    const specifier = (statement.moduleSpecifier as ts.StringLiteral | undefined)?.text;
    const clause = statement.exportClause;
    if (!clause) this.starExports.push({ specifier: specifier ?? '', name: '*', clause: statement });
    else if (ts.isNamespaceExport(clause))
      this.exports.set(clause.name.text, { specifier, name: '*', clause: statement });
    else
      for (const each of clause.elements)
        this.exports.set(each.name.text, { specifier, name: (each.propertyName ?? each.name).text, clause: each });
  }

  private addStatement(statement: ts.Statement): void {
    const has = (kind: ts.SyntaxKind): boolean =>
      ts.canHaveModifiers(statement) && (ts.getModifiers(statement) ?? []).some((each) => each.kind === kind);
    const isDefault = ts.isExportAssignment(statement) || has(ts.SyntaxKind.DefaultKeyword);
    const names = namesDeclaredBy(statement);
    if (isDefault && names.length === 0) names.push('default');
    if (names.length === 0) this.effects.push(statement);
    for (const name of names) {
      this.declarations.set(name, [...(this.declarations.get(name) ?? []), statement]);
      if (isDefault || has(ts.SyntaxKind.ExportKeyword)) this.exports.set(isDefault ? 'default' : name, { name });
    }
  }
}

export function namesDeclaredBy(node: ts.Node): string[] {
  if (ts.isVariableStatement(node)) return namesDeclaredBy(node.declarationList);
  if (ts.isVariableDeclarationList(node)) return node.declarations.flatMap(namesDeclaredBy);
  const { name } = node as { name?: ts.Node };
  if (name && ts.isIdentifier(name)) return [name.text];
  if (name && (ts.isObjectBindingPattern(name) || ts.isArrayBindingPattern(name)))
    return [...name.elements].flatMap(namesDeclaredBy);
  return [];
}
