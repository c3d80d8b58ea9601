// A frame that an egress aborts has no good FCS, even for a receiver that does not see TX_ER. It holds for any
// frame and any moment of the abort. `BITS is the width of the data pins.

`include "parts/observer.sv"

module fcs_stomp (input clock, enable, overdue, valid, error, input [`BITS-1:0] data);
    localparam BYTE = 8 / `BITS;
    wire [5:0] symbol;
    slotbar_fcs_stomp stomp (.clock(clock), .enable(enable), .offered({error, valid, 4'(data)}), .overdue(overdue), .symbol(symbol));

    reg [5:0] pins = 0;
    wire tx_en = pins[4], tx_er = pins[5];
    wire in_frame, in_data, ends, good_fcs;
    wire [13:0] position;
    wire [31:0] crc, mirrored;
    observer #(`BITS) far_end (
        .clock(clock), .symbol(pins), .in_frame(in_frame), .in_data(in_data), .ends(ends), .position(position), .crc(crc), .good_fcs(good_fcs)
    );
    wire is_sfd = tx_en && !in_data && pins[`BITS-1:0] == 8'hD5 >> 8 - `BITS;

    reg [1:0] place = 0;  // Which symbol of its byte is on the pins.
    reg doomed = 0, was_tx_er = 0, false_sfd = 0;
    always @(posedge clock) begin
        pins <= symbol;
        place <= tx_en ? (place + 1) % BYTE : 0;
        doomed <= tx_en && (doomed || error || (valid && (overdue || !enable)));
        was_tx_er <= tx_er;
        if (!in_data) false_sfd <= tx_er;  // An abort in the preamble can look like an SFD.
    end
    always @* begin
        // The preamble regenerator has made the preamble whole bytes.
        if (is_sfd && !tx_er) assume (place == BYTE - 1);

        never_a_good_fcs: assert (!(ends && doomed && good_fcs));
        cover (ends && doomed && position > 4 * BYTE);
    end
`ifdef COVER
    // One byte and its FCS, with an abort in the last symbol.
    localparam [47:0] FRAME = 48'h0762AE69_22_D5;
    reg [7:0] sent = 0;
    always @(posedge clock) sent <= sent + `BITS;
    always @* assume (data == `BITS'(FRAME >> sent) && valid == (sent < 48) && error == (sent == 48 - `BITS) && enable && !overdue);
`endif

    // What the induction needs.
    (* hierconn *) wire [5:0] \stomp.sent$q ;
    (* hierconn *) wire [31:0] \stomp.crc$q ;
    (* hierconn *) wire [1:0] \stomp.place$q ;
    (* hierconn *) wire \stomp.in_data$q ;
    mirror mirror (crc, mirrored);
    always @* begin
        assert (\stomp.sent$q == pins && \stomp.place$q == place && \stomp.in_data$q == in_data && place < BYTE);
        assert (pins[3:0] >> `BITS == 0 && (in_frame || (place == 0 && !doomed)) && (tx_en || !tx_er) && (!tx_en || doomed == tx_er));
        if (in_data) assert (\stomp.crc$q == mirrored);
        if (in_data && !false_sfd) assert (position % BYTE == place);
        if (in_data && false_sfd) assert (doomed && position < (tx_en ? place : BYTE));
        if (in_data && !false_sfd && ends && doomed) assert (was_tx_er && place == 0 && !crc[0]);
    end
endmodule
