// The rings, between clocks in any phase. Time moves in ticks of 5 ns. In each frame, of any length,
// each clock may lose five ticks whenever it likes, which is more than 200 ppm make in the longest.
// `BITS is the width of the data pins.

module drifting_clock #(parameter TICKS = 4) (input frame_starts, output reg clock = 0, output rises);
    reg [2:0] phase = 0, lost = 0;
    reg started = 0;
    (* anyseq *) wire hesitates;
    wire waits = hesitates && (!started || lost < 5);
    assign rises = !waits && phase == 0;
    always @($global_clock) begin
        started <= started || !waits;
        lost <= frame_starts ? 0 : lost + (waits && started);
        if (!waits) begin
            phase <= phase == TICKS - 1 ? 0 : phase + 1;
            clock <= phase < TICKS / 2;
        end
    end
endmodule

// Follows a symbol, which may be any, from the writer to the reader. A frame's end is a symbol too.
module follower #(parameter ROOM = 8, parameter TICKS = 4) (input put, input [4:0] given, input take, input [4:0] taken, output empty);
    reg [3:0] held = 0, ahead = 0, age = 0;
    reg [4:0] expected = 0;
    reg following = 0;
    (* anyseq *) wire picks;
    wire [4:0] significant = {1'b1, {4{expected[4]}} & ((4'b1 << `BITS) - 4'b1)};
    assign empty = held == 0;
    always @($global_clock) begin
        held <= held + put - take;
        age <= age + (age != 15);
        if (following && take) {following, ahead} <= {ahead != 0, ahead - 4'b1};
        if (!following && put && picks) {following, ahead, expected, age} <= {1'b1, held - {3'b0, take}, given, 4'd1};
    end
    reg [3:0] passed = 0;
    always @($global_clock) if (take && passed != 15) passed <= passed + 1;
    always @* begin
        never_repeats: assert (!take || held != 0);
        never_overruns: assert (held <= ROOM);
        if (following && take && ahead == 0) begin
            same_symbol: assert ((taken & significant) == (expected & significant));
            has_settled: assert (age >= TICKS);
        end
        cover (following && take && ahead == 0 && !taken[4] && passed > 8);
    end
endmodule

// An ingress's ring, with frames that are 32 bit times or more apart.
module written_ring (output frame_starts, output put, output [4:0] given, output [39:0] view, output active);
    (* anyseq *) wire [4:0] symbol;
    wire clock, rises;
    reg [4:0] idle = 0;
    reg in_frame = 0;
    drifting_clock #(2 * `BITS) oscillator (frame_starts, clock, rises);
    assign given = {symbol[4] && (in_frame || idle == 32 / `BITS), symbol[3:0]};
    assign frame_starts = rises && given[4] && !in_frame;
    assign put = rises && (given[4] || in_frame);
    always @($global_clock) if (rises) {in_frame, idle} <= {given[4], given[4] ? 5'd0 : idle + (idle != 32 / `BITS)};
    slotbar_core$ingresses$0$ring ring (
        .clock(clock), .step(1'b1), .symbol({1'b0, given}), .mark(given[4]), .view(view), .active(active)
    );

    // A frame has a byte or more, so that no synchroniser misses it.
    reg [2:0] length = 0;
    always @($global_clock) if (rises) length <= given[4] ? length + (length != 8 / `BITS) : 0;
    always @* if (in_frame && length != 8 / `BITS) assume (symbol[4]);
endmodule

