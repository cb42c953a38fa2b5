/** A child `vvp`, driven synchronously. Node's own pipes cannot block, so it talks through named ones. */

import { spawn, spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { InputError } from '../../dsl/layout/index.js';
import { missingTool } from '../external.js';

const NEWLINE = 10;

export class VvpProcess {
  private readonly requests: number;
  private readonly answers: number;
  /** An ordinary file, whose length tells the harness that a cycle printed something. */
  private readonly printed: number;
  private readonly buffer = Buffer.alloc(2 ** 16);
  private bytesTaken = 0;
  private isOpen = true;

  constructor(program: string, plusArguments: readonly string[]) {
    const folder = fs.mkdtempSync(join(tmpdir(), 'burin-icarus-'));
    try {
      const requests = openPipe(join(folder, 'requests'));
      const answers = openPipe(join(folder, 'answers'));
      const log = fs.openSync(join(folder, 'printed'), 'w');
      this.printed = fs.openSync(join(folder, 'printed'), 'r');
      this.requests = requests.writeEnd;
      this.answers = answers.readEnd;
      const stdio = [requests.readEnd, log, log, answers.writeEnd];
      const child = spawn('vvp', ['-n', program, '+answers=/dev/fd/3', ...plusArguments], { stdio });
      // A child that failed to start shows as the end of its answers.
      child.on('error', () => undefined).unref();
      for (const descriptor of new Set(stdio)) fs.closeSync(descriptor);
    } finally {
      fs.rmSync(folder, { recursive: true });
    }
  }

  /** Sends one line and waits for one. */
  ask(request: string): string {
    if (!this.isOpen) throw new Error('The simulation is closed');
    let answer = '';
    try {
      fs.writeFileSync(this.requests, `${request}\n`);
    } catch {
      throw this.ended();
    }
    for (;;) {
      const size = this.read();
      if (size === 0) throw this.ended();
      answer += this.buffer.toString('latin1', 0, size);
      if (this.buffer[size - 1] === NEWLINE) return answer.trimEnd();
    }
  }

  /** What the child printed after the last call and before byte `end`. */
  takePrinted(end: number): string {
    if (end <= this.bytesTaken) return '';
    const bytes = Buffer.alloc(end - this.bytesTaken);
    this.bytesTaken += fs.readSync(this.printed, bytes, 0, bytes.length, this.bytesTaken);
    return bytes.toString();
  }

  /** The child ends when its requests do, even if this process is killed. Waiting for that completes the waveform. */
  close(): void {
    if (!this.isOpen) return;
    this.isOpen = false;
    fs.closeSync(this.requests);
    while (this.read() > 0) continue;
    fs.closeSync(this.answers);
    fs.closeSync(this.printed);
  }

  private read(): number {
    for (;;) {
      try {
        return fs.readSync(this.answers, this.buffer);
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'EINTR') throw error;
      }
    }
  }

  private ended(): InputError {
    const said = this.takePrinted(fs.fstatSync(this.printed).size).trim();
    return new InputError(`vvp stopped before the bench did, as it does at a $finish${said && `:\n${said}`}`);
  }
}

function openPipe(path: string): { readEnd: number; writeEnd: number } {
  if (spawnSync('mkfifo', [path]).status !== 0) throw missingTool({ command: 'mkfifo', install: 'coreutils' });
  // Opening either end waits for the other, unless both are open already.
  const both = fs.openSync(path, 'r+');
  const ends = { readEnd: fs.openSync(path, 'r'), writeEnd: fs.openSync(path, 'w') };
  fs.closeSync(both);
  return ends;
}
