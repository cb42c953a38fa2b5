/** AXI masters: the channels, engines that move runs of words, and hubs that share a bus among them. */

export { WordRun, type AxiEngineParams, type WordRunType } from './bursts.js';
export { axiMaster, axiPinName, axiReadMaster, axiWriteMaster, connectAxi } from './channels.js';
export type { AxiBus, AxiMaster, AxiReadMaster, AxiWriteMaster } from './channels.js';
export type { AxiHubParams, HubControl } from './hub.js';
export { AxiReadHub, connectReadLink, shareReads } from './read-hub.js';
export { AxiReader, readBufferBeats, type AxiReaderParams, type ReadLink } from './reader.js';
export { AxiWriteHub, connectWriteLink, shareWrites } from './write-hub.js';
export { AxiWriter, writesInFlight, type AxiWriterParams, type WriteLink } from './writer.js';
