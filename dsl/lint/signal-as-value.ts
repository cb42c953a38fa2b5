/** Finds a signal where JavaScript wants a plain value and gives the signal no chance to throw. Needs type information. */

import type { Rule } from 'eslint';
import type { Type, TypeChecker } from 'typescript';

type Expression = Parameters<Rule.RuleContext['sourceCode']['getScope']>[0];

interface TypeServices {
  readonly program?: { getTypeChecker(): TypeChecker } | null;
  getTypeAtLocation(node: Expression): Type;
}

const NULLISH = new Set(['undefined', 'null', 'void']);

export const signalAsValue: Rule.RuleModule = {
  meta: {
    type: 'problem',
    docs: { description: 'Disallow a hardware signal as a JavaScript condition or in a JavaScript comparison' },
    schema: [],
    messages: {
      branch: 'A signal is always true to JavaScript. Use when(signal, () => ...) to branch in hardware.',
      choice: 'A signal is always true to JavaScript. Use mux(signal, a, b) to choose in hardware.',
      '!': 'A signal is always true to JavaScript. Use signal.not().',
      '&&': 'A signal is always true to JavaScript. Use a.and(b).',
      '||': 'A signal is always true to JavaScript. Use a.or(b).',
      equality: 'JavaScript compares the objects, not the values on the wires. Use a.eq(b) or a.ne(b).',
    },
  },

  create(context) {
    const services = context.sourceCode.parserServices as TypeServices | undefined;
    const checker = services?.program?.getTypeChecker();
    if (!services || !checker) {
      throw new Error('burin/no-signal-as-value needs type information: set parserOptions.projectService to true');
    }

    const isSignal = (type: Type): boolean => {
      if (type.isIntersection()) return type.types.some(isSignal);
      // A class shares its symbol with its instances.
      if (type.getConstructSignatures().length > 0) return false;
      const { symbol } = type as Partial<Type>;
      const files = symbol?.declarations?.map((declaration) => declaration.getSourceFile().fileName) ?? [];
      if (symbol?.name === 'Value' && files.some((file) => file.includes('/dsl/'))) return true;
      const declared = symbol && checker.getDeclaredTypeOfSymbol(symbol);
      return declared?.isClassOrInterface() === true && checker.getBaseTypes(declared).some(isSignal);
    };
    const alternativesOf = (node: Expression): Type[] => {
      const type = services.getTypeAtLocation(node);
      const constrained = checker.getBaseConstraintOfType(type) ?? type;
      return constrained.isUnion() ? constrained.types : [constrained];
    };
    const plainAlternatives = (node: Expression): string[] =>
      alternativesOf(node).flatMap((type) => (isSignal(type) ? [] : [checker.typeToString(type)]));

    const checkCondition = (node: Expression | null | undefined, messageId: string): void => {
      if (!node) return;
      if (node.type === 'LogicalExpression' && node.operator !== '??') return checkCondition(node.right, messageId);
      if (!alternativesOf(node).some(isSignal)) return;
      // Asking whether an optional signal is there is a fair question for JavaScript.
      const plain = plainAlternatives(node);
      if (!plain.some((type) => NULLISH.has(type)) && plain.join() !== 'false') context.report({ node, messageId });
    };
    const checkEquality = (node: Expression, sides: readonly Expression[]): void => {
      const isAlwaysSignal = (side: Expression): boolean =>
        alternativesOf(side).some(isSignal) && plainAlternatives(side).every((type) => NULLISH.has(type));
      const isNullish = (side: Expression): boolean =>
        !alternativesOf(side).some(isSignal) && plainAlternatives(side).every((type) => NULLISH.has(type));
      if (sides.some(isAlwaysSignal) && !sides.some(isNullish)) context.report({ node, messageId: 'equality' });
    };

    return {
      IfStatement: ({ test }) => checkCondition(test, 'branch'),
      WhileStatement: ({ test }) => checkCondition(test, 'branch'),
      DoWhileStatement: ({ test }) => checkCondition(test, 'branch'),
      ForStatement: ({ test }) => checkCondition(test, 'branch'),
      ConditionalExpression: ({ test }) => checkCondition(test, 'choice'),
      UnaryExpression: ({ operator, argument }) => operator === '!' && checkCondition(argument, operator),
      LogicalExpression: ({ operator, left }) => operator !== '??' && checkCondition(left, operator),
      SwitchStatement: ({ discriminant }) => checkEquality(discriminant, [discriminant]),
      BinaryExpression: (node) => /^[=!]==?$/.test(node.operator) && checkEquality(node, [node.left, node.right]),
    };
  },
};
