/** The chain of BS, BN and EW, and the ways around each. */

import { Bits, choose, mux, zero } from '../../../../dsl/index.js';
import type { Bool, Stream, Type } from '../../../../dsl/index.js';
import { hasSdpLut, type NvdlaSpec } from '../../parameters.js';
import type { StageName } from '../../registers/index.js';
import { connectLut, Lut, sdpLut } from '../lut/index.js';
import { SdpElementwiseStage } from './elementwise-stage.js';
import { isHalfEmpty, isWideType, refit, withoutRepeats } from './layout.js';
import { SdpLinearStage } from './linear-stage.js';
import { elementwiseSettings, floatSettings, linearSettings, LUT_COUNTERS, type SdpUnit } from './registers.js';
import { stagesOf, type ElementsType, type OperandsType } from './stage.js';

const Nothing = Bits(0);

type Items = Stream<ElementsType>;

export interface Chain {
  readonly spec: NvdlaSpec;
  readonly unit: SdpUnit;
  readonly operands: Readonly<Record<StageName, Stream<OperandsType>>>;
  readonly table: Lut<Type> | undefined;
}

export function tableFor(spec: NvdlaSpec): Lut<Type> | undefined {
  return hasSdpLut(spec)
    ? new Lut<Type>({ arithmetic: sdpLut(spec), lanes: spec.ewThroughput, carried: Nothing })
    : undefined;
}

/** Each stage has its own width. Between them, and around those that are bypassed, items keep the width of `from`. */
export function throughStages(from: Items, chain: Chain): Items {
  const { spec, unit } = chain;
  const stages = stagesOf(spec);
  const isWide = isWideType(spec, unit.layer.PROC_PRECISION);
  const fullWidth = from.data.length;
  const through = (items: Items, name: StageName): Items => {
    const index = stages.findIndex((stage) => stage.name === name);
    if (index < 0) return items;
    const { lanes } = stages[index];
    // Without a buffer, a narrow stage would stand still while a later one works through what it has gathered.
    const needsBuffer = lanes < fullWidth && stages.slice(index + 1).some((later) => later.lanes < fullWidth);

    return unlessBypassed(items, unit.layer[`${name}_BYPASS`], (entering) => {
      const narrow = refit(spec, entering, lanes, isWide);
      const results = name === 'EW' ? throughElementwise(narrow, chain) : throughLinear(narrow, name, chain);
      const wide = refit(spec, results, fullWidth, isWide);
      const held = needsBuffer ? wide.buffer() : wide;
      return held;
    });
  };
  const bs = through(from, 'BS');
  const bn = through(bs, 'BN');
  const ew = through(bn, 'EW');
  return ew;
}

function unlessBypassed(from: Items, isBypassed: Bool, process: (entering: Items) => Items): Items {
  const [entering, passing] = from.route(isBypassed.asUInt(), 2);
  return choose(isBypassed.asUInt(), [process(entering), passing]);
}

function throughLinear(from: Items, name: 'BS' | 'BN', { spec, unit, operands }: Chain): Items {
  const stage = new SdpLinearStage({ lanes: from.data.length, hasFloats: spec.fp16 }).named(name.toLowerCase());
  stage.settings.set(linearSettings(unit.layer, name));
  stage.floats?.set(floatSettings(unit.layer));
  operands[name].to(stage.operands);
  return from.through(stage);
}

function throughElementwise(from: Items, { spec, unit, operands, table }: Chain): Items {
  const stage = new SdpElementwiseStage({ lanes: from.data.length, hasFloats: spec.fp16 }).named('ew');
  stage.settings.set(elementwiseSettings(unit.layer));
  stage.floats?.set(floatSettings(unit.layer));
  operands.EW.to(stage.operands);
  unit.gains.STATUS_UNEQUAL.set(stage.findsUnequal.asUInt());
  return table ? throughTable(from.through(stage), spec, unit, table) : from.through(stage);
}

function throughTable(from: Items, spec: NvdlaSpec, unit: SdpUnit, table: Lut<Type>): Items {
  const { layer, gains } = unit;
  connectLut(table, unit, {
    LE: { start: layer.LUT_LE_START, end: layer.LUT_LE_END },
    LO: { start: layer.LUT_LO_START, end: layer.LUT_LO_END },
  });
  table.isFloat?.set(floatSettings(layer).isOn);
  const isHalved = isHalfEmpty(spec, from.data.length, isWideType(spec, layer.PROC_PRECISION));
  for (const [counter, name] of LUT_COUNTERS)
    gains[counter].set(mux(layer.PERF_LUT_EN, withoutRepeats(table.counts[name], isHalved), 0));

  return unlessBypassed(from, layer.EW_LUT_BYPASS, (entering) =>
    entering
      .map((values) => ({ values, carried: zero<Type>(Nothing) }))
      .through(table)
      .map(({ values }) => values),
  );
}
