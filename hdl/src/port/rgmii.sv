// The pins of an RGMII port. A step is half a clock, and ends in an edge: the rising one if the clock is
// high in it, as `edges.v` makes the registers take it.

// A step is 10 ns. The egress's symbol is sure only in the last step before it is taken, 30 ns after TXC rose.
module rgmii_output;
    (* anyseq *) wire [5:0] symbol;
    wire [5:0] pins;
    wire tx_clock, txc = pins[5];
    reg clock = 1;
    reg [2:0] was_txc = 0, steps = 0;
    reg [4:0] was_shown = 0;
    reg [5:0] taken = 0;
    slotbar_ddr_output block (.clock(clock), .tx_clock(tx_clock), .symbol(symbol), .pins(pins));
    always @($global_clock) begin
        clock <= !clock;
        {was_txc, was_shown} <= {was_txc[1:0], txc, pins[4:0]};
        if (steps != 7) steps <= steps + 1;
        if (!txc && was_txc[0]) taken <= symbol;
    end
    wire runs = steps == 7, rises = txc && !was_txc[0], falls = !txc && was_txc[0];
    // What was taken as TXC last fell stays in `taken` until the end of the step in which it falls again.
    reg has_taken = 0;
    always @($global_clock) if (falls) has_taken <= 1;
    always @* begin
        clocks_the_egress: assert (tx_clock == txc);
        txc_is_25_mhz: assert (!runs || txc != was_txc[1]);
        still_at_each_edge: assert (txc == was_txc[0] || pins[4:0] == was_shown);
        enable_as_it_rises: assert (!(has_taken && rises) || pins[4:0] == taken[4:0]);
        abort_as_it_falls: assert (!(has_taken && falls) || pins[4:0] == {taken[4] ^ taken[5], taken[3:0]});
        cover (has_taken && falls && taken[5:4] == 3 && !pins[4]);
    end
endmodule

// A step is 20 ns. The PHY sends any symbols, with or without RX_DV and RX_ER.
module rgmii_input;
    (* anyseq *) wire [5:0] next;
    wire [5:0] decoded;
    reg clock = 1, has_sent = 0;
    reg [5:0] sent = 0, at_rising = 0;
    wire control = clock ? next[4] : sent[4] ^ sent[5];
    slotbar_ddr_input block (.clock(clock), .control(control), .at_rising(at_rising), .decoded(decoded));
    always @($global_clock) begin
        clock <= !clock;
        if (clock) {has_sent, sent, at_rising} <= {1'b1, next, 1'b0, control, next[3:0]};
    end
    always @* begin
        as_on_mii: assert (!(clock && has_sent) || decoded == sent);
        cover (clock && decoded[5:4] == 3);
    end
endmodule
