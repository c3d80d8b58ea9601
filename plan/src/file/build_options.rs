//! Reads the build options of a slotbar switch.

use super::refusal::Refusal;
use super::table::Table;
use crate::process_data::BuiltIn;
use crate::slotbar::{OutsideMac, Slotbar};
use slotbar_spec::Feature;
use slotbar_spec::end_station::MAX_WATCHDOG;

/// With two queues, 802.1Q gives the upper one the priorities from this.
const DEFAULT_HIGH_PRIORITY: u32 = 4;

pub(super) const KEYS: [&str; 10] = [
    "fragmentation",
    "polling",
    "priorities",
    "crossbar_only",
    "holding",
    "management",
    "device",
    "high_priority",
    "mac_defers",
    "watchdog",
];

pub(super) fn read(table: &Table, slotbar: &mut Slotbar) -> Result<(), Refusal> {
    let is_on = |feature: Feature| table.flag(feature.name(), false);
    let forbid_without = |key, feature: Feature| {
        let why = format!("is for a switch with {} = true", feature.name());
        table.forbid(key, &why)
    };
    slotbar.fragmentation = automatic(table, Feature::Fragmentation)?;
    slotbar.management = automatic(table, Feature::Management)?;
    slotbar.polling = is_on(Feature::Polling)?;
    slotbar.holding = is_on(Feature::Holding)?;
    built_in(table, slotbar)?;
    if is_on(Feature::Priorities)? {
        let least = table.count("high_priority", 0..=7, DEFAULT_HIGH_PRIORITY)?;
        slotbar.high_priority = Some(least as u8);
    } else {
        forbid_without("high_priority", Feature::Priorities)?;
    }
    if !is_on(Feature::CrossbarOnly)? {
        return forbid_without("mac_defers", Feature::CrossbarOnly);
    }
    for (feature, wanted) in [
        (Feature::Fragmentation, slotbar.fragmentation == Some(true)),
        (Feature::Priorities, slotbar.high_priority.is_some()),
    ] {
        if wanted {
            table.forbid(
                feature.name(),
                "needs the green queues, which a crossbar-only switch leaves to the outside chip",
            )?;
        }
    }
    for (key, wanted) in [
        ("holding", slotbar.holding),
        ("device", slotbar.device.is_some()),
    ] {
        if wanted {
            table.forbid(
                key,
                "needs an end station, which a crossbar-only switch cannot have",
            )?;
        }
    }
    slotbar.fragmentation = Some(false);
    slotbar.outside = Some(match table.flag("mac_defers", true)? {
        true => OutsideMac::Defers,
        false => OutsideMac::Ignores,
    });
    Ok(())
}

fn built_in(table: &Table, slotbar: &mut Slotbar) -> Result<(), Refusal> {
    let Some(written) = table.get("device") else {
        return table.forbid("watchdog", "is for a switch with a built-in \"device\"");
    };
    slotbar.device = Some(match written.keyword(&["pins", "bus"])? {
        "pins" => BuiltIn::Pins,
        _ => BuiltIn::Bus,
    });
    let watchdog = table.timeout("watchdog", MAX_WATCHDOG)?;
    slotbar.watchdog_ns = watchdog.and_then(|time| time.0.try_into().ok());
    Ok(())
}

/// An option that may be "auto". None leaves the choice to slotbar.
fn automatic(table: &Table, feature: Feature) -> Result<Option<bool>, Refusal> {
    let key = feature.name();
    let chosen = table
        .get(key)
        .filter(|written| written.keyword(&["auto"]).is_err());
    let chosen = chosen.map(|written| {
        written.boolean().map_err(|_| {
            written.refuse(
                format!("\"{key}\" has no such setting"),
                format!("write {key} = true, false or \"auto\""),
            )
        })
    });
    chosen.transpose()
}
