// Properties of the crossbar and egress 1, for any frames, flags, links and gate orders. The flags'
// synchroniser is cut out, so it may deliver anything. `BITS is the width of the data pins, and `MII is
// defined if that is 4.

module watched_egress (
    input clock,
    input enable,
    input [4:0] order,
    input [159:0] buffers,  // Those of the four ingresses, but for the egress's own green elastic buffer in place 1.
    output [5:0] pins,
    output [7:0] flags,   // This and the next two as the egress has them after its synchronisers.
    output open,
    output [2:0] wanted,
    output rested,        // The pins have been idle for 96 bit times.
    output [255:0] state  // Every register that can still change what it sends.
);
    localparam OWN = 1, GAP = 96 / `BITS;
    wire [2:0] source;
    wire [39:0] view;
    wire [40:0] red_0 = buffers[39:0], red_2 = buffers[119:80], red_3 = buffers[159:120];
    slotbar_crossbar crossbar (
        .ports$0$dibits(red_0), .ports$0$nibbles(red_0), .ports$0$synchronous(red_0),
        .ports$2$dibits(red_2), .ports$2$nibbles(red_2), .ports$2$synchronous(red_2),
        .ports$3$dibits(red_3), .ports$3$nibbles(red_3), .ports$3$synchronous(red_3),
        .ports$1$green({1'b0, buffers[79:40]}), .ports$1$source(source), .ports$1$view(view)
    );
    slotbar_egress egress (
        .clock(clock), .core_clock(clock), .number(3'd1), .enable(enable), .order(order), .source(source), .view(view), .pins(pins)
    );
    (* hierconn *) wire [4:0] \egress.order_here$settled ;
    (* hierconn *) wire [7:0] \egress.selector.flags_here$settled ;
    assign {open, wanted} = \egress.order_here$settled [3:0];
    assign flags = \egress.selector.flags_here$settled ;

    wire tx_en = pins[4], aborted = pins[5];
    reg [GAP-1:0] idle = 0;  // A bit for each clock of silence.
    reg was_open = 0;
    reg [2:0] was_wanted = 0, was_source = 0, owner = 0, aborted_symbols = 0;
    assign rested = !tx_en && idle[GAP-1];
    always @(posedge clock) begin
        idle <= tx_en ? 0 : {idle, 1'b1};
        {was_open, was_wanted, was_source} <= {open, wanted, source};
        if (!tx_en) owner <= source;
        aborted_symbols <= aborted ? aborted_symbols + 1 : 0;
    end

    // A gate keeps a window's source while it is open. It is the port itself for the end station's frame, which
    // comes through the green elastic buffer. A frame from there is green if it started outside such a window.
    reg launched = 0;
    always @(posedge clock) if (!tx_en) launched <= was_open && was_wanted == OWN;
    always @* if (open) assume (wanted < 4 && (!was_open || wanted == was_wanted));

    // Before its first frame an egress has been idle since power-up, for one clock less.
    reg has_sent = 0;
    always @(posedge clock) if (tx_en) has_sent <= 1;

    always @* begin
        sees_one_buffer: assert (source < 4 && view == buffers[40 * source[1:0] +: 40]);
        keeps_its_source: assert (!tx_en || source == owner);
        gap_is_whole: assert (!tx_en || !has_sent || !idle[0] || idle[GAP-1]);
        no_green_in_a_window: assert (!(tx_en && was_open && owner == OWN && !launched) || aborted);
        an_abort_ends_in_a_byte: assert (aborted_symbols <= 8 / `BITS);
    end

    // What the induction needs: silence flushes the preamble regenerator, and the gap is counted.
    (* hierconn *) wire [3:0] \egress.regenerator.entry$q ,
        \egress.regenerator.stages$0.line$0$q , \egress.regenerator.stages$1.line$0$q , \egress.regenerator.stages$1.line$1$q ,
        \egress.regenerator.stages$2.line$0$q , \egress.regenerator.stages$2.line$1$q , \egress.regenerator.stages$2.line$2$q ,
        \egress.regenerator.stages$2.line$3$q , \egress.regenerator.stages$3.line$0$q , \egress.regenerator.stages$3.line$1$q ,
        \egress.regenerator.stages$3.line$2$q , \egress.regenerator.stages$3.line$3$q , \egress.regenerator.stages$3.line$4$q ,
        \egress.regenerator.stages$3.line$5$q , \egress.regenerator.stages$3.line$6$q , \egress.regenerator.stages$3.line$7$q ,
        \egress.regenerator.stages$4.line$0$q , \egress.regenerator.stages$4.line$1$q , \egress.regenerator.stages$4.line$2$q ,
        \egress.regenerator.stages$4.line$3$q , \egress.regenerator.stages$4.line$4$q , \egress.regenerator.stages$4.line$5$q ,
        \egress.regenerator.stages$4.line$6$q , \egress.regenerator.stages$4.line$7$q , \egress.regenerator.stages$4.line$8$q ,
        \egress.regenerator.stages$4.line$9$q , \egress.regenerator.stages$4.line$10$q , \egress.regenerator.stages$4.line$11$q ,
        \egress.regenerator.stages$4.line$12$q , \egress.regenerator.stages$4.line$13$q , \egress.regenerator.stages$4.line$14$q ,
        \egress.regenerator.stages$4.line$15$q ;
    wire [127:0] line = {
`ifndef MII
        \egress.regenerator.stages$4.line$15$q , \egress.regenerator.stages$4.line$14$q , \egress.regenerator.stages$4.line$13$q ,
        \egress.regenerator.stages$4.line$12$q , \egress.regenerator.stages$4.line$11$q , \egress.regenerator.stages$4.line$10$q ,
        \egress.regenerator.stages$4.line$9$q , \egress.regenerator.stages$4.line$8$q , \egress.regenerator.stages$4.line$7$q ,
        \egress.regenerator.stages$4.line$6$q , \egress.regenerator.stages$4.line$5$q , \egress.regenerator.stages$4.line$4$q ,
        \egress.regenerator.stages$4.line$3$q , \egress.regenerator.stages$4.line$2$q , \egress.regenerator.stages$4.line$1$q ,
        \egress.regenerator.stages$4.line$0$q ,
`endif
        \egress.regenerator.stages$3.line$7$q , \egress.regenerator.stages$3.line$6$q , \egress.regenerator.stages$3.line$5$q ,
        \egress.regenerator.stages$3.line$4$q , \egress.regenerator.stages$3.line$3$q , \egress.regenerator.stages$3.line$2$q ,
        \egress.regenerator.stages$3.line$1$q , \egress.regenerator.stages$3.line$0$q , \egress.regenerator.stages$2.line$3$q ,
        \egress.regenerator.stages$2.line$2$q , \egress.regenerator.stages$2.line$1$q , \egress.regenerator.stages$2.line$0$q ,
        \egress.regenerator.stages$1.line$1$q , \egress.regenerator.stages$1.line$0$q , \egress.regenerator.stages$0.line$0$q , \egress.regenerator.entry$q
    };
    (* hierconn *) wire [5:0] \egress.regenerator.lack$q , \egress.regenerator.tail$q , \egress.fcs_stomp.sent$q , \egress.gap.count$q ;
    (* hierconn *) wire \egress.regenerator.past_sfd$q , \egress.fcs_stomp.in_data$q , \egress.gap$done , \egress.selector.red$q , \egress.selector.running$q ;
    (* hierconn *) wire \egress.selector.served$q ;
    (* hierconn *) wire [31:0] \egress.fcs_stomp.crc$q ;
    (* hierconn *) wire [7:0] \egress.selector.seen$q ;
    (* hierconn *) wire [2:0] \egress.selector.slot$q ;
    (* hierconn *) wire [1:0] \egress.fcs_stomp.place$q ;
    wire [5:0] count = \egress.gap$done ? 0 : \egress.gap.count$q ;
    assign state = {
        line, pins, source, count, \egress.gap$done , tx_en ? \egress.regenerator.tail$q : 6'b0, \egress.regenerator.lack$q ,
        \egress.regenerator.past_sfd$q , \egress.fcs_stomp.in_data$q , \egress.fcs_stomp.crc$q , \egress.fcs_stomp.place$q ,
        \egress.selector.red$q , \egress.selector.served$q , \egress.selector.running$q , \egress.selector.slot$q ,
        \egress.selector.seen$q [was_wanted]
    };
    integer place;
    always @* begin
        assert (pins == \egress.fcs_stomp.sent$q && (idle & (idle + 1'b1)) == 0 && (tx_en || !\egress.selector.running$q ));
        assert (\egress.fcs_stomp.place$q < 8 / `BITS && (!aborted || (tx_en && aborted_symbols <= \egress.fcs_stomp.place$q )));
        assert (!tx_en || \egress.selector.red$q == (source != OWN || launched));
        assert (\egress.gap$done == idle[GAP-2] && (\egress.gap$done || idle == (48'b1 << count) - 1'b1));
        for (place = 0; place < 64 / `BITS; place = place + 1) assert (tx_en || !idle[place] || line[4 * place +: 4] == 0);
    end
endmodule

module egress (input clock, input enable, input [4:0] order, input [159:0] buffers);
    wire [5:0] pins;
    wire open;
    watched_egress one (.clock(clock), .enable(enable), .order(order), .buffers(buffers), .pins(pins), .open(open));

    // A green frame is cut by a window, and a red frame follows it.
    (* hierconn *) wire [2:0] \one.owner ;
    (* hierconn *) wire \one.launched ;
    reg green_was_cut = 0;
    always @(posedge clock) if (pins[5] && open && \one.owner == 1 && !\one.launched ) green_was_cut <= 1;
    always @* cover (green_was_cut && pins[5:4] == 1 && \one.owner != 1);
endmodule

// Two egresses with the same gate. They share the elastic buffer and the flag of a window's source while it is
// open, and nothing else: not the green elastic buffer, not the other ingresses, and nothing before the window.
module independence (input clock, input enable, input [4:0] order, input [159:0] buffers_a, buffers_b);
    wire [5:0] pins_a, pins_b;
    wire [7:0] flags_a, flags_b;
    wire [2:0] wanted;
    (* hierconn *) wire [2:0] \a.source , \a.was_wanted ;
    wire [2:0] source = \a.source , was_wanted = \a.was_wanted ;
    wire [255:0] state_a, state_b;
    wire open, rested_a, rested_b;
    watched_egress  a (
        .clock(clock), .enable(enable), .order(order), .buffers(buffers_a),
        .pins(pins_a), .flags(flags_a), .open(open), .wanted(wanted), .rested(rested_a), .state(state_a)
    );
    watched_egress  b (
        .clock(clock), .enable(enable), .order(order), .buffers(buffers_b),
        .pins(pins_b), .flags(flags_b), .rested(rested_b), .state(state_b)
    );

    // The guard band sees to it that the last frame and its gap have ended when a window opens.
    reg was_open = 0, was_rested = 0, comparing = 0, differed = 0;
    always @(posedge clock) begin
        was_open <= open;
        was_rested <= rested_a && rested_b;
        comparing <= open && (was_open ? comparing : was_rested && rested_a && rested_b);
        if (pins_a != pins_b) differed <= 1;
    end
    always @* begin
        if (open) assume (buffers_a[40 * wanted[1:0] +: 40] == buffers_b[40 * wanted[1:0] +: 40] && flags_a[wanted] == flags_b[wanted]);
        red_ignores_green: assert (!comparing || pins_a == pins_b);
        assert (!comparing || (was_open && state_a == state_b && source == was_wanted));
        cover (differed && comparing && pins_a[4] && flags_a[1] != flags_b[1]);
    end
`ifdef COVER
    // With the window's time given, a trace is found far sooner.
    reg [6:0] clocks = 0;
    always @(posedge clock) clocks <= clocks + 1;
    always @* assume (order == (clocks < 110 ? 0 : 8));
`endif
endmodule
