// A frame leaves the patcher with the CRC remainder that it came with, or aborted. So a damaged frame stays damaged,
// and a good one good. It holds for any frames, and for a start flag that rises at any time. `BITS is the width of
// the data pins.

`include "parts/observer.sv"

module patcher (input clock, valid, error, is_red, input [`BITS-1:0] data, input [40:0] patch);
    localparam BYTE = 8 / `BITS;
    wire in_frame, in_data, ends, in_data_out;
    wire [13:0] position, position_out;
    wire [31:0] crc_in, crc_out, remainder_in, remainder_out;

    // An ingress decides at a frame's first symbol whether it is red. Its receiver ends a frame with an error.
    reg was_red = 0;
    wire red = valid && (in_frame ? was_red : is_red);
    wire [5:0] coming = {error && !valid, valid, 4'(data)};
    wire [5:0] leaving;
    slotbar_patcher patcher (.clock(clock), .offered(coming), .red(red), .patch(patch), .symbol(leaving));
    observer #(`BITS) upstream (
        .clock(clock), .symbol(coming), .in_frame(in_frame), .in_data(in_data), .ends(ends), .position(position), .crc(crc_in),
        .remainder(remainder_in)
    );
    observer #(`BITS) downstream (
        .clock(clock), .symbol(leaving), .in_data(in_data_out), .position(position_out), .crc(crc_out), .remainder(remainder_out)
    );

    // The patch is what the elastic buffer's slots hold in turn, from the patcher's start to the first that is not valid.
    (* hierconn *) wire \patcher.starts , \patcher.running$q , \patcher.in_data$q ;
    (* hierconn *) wire [2:0] \patcher.slot$q ;
    wire [39:0] slot = patch[39:0] >> position[2:0];
    reg was_patching = 0, was_changed = 0;
    wire patching = (\patcher.starts || was_patching) && slot[32];
    reg [31:0] patch_crc = 0;
    wire [31:0] later;
    crc_32 #(`BITS) step (patch_crc, {slot[24], slot[16], slot[8], slot[0]}, later);
    always @(posedge clock) begin
        {was_red, was_patching, was_changed} <= {red, patching && valid, valid && (was_changed || leaving != coming)};
        patch_crc <= patching && valid ? later : 0;
    end

    always @* begin
        // `end_station/launcher.sv` proves this of what is written into that buffer.
        if (was_patching && !patching) assume (position % BYTE == 0 && patch_crc == 0);

        same_remainder_or_aborted: assert (!ends || leaving[5] || remainder_out == remainder_in);
        same_length: assert (leaving[4] == valid && in_data_out == in_data && position_out == position);
        an_error_stays: assert (leaving[5] || !coming[5]);
        green_is_untouched: assert (red || was_red || leaving == coming);
        cover (ends && was_changed && !leaving[5]);
    end
`ifdef COVER
    // With the patch given, a trace is found far sooner. It is the byte 1 and its CRC.
    wire [39:0] rest = 40'h77073096_01 >> `BITS * position;
    always @* assume (data == (in_data ? 0 : 8'hD5 >> 8 - `BITS) && {slot[24], slot[16], slot[8], slot[0]} == rest[`BITS-1:0]);
`endif

    // What the induction needs.
    always @* begin
        assert (\patcher.in_data$q == (in_data && was_red) && \patcher.running$q == was_patching && (in_frame || !was_red));
        if (in_data && was_red) assert (\patcher.slot$q == position[2:0]);
        assert ((crc_in ^ crc_out) == patch_crc);
        assert (was_patching ? in_data && was_red : patch_crc == 0 && remainder_out == remainder_in);
    end
endmodule
