/** Drops the branches of a model that its spec can never take, and with them the engines that it lacks. */

import { ts } from 'ts-morph';
import { localDeclarationOf } from './scopes.js';
import type { Replacement } from './selection.js';

/** Whether a parameter or a field holds the spec. */
export type HoldsSpec = (declaration: ts.ParameterDeclaration | ts.PropertyDeclaration) => boolean;

/**
 * Handles `if (spec.feature) ...` and `...(spec.feature ? [a] : [])`. Other expressions stay, because cutting
 * one of their branches would change their type, and the copy must still compile.
 */
export function specialiser(spec: unknown, holdsSpec: HoldsSpec): (node: ts.Node) => Replacement | undefined {
  /** Boxed, since the spec may hold `undefined`. */
  const valueOf = (node: ts.Expression): { value: unknown } | undefined => {
    if (ts.isParenthesizedExpression(node)) return valueOf(node.expression);
    const declaration = declarationOf(node);
    if (declaration) return holdsSpec(declaration) ? { value: spec } : undefined;
    const owner = ts.isPropertyAccessExpression(node) && valueOf(node.expression);
    return owner ? { value: (Object(owner.value) as Record<string, unknown>)[node.name.text] } : undefined;
  };
  const isFalse = (node: ts.Expression): boolean => {
    if (ts.isBinaryExpression(node)) {
      const operator = node.operatorToken.kind;
      if (operator === ts.SyntaxKind.BarBarToken) return isFalse(node.left) && isFalse(node.right);
      return operator === ts.SyntaxKind.AmpersandAmpersandToken && isFalse(node.left);
    }
    const known = valueOf(node);
    return known !== undefined && !known.value;
  };

  return (node) => {
    if (ts.isIfStatement(node) && isFalse(node.expression)) {
      return node.elseStatement ?? (ts.isBlock(node.parent) ? '' : '{}');
    }
    const isSpread = ts.isParenthesizedExpression(node.parent) && ts.isSpreadElement(node.parent.parent);
    return ts.isConditionalExpression(node) && isSpread && isFalse(node.condition) ? node.whenFalse : undefined;
  };
}

/** The parameter that `name` means, or the field that `this.name` does. */
function declarationOf(node: ts.Expression): ts.ParameterDeclaration | ts.PropertyDeclaration | undefined {
  if (ts.isIdentifier(node)) {
    const declaration = localDeclarationOf(node);
    return declaration && ts.isParameter(declaration) && ts.isIdentifier(declaration.name) ? declaration : undefined;
  }
  if (!ts.isPropertyAccessExpression(node) || node.expression.kind !== ts.SyntaxKind.ThisKeyword) return undefined;
  return ts
    .findAncestor(node, ts.isClassLike)
    ?.members.flatMap((member): (ts.ParameterDeclaration | ts.PropertyDeclaration)[] =>
      ts.isConstructorDeclaration(member) ? [...member.parameters] : ts.isPropertyDeclaration(member) ? [member] : [],
    )
    .find(({ name }) => name.getText() === node.name.text);
}
