/**
 * A toy accelerator in plain Verilog, with NVDLA's pins and a few of its register addresses so that pinbench can play
 * it too. It reads pairs of 4-beat bursts under two ids, waits, and writes them back with a key XORed into each byte.
 */
import { Bool, custom, InputError, readOnly, readWrite, register, UInt } from '../../../dsl/layout/index.js';
import type { Accelerator } from '../../../sim/soc/bench.js';
import type { Command, DeviceModel, Memories } from '../../../sim/trace/index.js';

const BUS = 'nvdla_core2dbb';
const TIED = ['global_clk_ovr_on', 'tmc2slcg_disable_clock_gating', 'direct_reset_', 'test_mode'];
const POWER = ['c', 'ma', 'mb', 'p', 'o', 'a'].map((partition) => `nvdla_pwrbus_ram_${partition}_pd`);

export const [SOURCE, TARGET, PAIRS, KEY, DELAY, ENABLE, STATUS] = [
  'SDP_RDMA.D_SRC_BASE_ADDR_LOW',
  'SDP.D_DST_BASE_ADDR_LOW',
  'SDP.D_DATA_CUBE_WIDTH',
  'SDP.D_CVT_SCALE',
  'SDP.D_CVT_OFFSET',
  'SDP.D_OP_ENABLE',
  'GLB.S_INTR_STATUS',
];

const word = (offset: number, name: string) => register(offset, { [name]: readWrite(0, UInt(32)) });
const registers = {
  GLB: { base: 0x1000, registers: { S_INTR_STATUS: register(0xc, { done: custom(0, UInt(2)) }) } },
  SDP_RDMA: { base: 0x8000, registers: { D_SRC_BASE_ADDR_LOW: word(0x18, 'source') } },
  SDP: {
    base: 0x9000,
    registers: {
      D_OP_ENABLE: register(0x38, { busy: readOnly(0, Bool) }),
      D_DATA_CUBE_WIDTH: word(0x3c, 'pairs'),
      D_DST_BASE_ADDR_LOW: word(0x48, 'target'),
      D_CVT_OFFSET: word(0xc0, 'delay'),
      D_CVT_SCALE: word(0xc4, 'key'),
    },
  },
};

