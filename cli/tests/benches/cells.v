// The vendor cells of which yosys has no working model, as far as slotbar uses them.
`timescale 1ns / 1fs

// An iCE40's block RAM reads zero for about 3 us after configuration.
module ram_start (output reg ready = 0);
    initial #3000 ready = 1;
endmodule

// Measures its input once, and then runs at MULTIPLY / DIVIDE times that rate.
module pll #(parameter MULTIPLY = 1, DIVIDE = 1) (input in, output reg out = 0, output reg lock = 0);
    realtime first, half;
    initial begin
        @(posedge in) first = $realtime;
        @(posedge in) half = ($realtime - first) * DIVIDE / MULTIPLY / 2;
        lock <= #200 1;
        forever #half out = !out;
    end
endmodule

module SB_PLL40_CORE #(
    parameter DIVR = 0, DIVF = 0, DIVQ = 0, FEEDBACK_PATH = "", DELAY_ADJUSTMENT_MODE_FEEDBACK = "", FDA_FEEDBACK = 0,
    DELAY_ADJUSTMENT_MODE_RELATIVE = "", FDA_RELATIVE = 0, PLLOUT_SELECT = "", SHIFTREG_DIV_MODE = 0, FILTER_RANGE = 0,
    ENABLE_ICEGATE = 0, TEST_MODE = 0
) (
    input REFERENCECLK, EXTFEEDBACK, BYPASS, RESETB, LATCHINPUTVALUE, SDI, SCLK, input [7:0] DYNAMICDELAY,
    output PLLOUTCORE, PLLOUTGLOBAL, LOCK, SDO
);
    pll #(DIVF + 1, (DIVR + 1) << DIVQ) pll (REFERENCECLK && RESETB && !BYPASS, PLLOUTGLOBAL, LOCK);
endmodule

module EHXPLLL #(
    parameter CLKI_DIV = 1, CLKFB_DIV = 1, FEEDBK_PATH = "", CLKOP_ENABLE = "", CLKOP_DIV = 0, CLKOP_CPHASE = 0, CLKOP_FPHASE = 0,
    CLKOS_ENABLE = "", CLKOS_DIV = 0, CLKOS_CPHASE = 0, CLKOS_FPHASE = 0
) (input CLKI, CLKFB, RST, STDBY, PHASESEL0, PHASESEL1, PHASEDIR, PHASESTEP, PHASELOADREG, PLLWAKESYNC, ENCLKOP, output CLKOP, CLKOS, LOCK);
    if (CLKOS_DIV) pll #(CLKFB_DIV * CLKOP_DIV, CLKI_DIV * CLKOS_DIV) second (CLKI && !RST && !STDBY, CLKOS, );
    pll #(CLKFB_DIV, CLKI_DIV) pll (CLKI && !RST && !STDBY, CLKOP, LOCK);
endmodule

module DELAYG #(parameter DEL_MODE = "", DEL_VALUE = 59) (input A, output Z);
    assign #(0.025 * DEL_VALUE) Z = A;
endmodule

// Words of 9 and 18 bits use the ninth bit of each byte, and narrower ones skip it.
module DP16KD #(
    parameter DATA_WIDTH_A = 18, DATA_WIDTH_B = 18, REGMODE_A = "", REGMODE_B = "", RESETMODE = "", ASYNC_RESET_RELEASE = "",
    CSDECODE_A = "", CSDECODE_B = "", CLKAMUX = "", CLKBMUX = "", WRITEMODE_A = "", WRITEMODE_B = "", GSR = "",
    parameter [319:0]
    INITVAL_00 = 0, INITVAL_01 = 0, INITVAL_02 = 0, INITVAL_03 = 0, INITVAL_04 = 0, INITVAL_05 = 0, INITVAL_06 = 0, INITVAL_07 =
    0, INITVAL_08 = 0, INITVAL_09 = 0, INITVAL_0A = 0, INITVAL_0B = 0, INITVAL_0C = 0, INITVAL_0D = 0, INITVAL_0E = 0, INITVAL_0F
    = 0, INITVAL_10 = 0, INITVAL_11 = 0, INITVAL_12 = 0, INITVAL_13 = 0, INITVAL_14 = 0, INITVAL_15 = 0, INITVAL_16 = 0,
    INITVAL_17 = 0, INITVAL_18 = 0, INITVAL_19 = 0, INITVAL_1A = 0, INITVAL_1B = 0, INITVAL_1C = 0, INITVAL_1D = 0, INITVAL_1E =
    0, INITVAL_1F = 0, INITVAL_20 = 0, INITVAL_21 = 0, INITVAL_22 = 0, INITVAL_23 = 0, INITVAL_24 = 0, INITVAL_25 = 0, INITVAL_26
    = 0, INITVAL_27 = 0, INITVAL_28 = 0, INITVAL_29 = 0, INITVAL_2A = 0, INITVAL_2B = 0, INITVAL_2C = 0, INITVAL_2D = 0,
    INITVAL_2E = 0, INITVAL_2F = 0, INITVAL_30 = 0, INITVAL_31 = 0, INITVAL_32 = 0, INITVAL_33 = 0, INITVAL_34 = 0, INITVAL_35 =
    0, INITVAL_36 = 0, INITVAL_37 = 0, INITVAL_38 = 0, INITVAL_39 = 0, INITVAL_3A = 0, INITVAL_3B = 0, INITVAL_3C = 0, INITVAL_3D
    = 0, INITVAL_3E = 0, INITVAL_3F = 0
) (
    input CLKA, CEA, OCEA, RSTA, WEA, CSA0, CSA1, CSA2, CLKB, CEB, OCEB, RSTB, WEB, CSB0, CSB1, CSB2,
    ADA13, ADA12, ADA11, ADA10, ADA9, ADA8, ADA7, ADA6, ADA5, ADA4, ADA3, ADA2, ADA1, ADA0, DIA17, DIA16, DIA15, DIA14, DIA13,
    DIA12, DIA11, DIA10, DIA9, DIA8, DIA7, DIA6, DIA5, DIA4, DIA3, DIA2, DIA1, DIA0, ADB13, ADB12, ADB11, ADB10, ADB9, ADB8, ADB7,
    ADB6, ADB5, ADB4, ADB3, ADB2, ADB1, ADB0, DIB17, DIB16, DIB15, DIB14, DIB13, DIB12, DIB11, DIB10, DIB9, DIB8, DIB7, DIB6,
    DIB5, DIB4, DIB3, DIB2, DIB1, DIB0,
    output DOA17, DOA16, DOA15, DOA14, DOA13, DOA12, DOA11, DOA10, DOA9, DOA8, DOA7, DOA6, DOA5, DOA4, DOA3, DOA2, DOA1, DOA0,
    DOB17, DOB16, DOB15, DOB14, DOB13, DOB12, DOB11, DOB10, DOB9, DOB8, DOB7, DOB6, DOB5, DOB4, DOB3, DOB2, DOB1, DOB0
);
    localparam [64 * 320 - 1:0] INITIAL = {
        INITVAL_3F, INITVAL_3E, INITVAL_3D, INITVAL_3C, INITVAL_3B, INITVAL_3A, INITVAL_39, INITVAL_38, INITVAL_37, INITVAL_36,
        INITVAL_35, INITVAL_34, INITVAL_33, INITVAL_32, INITVAL_31, INITVAL_30, INITVAL_2F, INITVAL_2E, INITVAL_2D, INITVAL_2C,
        INITVAL_2B, INITVAL_2A, INITVAL_29, INITVAL_28, INITVAL_27, INITVAL_26, INITVAL_25, INITVAL_24, INITVAL_23, INITVAL_22,
        INITVAL_21, INITVAL_20, INITVAL_1F, INITVAL_1E, INITVAL_1D, INITVAL_1C, INITVAL_1B, INITVAL_1A, INITVAL_19, INITVAL_18,
        INITVAL_17, INITVAL_16, INITVAL_15, INITVAL_14, INITVAL_13, INITVAL_12, INITVAL_11, INITVAL_10, INITVAL_0F, INITVAL_0E,
        INITVAL_0D, INITVAL_0C, INITVAL_0B, INITVAL_0A, INITVAL_09, INITVAL_08, INITVAL_07, INITVAL_06, INITVAL_05, INITVAL_04,
        INITVAL_03, INITVAL_02, INITVAL_01, INITVAL_00
    };
    reg [17:0] words [0:1023];
    reg [17:0] a = 0, b = 0;
    integer i;
    initial for (i = 0; i < 1024; i = i + 1) words[i] = INITIAL[20 * i +: 18];
    initial if (DATA_WIDTH_A > 18 || DATA_WIDTH_B > 18 || REGMODE_A != "NOREG") $fatal(1, "this mode of DP16KD has no model");
    assign {DOA17, DOA16, DOA15, DOA14, DOA13, DOA12, DOA11, DOA10, DOA9, DOA8, DOA7, DOA6, DOA5, DOA4, DOA3, DOA2, DOA1, DOA0} = a;
    assign {DOB17, DOB16, DOB15, DOB14, DOB13, DOB12, DOB11, DOB10, DOB9, DOB8, DOB7, DOB6, DOB5, DOB4, DOB3, DOB2, DOB1, DOB0} = b;

    task automatic access(input integer width, input write, input [13:0] address, input [17:0] data, output [17:0] read);
        reg [17:0] mask;
        integer shift;
        begin
            shift = width == 18 ? 0 : 9 * address[3] + (width == 9 ? 0 : address[2:0] & -width);
            mask = width == 18 ? {{9{address[1]}}, {9{address[0]}}} : ((1 << width) - 1) << shift;
            read = words[address[13:4]] >> shift;
            if (write) words[address[13:4]] <= words[address[13:4]] & ~mask | data << shift & mask;
        end
    endtask

    reg [17:0] read_a;
    always @(posedge CLKA) if (CEA) begin
        access(DATA_WIDTH_A, WEA, {ADA13, ADA12, ADA11, ADA10, ADA9, ADA8, ADA7, ADA6, ADA5, ADA4, ADA3, ADA2, ADA1, ADA0},
            {DIA17, DIA16, DIA15, DIA14, DIA13, DIA12, DIA11, DIA10, DIA9, DIA8, DIA7, DIA6, DIA5, DIA4, DIA3, DIA2, DIA1, DIA0}, read_a);
        a <= RSTA ? 0 : read_a;
    end

    reg [17:0] read_b;
    always @(posedge CLKB) if (CEB) begin
        access(DATA_WIDTH_B, WEB, {ADB13, ADB12, ADB11, ADB10, ADB9, ADB8, ADB7, ADB6, ADB5, ADB4, ADB3, ADB2, ADB1, ADB0},
            {DIB17, DIB16, DIB15, DIB14, DIB13, DIB12, DIB11, DIB10, DIB9, DIB8, DIB7, DIB6, DIB5, DIB4, DIB3, DIB2, DIB1, DIB0}, read_b);
        b <= RSTB ? 0 : read_b;
    end
endmodule

module \$_TBUF_ (input A, E, output Y);
    assign Y = E ? A : 1'bz;
endmodule
