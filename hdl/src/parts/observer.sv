// What the proofs know of Ethernet. It shares nothing with the gateware, whose CRC registers run the other way round.

// IEEE 802.3's CRC over one more symbol, whose lowest bit comes first.
module crc_32 #(parameter BITS = 2) (input [31:0] earlier, input [3:0] data, output reg [31:0] later);
    integer place;
    always @* begin
        later = earlier;
        for (place = 0; place < BITS; place = place + 1) later = (later << 1) ^ (later[31] ^ data[place] ? 32'h04C11DB7 : 0);
    end
endmodule

module mirror (input [31:0] word, output reg [31:0] image);
    integer place;
    always @* for (place = 0; place < 32; place = place + 1) image[place] = word[31 - place];
endmodule

// A receiver. It checks a frame's whole bytes, and ignores the bits that dribble after them. In the clock after
// a frame's last symbol, `ends` is high and the other outputs are those of the whole frame.
module observer #(parameter BITS = 2) (
    input clock,
    input [5:0] symbol,              // Data in bits 3 to 0, then valid, then error.
    output reg in_frame = 0,         // The last symbol was valid.
    output reg in_data = 0,          // This one comes after an SFD.
    output ends,
    output reg [13:0] position = 0,  // The symbols between the SFD and this one. The top bit stays set.
    output reg [31:0] crc = ~0,      // Their CRC.
    output [31:0] remainder,         // That of the whole bytes among them.
    output good_fcs
);
    localparam BYTE = 8 / BITS, SFD = 8'hD5 >> 8 - BITS;
    wire valid = symbol[4];
    wire [31:0] later;
    reg [31:0] kept = ~0;
    crc_32 #(BITS) step (crc, symbol[3:0], later);
    assign ends = in_frame && !valid;
    assign remainder = position % BYTE == 0 ? crc : kept;
    assign good_fcs = in_data && position >= 4 * BYTE && remainder == 32'hC704DD7B;
    always @(posedge clock) begin
        {in_frame, in_data, kept} <= {valid, valid && (in_data || symbol[BITS-1:0] == SFD), remainder};
        position <= in_data && valid ? (position + 1'b1) | (position & 14'h2000) : 0;
        crc <= in_data && valid ? later : ~0;
    end
    always @* assert (in_data ? in_frame : position == 0 && &crc);
endmodule
