import { elaborate, Module, printVerilog, type Testbench, type TestOptions, testModule } from 'burin';

/** A module named `sample` with these fields, so that a test can describe one in a few lines. */
export function sample<Fields extends object>(fields: () => Fields, build: (self: Fields) => void) {
  class Sample extends Module {
    constructor() {
      super();
      Object.assign(this, fields());
    }

    build() {
      build(this as unknown as Fields);
    }
  }
  return new Sample() as Module & Fields;
}

export function simulate<Fields extends object>(
  fields: () => Fields,
  build: (self: Fields) => void,
  body: (bench: Testbench<Module & Fields>, dut: Fields) => Promise<void>,
  options?: TestOptions,
) {
  return testModule(sample(fields, build), body, options);
}

export const filesOf = (top: Module<unknown>) => printVerilog(elaborate(top));

/** The text of the top module. */
export const verilogOf = (top: Module<unknown>) => filesOf(top).at(-1)!.text;

/** The names of the wires and registers that it declares, less its ports. */
export const declaredIn = (verilog: string) =>
  [...verilog.matchAll(/^ {2}(?:wire|reg) +(?:signed )?(?:\[\d+:0\] *)?(\w+)/gm)].map(([, name]) => name);
