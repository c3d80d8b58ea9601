// Properties of the crossbar and egress 1, for any frames, flags, links and gate orders. The flags'
// synchroniser is cut out, so it may deliver anything. `BITS is the width of the data pins.

module watched_egress (
    input clock,
    input enable,
    input [4:0] order,
    input [159:0] rings,  // Those of the four ingresses, but for the egress's own green ring in place 1.
    output [5:0] pins,
    output [7:0] flags,   // This and the next two as the egress has them after its synchronisers.
    output open,
    output [2:0] wanted,
    output rested         // The pins have been idle for 96 bit times.
);
    localparam OWN = 1, GAP = 96 / `BITS;
    wire [2:0] source;
    wire [39:0] view;
    slotbar_core$crossbar crossbar (
        .red$0(rings[39:0]), .red$2(rings[119:80]), .red$3(rings[159:120]), .green$1(rings[79:40]),
        .sources$1(source), .views$1(view)
    );
    slotbar_core$egresses$1 egress (
        .clock(clock), .core_clock(clock), .enable(enable), .order(order), .source(source), .view(view), .pins(pins)
    );
    (* hierconn *) wire [4:0] \egress.order_here$settled ;
    (* hierconn *) wire [7:0] \egress.selector.flags_here$settled ;
    assign {open, wanted} = \egress.order_here$settled [3:0];
    assign flags = \egress.selector.flags_here$settled ;

    wire tx_en = pins[4], spoilt = pins[5];
    reg [5:0] idle = 0;
    reg was_open = 0;
    reg [2:0] was_wanted = 0, was_source = 0, owner = 0, spoilt_symbols = 0;
    assign rested = !tx_en && idle == GAP;
    always @(posedge clock) begin
        idle <= tx_en ? 0 : idle + (idle != GAP);
        {was_open, was_wanted, was_source} <= {open, wanted, source};
        if (!tx_en) owner <= source;
        spoilt_symbols <= spoilt ? spoilt_symbols + 1 : 0;
    end

    // A table names another port as a window's source, and a gate keeps it while it is open.
    always @* if (open) assume (wanted != OWN && wanted < 4 && (!was_open || wanted == was_wanted));

    // Before its first frame an egress has been idle since power-up, for one clock less.
    reg has_sent = 0;
    always @(posedge clock) if (tx_en) has_sent <= 1;

    always @* begin
        sees_one_ring: assert (source < 4 && view == rings[40 * source +: 40]);
        keeps_its_source: assert (!tx_en || source == owner);
        gap_is_whole: assert (!tx_en || !has_sent || idle == 0 || idle == GAP);
        no_green_in_a_window: assert (!(tx_en && was_open && owner == OWN) || spoilt);
        spoiling_ends_in_a_byte: assert (spoilt_symbols <= 8 / `BITS);
    end
endmodule

module egress (input clock, input enable, input [4:0] order, input [159:0] rings);
    wire [5:0] pins;
    wire open;
    watched_egress one (.clock(clock), .enable(enable), .order(order), .rings(rings), .pins(pins), .open(open));

    // A green frame is cut by a window, and a red frame follows it.
    (* hierconn *) wire [2:0] \one.owner ;
    reg green_was_cut = 0;
    always @(posedge clock) if (pins[5] && open && \one.owner == 1) green_was_cut <= 1;
    always @* cover (green_was_cut && pins[5:4] == 1 && \one.owner != 1);
endmodule

// Two egresses with the same gate. They share the ring and the flag of a window's source while it is
// open, and nothing else: not the green ring, not the other ingresses, and nothing before the window.
module independence (input clock, input enable, input [4:0] order, input [159:0] rings_a, rings_b);
    wire [5:0] pins_a, pins_b;
    wire [7:0] flags_a, flags_b;
    wire [2:0] wanted;
    wire open, rested_a, rested_b;
    watched_egress a (
        .clock(clock), .enable(enable), .order(order), .rings(rings_a),
        .pins(pins_a), .flags(flags_a), .open(open), .wanted(wanted), .rested(rested_a)
    );
    watched_egress b (
        .clock(clock), .enable(enable), .order(order), .rings(rings_b),
        .pins(pins_b), .flags(flags_b), .rested(rested_b)
    );

    // The guard sees to it that the last frame and its gap have ended when a window opens.
    reg was_open = 0, was_rested = 0, comparing = 0, differed = 0;
    always @(posedge clock) begin
        was_open <= open;
        was_rested <= rested_a && rested_b;
        comparing <= open && (was_open ? comparing : was_rested && rested_a && rested_b);
        if (pins_a != pins_b) differed <= 1;
    end
    always @* begin
        if (open) assume (rings_a[40 * wanted +: 40] == rings_b[40 * wanted +: 40] && flags_a[wanted] == flags_b[wanted]);
        red_ignores_green: assert (!comparing || pins_a == pins_b);
        cover (differed && comparing && pins_a[4] && flags_a[1] != flags_b[1]);
    end
endmodule
