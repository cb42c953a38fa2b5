/** What running a module's `build` records. */

import type { Place } from '../core/place.js';
import type { Constant, Nameable, Net, Node } from './nodes.js';

export type ResetStyle = 'asyncLow' | 'asyncHigh' | 'syncLow' | 'syncHigh' | 'none';

/** Clocks that are synchronous to each other, such as a clock and its gated copies. */
export interface ClockFamily {
  name: string;
}

export interface Domain {
  readonly family: ClockFamily;
  readonly clock: Node;
  readonly reset: Node | undefined;
  style: ResetStyle;
}

/** A domain that comes in through a module's pins. */
export interface ClockPort extends Domain {
  readonly clock: Net;
  readonly reset: Net;
  /** Set where the module insists on a style, and does not take its parent's. */
  readonly declaredStyle: ResetStyle | undefined;
  boundTo?: Domain;
  /** The module declared no clock input, and was given this one. */
  isImplicit?: boolean;
}

/** One `when` chain or `switchOn`. */
export interface Choice {
  readonly arms: Scope[];
  readonly place: Place;
  /** Of a `switchOn`, whose arms exclude each other. */
  readonly subject?: Node;
  /** The arms of a `switchOn` cover every legal value. */
  exhaustive?: boolean;
}

/** One arm of a choice. The last resort has no condition. */
export interface Scope {
  readonly parent: Scope | undefined;
  readonly choice: Choice;
  /** Among the choice's arms. */
  readonly index: number;
  readonly condition: Node | undefined;
  readonly cases?: readonly Constant[];
}

export interface Assignment {
  readonly id: number;
  readonly target: Net;
  readonly value: Node;
  readonly scope: Scope | undefined;
  readonly place: Place;
}

export interface Write {
  readonly domain: Domain;
  readonly enable: Node;
  readonly address: Node;
  readonly data: Node;
  readonly lsb: number;
  readonly place: Place;
}

export interface ReadPort {
  readonly domain: Domain;
  readonly enable: Node;
  readonly address: Node;
  /** The register that takes the word. */
  readonly word: Net;
}

/** An array of words. */
export interface Storage extends Nameable {
  readonly width: number;
  readonly depth: number;
  readonly contents: readonly bigint[] | undefined;
  readonly writes: Write[];
  /** `now` stands for a read with no register. */
  readonly reads: (ReadPort | 'now')[];
  readonly place: Place;
  owner?: Body;
}

/** Reports `text` the first time that `trigger` is high at a clock edge. */
export interface Check {
  readonly kind: 'assert' | 'cover';
  readonly domain: Domain;
  readonly trigger: Node;
  readonly text: string;
  readonly place: Place;
}

/** One instance of a module. Its `name` is the instance's. */
export interface Body extends Nameable {
  readonly className: string;
  readonly place: Place;
  parent: Body | undefined;
  /** Where in the parent it was made. */
  scope: Scope | undefined;
  parentDomain: Domain | undefined;
  /** Finds the module's ports and other fields. It does its work once. */
  adoptFields(): void;
  readonly ports: Net[];
  /** The first is the default. */
  readonly clocks: ClockPort[];
  readonly children: Body[];
  readonly assignments: Map<Net, Assignment[]>;
  readonly storages: Storage[];
  readonly checks: Check[];
  readonly kept: Node[];
}

export const isActiveLow = (style: ResetStyle): boolean => style.endsWith('Low');
export const isAsynchronous = (style: ResetStyle): boolean => style.startsWith('async');
