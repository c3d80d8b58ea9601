//! What differs between the two FPGA families: their vendor cells and their tools.

use serde::Deserialize;
use slotbar_tools::Program;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Family {
    Ice40,
    Ecp5,
}

/// The programs of a family, and the names that they use.
pub(crate) struct Toolchain {
    pub synthesis: &'static str,
    pub place_and_route: Program,
    pub constraints_option: &'static str,
    pub constraints_file: &'static str,
    pub routed_option: &'static str,
    pub packer: Program,
    pub packer_options: &'static [&'static str],
    pub bitstream: &'static str,
    /// The start of the names of yosys's cells.
    pub flip_flop: &'static str,
    pub block_ram: &'static str,
    /// Each kind of cell that takes LUTs, and how many.
    pub luts: &'static [(&'static str, u64)],
    /// nextpnr's name for the unit of logic that the chip runs out of.
    pub logic_cell: &'static str,
}

/// The iCE40's PLL cannot make 50 MHz from 12 MHz, but it can make three times that.
pub(crate) const ICE40_PLL_MHZ: f64 = 150.0;

const ICE40_CLOCK: &str = "\
    (* keep *) wire pll_clk;
    wire third;
    SB_PLL40_CORE #(
        .FEEDBACK_PATH(\"SIMPLE\"), .DIVR(4'd0), .DIVF(7'd49), .DIVQ(3'd2), .FILTER_RANGE(3'd1)
    ) pll (
        .REFERENCECLK(oscillator), .PLLOUTGLOBAL(pll_clk), .LOCK(locked), .RESETB(1'b1), .BYPASS(1'b0)
    );
    slotbar_divider divider (.clock(pll_clk), .third(third));
    SB_GB core_buffer (.USER_SIGNAL_TO_GLOBAL_BUFFER(third), .GLOBAL_BUFFER_OUTPUT(core_clk));
";

const ECP5_CLOCK: &str = "\
    (* FREQUENCY_PIN_CLKI=\"25\", FREQUENCY_PIN_CLKOP=\"50\", ICP_CURRENT=\"12\", LPF_RESISTOR=\"8\",
       MFG_ENABLE_FILTEROPAMP=\"1\", MFG_GMCREF_SEL=\"2\" *)
    EHXPLLL #(
        .CLKI_DIV(1), .CLKFB_DIV(2), .FEEDBK_PATH(\"CLKOP\"),
        .CLKOP_ENABLE(\"ENABLED\"), .CLKOP_DIV(12), .CLKOP_CPHASE(5), .CLKOP_FPHASE(0)
    ) pll (
        .CLKI(oscillator), .CLKOP(core_clk), .CLKFB(core_clk), .LOCK(locked), .RST(1'b0), .STDBY(1'b0),
        .PHASESEL0(1'b0), .PHASESEL1(1'b0), .PHASEDIR(1'b1), .PHASESTEP(1'b1), .PHASELOADREG(1'b1),
        .PLLWAKESYNC(1'b0), .ENCLKOP(1'b0)
    );
";

impl Family {
    /// The oscillator that [`clock_cells`](Self::clock_cells) is set for.
    pub fn oscillator_mhz(self) -> f64 {
        match self {
            Family::Ice40 => 12.0,
            Family::Ecp5 => 25.0,
        }
    }

    /// Verilog that makes `core_clk` and `locked` from `oscillator`.
    pub fn clock_cells(self) -> &'static str {
        match self {
            Family::Ice40 => ICE40_CLOCK,
            Family::Ecp5 => ECP5_CLOCK,
        }
    }

    pub fn toolchain(self) -> Toolchain {
        match self {
            Family::Ice40 => Toolchain {
                synthesis: "synth_ice40",
                place_and_route: Program::NextpnrIce40,
                constraints_option: "--pcf",
                constraints_file: "slotbar.pcf",
                routed_option: "--asc",
                packer: Program::Icepack,
                packer_options: &[],
                bitstream: "slotbar.bin",
                flip_flop: "SB_DFF",
                block_ram: "SB_RAM40_4K",
                luts: &[("SB_LUT4", 1)],
                logic_cell: "ICESTORM_LC",
            },
            Family::Ecp5 => Toolchain {
                synthesis: "synth_ecp5",
                place_and_route: Program::NextpnrEcp5,
                constraints_option: "--lpf",
                constraints_file: "slotbar.lpf",
                routed_option: "--textcfg",
                packer: Program::Ecppack,
                packer_options: &["--compress"],
                bitstream: "slotbar.bit",
                flip_flop: "TRELLIS_FF",
                block_ram: "DP16KD",
                luts: &[("LUT4", 1), ("CCU2C", 2), ("TRELLIS_DPR16X4", 6)],
                logic_cell: "TRELLIS_COMB",
            },
        }
    }
}
