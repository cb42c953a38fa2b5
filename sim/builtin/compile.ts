import { layOutPins } from '../pins.js';
import type { VerilogDesign } from '../simulator.js';
import { elaborateDesign } from './elaborate/design.js';
import type { Netlist } from './elaborate/netlist.js';
import { describeImage } from './emit/describe.js';
import { Layout } from './emit/layout.js';
import { emitProgram } from './emit/program.js';
import type { Image } from './image.js';
import { lowerDesign } from './lower/design.js';
import { isBlackBox, VerilogError, type Source } from './read/source.js';
import { schedule } from './schedule/schedule.js';

export async function compile(
  design: VerilogDesign,
  sources: readonly Source[],
  waves: boolean,
): Promise<{ code: Uint8Array; image: Image }> {
  const netlist = await readDesign(design.top, sources);
  const ports = netlist.ports.map(({ name, direction, net }) => ({ name, direction, width: net.width }));
  const pins = layOutPins(ports, design);
  const machine = lowerDesign(netlist, waves);
  const scheduled = schedule(machine);
  const plan = { schedule: scheduled, layout: new Layout(machine, scheduled, pins) };
  return { code: emitProgram(machine, plan, design.clocks), image: describeImage(design.top, machine, plan) };
}

/** Yosys is slow to load, so it is asked only once a black box has turned out to need it. */
async function readDesign(top: string, sources: readonly Source[]): Promise<Netlist> {
  try {
    return await elaborateDesign(top, sources);
  } catch (error) {
    if (!(error instanceof VerilogError && isBlackBox(error.place))) throw error;
    const { foreignModules } = await import('./foreign.js');
    const ours = sources.filter((source) => !isBlackBox(source));
    return elaborateDesign(top, ours, foreignModules(sources));
  }
}
