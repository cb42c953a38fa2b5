export const PAGE_BYTES = 4096;

const PAGE = BigInt(PAGE_BYTES);

export interface Page {
  readonly bytes: Uint8Array;
  /** 1 for each byte that the device wrote. */
  readonly written: Uint8Array;
}

/** A 64-bit address space that reads 0 where nothing was put, and remembers which bytes the device wrote. */
export class SparseMemory {
  /** By the address of their first byte. */
  readonly pages = new Map<bigint, Page>();

  /** The page that holds `address`, created if need be. */
  page(address: bigint): Page {
    const base = address - (address % PAGE);
    let page = this.pages.get(base);
    if (!page)
      this.pages.set(base, (page = { bytes: new Uint8Array(PAGE_BYTES), written: new Uint8Array(PAGE_BYTES) }));
    return page;
  }

  read(address: bigint, size: number): Uint8Array {
    const bytes = new Uint8Array(size);
    for (const { base, start, end, done } of spans(address, size)) {
      const page = this.pages.get(base);
      if (page) bytes.set(page.bytes.subarray(start, end), done);
    }
    return bytes;
  }

  /** A write by the device. */
  write(address: bigint, bytes: Uint8Array): void {
    this.load(address, bytes);
    for (const { base, start, end } of spans(address, bytes.length)) this.page(base).written.fill(1, start, end);
  }

  /** A write by the host. */
  load(address: bigint, bytes: Uint8Array): void {
    for (const { base, start, end, done } of spans(address, bytes.length)) {
      this.page(base).bytes.set(bytes.subarray(done, done + end - start), start);
    }
  }

  clear(address: bigint, size: number): void {
    for (const { base, start, end } of spans(address, size)) this.pages.get(base)?.bytes.fill(0, start, end);
  }
}

/** Cuts a range at page boundaries. `done` counts the bytes before each piece. */
function* spans(address: bigint, size: number): Generator<{ base: bigint; start: number; end: number; done: number }> {
  let start = Number(address % PAGE);
  for (let base = address - BigInt(start), done = 0; done < size; base += PAGE, start = 0) {
    const end = Math.min(PAGE_BYTES, start + size - done);
    yield { base, start, end, done };
    done += end - start;
  }
}
