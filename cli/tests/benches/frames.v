// Sends one frame into the first window of port 0, and later the same frame into port 3. The switch
// is that of `slotbar init`, inside a module `subject`.
`timescale 1ns / 1ps
module bench;
    reg near_clk = 0, far_clk = 0;
    initial #3 forever #10 near_clk = !near_clk;
    initial #18 forever #10 far_clk = !far_clk;

    reg [3:0] crs_dv = 0;
    reg [1:0] rxd = 0;
    wire [3:0] tx_en;
    wire [7:0] txd;
    wire cycle_start, ready;
    subject subject (
        .ref_clk({near_clk, far_clk, far_clk, near_clk}), .crs_dv(crs_dv),
        .rxd({4{rxd}} & {{2{crs_dv[3]}}, {2{crs_dv[2]}}, {2{crs_dv[1]}}, {2{crs_dv[0]}}}),
        .tx_en(tx_en), .txd(txd), .cycle_start(cycle_start), .ready(ready)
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
        wait (ready);
        @(posedge cycle_start) #620;
        fork send(0); receive(1); join
        #40000;
        fork send(3); receive(0); join
        $finish;
    end
    initial #400000 $finish;
    always @(posedge near_clk) if (ready && ^{tx_en, txd, cycle_start} === 1'bx) $display("x at %0d", $time);
endmodule
