/**
 * Gives signals the names of their variables. JavaScript cannot see a variable's name, so hardware source is compiled
 * with `const sum = reg(...)` rewritten to `const sum = $naming.name($naming.mark(), reg(...), 'sum')`.
 */

import ts from '#typescript';

const RUNTIME = '$naming';

/** Compiles one TypeScript file to JavaScript with an inline source map. `runtime` is the specifier of `runtime.js`. */
export function compileSource(source: string, fileName: string, runtime: string | undefined): ts.TranspileOutput {
  return ts.transpileModule(source, {
    fileName,
    reportDiagnostics: true,
    compilerOptions: { target: ts.ScriptTarget.ES2023, module: ts.ModuleKind.ESNext, inlineSourceMap: true },
    transformers: { after: runtime === undefined ? [] : [nameVariables(runtime)] },
  });
}

function nameVariables(runtime: string): ts.TransformerFactory<ts.SourceFile> {
  return (context) => (file) => {
    const { factory } = context;
    const call = (method: string, ...args: ts.Expression[]): ts.Expression =>
      factory.createCallExpression(
        factory.createPropertyAccessExpression(factory.createIdentifier(RUNTIME), method),
        undefined,
        args,
      );
    /** How many declarations that may build hardware lie around the node in hand. */
    let nesting = 0;
    const standsAlone = (): ts.Expression[] => (nesting > 0 ? [factory.createTrue()] : []);
    const named = (value: ts.Expression, name: ts.Identifier): ts.Expression =>
      call('name', call('mark'), value, factory.createStringLiteral(name.text), ...standsAlone());

    /** `const [a, b] = ...` and `const { a, b } = ...` name each part. */
    const namedInParts = (value: ts.Expression, pattern: ts.BindingPattern): ts.Expression => {
      const variables = [...pattern.elements].flatMap((element, index) => {
        if (!ts.isBindingElement(element) || element.dotDotDotToken || !ts.isIdentifier(element.name)) return [];
        const key = ts.isArrayBindingPattern(pattern)
          ? factory.createNumericLiteral(index)
          : (element.propertyName ?? element.name);
        if (ts.isComputedPropertyName(key)) return [];
        return factory.createPropertyAssignment(
          factory.createStringLiteral(key.text),
          factory.createStringLiteral(element.name.text),
        );
      });
      return call('nameParts', call('mark'), value, factory.createObjectLiteralExpression(variables), ...standsAlone());
    };

    const visit = (original: ts.Node): ts.Node => {
      if (!ts.isVariableDeclaration(original) || !mayBuildHardware(original.initializer)) {
        return ts.visitEachChild(original, visit, context);
      }
      nesting++;
      const node = ts.visitEachChild(original, visit, context) as ts.VariableDeclaration & {
        initializer: ts.Expression;
      };
      nesting--;
      const value = ts.isIdentifier(node.name)
        ? named(node.initializer, node.name)
        : namedInParts(node.initializer, node.name);
      return factory.updateVariableDeclaration(node, node.name, undefined, node.type, value);
    };

    const namespace = factory.createNamespaceImport(factory.createIdentifier(RUNTIME));
    const header = factory.createImportDeclaration(
      undefined,
      factory.createImportClause(undefined, undefined, namespace),
      factory.createStringLiteral(runtime),
    );
    return factory.updateSourceFile(file, [header, ...ts.visitEachChild(file, visit, context).statements]);
  };
}

/** Only an expression that calls something can make a signal. A plain alias keeps the name that it has. */
function mayBuildHardware(node: ts.Node | undefined): node is ts.Expression {
  if (!node || ts.isFunctionLike(node) || ts.isClassLike(node)) return false;
  return ts.isCallExpression(node) || ts.isNewExpression(node) || (ts.forEachChild(node, mayBuildHardware) ?? false);
}
