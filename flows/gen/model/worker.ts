import { parentPort, workerData } from 'node:worker_threads';
import { copyModel } from './copy.js';
import type { ModelRequest } from './request.js';

parentPort?.postMessage(copyModel(workerData as ModelRequest));
