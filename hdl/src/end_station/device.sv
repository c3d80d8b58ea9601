// The outputs of a built-in device with two ports, for any frames, descriptors, lists, time and lock. A bus
// device's memories are cut out.

`include "parts/observer.sv"

// A device and its table. Only a good frame is committed. Every input that is not named here may be anything.
module watched_device (
    input clock,
    output run, sync, io_valid,
    output reg must_be_safe = 1,  // In the last clock it had no lock, or no frame since then, or a watchdog had run out.
    output commits,
    output is_passing,            // The receiver may yet commit the frame that it has.
    output reg in_field = 0,      // The last di-bit ended a byte of that frame's field: this one, for this address.
    output reg [7:0] field_byte = 0,
    output reg [9:0] field_address = 0,
    output reg in_data_before = 0
);
    reg [16:0] age = 1 << 16;  // The clocks since the receiver took up an entry.
    reg has_entry = 0;
`ifndef COVER
    (* anyseq *) wire [17:0] dibits;  // Those of ports 0 and 1, and the held frames that the switch itself launches.
    (* anyseq *) wire [1:0] red;
    (* anyseq *) wire [255:0] next_descriptor;
    (* anyconst *) wire [3:0] watched;
    (* anyseq *) wire [32:0] moment;
    (* anyseq *) wire [16:0] windows;  // The list for receiving: a strobe, and a word.
    reg [255:0] descriptor;
    reg [1:0] turn;
