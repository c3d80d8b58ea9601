"""Writes the example SoC for the switch `controller`. Pins stand in for its processor's bus and interrupts."""

import sys
from pathlib import Path

from controller_soc import ControllerSoC, unplaced_platform, write
from litex.build.generic_platform import GenericPlatform, Pins  # type: ignore[import-untyped]
from litex.soc.cores import cpu  # type: ignore[import-untyped]
from litex.soc.interconnect import wishbone  # type: ignore[import-untyped]
from migen import Signal  # type: ignore[import-untyped]


class PinsAsProcessor(cpu.CPU):
    variants, endianness, reset_address = ("standard",), "little", 0

    def __init__(self, platform: GenericPlatform, variant: str) -> None:
        host = wishbone.Interface(data_width=32, address_width=32, addressing="word")
        platform.add_extension([("irq", 0, Pins(1)), *host.get_ios("host")])
        self.io_regions = {0x8000_0000: 0x8000_0000}
        self.periph_buses, self.memory_buses = [host], []
        self.reset, self.interrupt = Signal(), Signal(32)
        self.comb += host.connect_to_pads(platform.request("host"), mode="slave")
        self.comb += platform.request("irq").eq(self.interrupt != 0)


def main(sys_clk_freq: float) -> None:
    cpu.CPUS["pins"] = PinsAsProcessor
    write(ControllerSoC(unplaced_platform(), sys_clk_freq, "pins", Path("network.toml"), "controller"))


if __name__ == "__main__":
    main(float(sys.argv[1]))
