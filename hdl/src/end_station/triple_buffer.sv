// A triple buffer's reader never has the writer's buffer. What it has is the newest update that was whole when it
// last asked. It holds for any order of the two sides' swaps.

module triple_buffer (input clock, clear, produce, consume, input [1:0] update);
    wire [1:0] writing, reading;
    wire fresh, filled;
    slotbar_triple_buffer buffer (
        .clock(clock), .clear(clear), .produce(produce), .consume(consume), .writing(writing), .reading(reading), .fresh(fresh), .filled(filled)
    );

    // The writer spoils its buffer in every clock but that in which it finishes an update.
    localparam [2:0] NONE = 0;
    reg [8:0] buffers = 0;
    reg [2:0] newest = NONE, taken = NONE;
    wire [2:0] written = produce ? {1'b1, update} : NONE, offered = clear ? NONE : produce ? written : newest;
    always @(posedge clock) begin
        buffers[3 * writing +: 3] <= written;
        newest <= offered;
        if (consume || clear) taken <= offered;
    end
    always @* begin
        never_the_writers: assert (reading != writing && reading < 3 && writing < 3);
        a_whole_update: assert ((filled ? buffers[3 * reading +: 3] : NONE) == taken && filled == taken[2]);
        cover (filled && fresh && newest != taken);

        // What the induction needs.
        assert (fresh ? newest[2] && buffers[3 * (3 - reading - writing) +: 3] == newest : newest == taken);
    end
endmodule
