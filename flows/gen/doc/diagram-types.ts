/** What the page's script is given to draw. */

export interface Box {
  /** `logic` stands for the module's own registers and memories. */
  readonly kind: 'instance' | 'pins' | 'logic';
  readonly name: string;
  /** Of an instance: its place among the diagrams, and how many like it the box stands for. */
  readonly module?: number;
  readonly count?: number;
}

/** All that runs one way between two boxes, which are given by their places. */
export interface Link {
  readonly from: number;
  readonly to: number;
  readonly signals: readonly (readonly [name: string, width: number])[];
}

export interface Storage {
  readonly registerBits: number;
  readonly memoryBits: number;
}

/** The inside of one Verilog module. The top's is the first. */
export interface Diagram {
  readonly module: string;
  readonly className: string;
  readonly isBlackBox: boolean;
  readonly own: Storage;
  readonly total: Storage;
  readonly boxes: readonly Box[];
  readonly links: readonly Link[];
}
