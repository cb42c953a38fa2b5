/** What the BS, BN and EW stages have in common. */

import { literal, SInt, Stream, Struct, Vec } from '../../../../dsl/index.js';
import type { Bool, SIntType, StructType, VecType } from '../../../../dsl/index.js';
import type { NvdlaSpec } from '../../parameters.js';
import type { StageName } from '../../registers/index.js';
import { elementBits, sdpLanes } from '../links.js';

export const ELEMENT_BITS = 32;
export const OPERAND_BITS = 16;

export type ElementsType = VecType<SIntType>;

/** Neighbouring channels, on their way from stage to stage. */
export const Elements = (lanes: number): ElementsType => Vec(SInt(ELEMENT_BITS), lanes);

/** What SDP reads, writes, or gives to PDP. */
export const Stored = (spec: NvdlaSpec): ElementsType => Vec(SInt(elementBits(spec)), sdpLanes(spec));

export type OperandsType = VecType<StructType<{ alu: SIntType; multiplier: SIntType }>>;

/** Each element's operands from memory. Where memory has only one, it stands in both places. */
export const Operands = (lanes: number): OperandsType =>
  Vec(Struct({ alu: SInt(OPERAND_BITS), multiplier: SInt(OPERAND_BITS) }), lanes);

export interface StageParams {
  /** Its throughput. */
  readonly lanes: number;
}

export interface ArithmeticParams extends StageParams {
  readonly hasFloats: boolean;
}

export interface StageSpec extends StageParams {
  readonly name: StageName;
}

/** The stages that a spec has, in the order in which data passes them. */
export function stagesOf(spec: NvdlaSpec): StageSpec[] {
  const stages = [
    { name: 'BS', lanes: spec.bsThroughput, isPresent: spec.bs },
    { name: 'BN', lanes: spec.bnThroughput, isPresent: spec.bn },
    { name: 'EW', lanes: spec.ewThroughput, isPresent: spec.ew },
  ] as const;
  return stages.filter(({ isPresent }) => isPresent).map(({ name, lanes }) => ({ name, lanes }));
}

export type JoinedType = StructType<{ elements: ElementsType; operands: OperandsType }>;

/** Each item with its operands. Unless they are needed, it neither waits for any nor takes the next layer's. */
export function withOperands(
  elements: Stream<ElementsType>,
  operands: Stream<OperandsType>,
  areNeeded: Bool,
): Stream<JoinedType> {
  const type = Struct({ elements: elements.data.type, operands: operands.data.type });
  const joined = new Stream({
    valid: elements.valid.and(areNeeded.implies(operands.valid)),
    data: literal(type, { elements: elements.data, operands: operands.data }),
  });
  elements.ready.set(joined.fire);
  operands.ready.set(joined.fire.and(areNeeded));
  return joined;
}
