//! Makes each synchroniser of the emitted Verilog pass a change on a clock late at random, bit by bit.
//! A real one does that only for a change that comes at its clock's very edge.

/// The end of the name of a synchroniser's first register, and what that does.
const FIRST_STAGE: &str = "$rising$0(";
const ASSIGNMENT: &str = "always @(posedge clock) begin\n       q <= d;";

pub(super) fn shaken(verilog: &str) -> String {
    let modules = verilog
        .split_inclusive("\nmodule ")
        .zip(1_u32..)
        .map(|(module, number)| {
            if !module
                .lines()
                .next()
                .is_some_and(|header| header.contains(FIRST_STAGE))
            {
                return module.to_owned();
            }
            assert!(
                module.contains(ASSIGNMENT),
                "rust-hdl's register has changed"
            );
            let seed = number.wrapping_mul(0x9E37_79B9);
            module.replace(
                ASSIGNMENT,
                &format!(
                    "reg [31:0] dice = 32'd{seed};
    reg [7:0] earlier = 0;
    always @(posedge clock) begin
       dice <= dice * 32'd1664525 + 32'd1013904223;
       earlier <= d;
       q <= (d & ~dice[31:24]) | (earlier & dice[31:24]);"
                ),
            )
        });
    modules.collect()
}