`else
    // With a frame given, a trace is found far sooner. Only the last di-bit of its FCS is free.
    localparam [207:0] FRAME = 208'h92B84A7DA5000034120144B688000000000000090000000003D5;
    localparam [255:0] DESCRIPTOR = {32'd2, -16'd20, 16'd21, 16'd20, 16'd25, 16'd40, 16'd0, 32'h1234, 48'b0, 48'h0009_0000_0300};
    (* anyseq *) wire [1:0] last;
    wire [16:0] sent = age - 37;
    wire [1:0] given = FRAME >> {sent[6:0], 1'b0};
    wire [17:0] dibits = {sent < 104, 2'b0, sent == 103 ? last : given};
    wire [1:0] red = 1;
    wire [255:0] next_descriptor = DESCRIPTOR;
    wire [3:0] watched = 1;
    wire [32:0] moment = 33'b1 << 32;
    wire [16:0] windows = 17'h18001;
    reg [255:0] descriptor = DESCRIPTOR;
    reg [1:0] turn = 0;
`endif

    // The table gives the receiver every fourth turn.
    (* anyseq *) wire [15:0] noise;
    wire [9:0] address;
    reg [3:0] asked = 0, entry = 0;
    wire [15:0] answer = descriptor >> {asked, 4'b0};
    slotbar_device device (
        .clock(clock), .moment(moment), .watched(watched), .status({io_valid, sync}), .windows$strobe(windows[16]), .windows$data(windows[15:0]),
        .descriptors$address(address), .descriptors$strobe(turn == 0), .descriptors$data(turn == 0 ? answer : noise),
        .dibits$0(dibits[5:0]), .dibits$1(dibits[11:6]), .launched(dibits[17:12]), .red({6'b0, red})
    );
    (* hierconn *) wire [4:0] \device.receiver$due ;
    (* hierconn *) wire [20:0] \device.receiver$delivery ;
    (* hierconn *) wire \device.receiver.reader.loading$d , \device.receiver.reader.loading$q ;
    wire [4:0] due = \device.receiver$due ;
    wire [20:0] delivery = \device.receiver$delivery ;
    wire loading = \device.receiver.reader.loading$q , takes_entry = \device.receiver.reader.loading$d && !loading;
    assign {run, commits} = {moment[32], delivery[20]};
    always @(posedge clock) begin
        {turn, asked, age} <= {turn + 1'b1, address[3:0], age + !age[16]};
        if (takes_entry) {descriptor, entry, age, has_entry} <= {next_descriptor, due[3:0], 17'b0, 1'b1};
    end

    // What `layout.rs` says that a descriptor holds, and the header that goes with it, in words of two bytes.
    wire [127:0] settings = descriptor[255:128];
    wire [3:0] ingress = settings[3:0];
    wire [1:0] stream = settings[5:4];
    wire [16:0] deadline = settings[30:16];
    wire [10:0] bytes = settings[42:32], field_start = settings[58:48], field_end = settings[74:64];
    wire [9:0] displacement = settings[89:80];
    wire [23:0] ticks = settings[119:96];
    wire [159:0] header = {descriptor[127:96], 8'h44, 8'd1, 16'h88B6, descriptor[95:0]};

    // The frames at that descriptor's ingress, a clock late.
    reg [5:0] symbol = 0;
    reg is_red = 0;
    wire valid = symbol[4], in_frame, in_data, ends, good_fcs;
    wire [13:0] position;
    wire [31:0] crc, remainder;
    observer frames (clock, symbol, in_frame, in_data, ends, position, crc, remainder, good_fcs);
    reg [5:0] earlier = 0;
    wire [7:0] its_byte = {symbol[1:0], earlier};
    wire [11:0] place = position[13:2];
    wire ends_byte = in_data && valid && position[1:0] == 3;
    wire [15:0] header_word = header >> {place[4:1], 4'b0};
    wire is_compared = place < 6 || (place >= 12 && place < 18);
    reg [3:0] quiet = 0;
    reg in_window = 0, was_red = 0, wrong_header = 0, garbled = 0, was_good = 0;
    always @(posedge clock) begin
        {is_red, symbol} <= ingress == 0 ? {red[0], dibits[5:0]} : ingress == 1 ? {red[1], dibits[11:6]} : {1'b1, dibits[17:12]};
        {earlier, in_data_before} <= {its_byte[7:2], in_data};
        quiet <= valid ? 0 : quiet + (quiet < 8);
        garbled <= valid && (garbled || (!in_data && symbol[1:0] == 2));
        in_window <= !takes_entry && (in_frame ? in_window : age >= 38 && age <= deadline + 15);
        was_red <= in_data && (position == 2 ? is_red : was_red);
        wrong_header <= in_data && (wrong_header || (ends_byte && is_compared && its_byte != (place[0] ? header_word[7:0] : header_word[15:8])));
        was_good <= ends && !symbol[5] && good_fcs && place == bytes && in_window && was_red && !wrong_header;
        in_field <= ends_byte && place >= field_start && place < field_end;
        {field_byte, field_address} <= {its_byte, place[9:0] + displacement};
    end

    // The clocks that are left of the watchdog time of one stream, which may be any.
    (* anyconst *) wire [1:0] followed;
    reg [27:0] left = 0;
    reg has_had_frame = 0;
    always @(posedge clock) begin
        left <= !run ? 0 : commits && stream == followed ? {ticks, 4'b0} : left - (left != 0);
        has_had_frame <= run && (has_had_frame || commits);
        must_be_safe <= !run || !has_had_frame || (watched[followed] && left == 0);
    end

    always @* begin
        // A window closes after it opens, and a field lies inside a frame that has room for a header and an FCS.
        assume (deadline > 36 && bytes >= 24 && field_start <= field_end && field_end <= bytes);
        // Frames are 16 bit times or more apart. A port's receiver has cleaned a red frame's preamble.
        if (valid && !in_frame && age >= 38) assume (quiet == 8);
        if (garbled) assume (!is_red);

        only_a_good_frame: assert (!commits || was_good);
        only_a_due_entry: assert ((!takes_entry || due[4]) && address[9:4] == entry);
        not_valid_when_safe: assert (!(must_be_safe && io_valid));
    end

    // What the induction needs: of the reader, the window, the frame, the header and the watchdog.
    localparam IDLE = 0, PREAMBLE = 1, DATA = 2;
    (* hierconn *) wire \device.receiver.reader.was_loading$q , \device.receiver.reader.done$q , \device.receiver.pending$q ,
        \device.receiver.accepting$q , \device.receiver.is_red$q , \device.receiver.was_valid$q , \device.receiver.in_field$q ,
        \device.receiver.checked$q ;
    (* hierconn *) wire [1:0] \device.receiver.state$q ;
    (* hierconn *) wire [2:0] \device.receiver.reader.index$q ;
    (* hierconn *) wire [3:0] \device.receiver.grace$q , \device.watchdog.divider$q ;
    (* hierconn *) wire [5:0] \device.receiver.dibit$q , \device.receiver.shift$q ;
    (* hierconn *) wire [12:0] \device.receiver.counter$q ;
    (* hierconn *) wire [14:0] \device.receiver.reader$elapsed ;
    (* hierconn *) wire [15:0] \device.receiver.reader.next_word$q , \device.receiver.reader.this_word$q ,
        \device.receiver.reader$settings$0 , \device.receiver.reader$settings$1 , \device.receiver.reader$settings$2 ,
        \device.receiver.reader$settings$3 , \device.receiver.reader$settings$4 , \device.receiver.reader$settings$5 ,
        \device.receiver.reader$settings$6 , \device.receiver.reader$settings$7 ;
    (* hierconn *) wire [23:0] \device.watchdog.left$0$q , \device.watchdog.left$1$q , \device.watchdog.left$2$q , \device.watchdog.left$3$q ;
    (* hierconn *) wire [31:0] \device.receiver.crc$q ;
    wire [127:0] held = {
        \device.receiver.reader$settings$7 , \device.receiver.reader$settings$6 , \device.receiver.reader$settings$5 ,
        \device.receiver.reader$settings$4 , \device.receiver.reader$settings$3 , \device.receiver.reader$settings$2 ,
        \device.receiver.reader$settings$1 , \device.receiver.reader$settings$0
    };
    wire [95:0] all_ticks = {\device.watchdog.left$3$q , \device.watchdog.left$2$q , \device.watchdog.left$1$q , \device.watchdog.left$0$q };
    wire [23:0] ticks_left = followed[1] ? (followed[0] ? all_ticks[95:72] : all_ticks[71:48]) : (followed[0] ? all_ticks[47:24] : all_ticks[23:0]);
    wire loaded = \device.receiver.reader.done$q , pending = \device.receiver.pending$q , accepting = \device.receiver.accepting$q ;
    wire [1:0] state = \device.receiver.state$q ;
    wire [2:0] index = \device.receiver.reader.index$q , since_turn = {turn == 0, turn};
    wire [3:0] grace = \device.receiver.grace$q ;
    wire [12:0] counter = \device.receiver.counter$q ;
    wire [15:0] next_word = \device.receiver.reader.next_word$q ;
    wire [31:0] mirrored;
    mirror mirror (crc, mirrored);
    assign is_passing = state == DATA && !garbled;
    reg [2:0] waited = 0;  // The clocks for which the reader has been asking for the header's first word.
    always @(posedge clock) waited <= loading || takes_entry || state == DATA ? 0 : waited + (waited < 5);
    integer word;
    always @* begin
        assert (quiet <= 8 && (!in_frame || quiet == 0) && waited <= 5 && (has_entry || age[16]) && age <= 1 << 16);
        for (word = 0; word < 8; word = word + 1) if (has_entry && (!loading || word < index)) assert (held[16 * word +: 16] == settings[16 * word +: 16]);
        if (loading) assert (\device.receiver.reader.was_loading$q == (age != 0) && index == (age == 0 ? 0 : age + 2'(-turn) - 1 >> 2) && waited == 0);
        else assert (index == 0 && age >= 30 && (!\device.receiver.reader.was_loading$q || turn == 1));
        assert (3'(loading) + loaded + pending + (accepting || grace != 0 || state != IDLE || commits) <= has_entry);
        if (loading || loaded || pending || accepting) assert (\device.receiver.reader$elapsed == age);
        assert ((!loaded || age <= 33) && (!pending || age <= 36) && (!accepting || (age >= 37 && age <= deadline)));
        assert ((grace == 0 || (age >= 38 && age + grace <= deadline + 16)) && (state == IDLE || age >= 39));
        if (has_entry && !loading) assert ({\device.receiver.dibit$q , \device.receiver.is_red$q , \device.receiver.was_valid$q } == {symbol, is_red, in_frame});

        if (state == PREAMBLE) assert (in_frame && in_window && !in_data && !garbled && waited == 5);
        if (state == DATA) assert (in_frame && (!garbled || counter <= 2));
        if (is_passing) begin
            assert (in_data && in_window && !wrong_header && counter == position && place <= bytes && (position <= 2 || was_red));
            assert (\device.receiver.crc$q == mirrored && (\device.receiver.shift$q ^ earlier) >> {~position[1:0], 1'b0} == 0);
            assert (position[1:0] == 0 || \device.receiver.checked$q == (remainder == 32'hC704DD7B));
            assert (\device.receiver.in_field$q == (position > {field_start, 2'b0} && position <= {field_end, 2'b0}));
            if (position < 72) assert (\device.receiver.reader.this_word$q == header_word);
            if (position < 64 && position[2:0] > since_turn) assert (next_word == 16'(header[159:16] >> {place[3:1], 4'b0}));
        end
        if (is_passing || commits) assert (delivery[19:18] == {!in_data_before, in_field} && (!in_field || delivery[17:0] == {field_byte, field_address}));
        if (has_entry && !loading && state != DATA) begin
            assert (waited == 5 || waited + 33 >= age || waited + 1 >= quiet);
            assert (waited <= since_turn || next_word == header[15:0]);
        end

        assert (ticks_left == 0 || {ticks_left, 4'b0} - \device.watchdog.divider$q <= left);
        assert (has_had_frame || all_ticks == 0);
    end
endmodule

// Follows one of eight bytes of `io_out`, which may be any.
module pin_outputs (input clock);
    wire run, sync, io_valid, must_be_safe, commits, is_passing, in_field, in_data_before;
    wire [7:0] field_byte;
    wire [9:0] field_address;
    watched_device it (clock, run, sync, io_valid, must_be_safe, commits, is_passing, in_field, field_byte, field_address, in_data_before);
    (* anyconst *) wire [2:0] which;
    (* hierconn *) wire [7:0] \it.device.io_out$0 , \it.device.io_out$1 , \it.device.io_out$2 , \it.device.io_out$3 ,
        \it.device.io_out$4 , \it.device.io_out$5 , \it.device.io_out$6 , \it.device.io_out$7 ;
    wire [63:0] all_out = {
        \it.device.io_out$7 , \it.device.io_out$6 , \it.device.io_out$5 , \it.device.io_out$4 ,
        \it.device.io_out$3 , \it.device.io_out$2 , \it.device.io_out$1 , \it.device.io_out$0
    };
    wire [7:0] io_out = all_out >> {which, 3'b0};

    // That byte in the frame that is passing, and in the last one that had it and was committed since lock.
    reg has_byte = 0, has_had_outputs = 0;
    reg [7:0] its_byte = 0, newest = 0, was_newest = 0, was_out = 0;
    wire comes = in_field && field_address[2:0] == which;
    always @(posedge clock) begin
        has_byte <= comes || (has_byte && in_data_before);
        if (comes) its_byte <= field_byte;
        newest <= !run ? 0 : commits && has_byte ? its_byte : newest;
        {was_newest, was_out} <= {newest, io_out};
        if (io_out != 0) has_had_outputs <= 1;
    end
    always @* begin
        only_a_good_frames_byte: assert (io_out == was_out || io_out == 0 || (sync && io_out == was_newest));
        zero_when_safe: assert (!must_be_safe || io_out == 0);
        zero_unless_valid: assert (io_valid || io_out == 0);
        cover (has_had_outputs && must_be_safe);
    end

    // What the induction needs.
    (* hierconn *) wire [7:0] \it.device.pins.newest$0$q , \it.device.pins.newest$1$q , \it.device.pins.newest$2$q , \it.device.pins.newest$3$q ,
        \it.device.pins.newest$4$q , \it.device.pins.newest$5$q , \it.device.pins.newest$6$q , \it.device.pins.newest$7$q ;
    wire [63:0] all_newest = {
        \it.device.pins.newest$7$q , \it.device.pins.newest$6$q , \it.device.pins.newest$5$q , \it.device.pins.newest$4$q ,
        \it.device.pins.newest$3$q , \it.device.pins.newest$2$q , \it.device.pins.newest$1$q , \it.device.pins.newest$0$q
    };
    (* hierconn *) wire [7:0] \it.device.pins.passing$0$q , \it.device.pins.passing$1$q , \it.device.pins.passing$2$q , \it.device.pins.passing$3$q ,
        \it.device.pins.passing$4$q , \it.device.pins.passing$5$q , \it.device.pins.passing$6$q , \it.device.pins.passing$7$q ;
    wire [63:0] all_passing = {
        \it.device.pins.passing$7$q , \it.device.pins.passing$6$q , \it.device.pins.passing$5$q , \it.device.pins.passing$4$q ,
        \it.device.pins.passing$3$q , \it.device.pins.passing$2$q , \it.device.pins.passing$1$q , \it.device.pins.passing$0$q
    };
    (* hierconn *) wire \it.device.pins.written$0$q , \it.device.pins.written$1$q , \it.device.pins.written$2$q , \it.device.pins.written$3$q ,
        \it.device.pins.written$4$q , \it.device.pins.written$5$q , \it.device.pins.written$6$q , \it.device.pins.written$7$q ;
    wire [7:0] all_written = {
        \it.device.pins.written$7$q , \it.device.pins.written$6$q , \it.device.pins.written$5$q , \it.device.pins.written$4$q ,
        \it.device.pins.written$3$q , \it.device.pins.written$2$q , \it.device.pins.written$1$q , \it.device.pins.written$0$q
    };
    always @* begin
        assert (8'(all_newest >> {which, 3'b0}) == newest);
        if ((is_passing || commits) && in_data_before) assert (1'(all_written >> which) == has_byte && (!has_byte || 8'(all_passing >> {which, 3'b0}) == its_byte));
    end
endmodule

// What a bus device answers, on either bus, to a read of its outputs.
module bus_outputs (input clock);
    wire must_be_safe;
    watched_device it (.clock(clock), .must_be_safe(must_be_safe));
    (* hierconn *) wire \it.device.bus.ports$done , \it.device.bus.image$valid ;
    (* hierconn *) wire [46:0] \it.device.bus.ports$access ;
    (* hierconn *) wire [32:0] \it.device.host$0$wishbone_reply ;
    (* hierconn *) wire [36:0] \it.device.host$0$axi_reply ;
    wire [63:0] answers = {\it.device.host$0$wishbone_reply [31:0], \it.device.host$0$axi_reply [35:4]};
    wire reads_outputs = \it.device.bus.ports$done && \it.device.bus.ports$access [9:8] == 2;
    reg has_read = 0, was_safe = 0, has_had_outputs = 0;
    always @(posedge clock) begin
        {has_read, was_safe} <= {reads_outputs, must_be_safe};
        if (has_read && answers != 0) has_had_outputs <= 1;
    end
    always @* begin
        zero_when_safe: assert (!(has_read && was_safe) || answers == 0);
        status_says_so: assert (!(must_be_safe && \it.device.bus.image$valid ));
        cover (has_had_outputs && must_be_safe);
    end
endmodule
