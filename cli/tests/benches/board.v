// An FPGA at its pins, with a PHY on each MDIO line. It is ready when its link LEDs are lit.
`timescale 1ns / 1ps
module subject (input [3:0] ref_clk, crs_dv, input [7:0] rxd, output [3:0] tx_en, output [7:0] txd, output cycle_start, ready);
    reg oscillator = 0;
    always #(500.0 / `OSCILLATOR_MHZ) oscillator = !oscillator;
    tri1 [3:0] mdio;
    wire [3:0] link;
    wire mdc;
    assign ready = link === 4'b1111;
    phy phys [3:0] (mdc, mdio);
    slotbar_board fpga (
        .oscillator(oscillator), .uart_rx(1'b1), .hurry_n(1'b0), .mdc(mdc), .cycle_start(cycle_start),
        .p0_ref_clk(ref_clk[0]), .p0_crs_dv(crs_dv[0]), .p0_rxd0(rxd[0]), .p0_rxd1(rxd[1]), .p0_mdio(mdio[0]),
        .p0_tx_en(tx_en[0]), .p0_txd0(txd[0]), .p0_txd1(txd[1]), .link_led0(link[0]),
        .p1_ref_clk(ref_clk[1]), .p1_crs_dv(crs_dv[1]), .p1_rxd0(rxd[2]), .p1_rxd1(rxd[3]), .p1_mdio(mdio[1]),
        .p1_tx_en(tx_en[1]), .p1_txd0(txd[2]), .p1_txd1(txd[3]), .link_led1(link[1]),
        .p2_ref_clk(ref_clk[2]), .p2_crs_dv(crs_dv[2]), .p2_rxd0(rxd[4]), .p2_rxd1(rxd[5]), .p2_mdio(mdio[2]),
        .p2_tx_en(tx_en[2]), .p2_txd0(txd[4]), .p2_txd1(txd[5]), .link_led2(link[2]),
        .p3_ref_clk(ref_clk[3]), .p3_crs_dv(crs_dv[3]), .p3_rxd0(rxd[6]), .p3_rxd1(rxd[7]), .p3_mdio(mdio[3]),
        .p3_tx_en(tx_en[3]), .p3_txd0(txd[6]), .p3_txd1(txd[7]), .link_led3(link[3])
    );
endmodule

// At address 1, with a link at 100 Mbit/s, full duplex.
module phy (input mdc, inout mdio);
    reg [13:0] heard = 0;
    reg [17:0] answer = ~0;
    assign mdio = answer[17] ? 1'bz : 1'b0;
    always @(posedge mdc) begin
        heard = {heard, mdio};
        answer <= {answer, 1'b1};
        if (heard[13:5] == 9'b01_10_00001 && &answer) case (heard[4:0])
            1: answer <= {2'b10, 16'h782D};
            4: answer <= {2'b10, 16'h0101};
            5: answer <= {2'b10, 16'h41E1};
            6: answer <= {2'b10, 16'h0001};
        endcase
    end
endmodule
