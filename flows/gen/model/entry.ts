/** Where a unit's golden model starts. */

import ts from '#typescript';
import { InputError } from '../../../dsl/layout/index.js';
import { shownPath } from '../../package.js';
import type { ModelRequest } from './request.js';
import type { SourceModule } from './source-module.js';
import { sourceOf, type Sources } from './sources.js';

export interface Entry {
  readonly module: SourceModule;
  /** `createModel` and, for an accelerator, `programmingModel`. */
  readonly functions: readonly string[];
  /** The exported object that holds them, where they are not exports themselves. */
  readonly holder?: string;
}

const HOLDER = 'goldenModel';

/** A `modelSource` exports the functions. Failing that, they are lifted out of the file's call of `defineUnit`. */
export function findEntry({ kind, modelFile, unitFile, specType }: ModelRequest, sources: Sources): Entry {
  const file = modelFile ? sourceOf(modelFile) : unitFile;
  if (file === undefined) throw new InputError('the unit declares no modelSource');
  const module = sources.open(file);
  const functions = kind === 'accelerator' ? ['createModel', 'programmingModel'] : ['createModel'];
  if (modelFile && functions.every((name) => sources.resolveExport(module, name))) return { module, functions };

  const properties = definitionIn(module.syntax)?.properties.filter(
    ({ name }) => name && functions.includes(name.getText()),
  );
  if (properties?.length !== functions.length) {
    const wanted = functions.join(' and ');
    throw new InputError(
      `${shownPath(file)} neither is a modelSource that exports ${wanted}, nor spells out ${wanted} in defineUnit({ ... })`,
    );
  }
  // `satisfies` gives their parameters the types that `defineUnit` gave them.
  const memories = kind === 'accelerator' ? `, memories: UnitMemories` : '';
  const lifted = [
    ...(memories ? [`import type { Memories as UnitMemories } from 'burin';`] : []),
    `type UnitSpec = ${specType};`,
    `export const ${HOLDER} = {\n${properties.map((each) => `  ${each.getText()},\n`).join('')}} satisfies Record<string, (spec: UnitSpec${memories}) => unknown>;`,
  ];
  return {
    module: sources.open(file, `${module.syntax.text.trimEnd()}\n\n${lifted.join('\n\n')}\n`),
    functions,
    holder: HOLDER,
  };
}

function definitionIn(node: ts.Node): ts.ObjectLiteralExpression | undefined {
  const isDefinition = ts.isCallExpression(node) && /\bdefineUnit$/.test(node.expression.getText());
  return (
    (isDefinition ? node.arguments.find(ts.isObjectLiteralExpression) : undefined) ??
    ts.forEachChild(node, definitionIn)
  );
}

/** Whether a type reads `z.infer<typeof schema>`, for the very schema that its file gives to `defineUnit`. */
export function infersUnitSchema(type: ts.TypeNode): boolean {
  const schema = definitionIn(type.getSourceFile())?.properties.find(({ name }) => name?.getText() === 'schema');
  const name = schema && (ts.isPropertyAssignment(schema) ? schema.initializer : schema).getText();
  return name !== undefined && /^z\.(?:infer|output)<typeof (\w+)>$/.exec(type.getText())?.[1] === name;
}

/** The name of the type with which the model declares its spec, such as `NvdlaSpec`. */
export function specTypeName({ module }: Entry, sources: Sources): string | undefined {
  const target = sources.resolveExport(module, 'createModel')?.target;
  const statement = typeof target === 'object' ? target.module.declarations.get(target.name)?.[0] : undefined;
  const firstParameter = (node: ts.Node): ts.ParameterDeclaration | undefined =>
    ts.isParameter(node) ? node : ts.forEachChild(node, firstParameter);
  const type = statement && firstParameter(statement)?.type;
  return type && ts.isTypeReferenceNode(type) && !type.typeArguments ? type.getText() : undefined;
}
