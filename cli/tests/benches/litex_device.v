// The SoC of litex_device.py. A frame comes in with its outputs, and one leaves with its inputs.
// With SYS_HALF_NS, the SoC's clock is not the switch's.
`timescale 1ns / 1ps
module bench;
    reg clk = 0, rst = 1, request = 0, write = 0;
    always #10 clk = !clk;
`ifdef SYS_HALF_NS
    reg sys_clk = 0;
    always #(`SYS_HALF_NS) sys_clk = !sys_clk;
`else
    wire sys_clk = clk;
`endif

    reg [11:0] address = 0;
    reg [31:0] written = 0;
    wire [31:0] read;
    wire ack, irq;
    task access(input is_write, input [11:0] at, input [31:0] value);
        begin
            {request, write, address, written} <= {1'b1, is_write, at, value};
            @(posedge sys_clk) while (!ack) @(posedge sys_clk);
            if (!is_write) $display("%h is %h", at, read);
            request <= 0;
        end
    endtask

    // The first bit on the wire is bit 0.
    reg [575:0] frame = {64'hfedcba9876543210, 64'h0000_0100_0144_b688, 96'h010000445303, 64'hD555555555555555};
    reg [31:0] crc = ~0;
    reg crs_dv = 0;
    reg [1:0] rxd = 0;
    integer i;
    initial begin
        for (i = 64; i < 544; i = i + 1) crc = (crc >> 1) ^ (crc[0] ^ frame[i] ? 32'hEDB88320 : 0);
        frame[575:544] = ~crc;
        wait (soc.slotbar_switch.cycle_start) #(`ARRIVE_NS - 10);
        for (i = 0; i <= 288; i = i + 1) @(negedge clk) {crs_dv, rxd} = i < 288 ? {1'b1, frame[2 * i +: 2]} : 0;
    end

    wire tx_en;
    wire [1:0] txd;
    reg [63:0] field;
    initial begin
        wait (tx_en) repeat (4 * 36) @(negedge clk) field = {txd, field[63:2]};
        $display("sent %h", field);
        $finish;
    end

    initial begin
        repeat (16) @(posedge clk);
        @(posedge sys_clk) rst <= 0;
        repeat (4) @(posedge sys_clk);
        access(1, 12'h400, 32'h01234567);
        access(1, 12'h404, 32'h89abcdef);
        access(1, 12'h004, 2);  // Hand over.
        access(0, 12'h018, 0);
        access(1, 12'h00c, 1);  // Interrupt at the sync instant.
        wait (irq) @(posedge sys_clk) access(1, 12'h004, 1);  // Take.
        access(0, 12'h800, 0);
        access(0, 12'h804, 0);
        access(0, 12'h000, 0);
    end
    initial #30000 $finish;

    soc soc (
        .sys_clock(sys_clk), .sys_reset(rst), .irq(irq),
`ifdef SYS_HALF_NS
        .switch_clock(clk), .switch_reset(rst),
`endif
        .eth_clocks0_ref_clk(clk), .eth0_crs_dv(crs_dv), .eth0_rx_data(rxd), .eth0_tx_en(tx_en), .eth0_tx_data(txd),
        .eth_clocks1_ref_clk(1'b0), .eth1_crs_dv(1'b0), .eth1_rx_data(2'd0),
        .host_cyc(request), .host_stb(request), .host_we(write), .host_adr({20'h90000, address[11:2]}), .host_sel(4'hf),
        .host_cti(3'd0), .host_bte(2'd0), .host_dat_w(written), .host_dat_r(read), .host_ack(ack)
    );
endmodule
