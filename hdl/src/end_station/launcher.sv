// Every patch is whole bytes whose CRC from zero is zero, and all of it goes to one ingress. It holds for any
// descriptor, field and data, and wherever lock is lost.

`include "parts/observer.sv"

module patches (input clock, turn);
    // The table never gives a reader two turns in a row. Every input that is not named here may be anything.
    reg had_turn = 0;
    wire [5:0] patch;
    wire [2:0] ingress;
    slotbar_launcher launcher (.clock(clock), .words$strobe(turn && !had_turn), .patch(patch), .ingress(ingress));

    wire valid = patch[4];
    reg was_valid = 0, had_a_one = 0;
    reg [1:0] dibits = 0;
    reg [2:0] was_ingress = 0;
    reg [31:0] crc = 0;
    wire [31:0] later;
    crc_32 step (crc, patch[3:0], later);
    wire [1:0] next_dibits = valid ? dibits + 1'b1 : 0;
    wire [31:0] next_crc = valid ? later : 0;
    always @(posedge clock) begin
        {had_turn, was_valid, was_ingress} <= {turn && !had_turn, valid, ingress};
        {dibits, crc, had_a_one} <= {next_dibits, next_crc, valid && (had_a_one || patch[0])};
    end
    always @* begin
        whole_bytes: assert (valid || dibits == 0);
        crc_is_zero: assert (valid || crc == 0);
        only_dibits: assert (!patch[5] && patch[3:2] == 0);
        one_ingress: assert (!(valid && was_valid) || ingress == was_ingress);
        cover (was_valid && !valid && had_a_one);
    end

    // What the induction needs.
    localparam SILENT = 0, PREAMBLE = 1, FCS = 3;
    (* hierconn *) wire \launcher.generator.running$q , \launcher.generator.whole$q , \launcher.generator.starting$q , \launcher.generator$busy ;
    (* hierconn *) wire \launcher.reader.loading$q , \launcher.reader.was_loading$q , \launcher.reader.done$q , \launcher.pending$q , \launcher.listening$q ;
    (* hierconn *) wire [1:0] \launcher.generator.part$q , \launcher.generator.fcs_bytes$q ;
    (* hierconn *) wire [12:0] \launcher.generator.counter$q ;
    (* hierconn *) wire [31:0] \launcher.generator.crc$q ;
    wire running = \launcher.generator.running$q , whole = \launcher.generator.whole$q ;
    wire loading = \launcher.reader.loading$q , loaded = \launcher.reader.done$q ;
    wire [1:0] part = \launcher.generator.part$q , fcs_bytes = \launcher.generator.fcs_bytes$q , phase = \launcher.generator.counter$q [1:0];
    wire [31:0] mirrored;
    mirror mirror (next_crc, mirrored);
    always @* begin
        assert ((running || part == SILENT) && (part == FCS || fcs_bytes == 0) && !(loading && loaded));
        if (loading || loaded) assert (!\launcher.generator$busy && !\launcher.pending$q && !\launcher.listening$q );
        if (\launcher.reader.was_loading$q && !loading) assert (had_turn);
        if (running && !whole) assert (!\launcher.generator.starting$q && part != PREAMBLE);
        if (whole || part == SILENT) assert (next_dibits == 0 && next_crc == 0);
        else assert (next_dibits == phase && mirrored == \launcher.generator.crc$q );
        if (!whole && part == FCS) assert (32'(next_crc << 32 - 2 * {fcs_bytes, phase}) == 0);
    end
endmodule
