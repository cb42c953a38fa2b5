import type { MemoryMacros } from '../../dsl/index.js';
import { TiledMemory } from './tiled-memory.js';

/** For `elaborate`: builds each memory from RAMDP and RAMPDP, cut to size or else chosen from the `macros` on offer. */
export function tiledMacros(macros?: readonly string[]): MemoryMacros {
  return ({ name, depth, write, read, hasTwoClocks, power }) => {
    const tiles = new TiledMemory({ depth, width: write.data.width, macros, dualClock: hasTwoClocks }).named(name);
    tiles.clock.set(write.domain);
    tiles.readClock?.set(read.domain);
    tiles.write.set({ enable: write.enable, address: write.address, data: write.data });
    tiles.read.set({ enable: read.enable, address: read.address });
    tiles.power.set(power);
    return tiles.readData;
  };
}
