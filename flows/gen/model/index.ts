/** The standalone copy of a unit's golden model. It is made on a thread of its own, while the hardware elaborates. */

import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { RUNS_COMPILED } from '../../package.js';
import type { ResolvedSpec } from '../../spec/index.js';
import type { ModelCopy } from './copy.js';
import { requestFor } from './request.js';

export function startModelCopy(resolved: ResolvedSpec): { finish(): Promise<ModelCopy> } {
  const request = requestFor(resolved);
  // Under vitest there is no compiled file for a thread to run.
  if (!RUNS_COMPILED) return { finish: async () => (await import('./copy.js')).copyModel(request) };

  const worker = new Worker(new URL('./worker.js', import.meta.url), { workerData: request });
  const reply = once(worker, 'message') as Promise<[ModelCopy]>;
  // Should elaboration fail, nobody asks for the copy, and it must neither hold up nor disturb the exit.
  reply.catch(() => undefined);
  worker.unref();
  return {
    async finish() {
      worker.ref();
      return (await reply)[0];
    },
  };
}
