// The file of `slotbar verilog`.
`timescale 1ns / 1ps
module subject (input [3:0] ref_clk, crs_dv, input [7:0] rxd, output [3:0] tx_en, output [7:0] txd, output cycle_start, ready);
    reg clk = 0, rst = 1;
    always #10 clk = !clk;
    initial #320 rst = 0;
    wire uart_tx, locked;
    assign ready = !rst;
    always @(posedge clk) if (^{tx_en, txd, cycle_start, uart_tx, locked} === 1'bx) $display("x at %0d", $time);
    slotbar switch_0 (
        .clk(clk), .rst(rst), .uart_rx(1'b1), .uart_tx(uart_tx), .cycle_start(cycle_start), .locked(locked),
        .p0_ref_clk(ref_clk[0]), .p0_crs_dv(crs_dv[0]), .p0_rxd(rxd[1:0]), .p0_rx_er(1'b0), .p0_link_up(1'b1),
        .p0_tx_en(tx_en[0]), .p0_txd(txd[1:0]),
        .p1_ref_clk(ref_clk[1]), .p1_crs_dv(crs_dv[1]), .p1_rxd(rxd[3:2]), .p1_rx_er(1'b0), .p1_link_up(1'b1),
        .p1_tx_en(tx_en[1]), .p1_txd(txd[3:2]),
        .p2_ref_clk(ref_clk[2]), .p2_crs_dv(crs_dv[2]), .p2_rxd(rxd[5:4]), .p2_rx_er(1'b0), .p2_link_up(1'b1),
        .p2_tx_en(tx_en[2]), .p2_txd(txd[5:4]),
        .p3_ref_clk(ref_clk[3]), .p3_crs_dv(crs_dv[3]), .p3_rxd(rxd[7:6]), .p3_rx_er(1'b0), .p3_link_up(1'b1),
        .p3_tx_en(tx_en[3]), .p3_txd(txd[7:6])
    );
endmodule
