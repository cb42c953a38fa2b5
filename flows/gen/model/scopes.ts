/** Which declaration an identifier means, without a type checker. */

import ts from '#typescript';
import { namesDeclaredBy } from './source-module.js';

/** False for an identifier that declares something, or that names a property or a label. */
export function isReference(node: ts.Identifier): boolean {
  const parent = node.parent as ts.Node &
    Partial<Record<'name' | 'propertyName' | 'label' | 'qualifier' | 'parameterName', ts.Node>>;
  if (ts.isShorthandPropertyAssignment(parent)) return true;
  if (ts.isQualifiedName(parent)) return parent.left === node;
  return ![parent.name, parent.propertyName, parent.label, parent.qualifier, parent.parameterName].includes(node);
}

/** The declaration in an enclosing function or block that a reference means. Undefined for a top-level or global name. */
export function localDeclarationOf(reference: ts.Identifier): ts.Node | undefined {
  const namesType = ts.isTypeReferenceNode(reference.parent);
  for (let scope = reference.parent; !ts.isSourceFile(scope); scope = scope.parent) {
    const declaration = declarationsOf(scope).find(
      (each) =>
        (ts.isClassLike(each) || declaresType(each) === namesType) && namesDeclaredBy(each).includes(reference.text),
    );
    if (declaration) return declaration;
  }
  return undefined;
}

function declaresType(node: ts.Node): boolean {
  return ts.isTypeParameterDeclaration(node) || ts.isTypeAliasDeclaration(node) || ts.isInterfaceDeclaration(node);
}

function declarationsOf(scope: ts.Node): readonly ts.Node[] {
  if (ts.isBlock(scope)) return scope.statements;
  if (ts.isCaseBlock(scope)) return scope.clauses.flatMap((clause) => [...clause.statements]);
  if (ts.isCatchClause(scope)) return scope.variableDeclaration ? [scope.variableDeclaration] : [];
  if (ts.isMappedTypeNode(scope)) return [scope.typeParameter];
  if (ts.isForStatement(scope) || ts.isForOfStatement(scope) || ts.isForInStatement(scope)) {
    return scope.initializer && ts.isVariableDeclarationList(scope.initializer) ? [scope.initializer] : [];
  }
  const { typeParameters = [], parameters = [] } = scope as Partial<ts.SignatureDeclaration>;
  return [...typeParameters, ...parameters];
}

/** The leftmost identifier of `a.b.c`. */
export function headOf(name: ts.EntityName): ts.Identifier {
  return ts.isIdentifier(name) ? name : headOf(name.left);
}
