// The guard band of egress 1: once it has let a frame go, the gate stays shut until that frame, its preamble
// and its gap have had their time, and `LATENCY clocks more for the way to the pins. It holds for any
// table whose windows do not overlap and whose lists are in time order, with any conditions, and with a period of up to about 2^`PERIOD_BITS ns; the solver's
// time grows steeply with that. The table's memory is cut out.

module guard_band (
    input clock, offered,
    input [2:0] status,
    input [11:0] offer_0, offer_2, offer_3,
    input [47:0] next_entry
);
    (* anyconst *) wire [29:0] period_ns;
    (* anyconst *) wire [13:0] accept_clocks;
    (* anyconst *) wire [10:0] bytes;
    reg run = 0, loaded = 0, started = 0;
    wire [4:0] order;
    wire [9:0] clearance;
    slotbar_timetable timetable (
        .clock(clock), .reset(1'b0), .registers$timing({loaded, 1'b0, accept_clocks, 19'b0, period_ns, period_ns}),
        .table_time$pace({1'b0, run, 5'd20}), .registers$table$request(34'b0),
        .macs$0$guard_band$offer(offer_0), .macs$1$guard_band$offer({offered, bytes}), .macs$2$guard_band$offer(offer_2),
        .macs$3$guard_band$offer(offer_3), .ports$1$status(status), .ports$1$order(order), .ports$1$clearance(clearance)
    );
    (* hierconn *) wire [15:0] \timetable.scanner.lanes$0$read_data , \timetable.scanner.lanes$1$read_data , \timetable.scanner.lanes$2$read_data ;
    (* hierconn *) wire [3:0] \timetable.scanner$port , \timetable.scanner.turn$q ;
    (* hierconn *) wire \timetable.scanner.live$q , \timetable.scanner.due , \timetable.scanner.restarts ;
    (* hierconn *) wire [1:0] \timetable.scanner.period$lap , \timetable.scanner.places.laps$1$q , \timetable.scanner.read_lead$q ;
    (* hierconn *) wire [29:0] \timetable.scanner.period$left_ns ;
    (* hierconn *) wire [31:0] \timetable.banks$choice ;
    (* hierconn *) wire [2:0] \timetable.gates$1.phase$q ;
    (* hierconn *) wire [8:0] \timetable.gates$1.delay$q ;
    (* hierconn *) wire [12:0] \timetable.gates$1.hold$q ;
    (* hierconn *) wire [31:0] \timetable.scanner.distance ;
    (* hierconn *) wire [3:0] \timetable.guard_band.verdict , \timetable.guard_band$verdicts$1 ;
    (* hierconn *) wire \timetable.gates$1$watching ;
    wire [47:0] read = {\timetable.scanner.lanes$2$read_data , \timetable.scanner.lanes$1$read_data , \timetable.scanner.lanes$0$read_data };
    wire [2:0] phase = \timetable.gates$1.phase$q ;
    wire open = order[3], pending = phase == 1;
    wire its_turn = \timetable.scanner$port == 1 && \timetable.scanner.live$q ;
    wire dispatched = its_turn && \timetable.scanner.due ;

    // The entry that the port's pointer is at, and for how long its turns have been reading that. A frame
    // that starts as the table does is not guarded: a follower's first window waits for it.
    reg [47:0] entry = 0;
    wire condition = !entry[30] && entry[47], extension = !entry[30] && !entry[47] && entry[46];
    wire timed = entry[30] || entry[29] || entry[47:46] != 0;  // All but an empty list's.
    wire in_step = !\timetable.scanner.read_lead$q [1];
    wire skipped = its_turn && timed && (in_step && condition || \timetable.scanner.restarts );
    reg [3:0] fresh = 0;
    reg [16:0] owed = 0;  // The ns for which the gate must stay shut.
    // 80 ns a byte, with 20 bytes for the preamble and the gap, and 320 ns more.
    wire signed [31:0] need_ns = {13'(bytes + {bytes, 2'b0}) + 13'd120, 4'b0};
    wire go = clearance[2] && started;
    always @(posedge clock) begin
        {run, loaded, started} <= {loaded, 1'b1, started || fresh == 8};
        fresh <= !run || \timetable.gates$1$watching ? 0 : fresh + (fresh != 8);
        if (dispatched || skipped || !run) entry <= next_entry;
        owed <= go ? need_ns - 320 + 20 * `LATENCY : owed > 20 ? owed - 20 : 0;
    end
    always @* begin
        assume (period_ns >= 8720 && period_ns < (1 << `PERIOD_BITS) - 64 && bytes <= 1536 + 28);  // With an external MAC's deferral.
        assume (next_entry[25:0] < 1 << `PERIOD_BITS - 4);
        if (its_turn) assume (read == entry);
        // An extension follows its window, and has that window's time.
        if (dispatched && extension) assume (pending);
        if (pending && dispatched) assume (extension && \timetable.scanner.distance [8:2] + 5 == \timetable.gates$1.delay$q );

        shut_while_green: assert (!open || owed < 20);
        no_start_in_a_window: assert (!clearance[2] || !(open || pending));
    end
    reg was_cleared = 0;
    always @(posedge clock) if (go) was_cleared <= 1;
    always @* cover (was_cleared && open);
`ifdef COVER
    // With these given, a trace is found far sooner.
    always @* assume (period_ns == 8720 && bytes == 0 && next_entry == {17'd1000, 5'b11000, 26'd500} && offered && status == 1);
`endif

    // The entry that the scanner skips to is no earlier than the one that it leaves.
    wire [1:0] lead = \timetable.scanner.places.laps$1$q - \timetable.scanner.period$lap ;
    wire [31:0] ahead_ns = lead[0] ? period_ns : 0;
    wire signed [31:0] to_entry_ns = \timetable.scanner.period$left_ns + ahead_ns - {entry[25:0], 4'b0};
    wire signed [31:0] distance_ns = lead[1] ? -1 : to_entry_ns;  // A port that is out of step is overrun.
    reg stepped = 0;
    reg signed [31:0] least_ns = 0;
    always @(posedge clock) {stepped, least_ns} <= {skipped && in_step, distance_ns - 32'd20};
    always @* if (stepped) assume (distance_ns >= least_ns);

    // What the induction needs.
    wire signed [31:0] owed_ns = owed;
    wire [3:0] turn = \timetable.scanner.turn$q , age = turn == 4 ? 3 : turn + 4;
    wire signed [31:0] age_ns = {age, 4'b0} + {age, 2'b0};
    always @* begin
        assert (turn <= 4 && phase <= 4 && open == (phase == 2 || phase == 3) && fresh <= 8);
        assert ((loaded || !run) && (run || (fresh == 0 && !started)) && (owed == 0 || started));
        assert (\timetable.scanner.period$left_ns < period_ns && entry[25:0] < 1 << `PERIOD_BITS - 4);
        assert (!loaded || (\timetable.banks$choice == period_ns && \timetable.scanner$port == (turn == 0 ? 4 : turn - 1)));
        if (started && fresh < 8) assert (open && \timetable.gates$1.hold$q >= 127 - fresh);
        if (its_turn && in_step && timed) assert ($signed(\timetable.scanner.distance ) <= distance_ns + 20);
        if (turn == 3 && fresh >= 2 && timed && \timetable.guard_band.verdict [0]) assert (distance_ns + 40 >= need_ns);
        if (fresh >= age && timed && \timetable.guard_band$verdicts$1 [0]) assert (distance_ns + age_ns >= need_ns);
        if (owed >= 20 && pending) assert ({\timetable.gates$1.delay$q , 2'b11} >= owed + 27 && \timetable.gates$1.delay$q < 128);
        if (owed >= 20 && !pending && timed) assert (distance_ns >= owed_ns - 13);
    end
endmodule
