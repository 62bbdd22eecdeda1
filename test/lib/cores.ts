// Small Verilog cores that are right, for the tests of binding and of the data checks to break.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { importVerilog } from '../../hdl/index.js';
import { bindAll } from '../../lib/index.js';
import { scratch } from '../support/tools.js';

/** Replaces each first text by the one after it. */
export function planted(source, ...edits) {
  for (let i = 0; i < edits.length; i += 2) {
    assert.ok(source.includes(edits[i]), edits[i]);
    source = source.replaceAll(edits[i], edits[i + 1]);
  }
  return source;
}

export const load = (source, options = {}) =>
  importVerilog({ files: [join(scratch({ 'top.sv': source }), 'top.sv')], bind: bindAll, ...options });

export const STREAM_FIFO = `module top #(parameter DEPTH = 4, ID_ENABLE = 1) (input clk, rst,
  input s_tvalid, output s_tready, input [15:0] s_tdata, input [1:0] s_tkeep, input s_tlast, input [1:0] s_tid, input s_tuser,
  output m_tvalid, input m_tready, output [15:0] m_tdata, output [1:0] m_tkeep, output m_tlast, output [1:0] m_tid, output m_tuser);
  reg [21:0] slots [0:DEPTH-1];
  reg [$clog2(DEPTH):0] head, tail;
  wire [$clog2(DEPTH):0] count = tail - head;
  wire [1:0] id;
  assign s_tready = count != DEPTH, m_tvalid = count != 0, m_tid = ID_ENABLE ? id : 0;
  assign {m_tdata, m_tkeep, m_tlast, id, m_tuser} = slots[head % DEPTH];
  always @(posedge clk) begin
    if (s_tvalid && s_tready) begin
      slots[tail % DEPTH] <= {s_tdata, s_tkeep, s_tlast, s_tid, s_tuser};
      tail <= tail + 1;
    end
    if (m_tvalid && m_tready) head <= head + 1;
    if (rst) {head, tail} <= 0;
  end
endmodule`;

export const DOWNSIZER = `module top (input clk, rst,
  input s_tvalid, output s_tready, input [15:0] s_tdata, input [1:0] s_tkeep, input s_tlast,
  output m_tvalid, input m_tready, output [7:0] m_tdata, output m_tlast);
  reg high;
  wire ends = high || !s_tkeep[1];
  assign m_tvalid = s_tvalid, m_tdata = high ? s_tdata[15:8] : s_tdata[7:0];
  assign m_tlast = s_tlast && ends, s_tready = m_tready && ends;
  always @(posedge clk) if (rst) high <= 0; else if (m_tvalid && m_tready) high <= !ends;
endmodule`;

/** Two inputs take turns by frame, and TDEST picks one of two outputs. */
export const SWITCH = `module top (input clk, rst,
  input [1:0] s_tvalid, output [1:0] s_tready, input [15:0] s_tdata, input [1:0] s_tlast, s_tdest,
  output [1:0] m_tvalid, input [1:0] m_tready, output [15:0] m_tdata, output [1:0] m_tlast);
  reg turn, busy, odd;
  wire to = s_tdest[turn];
  wire moves = s_tvalid[turn] && m_tready[to];
  assign m_tvalid = {1'b0, s_tvalid[turn]} << to, s_tready = {1'b0, m_tready[to]} << turn;
  assign m_tdata = {2{s_tdata[8*turn +: 8]}}, m_tlast = {2{s_tlast[turn]}};
  always @(posedge clk) begin
    if (moves) busy <= !s_tlast[turn];
    if (moves && s_tlast[turn]) odd <= !odd;
    if (moves ? s_tlast[turn] : !busy && !s_tvalid[turn]) turn <= !turn;
    if (rst) {turn, busy, odd} <= 0;
  end
endmodule`;

const LITE_PORTS = `input clk, rst,
  input s_awvalid, output s_awready, input [15:0] s_awaddr, input s_wvalid, output s_wready, input [31:0] s_wdata,
  input [3:0] s_wstrb, output reg s_bvalid, input s_bready, output reg [1:0] s_bresp,
  input s_arvalid, output s_arready, input [15:0] s_araddr,
  output reg s_rvalid, input s_rready, output reg [31:0] s_rdata, output reg [1:0] s_rresp`;

/** It has 1 KiB, which repeats. */
export const LITE_RAM = `module top (${LITE_PORTS});
  reg [31:0] words [0:255];
  wire [7:0] written = s_awaddr[9:2], read = s_araddr[9:2];
  assign s_awready = s_awvalid && s_wvalid && !s_bvalid, s_wready = s_awready, s_arready = !s_rvalid;
  always @(posedge clk) begin
    {s_bresp, s_rresp} <= 0;
    for (int i = 0; i < 4; i++) if (s_awready && s_wstrb[i]) words[written][8*i +: 8] <= s_wdata[8*i +: 8];
    if (s_arready) s_rdata <= words[read];
    s_bvalid <= !rst && (s_awready || s_bvalid && !s_bready);
    s_rvalid <= !rst && (s_rvalid ? !s_rready : s_arvalid);
  end
endmodule`;

/** From AXI4-Lite to two APB subordinates, at 0x5000 and 0x6000, that share all but PSEL. */
export const APB_BRIDGE = `module top (${LITE_PORTS},
  output [1:0] m_psel, output reg m_penable, m_pwrite, output reg [11:0] m_paddr, output reg [31:0] m_pwdata,
  output reg [3:0] m_pstrb, input [1:0] m_pready, m_pslverr, input [63:0] m_prdata);
  reg busy;
  reg [3:0] page;
  wire idle = !busy && !s_bvalid && !s_rvalid, which = page[1], mapped = page == 5 || page == 6;
  wire [1:0] resp = !mapped ? 3 : {m_pslverr[which], 1'b0};
  assign s_awready = idle && s_awvalid && s_wvalid, s_wready = s_awready, s_arready = idle && !s_awready;
  assign m_psel = {1'b0, busy && mapped} << which;
  always @(posedge clk) begin
    if (s_awready) {busy, m_pwrite, page, m_paddr, m_pwdata, m_pstrb} <= {2'b11, s_awaddr, s_wdata, s_wstrb};
    else if (s_arready && s_arvalid) {busy, m_pwrite, page, m_paddr, m_pstrb} <= {2'b10, s_araddr, 4'b0};
    if (s_bready) s_bvalid <= 0;
    if (s_rready) s_rvalid <= 0;
    m_penable <= busy;
    if (m_penable && (m_pready[which] || !mapped)) begin
      {busy, m_penable} <= 0;
      if (m_pwrite) {s_bvalid, s_bresp} <= {1'b1, resp};
      else {s_rvalid, s_rresp, s_rdata} <= {1'b1, resp, m_prdata[32*which +: 32]};
    end
    if (rst) {busy, m_penable, s_bvalid, s_rvalid} <= 0;
  end
endmodule`;

export const APB_REGISTERS = `module top (input pclk, presetn, psel, penable, pwrite, input [3:0] paddr, input [31:0] pwdata,
  output [31:0] prdata, output pready);
  reg [31:0] words [0:3];
  wire stores = psel && penable && pwrite;
  assign prdata = words[paddr[3:2]], pready = 1;
  always @(posedge pclk) if (presetn && stores) words[paddr[3:2]] <= pwdata;
  always @(posedge pclk) if (presetn) only_when_selected: assert (!stores || psel);
endmodule`;
