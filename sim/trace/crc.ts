import { crc32 } from 'node:zlib';
import type { Memories } from './device.js';
import type { MemoryRange } from './trace.js';

export { crc32 };

const CHUNK_BYTES = 1 << 20;

/** The CRC-32 of a range of memory, as zlib defines it. */
export function crcOfRange(memories: Memories, { memory, address, size }: MemoryRange): number {
  let crc = 0;
  for (let done = 0; done < size; done += CHUNK_BYTES) {
    crc = crc32(memories[memory].read(address + BigInt(done), Math.min(CHUNK_BYTES, size - done)), crc);
  }
  return crc;
}