// From an ingress to an egress. A slot is read 20 ns or more after it was written, which is a tick
// more than the 15 ns of the contract: this model never catches a flag on the very edge.
module red_ring;
    wire frame_starts, put, active, clock, rises, empty;
    wire [4:0] given;
    wire [39:0] view;
    wire [5:0] symbol;
    reg busy = 0;
    written_ring writer (frame_starts, put, given, view, active);
    drifting_clock #(2 * `BITS) oscillator (frame_starts, clock, rises);
    slotbar_core$egresses$1$selector selector (
        .clock(clock), .enable(1'b1), .order(5'b01000), .flags({7'b0, active}), .view(view),
        .busy(busy), .spoiling(1'b0), .gap_done(1'b1), .symbol(symbol)
    );
    reg awake = 0;
    always @($global_clock) if (rises) {awake, busy} <= {1'b1, symbol[4]};
    always @* if (!awake) assume (!frame_starts);
    follower symbols (put, given, rises && (symbol[4] || busy), symbol[4:0], empty);
    always @* nothing_left_behind: assert (!frame_starts || empty);
endmodule

// From an ingress to the core, which has each symbol a clock after its last di-bit was read.
module sampled_ring;
    wire frame_starts, put, active, clock, rises, empty;
    wire [4:0] given;
    wire [39:0] view;
    wire [5:0] dibit;
    reg busy = 0, second = 0, awake = 0;
    reg [1:0] first = 0;
    written_ring writer (frame_starts, put, given, view, active);
    drifting_clock oscillator (frame_starts, clock, rises);
    slotbar_core$samplers$0 sampler (.clock(clock), .enable(1'b1), .view(view), .active(active), .marked(1'b0), .dibit(dibit));
    always @($global_clock) if (rises) {awake, busy, second, first} <= {1'b1, dibit[4], dibit[4] && !second, dibit[1:0]};
    always @* if (!awake) assume (!frame_starts);
    wire take = rises && (dibit[4] ? `BITS == 2 || second : busy);
    follower #(8, 4 + 2 * `BITS) symbols (put, given, take, `BITS == 2 ? dibit[4:0] : {dibit[4], dibit[1:0], first}, empty);
    always @* nothing_left_behind: assert (!frame_starts || empty);
endmodule

// From the core to an egress, where a frame may have to wait for the gap. The core starts a frame two
// clocks after it has seen `ready`, as the serialiser does. A frame is eight bytes or more.
module green_ring;
    wire frame_starts, core_clock, core_rises, clock, rises, active, empty;
    wire [39:0] view;
    wire [2:0] status;
    (* anyseq *) wire [1:0] data;
    (* anyseq *) wire goes_on;
    reg cleared = 0, valid = 0, was_valid = 0, second = 0, busy = 0;
    reg [5:0] length = 0;
    reg [1:0] first = 0;
    drifting_clock core_oscillator (frame_starts, core_clock, core_rises);
    drifting_clock #(2 * `BITS) oscillator (frame_starts, clock, rises);
    always @($global_clock) if (core_rises) begin
        cleared <= status[0] && goes_on && !cleared && !valid;
        valid <= cleared || (valid && (goes_on || length != 31 || !second));
        length <= valid ? length + (length != 31) : 0;
        {was_valid, second, first} <= {valid, valid && !second, data};
    end
    slotbar_core$packers$1 packer (.clock(core_clock), .dibit({1'b0, valid, 2'b0, data}), .view(view), .active(active));
    slotbar_core$egresses$1 egress (
        .clock(clock), .core_clock(core_clock), .enable(1'b1), .order(5'b0), .flags({6'b0, active, 1'b0}),
        .view(view), .status(status)
    );
    (* hierconn *) wire [5:0] \egress.selector$symbol ;
    wire [4:0] symbol = \egress.selector$symbol [4:0];
    always @($global_clock) if (rises) busy <= symbol[4];

    // On MII a nibble is written with its second di-bit, and the frame's end a clock after it came.
    reg ending = 0;
    always @($global_clock) if (core_rises) ending <= was_valid && !valid;
    wire put = core_rises && (`BITS == 2 ? valid || was_valid : (valid && second) || ending);
    assign frame_starts = core_rises && valid && !was_valid;
    follower symbols (put, `BITS == 2 ? {valid, 2'b0, data} : {valid, data, first}, rises && (symbol[4] || busy), symbol, empty);
    always @* nothing_left_behind: assert (!frame_starts || empty);
endmodule
