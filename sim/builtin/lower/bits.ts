import { overlapping } from '../elaborate/values.js';
import { WORD, type Graph, type Node } from './graph.js';
import * as word from './words.js';

/** At most a word of a node's bits. Those past its width are 0. */
interface Segment {
  readonly node: Node;
  readonly low: number;
  readonly width: number;
}

/** A value of any width, as stretches of nodes, lowest first. Slicing and joining make no logic, so they cancel. */
export class Bits {
  private constructor(
    readonly graph: Graph,
    private readonly segments: readonly Segment[],
    readonly width: number,
  ) {}

  static of(graph: Graph, node: Node, width: number): Bits {
    return new Bits(graph, [{ node, low: 0, width }], width);
  }

  /** Makes each word of a value in turn, from the lowest. */
  static fromWords(graph: Graph, width: number, wordAt: (index: number, width: number) => Node): Bits {
    if (width > 0 && width <= WORD) return Bits.of(graph, wordAt(0, width), width);
    const segments: Segment[] = [];
    for (let low = 0; low < width; low += WORD) {
      const wordWidth = Math.min(WORD, width - low);
      segments.push({ node: wordAt(low / WORD, wordWidth), low: 0, width: wordWidth });
    }
    return new Bits(graph, segments, width);
  }

  static constant(graph: Graph, value: bigint, width: number): Bits {
    if (value === 0n) return Bits.fromWords(graph, width, () => graph.zero);
    return Bits.fromWords(graph, width, (index, bits) =>
      graph.constant(BigInt.asUintN(bits, value >> BigInt(index * WORD))),
    );
  }

  /** `width` copies of one bit. */
  static fill(graph: Graph, bit: Node, width: number): Bits {
    return Bits.fromWords(graph, width, (_, bits) => word.signExtend(graph, bit, 1, bits));
  }

  static join(graph: Graph, parts: readonly Bits[]): Bits {
    if (parts.length === 1) return parts[0];
    const segments: Segment[] = [];
    let width = 0;
    for (const part of parts) {
      width += part.width;
      for (const segment of part.segments) {
        const last = segments.at(-1);
        if (last?.node === segment.node && last.low + last.width === segment.low) {
          segments[segments.length - 1] = { node: last.node, low: last.low, width: last.width + segment.width };
        } else segments.push(segment);
      }
    }
    return new Bits(graph, segments, width);
  }

  /** Bits outside this value, at either end, are 0. */
  slice(low: number, width: number): Bits {
    const { graph } = this;
    if (low === 0 && width === this.width) return this;
    const from = Math.max(low, 0);
    const to = Math.min(low + width, this.width);
    if (from >= to) return Bits.constant(graph, 0n, width);
    const cut = (segment: Segment, start: number, bits: number): Segment => ({
      node: segment.node,
      low: segment.low + start,
      width: bits,
    });
    const inside = new Bits(graph, overlapping(this.segments, from, to - from, cut), to - from);
    if (inside.width === width) return inside;
    return Bits.join(graph, [Bits.constant(graph, 0n, from - low), inside, Bits.constant(graph, 0n, low + width - to)]);
  }

  bit(index: number): Node {
    return this.slice(index, 1).toWord();
  }

  get sign(): Node {
    return this.bit(this.width - 1);
  }

  signExtend(width: number): Bits {
    return Bits.join(this.graph, [this, Bits.fill(this.graph, this.sign, width - this.width)]);
  }

  words(): Node[] {
    if (this.width <= WORD) return [this.toWord()];
    const words: Node[] = [];
    for (let low = 0; low < this.width; low += WORD)
      words.push(this.slice(low, Math.min(WORD, this.width - low)).toWord());
    return words;
  }

  /** Packs a value of at most 64 bits into one node. */
  toWord(): Node {
    const { graph } = this;
    let packed = graph.zero;
    let previous: Segment | undefined;
    let position = 0;
    for (const segment of this.segments) {
      const node = word.extract(graph, segment.node, segment.low, segment.width);
      if (!previous) packed = node;
      else if (this.repeatsTopOf(previous, node, segment.width)) {
        packed = word.signExtend(graph, packed, position, position + segment.width);
      } else packed = word.or(graph, packed, word.shiftLeft(graph, node, graph.constant(BigInt(position)), WORD));
      position += segment.width;
      previous = segment;
    }
    return packed;
  }

  /** Recognises a sign extension, also one that is spelled as a replication. */
  private repeatsTopOf(previous: Segment, node: Node, width: number): boolean {
    if (node.isConstant || node.width !== width || node.base !== previous.node.base) return false;
    const bit = node.operation === 'signExtend' && node.detail === 1 ? node.operands[0] : node;
    return bit === word.extract(this.graph, previous.node, previous.low + previous.width - 1, 1);
  }

  toConstant(): bigint | undefined {
    if (!this.segments.every(({ node }) => node.isConstant)) return undefined;
    return this.words().reduceRight((higher, node) => (higher << BigInt(WORD)) | node.value, 0n);
  }

  /** Combines this value with another of its width, word by word. */
  zip(other: Bits, combine: (graph: Graph, a: Node, b: Node) => Node): Bits {
    if (this.width <= WORD) return Bits.of(this.graph, combine(this.graph, this.toWord(), other.toWord()), this.width);
    const [mine, theirs] = [this.words(), other.words()];
    return Bits.fromWords(this.graph, this.width, (index) => combine(this.graph, mine[index], theirs[index]));
  }
}