/** `high` is the upper half of every address, which makes them 64 bits wide. */
export function scramblerVerilog({ width = 64, high = 0 } = {}) {
  const [bytes, addressBits] = [width / 8, high ? 64 : 32];
  const address = (low: string) => (high ? `{32'd${high}, ${low}}` : low);
  return `module NV_nvdla (
  input wire dla_core_clk, input wire dla_csb_clk, input wire dla_reset_rstn,
  ${TIED.map((name) => `input wire ${name},`).join(' ')}
  ${POWER.map((name) => `input wire [31:0] ${name},`).join(' ')}
  input wire csb2nvdla_valid, output wire csb2nvdla_ready, input wire [15:0] csb2nvdla_addr,
  input wire [31:0] csb2nvdla_wdat, input wire csb2nvdla_write, input wire csb2nvdla_nposted,
  output wire nvdla2csb_valid, output wire [31:0] nvdla2csb_data, output wire nvdla2csb_wr_complete,
  output wire @aw_awvalid, input wire @aw_awready, output wire [7:0] @aw_awid, output wire [3:0] @aw_awlen,
  output wire [${addressBits - 1}:0] @aw_awaddr,
  output wire @w_wvalid, input wire @w_wready, output wire [${width - 1}:0] @w_wdata,
  output wire [${bytes - 1}:0] @w_wstrb, output wire @w_wlast,
  input wire @b_bvalid, output wire @b_bready, input wire [7:0] @b_bid,
  output wire @ar_arvalid, input wire @ar_arready, output wire [7:0] @ar_arid, output wire [3:0] @ar_arlen,
  output wire [${addressBits - 1}:0] @ar_araddr,
  input wire @r_rvalid, output wire @r_rready, input wire [7:0] @r_rid, input wire @r_rlast,
  input wire [${width - 1}:0] @r_rdata,
  output wire dla_intr
);
  reg asked, served, pending, is_write, is_nonposted, busy;
  reg [1:0] asked_sync, served_sync, status, reads, writes, responses;
  reg [15:0] address;
  reg [31:0] value, answer, source, target, pairs, key, delay, pair, waited;
  reg [2:0] got0, got1;
  reg [3:0] sent;
  reg [${width - 1}:0] buffer [0:7];

  wire finished = pending && served_sync[1] == asked;
  assign csb2nvdla_ready = !pending || finished;
  assign nvdla2csb_valid = finished && !is_write;
  assign nvdla2csb_wr_complete = finished && is_write && is_nonposted;
  assign nvdla2csb_data = answer;
  always @(posedge dla_csb_clk or negedge dla_reset_rstn)
    if (!dla_reset_rstn) begin
      asked <= 1'b0; pending <= 1'b0; served_sync <= 2'd0;
    end else begin
      served_sync <= {served_sync[0], served};
      if (finished) pending <= 1'b0;
      if (csb2nvdla_valid && csb2nvdla_ready) begin pending <= 1'b1; asked <= !asked; end
    end
  always @(posedge dla_csb_clk)
    if (csb2nvdla_valid && csb2nvdla_ready) begin
      address <= csb2nvdla_addr; value <= csb2nvdla_wdat; is_write <= csb2nvdla_write; is_nonposted <= csb2nvdla_nposted;
    end

  wire access = asked_sync[1] != served;
  wire fetched = got0[2] && got1[2];
  wire storing = fetched && waited == delay;
  wire [31:0] base = pair * 32'd${8 * bytes};
  wire [31:0] read_address = source + base + (reads[0] ? 32'd${4 * bytes} : 32'd0);
  wire [31:0] write_address = target + base + (writes[0] ? 32'd${4 * bytes} : 32'd0);
  assign dla_intr = status != 2'd0;
  assign @ar_arvalid = busy && !reads[1];
  assign @ar_arid = {7'd0, reads[0]};
  assign @ar_arlen = 4'd3;
  assign @ar_araddr = ${address('read_address')};
  assign @r_rready = 1'b1;
  assign @aw_awvalid = storing && !writes[1];
  assign @aw_awid = {7'd0, writes[0]};
  assign @aw_awlen = 4'd3;
  assign @aw_awaddr = ${address('write_address')};
  assign @w_wvalid = storing && !sent[3];
  assign @w_wdata = storing ? buffer[sent[2:0]] ^ {${bytes}{key[7:0]}} : ${width}'d0;
  assign @w_wstrb = {${bytes}{1'b1}};
  assign @w_wlast = sent[1:0] == 2'd3;
  assign @b_bready = 1'b1;

  wire lane = @r_rid[0];
  wire [2:0] slot = lane ? {1'b1, got1[1:0]} : {1'b0, got0[1:0]};
  always @(posedge dla_core_clk) if (@r_rvalid) buffer[slot] <= @r_rdata;
  always @(posedge dla_core_clk or negedge dla_reset_rstn)
    if (!dla_reset_rstn) begin
      asked_sync <= 2'd0; served <= 1'b0; answer <= 32'd0; status <= 2'd0; busy <= 1'b0;
      source <= 32'd0; target <= 32'd0; pairs <= 32'd0; key <= 32'd0; delay <= 32'd0; pair <= 32'd0; waited <= 32'd0;
      reads <= 2'd0; writes <= 2'd0; responses <= 2'd0; got0 <= 3'd0; got1 <= 3'd0; sent <= 4'd0;
    end else begin
      asked_sync <= {asked_sync[0], asked};
      served <= asked_sync[1];
      if (access) answer <= address == 16'h403 ? {30'd0, status} : address == 16'h240e ? {31'd0, busy} : address == 16'h2431 ? key : 32'd0;
      if (access && is_write) begin
        if (address == 16'h403) status <= status & ~value[1:0];
        if (address == 16'h2006) source <= value;
        if (address == 16'h240e) begin busy <= value[0]; pair <= 32'd0; end
        if (address == 16'h240f) pairs <= value;
        if (address == 16'h2412) target <= value;
        if (address == 16'h2430) delay <= value;
        if (address == 16'h2431) key <= value;
      end
      if (@ar_arvalid && @ar_arready) reads <= reads + 2'd1;
      if (@r_rvalid && !lane) got0 <= got0 + 3'd1;
      if (@r_rvalid && lane) got1 <= got1 + 3'd1;
      if (fetched && !storing) waited <= waited + 32'd1;
      if (@aw_awvalid && @aw_awready) writes <= writes + 2'd1;
      if (@w_wvalid && @w_wready) sent <= sent + 4'd1;
      if (@b_bvalid) responses <= responses + 2'd1;
      if (responses[1]) begin
        reads <= 2'd0; writes <= 2'd0; responses <= 2'd0; got0 <= 3'd0; got1 <= 3'd0; sent <= 4'd0; waited <= 32'd0;
        pair <= pair + 32'd1;
        if (pair + 32'd1 == pairs) begin busy <= 1'b0; status <= 2'd1; end
      end
    end
\`ifndef SYNTHESIS
  always @(posedge dla_core_clk) if (dla_reset_rstn && key == 32'd13 && busy) $display("ASSERTION FAILED in %m: unlucky key");
\`endif
\`ifdef BURIN_COVER
  always @(posedge dla_core_clk) if (dla_reset_rstn && got1 > got0 && got0 != 3'd0) $display("COVERED in %m: ids interleave");
\`endif
endmodule
`.replace(/@(?!\()/g, `${BUS}_`);
}

function createModel(memories: Memories, pairBytes: number, high: bigint): DeviceModel {
  const stored = new Map<number, number>();
  const get = (address: number) => stored.get(address) ?? 0;
  let layers = 0;
  return {
    get interrupt() {
      return get(0x100c) !== 0;
    },
    read: get,
    write: (address, value) => void stored.set(address, address === 0x100c ? get(address) & ~value : value),
    advance() {
      if (!get(0x9038)) return false;
      if (get(0x903c) === 0) throw new InputError(`${PAIRS} must be 1 or more`);
      const input = memories.primary.read(high + BigInt(get(0x8018)), get(0x903c) * pairBytes);
      memories.primary.write(
        high + BigInt(get(0x9048)),
        input.map((byte) => byte ^ get(0x90c4)),
      );
      stored.set(0x9038, 0).set(0x100c, 1);
      return ++layers > 0;
    },
    describeStall: () => 'nothing is enabled',
    describeOutput: (_, address) => `layer ${layers}, byte ${address - high - BigInt(get(0x9048))}`,
  };
}

export function scrambler({ width = 64, high = 0, longestBurst = 4 } = {}): Accelerator {
  return {
    programming: {
      registers,
      interrupts: { status: STATUS, bits: { SDP_0: 0, SDP_1: 1 } },
      enableRegister: 'D_OP_ENABLE',
    },
    create: (memories) => createModel(memories, width, BigInt(high) << 32n),
    pins: {
      clocks: { core: 'dla_core_clk', host: 'dla_csb_clk' },
      reset: { pin: 'dla_reset_rstn', activeLow: true },
      tieOffs: { direct_reset_: 1 },
      csb: {
        valid: 'csb2nvdla_valid',
        ready: 'csb2nvdla_ready',
        address: 'csb2nvdla_addr',
        writeData: 'csb2nvdla_wdat',
        write: 'csb2nvdla_write',
        nonPosted: 'csb2nvdla_nposted',
        readValid: 'nvdla2csb_valid',
        readData: 'nvdla2csb_data',
        writeComplete: 'nvdla2csb_wr_complete',
      },
      memories: { primary: { prefix: BUS, longestBurst, latency: 100 } },
      interrupt: 'dla_intr',
    },
  };
}

export const write = (register: string, value: number): Command => ({ kind: 'write', register, value });
export const DONE: Command = { kind: 'await', interrupt: 'SDP_0' };

/** Byte `i` of the input is `i * 7`. */
export function input(size = 1024, address = 0x8000_0000n): Command {
  return { kind: 'load', memory: 'primary', address, bytes: Uint8Array.from({ length: size }, (_, i) => i * 7) };
}

/** Programs and enables one layer. */
export function layer({ source = 0x8000_0000, target = 0x9000_0000, pairs = 4, key = 0x55, delay = 0 } = {}) {
  const settings = [write(SOURCE, source), write(TARGET, target), write(PAIRS, pairs), write(KEY, key)];
  return [...settings, write(DELAY, delay), write(ENABLE, 1)];
}
