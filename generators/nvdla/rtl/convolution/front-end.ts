import { Bool, connect, Flow, input, Module, output } from '../../../../dsl/index.js';
import { unitPort, Interrupt, readPort, type WithSpec } from '../links.js';
import { ConvolutionBuffer } from './buffer/buffer.js';
import { ConvolutionFetcher } from './fetch/fetcher.js';
import { Chunk, Step, Weights } from './links.js';
import { Sequencer } from './sequencer/sequencer.js';

/** CDMA, CBUF and CSC: from memory to the inputs of the MAC array. */
export class ConvolutionFrontEnd extends Module<WithSpec> {
  registers = { CDMA: unitPort(), CSC: unitPort() };
  interrupts = { CDMA_DAT: output(Interrupt), CDMA_WT: output(Interrupt) };
  readers = { CDMA_DAT: readPort(this.params.spec), CDMA_WT: readPort(this.params.spec) };

  /** The MAC array and the accumulator can take a layer. */
  mayStart = input(Bool);
  layerDone = output(Bool);
  weights = output(Flow(Weights(this.params.spec)));
  features = output(Chunk(this.params.spec));
  steps = output(Flow(Step(this.params.spec)));
  resultTaken = input(Bool);

  build(): void {
    const fetcher = new ConvolutionFetcher(this.params);
    const buffer = new ConvolutionBuffer(this.params);
    const sequencer = new Sequencer(this.params);

    connect(fetcher.registers, this.registers.CDMA);
    connect(fetcher.dataReader, this.readers.CDMA_DAT);
    connect(fetcher.weightReader, this.readers.CDMA_WT);
    this.interrupts.CDMA_DAT.set(fetcher.dataInterrupt);
    this.interrupts.CDMA_WT.set(fetcher.weightInterrupt);

    fetcher.open.to(buffer.open);
    fetcher.dataWrites.to(buffer.dataWrites);
    fetcher.weightWrites.to(buffer.weightWrites);
    if (buffer.maskWrites) fetcher.maskWrites?.to(buffer.maskWrites);
    if (buffer.rooms) fetcher.rooms?.set(buffer.rooms);
    fetcher.isSameSplit.set(buffer.isSameSplit);
    fetcher.favourData.set(sequencer.waitsForData);

    buffer.close.set(sequencer.done);
    buffer.dataCommand.set(sequencer.dataCommand);
    buffer.weightCommand.set(sequencer.weightCommand);
    if (sequencer.maskCommand) buffer.maskCommand?.set(sequencer.maskCommand);
    if (buffer.maskReply) sequencer.maskReply?.set(buffer.maskReply);
    sequencer.dataReply.set(buffer.dataReply);
    sequencer.weightReply.set(buffer.weightReply);

    connect(sequencer.registers, this.registers.CSC);
    sequencer.mayStart.set(this.mayStart.and(buffer.hasOpenLayer));
    sequencer.resultTaken.set(this.resultTaken);
    this.layerDone.set(sequencer.done);
    this.weights.set(sequencer.weights);
    this.features.set(sequencer.features);
    this.steps.set(sequencer.steps);
  }
}
