"""A LiteX SoC whose processor has a slotbar switch with a bus device. controller.c is its control loop.

    python controller_soc.py examples/bus.toml --switch controller

This writes the Verilog and the C headers into build/. For a board, give `ControllerSoC` that board's
platform, and make the two clock domains with its PLL.
"""

import argparse
from pathlib import Path

from litex.build.generic_platform import GenericPlatform, Pins, Subsignal  # type: ignore[import-untyped]
from litex.build.lattice import LatticeECP5Platform  # type: ignore[import-untyped]
from litex.soc.integration import export  # type: ignore[import-untyped]
from litex.soc.integration.soc_core import SoCCore  # type: ignore[import-untyped]
from migen import ClockDomain  # type: ignore[import-untyped]
from slotbar_litex import CLOCK_HZ, Slotbar

PORTS = range(2)
RMII = {"rx_data": 2, "crs_dv": 1, "tx_en": 1, "tx_data": 2}


class ControllerSoC(SoCCore):  # type: ignore[misc]
    def __init__(
        self, platform: GenericPlatform, sys_clk_freq: float, cpu_type: str, network: Path, switch: str | None
    ) -> None:
        super().__init__(
            platform, sys_clk_freq, cpu_type=cpu_type, integrated_rom_size=0x8000, with_uart=False
        )
        # The switch needs 50 MHz. At any other rate, the processor's clock cannot serve.
        switch_domain = "sys" if sys_clk_freq == CLOCK_HZ else "switch"
        for name in sorted({"sys", switch_domain}):
            domain, pads = ClockDomain(name), platform.request(name)
            self.clock_domains += domain
            self.comb += [domain.clk.eq(pads.clock), domain.rst.eq(pads.reset)]

        self.switch = Slotbar(platform, network, CLOCK_HZ, switch=switch, clock_domain=switch_domain)
        for port in PORTS:
            self.switch.add_phy(port, platform.request("eth_clocks", port), platform.request("eth", port))
        self.switch.add_device(self, origin=0x9000_0000)


def unplaced_platform() -> GenericPlatform:
    """An ECP5 with the SoC's pins, none of which has a ball yet."""
    pins = [(name, 0, Subsignal("clock", Pins(1)), Subsignal("reset", Pins(1))) for name in ("sys", "switch")]
    platform = LatticeECP5Platform("LFE5U-25F-6BG381C", pins, toolchain="trellis")
    for port in PORTS:
        data = (Subsignal(name, Pins(bits)) for name, bits in RMII.items())
        platform.add_extension([("eth_clocks", port, Subsignal("ref_clk", Pins(1))), ("eth", port, *data)])
    return platform


def write(soc: ControllerSoC) -> None:
    soc.finalize()
    soc.platform.build(soc, build_dir="build/gateware", build_name="soc", run=False)
    headers = Path("build/include/generated")
    headers.mkdir(parents=True, exist_ok=True)
    (headers / "mem.h").write_text(export.get_mem_header(soc.mem_regions))
    (headers / "soc.h").write_text(export.get_soc_header(soc.constants))


def main() -> None:
    parser = argparse.ArgumentParser(description="Writes a SoC with a slotbar bus device into build/.")
    parser.add_argument("network", type=Path, help="the network file")
    parser.add_argument("--switch", help="which switch, where the network has several")
    parser.add_argument("--sys-clk-freq", type=float, default=CLOCK_HZ, help="the processor's clock, in Hz")
    parser.add_argument("--cpu-type", default="vexriscv", help="one of LiteX's processors")
    given = parser.parse_args()
    write(ControllerSoC(unplaced_platform(), given.sys_clk_freq, given.cpu_type, given.network, given.switch))


if __name__ == "__main__":
    main()
