/** Finds the declarations that a golden model needs, so that nothing else is copied. */

import ts from '#typescript';
import { InputError } from '../../../dsl/layout/index.js';
import { shownPath } from '../../package.js';
import { headOf, isReference, localDeclarationOf } from './scopes.js';
import type { SourceModule } from './source-module.js';
import { burinPath, type Resolution, type Sources } from './sources.js';

/** What stands in for a node in the copy: new text, or one of its own parts. */
export type Replacement = string | ts.Node;

export interface SelectionRules {
  /** Replaces code that the spec makes dead. */
  specialise(node: ts.Node, module: SourceModule): Replacement | undefined;
  /** Replaces a type that is defined through zod or the hardware language. */
  foreignType(node: ts.TypeNode): string;
}

export class Selection {
  /** For each file, the top-level statements and the parts of imports and exports that stay. */
  readonly kept = new Map<SourceModule, Set<ts.Node>>();
  readonly replacements = new Map<ts.Node, Replacement>();
  private readonly selfContained = new Set<ts.Node>();
  private readonly wholeModules = new Set<SourceModule>();

  constructor(
    private readonly sources: Sources,
    private readonly rules: SelectionRules,
  ) {}

  addExport(module: SourceModule, name: string): void {
    this.add(this.sources.resolveExport(module, name), () => `${shownPath(module.path)}: its export ${name}`);
  }

  /** Adds the statements that act on what is already kept, such as a loop that fills a table. */
  addEffects(): void {
    for (let grown = true; grown;) {
      grown = false;
      for (const [module, kept] of this.kept) {
        const isKept = ({ text }: ts.Identifier): boolean =>
          [...(module.declarations.get(text) ?? []), module.imports.get(text)?.clause].some(
            (node) => node && kept.has(node),
          );
        for (const effect of module.effects.filter((each) => !kept.has(each) && freeNames(each).some(isKept))) {
          this.addStatement(module, effect);
          grown = true;
        }
      }
    }
  }

  private add(resolution: Resolution | undefined, describeUse: () => string): void {
    if (!resolution) return;
    const { target, via } = resolution;
    // For a library function that builds hardware, the line to report is the one that uses it.
    const isLanguage = typeof target === 'object' && burinPath(target.module.path)?.startsWith('dsl/library/');
    if (target === 'foreign' || (isLanguage && this.needsForeignValue(target.module, target.name)))
      throw new InputError(`${describeUse()} is hardware, or comes from outside the TypeScript sources`);
    for (const { module, clause } of via) this.keptOf(module).add(clause);
    if (target === 'node') return;
    if (target.name === '*') return this.addWhole(target.module);
    for (const statement of target.module.declarations.get(target.name) ?? [])
      this.addStatement(target.module, statement);
  }

  private addWhole(module: SourceModule): void {
    if (this.wholeModules.has(module)) return;
    this.wholeModules.add(module);
    const kept = this.keptOf(module);
    for (const name of module.exports.keys()) this.addExport(module, name);
    for (const { specifier, clause } of module.starExports) {
      kept.add(clause);
      this.add(this.sources.follow(module, specifier, '*'), () => `${shownPath(module.path)}: ${specifier}`);
    }
  }

  private addStatement(module: SourceModule, statement: ts.Statement): void {
    const kept = this.keptOf(module);
    if (kept.has(statement)) return;
    kept.add(statement);
    const visit = (node: ts.Node): void => {
      const replacement = this.isForeignType(module, node)
        ? this.rules.foreignType(node)
        : this.rules.specialise(node, module);
      if (replacement !== undefined) {
        this.replacements.set(node, replacement);
        if (typeof replacement !== 'string') visit(replacement);
      } else if (isFreeName(node)) {
        this.add(
          this.sources.resolveName(module, node.text),
          () => `${shownPath(module.path)}:${module.lineOf(node)}: ${node.text}`,
        );
      } else {
        ts.forEachChild(node, visit);
      }
    };
    visit(statement);
  }

  private isForeignType(module: SourceModule, node: ts.Node): node is ts.TypeNode {
    const name = ts.isTypeReferenceNode(node) ? node.typeName : ts.isTypeQueryNode(node) ? node.exprName : undefined;
    return name !== undefined && isFreeName(headOf(name)) && this.needsForeignValue(module, headOf(name).text);
  }

  /** Whether a name is foreign, or a value that cannot be computed without something foreign. */
  private needsForeignValue(module: SourceModule, name: string): boolean {
    const seen = new Set<ts.Node>();
    const search = (from: SourceModule, wanted: string): boolean => {
      const target = this.sources.resolveName(from, wanted)?.target;
      if (typeof target !== 'object') return target === 'foreign';
      return (target.module.declarations.get(target.name) ?? []).some((statement) => {
        if (seen.has(statement) || this.selfContained.has(statement)) return false;
        seen.add(statement);
        return freeNames(statement).some(({ text }) => search(target.module, text));
      });
    };
    if (search(module, name)) return true;
    for (const statement of seen) this.selfContained.add(statement);
    return false;
  }

  private keptOf(module: SourceModule): Set<ts.Node> {
    if (!this.kept.has(module)) this.kept.set(module, new Set());
    return this.kept.get(module) as Set<ts.Node>;
  }
}

function isFreeName(node: ts.Node): node is ts.Identifier {
  return ts.isIdentifier(node) && isReference(node) && !localDeclarationOf(node);
}

/** The top-level and global names that a statement uses outside its types. */
function freeNames(statement: ts.Node): ts.Identifier[] {
  const names: ts.Identifier[] = [];
  const visit = (node: ts.Node): void => {
    if (isFreeName(node)) names.push(node);
    else if (!ts.isTypeNode(node) || ts.isExpressionWithTypeArguments(node)) ts.forEachChild(node, visit);
  };
  visit(statement);
  return names;
}
