//! The argument of `--set`.

use std::str::FromStr;

#[derive(Clone)]
pub struct Setting {
    pub name: String,
    pub value: Vec<u8>,
}

impl FromStr for Setting {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parts = text.rsplit_once('=');
        let Some((name, hex)) = parts.filter(|(name, hex)| !name.is_empty() && !hex.is_empty())
        else {
            return Err("give a name, `=` and bytes in hex, as in drive3=01ff".into());
        };
        if hex.to_lowercase().starts_with("0x") {
            return Err("leave out 0x: these are bytes, first byte first, and no number".into());
        }
        let digits = hex.chars().map(|letter| {
            let digit = letter.to_digit(16).map(|digit| digit as u8);
            digit.ok_or_else(|| format!("{letter:?} is no hex digit"))
        });
        match digits.collect::<Result<Vec<_>, _>>()?.as_chunks() {
            (pairs, []) => Ok(Self {
                name: name.into(),
                value: pairs.iter().map(|[high, low]| high << 4 | low).collect(),
            }),
            _ => Err("each byte takes two hex digits, and this has an odd number".into()),
        }
    }
}
