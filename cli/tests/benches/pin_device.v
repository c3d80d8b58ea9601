// A ULX3S's top level with a pin device of two bytes each way. The switch is an empty module, whose
// outputs are forced on from the start.
`timescale 1ns / 1ps
module bench;
    reg clock = 0;
    always #20 clock = !clock;
    wire [7:0] out;
    wire sync, valid;
    reg [9:0] in = 10'h2c1;
    slotbar_board fpga (
        .oscillator(clock), .hurry_n(1'b0), .io_sync(sync), .io_valid(valid),
        .io_in0(in[0]), .io_in1(in[1]), .io_in2(in[2]), .io_in3(in[3]), .io_in4(in[4]),
        .io_in5(in[5]), .io_in6(in[6]), .io_in7(in[7]), .io_in8(in[8]), .io_in9(in[9]),
        .io_out0(out[0]), .io_out1(out[1]), .io_out2(out[2]), .io_out3(out[3]),
        .io_out4(out[4]), .io_out5(out[5]), .io_out6(out[6]), .io_out7(out[7])
    );
    initial begin
        force fpga.switch_0.io_out = 16'hffcb;
        force fpga.switch_0.io_sync = 1;
        force fpga.switch_0.io_valid = 1;
        #1 $display("configured: %h %b %b", out, sync, valid);
        #2000 $display("in reset: %h %b %b", out, sync, valid);
        #5000 $display("running: %h %b %b", out, sync, valid);
        force fpga.switch_0.io_sync = 0;
        #1 $display("between instants: %h %b %b", out, sync, valid);
        force fpga.core_clk = 0;
        force fpga.locked = 0;
        #1 $display("without a clock: %h %b %b", out, sync, valid);
        $display("inputs: %h", fpga.switch_0.io_in);
        $finish;
    end
endmodule
