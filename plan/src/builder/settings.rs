//! Puts typed settings into the tables that the checks of a network file read.

use crate::process_data::BuiltIn;
use slotbar_spec::{Mac, Nanos};
use toml_edit::{Item, Table, Value};

/// What a key can be set to. Nothing is checked here: a wrong value must reach the checks unchanged.
pub(super) trait Setting {
    fn value(self) -> Value;
}

macro_rules! settings {
    ($($type:ty: |$own:ident| $value:expr;)*) => {$(
        impl Setting for $type {
            fn value(self) -> Value {
                let $own = self;
                Value::from($value)
            }
        }
    )*};
}

settings! {
    bool: |flag| flag;
    u8: |number| i64::from(number);
    u16: |number| i64::from(number);
    u32: |number| i64::from(number);
    usize: |number| i64::try_from(number).unwrap_or(i64::MAX);
    f64: |number| number;
    &str: |text| text;
    Nanos: |time| format!("{}ns", time.0);
    Mac: |mac| mac.to_string();
    BuiltIn: |kind| kind.feature().name();
    Value: |value| value;
}

/// A list of names.
pub(super) fn list(names: impl IntoIterator<Item = impl AsRef<str>>) -> Value {
    names
        .into_iter()
        .map(|name| name.as_ref().value())
        .collect()
}

/// The settings of the network, or of one of its parts.
#[derive(Clone, Debug, Default)]
pub(super) struct Settings(pub Table);

impl Settings {
    pub fn set(&mut self, key: &str, setting: impl Setting) {
        self.0.insert(key, Item::Value(setting.value()));
    }

    pub fn with(mut self, key: &str, setting: impl Setting) -> Self {
        self.set(key, setting);
        self
    }

    pub fn with_length(self, metres: f64) -> Self {
        self.with("length", format!("{metres}m").as_str())
    }

    pub fn named(name: impl AsRef<str>) -> Self {
        Self::default().with("name", name.as_ref())
    }
}

/// Defines methods of a part, each of which sets the key of its own name.
macro_rules! setters {
    ($($(#[$doc:meta])* $key:ident($value:ident: $type:ty);)*) => {$(
        $(#[$doc])*
        pub fn $key(self, $value: $type) -> Self {
            Self(self.0.with(stringify!($key), $value))
        }
    )*};
}

pub(super) use setters;
