/** Where in a cube an item of a stream lies. */

import { counter, indexBits, mux, UInt, wire } from '../../../../dsl/index.js';
import type { Bool } from '../../../../dsl/index.js';
import type { NvdlaSpec } from '../../parameters.js';
import { surfacesPerGroup } from '../links.js';
import type { Layout } from './layout.js';
import type { Extent } from './placement.js';

export interface CubeCounterOptions {
  readonly spec: NvdlaSpec;
  readonly extent: Extent;
  readonly layout: Layout;
  /** The elements in an item, or an atom's bytes if each item is an atom. */
  readonly lanes: number;
  /** Counts in the order of `surfacesPerGroup`. Without it, only `isLast` holds for a stream in that order. */
  readonly isInterleaved?: Bool;
  /** An item passes. */
  readonly step: Bool;
}

export interface CubeCounter {
  /** The item has the last channels that its group of surfaces has at this position. */
  readonly endsPosition: Bool;
  /** The item lies in the last column of the last row of the last batch. */
  readonly isLastPosition: Bool;
  readonly isLast: Bool;
}

/** After a cube's last item it stands at the first again. */
export function cubeCounter({ spec, extent, layout, lanes, isInterleaved, step }: CubeCounterOptions): CubeCounter {
  const { lastSurface } = extent;
  const memberBits = isInterleaved ? indexBits(surfacesPerGroup(spec)) : 0;
  const lastGroup = isInterleaved ? mux(isInterleaved, lastSurface.shr(memberBits), lastSurface) : lastSurface;
  const lastMember = wire(UInt(memberBits));
  const pieces = spec.atomBytes / lanes;
  const lastPiece = layout.isWide && pieces > 1 ? mux(layout.isWide, pieces / 2 - 1, pieces - 1) : pieces - 1;

  const piece = counter({ last: lastPiece, step });
  const member = counter({ last: lastMember, step: piece.wraps });
  const x = counter({ last: extent.lastX, step: member.wraps });
  const y = counter({ last: extent.lastY, step: x.wraps });
  const batch = counter({ last: layout.lastBatch ?? 0, step: y.wraps });
  const group = counter({ last: lastGroup, step: batch.wraps });
  const lastOfGroup = mux(group.isLast, lastSurface.truncate(memberBits), 2 ** memberBits - 1);
  lastMember.set(mux(isInterleaved ?? false, lastOfGroup, 0).truncate(memberBits));

  const endsPosition = piece.isLast.and(member.isLast);
  const isLastPosition = x.isLast.and(y.isLast, batch.isLast);
  return { endsPosition, isLastPosition, isLast: endsPosition.and(isLastPosition, group.isLast) };
}
