// The guard of egress 1: once it has let a frame go, the gate stays shut until that frame, its preamble
// and its gap have had their time, and `LATENCY clocks more for the way to the pins. It holds for any
// period and any table whose windows do not overlap. The table's memory is cut out.

module guard (
    input clock, offered,
    input [2:0] status,
    input [11:0] offer_0, offer_2, offer_3,
    input [47:0] next_entry
);
    (* anyconst *) wire [29:0] period_ns;
    (* anyconst *) wire [13:0] accept_clocks;
    (* anyconst *) wire [10:0] bytes;
    reg run = 0, loaded = 0;
    reg [3:0] age = 0;
    wire [4:0] order;
    wire [7:0] clearance;
    slotbar_core$timetable timetable (
        .clock(clock), .reset(1'b0), .timing({loaded, 1'b0, accept_clocks, 19'b0, period_ns, period_ns}),
        .pace({1'b0, run, 5'd20}), .bus(34'b0), .offers$0(offer_0), .offers$1({offered, bytes}), .offers$2(offer_2),
        .offers$3(offer_3), .statuses$1(status), .orders$1(order), .clearances$1(clearance)
    );
    (* hierconn *) wire [15:0] \timetable.scanner.lanes$0$read_data , \timetable.scanner.lanes$1$read_data , \timetable.scanner.lanes$2$read_data ;
    (* hierconn *) wire [3:0] \timetable.scanner$port , \timetable.scanner.turn$q ;
    (* hierconn *) wire \timetable.scanner.live$q , \timetable.scanner.due , \timetable.scanner.lap$q , \timetable.scanner.laps$1$q ;
    (* hierconn *) wire [29:0] \timetable.scanner.period$left_ns ;
    (* hierconn *) wire [31:0] \timetable.banks$choice ;
    (* hierconn *) wire [2:0] \timetable.gates$1.phase$q ;
    (* hierconn *) wire [8:0] \timetable.gates$1.delay$q ;
    wire [47:0] read = {\timetable.scanner.lanes$2$read_data , \timetable.scanner.lanes$1$read_data , \timetable.scanner.lanes$0$read_data };
    wire [2:0] phase = \timetable.gates$1.phase$q ;
    wire open = order[3], pending = phase == 1;
    wire its_turn = \timetable.scanner$port == 1 && \timetable.scanner.live$q ;
    wire dispatched = its_turn && \timetable.scanner.due ;

    // The entry that the port's pointer is at. A frame that starts as the table does is not guarded:
    // a follower's first window waits for it, and a master has none after reset.
    reg [47:0] entry = 0;
    reg [13:0] owed = 0;
    wire go = clearance[2] && age == 15;
    always @(posedge clock) begin
        {run, loaded} <= {loaded, 1'b1};
        age <= age + (age != 15);
        if (dispatched || !run) entry <= next_entry;
        owed <= go ? 4 * (bytes + 20) + `LATENCY : owed - (owed != 0);
    end
    always @* begin
        assume (period_ns >= 8720 && bytes <= 1522);
        if (its_turn) assume (read == entry);
        if (pending) assume (!dispatched);

        shut_while_green: assert (!open || owed == 0);
        no_start_in_a_window: assert (!clearance[2] || !(open || pending));
    end
    reg was_cleared = 0;
    always @(posedge clock) if (go) was_cleared <= 1;
    always @* cover (was_cleared && open);

    // What the induction needs.
    wire [31:0] ahead_ns = \timetable.scanner.lap$q != \timetable.scanner.laps$1$q ? period_ns : 0;
    wire signed [31:0] distance_ns = \timetable.scanner.period$left_ns + ahead_ns - {entry[25:0], 4'b0};
    wire signed [31:0] owed_ns = {owed, 4'b0} + {owed, 2'b0};
    always @* begin
        assert (\timetable.scanner.turn$q <= 4 && phase <= 4 && open == (phase == 2 || phase == 3));
        assert (loaded == (age != 0) && run == (age > 1) && (owed == 0 || age == 15) && owed <= 4 * (bytes + 20) + `LATENCY);
        assert (!loaded || \timetable.banks$choice == period_ns);
        if (owed != 0 && pending) assert (\timetable.gates$1.delay$q >= 5 * owed + 6 && \timetable.gates$1.delay$q < 128);
        if (owed != 0 && !pending) assert (!entry[30] || (distance_ns >= owed_ns + 24 && distance_ns >= 392));
    end
endmodule
