import { type Burst, pageAddress } from '../axi/burst.js';
import { PAGE_BYTES } from '../trace/memory.js';

/** A byte on which the hardware and the golden model disagree. `work` numbers the model's pieces of work from 1. */
export interface Difference {
  readonly address: bigint;
  readonly actual?: { readonly value: number; readonly cycle: number };
  readonly expected?: { readonly value: number; readonly work: number };
}

/** Version `n` of a page holds the `n`th value that each byte was given, and the piece of work that gave it. */
interface PageHistory {
  readonly versions: { readonly values: Uint8Array; readonly work: Uint32Array }[];
  /** For each byte, how many versions the model has written, and how many of them the hardware has. */
  readonly written: Uint32Array;
  readonly matched: Uint32Array;
}

/**
 * Every value that the golden model wrote to one memory. The hardware must write each byte's values in the same order,
 * but may write different bytes in any order, and may repeat the value that it wrote last.
 */
export class ExpectedWrites {
  /** The bytes that the hardware has yet to write. */
  missing = 0;
  private readonly pages = new Map<number, PageHistory>();
  private readonly missingByWork: number[] = [];

  /** Of the values that one piece of work gives a byte, only the last counts. */
  record(address: bigint, bytes: Uint8Array, work: number): void {
    while (this.missingByWork.length <= work) this.missingByWork.push(0);
    let pageNumber = Number(address / BigInt(PAGE_BYTES));
    let at = Number(address % BigInt(PAGE_BYTES));
    for (let i = 0; i < bytes.length; at = 0) {
      const { versions, written } = this.history(pageNumber++);
      for (; at < PAGE_BYTES && i < bytes.length; at++, i++) {
        if (written[at] === 0 || versions[written[at] - 1].work[at] !== work) {
          if (written[at]++ === versions.length)
            versions.push({ values: new Uint8Array(PAGE_BYTES), work: new Uint32Array(PAGE_BYTES) });
          this.missing++;
          this.missingByWork[work]++;
        }
        const version = versions[written[at] - 1];
        version.values[at] = bytes[i];
        version.work[at] = work;
      }
    }
  }

  /** Ticks off the bytes of a write by the hardware, up to the first that is wrong. */
  match(burst: Burst): Difference | undefined {
    const { bytes, strobes, offset } = burst;
    const { versions, written, matched } = this.history(burst.pageNumber);
    for (let i = 0, size = burst.beats * burst.beatBytes; i < size; i++) {
      if (strobes[i] === 0) continue;
      const at = offset + i;
      const next = matched[at];
      if (next < written[at] && versions[next].values[at] === bytes[i]) {
        matched[at]++;
        this.missing--;
        this.missingByWork[versions[next].work[at]]--;
      } else if (next === 0 || versions[next - 1].values[at] !== bytes[i]) {
        const version = written[at] === 0 ? undefined : versions[Math.min(next, written[at] - 1)];
        return {
          address: burst.address + BigInt(i),
          actual: { value: bytes[i], cycle: burst.cycles[Math.floor(i / burst.beatBytes)] },
          expected: version && { value: version.values[at], work: version.work[at] },
        };
      }
    }
    return undefined;
  }

  /** A byte of the earliest piece of work, up to `lastWork`, that the hardware has not written in full. */
  firstMissing(lastWork: number): Difference | undefined {
    const work = this.missingByWork.findIndex((count) => count > 0);
    if (work < 0 || work > lastWork) return undefined;
    for (const [pageNumber, { versions, written, matched }] of this.pages) {
      const at = matched.findIndex((next, at) => next < written[at] && versions[next].work[at] === work);
      if (at < 0) continue;
      return {
        address: pageAddress(pageNumber) + BigInt(at),
        expected: { value: versions[matched[at]].values[at], work },
      };
    }
    return undefined;
  }

  private history(pageNumber: number): PageHistory {
    let page = this.pages.get(pageNumber);
    if (!page) {
      page = { versions: [], written: new Uint32Array(PAGE_BYTES), matched: new Uint32Array(PAGE_BYTES) };
      this.pages.set(pageNumber, page);
    }
    return page;
  }
}
