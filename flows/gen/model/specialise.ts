/** Drops the branches of a model that its spec can never take, and with them the engines that it lacks. */

import ts from '#typescript';
import type { Replacement } from './selection.js';

/** A variable or a property that is called `spec` is taken to be the spec. */
const PARAMETER = /^(?:\w+\.)*spec\.([\w.]+)$/;

/**
 * Handles `if (spec.feature && ...) ...` and `...(spec.feature ? [a] : [])`, where the spec has `feature: false`.
 * Other expressions stay, because cutting one of their branches would change their type, and the copy must compile.
 */
export function specialise(node: ts.Node, absentFeatures: readonly string[]): Replacement | undefined {
  if (ts.isIfStatement(node) && isFalse(node.expression, absentFeatures) && !assignsVariable(node.thenStatement)) {
    return node.elseStatement ?? (ts.isBlock(node.parent) ? '' : '{}');
  }
  const isSpread = ts.isParenthesizedExpression(node.parent) && ts.isSpreadElement(node.parent.parent);
  return isSpread && ts.isConditionalExpression(node) && isFalse(node.condition, absentFeatures)
    ? node.whenFalse
    : undefined;
}

function isFalse(node: ts.Expression, absentFeatures: readonly string[]): boolean {
  if (ts.isParenthesizedExpression(node)) return isFalse(node.expression, absentFeatures);
  if (!ts.isBinaryExpression(node)) return absentFeatures.includes(PARAMETER.exec(node.getText())?.[1] ?? '');
  const operator = node.operatorToken.kind;
  if (operator === ts.SyntaxKind.BarBarToken)
    return isFalse(node.left, absentFeatures) && isFalse(node.right, absentFeatures);
  return operator === ts.SyntaxKind.AmpersandAmpersandToken && isFalse(node.left, absentFeatures);
}

/** Without the assignment, TypeScript would narrow the variable to its first value. */
function assignsVariable(node: ts.Node): boolean {
  const assigns = ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.EqualsToken;
  return (assigns && ts.isIdentifier(node.left)) || (ts.forEachChild(node, assignsVariable) ?? false);
}
