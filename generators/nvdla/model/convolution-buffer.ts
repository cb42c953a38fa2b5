/** What one convolution leaves in the buffer for the next. */

import type { Kernels, Tensor } from '../operations.js';
import { joinElements } from '../precisions.js';
import type { ConvolutionShape, ConvolutionUnits } from './convolution-checks.js';
import { check, checkEqual } from './settings.js';
import type { Cited } from './settings.js';

interface Kept<Contents> {
  readonly contents: Contents;
  /** The fields that decide how the contents lie in the buffer. */
  readonly layout: readonly Cited[];
}

export class ConvolutionBuffer {
  private split = '';
  private rows?: Kept<Tensor> & { readonly isWhole: boolean };
  private weights?: Kept<Kernels>;

  /** The input of each batch and the weights, either kept or fetched. Afterwards the buffer holds what the layer keeps. */
  exchange(
    units: ConvolutionUnits,
    shape: ConvolutionShape,
    fetch: { inputs(): Tensor[]; weights(): Kernels },
  ): { inputs: Tensor[]; kernels: Kernels } {
    const { DATA_BANK, WEIGHT_BANK, DATA_REUSE, WEIGHT_REUSE, SKIP_DATA_RLS, SKIP_WEIGHT_RLS, RLS_SLICES } =
      units.csc.fields;
    const split = `${DATA_BANK}/${WEIGHT_BANK}`;
    if (split !== this.split || !DATA_REUSE) this.rows = undefined;
    if (split !== this.split || !WEIGHT_REUSE) this.weights = undefined;
    this.split = split;

    const [rowLayout, weightLayout] = [rowLayoutOf(units, shape), weightLayoutOf(units, shape)];
    checkSameLayout('rows', this.rows, rowLayout);
    checkSameLayout('weights', this.weights, weightLayout);
    const isPlain = !shape.packing.winograd && shape.batches === 1;
    const inputs = isPlain ? [this.completeRows(units, () => fetch.inputs()[0])] : fetch.inputs();
    const kernels = this.weights?.contents ?? fetch.weights();

    const [input] = inputs;
    const released = SKIP_DATA_RLS ? 0 : RLS_SLICES + 1;
    const data = input.data.subarray(released * input.width * input.channels);
    const contents = { ...input, height: input.height - released, data };
    this.rows = isPlain && data.length > 0 ? { contents, layout: rowLayout, isWhole: SKIP_DATA_RLS } : undefined;
    this.weights = SKIP_WEIGHT_RLS ? { contents: kernels, layout: weightLayout } : undefined;
    return { inputs, kernels };
  }

  private completeRows({ cdma, csc }: ConvolutionUnits, fetch: () => Tensor): Tensor {
    const [fetched, all] = [cdma.cite('DATAIN_HEIGHT'), csc.cite('DATAIN_HEIGHT_EXT')];
    if (!this.rows || this.rows.isWhole) checkEqual("the input's height", fetched, all);
    if (!this.rows) return fetch();

    const kept = this.rows.contents;
    if (this.rows.isWhole) {
      check(all.value + 1 === kept.height, `the input must be the ${kept.height} rows that were kept`, all);
      return kept;
    }
    const rule = `CSC's height must be CDMA's plus the ${kept.height} rows that the previous layer did not release`;
    check(all.value === fetched.value + kept.height, rule, all, fetched, csc.cite('DATA_REUSE'));
    const below = fetch();
    return { ...kept, height: kept.height + below.height, data: joinElements([kept.data, below.data]) };
  }
}

function rowLayoutOf({ cdma }: ConvolutionUnits, { packing, window }: ConvolutionShape): Cited[] {
  const names = ['PROC_PRECISION', 'DATAIN_FORMAT', 'DATAIN_WIDTH', 'DATAIN_CHANNEL', 'ENTRIES'] as const;
  const padValue = cdma.cite('PAD_VALUE');
  const padding = [cdma.cite('PAD_LEFT'), cdma.cite('PAD_RIGHT'), { ...padValue, value: window.padValue }];
  return [...names.map((name) => cdma.cite(name)), ...(packing.pixels ? padding : [])];
}

function weightLayoutOf({ csc }: ConvolutionUnits, { packing, isCompressed }: ConvolutionShape): Cited[] {
  const sizes = [
    'WEIGHT_KERNEL',
    'WEIGHT_WIDTH_EXT',
    'WEIGHT_HEIGHT_EXT',
    'WEIGHT_CHANNEL_EXT',
    'WEIGHT_BYTES',
  ] as const;
  const names = [
    'PROC_PRECISION',
    'CONV_MODE',
    'WEIGHT_FORMAT',
    'DATAIN_FORMAT',
    'DATAIN_CHANNEL_EXT',
    ...sizes,
    ...(isCompressed ? (['WMB_BYTES'] as const) : []),
    ...(packing.pixels ? (['Y_EXTENSION'] as const) : []),
  ] as const;
  return names.map((name) => csc.cite(name));
}

function checkSameLayout(what: string, kept: Kept<unknown> | undefined, layout: readonly Cited[]): void {
  for (const [i, earlier] of kept?.layout.entries() ?? []) {
    check(earlier.value === layout[i].value, `the reused ${what} were kept with ${earlier.text}`, layout[i]);
  }
}
