// A Colorlight 5A-75B at the FPGA's pins. It sends a frame into the window of port 0, which is at
// ARRIVE_NS, the same frame back the green way, and then one with an error into the next window.
`timescale 1ns / 1ps
module bench;
    // An FPGA pulls a pin down until it drives it, and the clock comes from a PHY.
    tri0 reset_n;
    reg oscillator = 0;
    always #20 oscillator = !oscillator && reset_n;

    tri1 mdio;
    wire mdc, cycle_start;
    wire [1:0] link, rxc, txc, tx_ctl;
    wire [7:0] txd;
    reg [1:0] rx_ctl = 0;
    reg [7:0] rxd = 0;
    // Port 0 has the higher address, so the bitstream has to find out which PHY is whose.
    reg [1:0] cabled = 2'b01;
    rtl8211f #(1, 7) phy0 (mdc, mdio, cabled[0], rxc[0]);
    rtl8211f #(0, 12) phy1 (mdc, mdio, cabled[1], rxc[1]);
    slotbar_board fpga (
        .oscillator(oscillator), .uart_rx(1'b1), .hurry_n(1'b0), .cycle_start(cycle_start),
        .bus_mdc(mdc), .bus_mdio(mdio), .bus_reset_n(reset_n), .link_led0(link[0]), .link_led1(link[1]),
        .p0_rxc(rxc[0]), .p0_rx_ctl(rx_ctl[0]), .p0_rxd0(rxd[0]), .p0_rxd1(rxd[1]), .p0_rxd2(rxd[2]), .p0_rxd3(rxd[3]),
        .p0_txc(txc[0]), .p0_tx_ctl(tx_ctl[0]), .p0_txd0(txd[0]), .p0_txd1(txd[1]), .p0_txd2(txd[2]), .p0_txd3(txd[3]),
        .p1_rxc(rxc[1]), .p1_rx_ctl(rx_ctl[1]), .p1_rxd0(rxd[4]), .p1_rxd1(rxd[5]), .p1_rxd2(rxd[6]), .p1_rxd3(rxd[7]),
        .p1_txc(txc[1]), .p1_tx_ctl(tx_ctl[1]), .p1_txd0(txd[4]), .p1_txd1(txd[5]), .p1_txd2(txd[6]), .p1_txd3(txd[7])
    );

    // The first bit on the wire is bit 0.
    reg [575:0] frame = {32'h0, 384'h0, 48'h09_00_00_00_00_02, 48'h01_00_00_00_00_03, 64'hD555555555555555};
    reg [31:0] crc = ~0;
    integer i, count, wrong, aborted;
    realtime sampled, latency;

    // The PHY does not delay RXC, so its pins change just after each edge.
    task send(input integer port, input integer broken);
        for (i = 0; i <= 144; i = i + 1) begin
            wait (!rxc[port]) wait (rxc[port]) if (i == 0) sampled = $realtime;
            #0.5 {rx_ctl[port], rxd[4 * port +: 4]} = i < 144 ? {1'b1, frame[4 * i +: 4]} : 5'b01011;
            wait (!rxc[port]) #0.5 if (i == broken) rx_ctl[port] = 0;
        end
    endtask

    task receive(input integer port);
        begin
            {count, wrong, aborted} = 0;
            wait (tx_ctl[port]) wait (txc[port]) latency = $realtime - sampled;
            while (tx_ctl[port]) begin
                wrong = wrong + (txd[4 * port +: 4] !== frame[4 * count +: 4]);
                count = count + 1;
                wait (!txc[port]) if (!tx_ctl[port]) aborted = 1;
                wait (txc[port]);
            end
        end
    endtask

    task in_window(input integer broken);
        begin
            @(posedge cycle_start) #(`ARRIVE_NS - 40);
            fork send(0, broken); receive(1); join
        end
    endtask

    // The I/O cell delays RXC by 3.2 ns.
    wire [55:0] timing = latency > 123.1 && latency < 163.2 ? "on time" : "delayed";
    initial begin
        for (i = 64; i < 544; i = i + 1) crc = (crc >> 1) ^ (crc[0] ^ frame[i] ? 32'hEDB88320 : 0);
        frame[575:544] = ~crc;
        wait (link === 2'b01 && !phy0.broadcast) cabled = 2'b11;
        wait (link === 2'b11);
        in_window(-1);
        $display("red: %s, %0d nibbles, %0d wrong, aborted %0d", timing, count, wrong, aborted);
        fork send(1, -1); receive(0); join
        $display("green: %0d nibbles, %0d wrong, aborted %0d", count, wrong, aborted);
        in_window(80);
        $display("red with RX_ER: %s, %0d nibbles, aborted %0d", timing, count, aborted);
        $finish;
    end
    initial #1500000 $finish;
    always @(posedge oscillator) if (link === 2'b11 && ^{txc, tx_ctl, txd} === 1'bx) $display("x at %0d", $time);
endmodule

// It answers at address 0 too until it is told not to. Its far end has a gigabit and energy-efficient
// Ethernet, so RXC runs at 25 MHz only after a negotiation in which neither was offered.
module rtl8211f #(parameter ADDRESS = 1, PHASE_NS = 0) (input mdc, inout mdio, input cabled, output rxc);
    reg [63:0] heard = 0;
    reg [17:0] answer = ~0;
    reg [15:0] offer = 16'h01E1, gigabit = 16'h0200, eee = 6, mmd = 0, mmd_address = 0;
    reg broadcast = 1, isolated = 0, usable = 0, clock = 0;
    initial #PHASE_NS forever #20 clock = !clock;
    assign rxc = clock && usable && !isolated;
    assign mdio = answer[17] ? 1'bz : 1'b0;

    function automatic hears(input [4:0] address);
        hears = address == ADDRESS || (address == 0 && broadcast);
    endfunction

    always @(posedge mdc) begin
        heard = {heard, mdio};
        answer <= {answer, 1'b1};
        if (heard[45:10] == 36'hF_FFFF_FFF6 && hears(heard[9:5])) case (heard[4:0])
            1: answer <= {2'b10, cabled ? 16'h782D : 16'h7809};
            2: answer <= {2'b10, 16'h001C};
            3: answer <= {2'b10, 16'hC916};
            4: answer <= {2'b10, offer};
            5: answer <= {2'b10, 16'h41E1};
            6: answer <= {2'b10, 16'h0001};
        endcase
        if (heard[63:28] == 36'hF_FFFF_FFF5 && hears(heard[27:23])) case (heard[22:18])
            0: begin
                isolated = heard[10];
                if (heard[9]) usable = gigabit == 0 && eee == 0;
            end
            4: offer = heard;
            9: gigabit = heard;
            13: mmd = heard;
            14: if (mmd == 7) mmd_address = heard; else if (mmd == 16'h4007 && mmd_address == 16'h3C) eee = heard;
            24: broadcast = heard[13];
        endcase
    end
endmodule
