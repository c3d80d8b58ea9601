// Sends one frame into the first window of port 0, and later the same frame into port 3.
`timescale 1ns / 1ps
module bench;
    reg clk = 0, rst = 1, near_clk = 0, far_clk = 0;
    always #10 clk = !clk;
    initial #3 forever #10 near_clk = !near_clk;
    initial #18 forever #10 far_clk = !far_clk;

    reg [3:0] crs_dv = 0;
    reg [1:0] rxd = 0;
    wire [3:0] tx_en;
    wire [7:0] txd;
    wire cycle_start, uart_tx, locked;
    `define PORT(n, ref_clk, dv, d, er, link, en, t, clock) .ref_clk(clock), .dv(crs_dv[n]), \
        .d(crs_dv[n] ? rxd : 2'b0), .er(1'b0), .link(1'b1), .en(tx_en[n]), .t(txd[2 * n +: 2])
    slotbar dut (
        .clk(clk), .rst(rst), .uart_rx(1'b1), .uart_tx(uart_tx), .cycle_start(cycle_start), .locked(locked),
        `PORT(0, p0_ref_clk, p0_crs_dv, p0_rxd, p0_rx_er, p0_link_up, p0_tx_en, p0_txd, near_clk),
        `PORT(1, p1_ref_clk, p1_crs_dv, p1_rxd, p1_rx_er, p1_link_up, p1_tx_en, p1_txd, far_clk),
        `PORT(2, p2_ref_clk, p2_crs_dv, p2_rxd, p2_rx_er, p2_link_up, p2_tx_en, p2_txd, far_clk),
        `PORT(3, p3_ref_clk, p3_crs_dv, p3_rxd, p3_rx_er, p3_link_up, p3_tx_en, p3_txd, near_clk)
    );

    // The first bit on the wire is bit 0.
    reg [575:0] frame = {32'h0, 384'h0, 48'h09_00_00_00_00_02, 48'h01_00_00_00_00_02, 64'hD555555555555555};
    reg [31:0] crc = ~0;
    integer i, count, wrong;
    time sampled;
    reg [3:0] ports;

    task send(input integer port);
        for (i = 0; i <= 288; i = i + 1) begin
            @(negedge near_clk);
            crs_dv[port] = i < 288;
            rxd = frame >> (2 * i);
            if (i == 0) sampled = $time + 10;
        end
    endtask

    task receive(input integer port);
        begin
            while (!tx_en[port]) if (port == 0) @(posedge near_clk); else @(posedge far_clk);
            ports = tx_en;
            if (port == 0) $display("ports %b start", ports);
            else $display("ports %b start %0d ns after", ports, $time - sampled);
            wrong = 0;
            for (count = 0; tx_en[port]; count = count + 1) begin
                wrong = wrong + (txd[2 * port +: 2] !== frame[2 * count +: 2]);
                if (port == 0) @(posedge near_clk); else @(posedge far_clk);
            end
            $display("ports %b sent %0d di-bits, %0d wrong", ports, count, wrong);
        end
    endtask

    initial begin
        for (i = 64; i < 544; i = i + 1) crc = (crc >> 1) ^ (crc[0] ^ frame[i] ? 32'hEDB88320 : 0);
        frame[575:544] = ~crc;
        #320 rst = 0;
        @(posedge cycle_start) #620;
        fork send(0); receive(1); join
        #40000;
        fork send(3); receive(0); join
        $finish;
    end
    initial #100000 $finish;
    always @(posedge clk) if (^{tx_en, txd, cycle_start, uart_tx, locked} === 1'bx) $display("x at %0d", $time);
endmodule
