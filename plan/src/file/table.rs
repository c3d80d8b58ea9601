//! Takes typed values out of TOML tables, and remembers where each was written.

use super::refusal::{Place, Refusal};
use slotbar_spec::{Mac, Nanos, quantity};
use std::ops::{Range, RangeInclusive};
use toml_edit::{Item, TableLike};

/// "did you mean" for the nearest of `known`, or else `otherwise`.
pub(super) fn suggest<'a>(
    word: &str,
    known: impl IntoIterator<Item = &'a str>,
    otherwise: String,
) -> String {
    let word = word.to_lowercase();
    let distances = known.into_iter().map(|known| {
        (
            strsim::damerau_levenshtein(&word, &known.to_lowercase()),
            known,
        )
    });
    match distances.min() {
        Some((distance, known)) if distance <= 1 + word.chars().count() / 4 => {
            format!("did you mean \"{known}\"?")
        }
        _ => otherwise,
    }
}

/// A length with its unit.
pub(super) fn metres(text: &str) -> Result<f64, String> {
    let (number, unit) = quantity(text)?;
    match unit.as_str() {
        "cm" => Ok(number / 100.0),
        "m" => Ok(number),
        "km" => Ok(number * 1000.0),
        _ => Err(format!("\"{text}\" needs one of the units cm, m and km")),
    }
}

/// The keys that belong above the first table.
pub(super) const TOP_LEVEL_SETTINGS: [&str; 9] = [
    "cycle",
    "margin",
    "green_share",
    "green_bytes",
    "grandmaster",
    "master",
    "manager",
    "poller",
    "sync_interval",
];

pub(super) struct Table<'a> {
    table: &'a dyn TableLike,
    place: Place,
}

impl<'a> Table<'a> {
    pub fn top(table: &'a toml_edit::Table) -> Self {
        Self {
            table,
            place: Place::default(),
        }
    }

    /// What errors call it.
    fn title(&self) -> String {
        match self.place.table {
            Some((kind, _)) => format!("this {kind}"),
            None => "the file".into(),
        }
    }

    fn key_place(&self, key: &str) -> Place {
        let key = self.table.key(key);
        self.place.at(key.and_then(toml_edit::Key::span))
    }

    /// Refuses every key but these.
    pub fn allow(&self, keys: &[&str]) -> Result<(), Refusal> {
        let Some((key, _)) = self.table.iter().find(|(key, _)| !keys.contains(key)) else {
            return Ok(());
        };
        let help = if TOP_LEVEL_SETTINGS.contains(&key) {
            "move it to the top of the file, above the first table".into()
        } else {
            let all = format!("the keys here are {}", keys.join(", "));
            suggest(key, keys.iter().copied(), all)
        };
        let cause = format!("{} has no key \"{key}\"", self.title());
        Err(Refusal::new(&self.key_place(key), cause, help))
    }

    pub fn get(&self, key: &'static str) -> Option<Value<'a>> {
        self.table.get(key).map(|item| Value {
            key,
            value: item.as_value(),
            place: self.key_place(key).at(item.span()),
        })
    }

    pub fn require(&self, key: &'static str, example: &str) -> Result<Value<'a>, Refusal> {
        self.get(key).ok_or_else(|| self.lacks(key, example))
    }

    pub fn refuse(&self, cause: impl Into<String>, help: impl Into<String>) -> Refusal {
        Refusal::new(&self.place, cause, help)
    }

    pub fn lacks(&self, key: &str, example: &str) -> Refusal {
        self.refuse(
            format!("{} lacks the key \"{key}\"", self.title()),
            format!("add it, as in {key} = {example}"),
        )
    }

    /// Refuses a key that this table allows in general, but not with its other settings.
    pub fn forbid(&self, key: &'static str, why: &str) -> Result<(), Refusal> {
        match self.get(key) {
            Some(value) => Err(value.refuse(format!("\"{key}\" {why}"), "remove it")),
            None => Ok(()),
        }
    }

    /// This table is one more than a limit allows.
    pub fn too_many(&self, what: &str, limit: usize) -> Refusal {
        let cause = format!("there are more than {limit} {what}, which is the limit");
        self.refuse(cause, "split the network")
    }

    /// The tables written as `[[key]]`, each of which may have `keys`.
    pub fn tables(&self, key: &'static str, keys: &[&str]) -> Result<Vec<Table<'a>>, Refusal> {
        let wrap = |index, table, span: Option<Range<usize>>| Table {
            table,
            place: Place {
                span: span.unwrap_or_default(),
                table: Some((key, index)),
            },
        };
        let tables: Option<Vec<_>> = match self.table.get(key) {
            None => Some(Vec::new()),
            Some(Item::ArrayOfTables(list)) => {
                let tables = list.iter().enumerate();
                Some(tables.map(|(i, t)| wrap(i, t, t.span())).collect())
            }
            Some(item) => item.as_array().and_then(|list| {
                let inline = list.iter().enumerate();
                inline
                    .map(|(i, v)| Some(wrap(i, v.as_inline_table()?, v.span())))
                    .collect()
            }),
        };
        let tables = tables.ok_or_else(|| {
            let help = format!("start each with [[{key}]], in double brackets");
            Refusal::new(
                &self.key_place(key),
                format!("\"{key}\" is not a list of tables"),
                help,
            )
        })?;
        tables.iter().try_for_each(|table| table.allow(keys))?;
        Ok(tables)
    }
}

#[derive(Clone)]
pub(super) struct Value<'a> {
    key: &'static str,
    value: Option<&'a toml_edit::Value>,
    place: Place,
}

impl<'a> Value<'a> {
    pub fn refuse(&self, cause: impl Into<String>, help: impl Into<String>) -> Refusal {
        Refusal::new(&self.place, cause, help)
    }

    fn example(&self, cause: String, example: &str) -> Refusal {
        self.refuse(cause, format!("write it like {} = {example}", self.key))
    }

    pub fn text(&self, example: &str) -> Result<&'a str, Refusal> {
        let text = self.value.and_then(toml_edit::Value::as_str).map(str::trim);
        text.ok_or_else(|| self.example(format!("\"{}\" takes text in quotes", self.key), example))
    }

    /// The values of a list, or a lone value as a list of one.
    pub fn list(&self) -> Vec<Value<'a>> {
        let Some(list) = self.value.and_then(toml_edit::Value::as_array) else {
            return vec![self.clone()];
        };
        let items = list.iter().map(|value| Value {
            key: self.key,
            value: Some(value),
            place: self.place.at(value.span()),
        });
        items.collect()
    }

    pub fn is_list(&self) -> bool {
        self.value.is_some_and(toml_edit::Value::is_array)
    }

    pub fn number(&self, example: &str) -> Result<f64, Refusal> {
        let number = self
            .value
            .and_then(|v| v.as_float().or(v.as_integer().map(|i| i as f64)));
        let cause = || format!("\"{}\" takes a number, with no quotes", self.key);
        number.ok_or_else(|| self.example(cause(), example))
    }

    pub fn integer(&self, range: RangeInclusive<i64>) -> Result<i64, Refusal> {
        let number = self.number(&range.start().to_string())?;
        if number.fract() == 0.0 && range.contains(&(number as i64)) {
            return Ok(number as i64);
        }
        Err(self.refuse(
            format!("\"{}\" cannot be {number}", self.key),
            format!(
                "choose a whole number from {} to {}",
                range.start(),
                range.end()
            ),
        ))
    }

    pub fn boolean(&self) -> Result<bool, Refusal> {
        let cause = || format!("\"{}\" takes true or false, with no quotes", self.key);
        let value = self.value.and_then(toml_edit::Value::as_bool);
        value.ok_or_else(|| self.example(cause(), "true"))
    }

    pub fn time(&self) -> Result<Nanos, Refusal> {
        let example = "\"250us\"";
        self.text(example)?
            .parse()
            .map_err(|cause| self.example(cause, example))
    }

    pub fn metres(&self) -> Result<f64, Refusal> {
        let example = "\"10m\"";
        let text = self.text(example)?;
        metres(text).map_err(|cause| self.example(cause, example))
    }

    /// Never all zeros, which in a window stand for any destination.
    pub fn mac(&self) -> Result<Mac, Refusal> {
        let example = "\"02:00:00:00:00:01\"";
        match self.text(example)?.parse() {
            Ok(zeros @ Mac([0, 0, 0, 0, 0, 0])) => Err(self.refuse(
                format!("{zeros} is no station's address"),
                format!("write the real address, or leave \"{}\" out", self.key),
            )),
            parsed => parsed.map_err(|cause| self.example(cause, example)),
        }
    }

    /// One of `words`, in any letter case.
    pub fn keyword(&self, words: &[&'static str]) -> Result<&'static str, Refusal> {
        let text = self.text(&format!("\"{}\"", words[0]))?;
        let found = words.iter().find(|word| word.eq_ignore_ascii_case(text));
        found.copied().ok_or_else(|| {
            let all = format!("it can be {}", words.join(", "));
            let help = suggest(text, words.iter().copied(), all);
            self.refuse(format!("\"{}\" cannot be \"{text}\"", self.key), help)
        })
    }

    pub fn name(&self) -> Result<&'a str, Refusal> {
        let name = self.text("\"drive1\"")?;
        if name.is_empty() || name.contains(char::is_control) {
            let cause = "a name cannot be empty or hold control characters";
            return Err(self.example(cause.into(), "\"drive1\""));
        }
        Ok(name)
    }
}

impl Table<'_> {
    /// The keyword under `key`, or else the first of `words`.
    pub fn choice(
        &self,
        key: &'static str,
        words: &[&'static str],
    ) -> Result<&'static str, Refusal> {
        self.get(key)
            .map_or(Ok(words[0]), |value| value.keyword(words))
    }

    /// Whether `key` is true, or else `default`.
    pub fn flag(&self, key: &'static str, default: bool) -> Result<bool, Refusal> {
        self.get(key).map_or(Ok(default), |value| value.boolean())
    }

    /// The time under `key`, which is above 0 and at most `longest`.
    pub fn timeout(&self, key: &'static str, longest: Nanos) -> Result<Option<Nanos>, Refusal> {
        let time = self.get(key).map(|written| match written.time()? {
            time if time > Nanos(0) && time <= longest => Ok(time),
            time => Err(written.refuse(
                format!("\"{key}\" cannot be {time}"),
                format!("choose a time above 0, up to {longest}"),
            )),
        });
        time.transpose()
    }

    /// The whole number under `key`, or else `default`.
    pub fn count(
        &self,
        key: &'static str,
        range: RangeInclusive<u32>,
        default: u32,
    ) -> Result<u32, Refusal> {
        let range = i64::from(*range.start())..=i64::from(*range.end());
        self.get(key)
            .map_or(Ok(default), |value| Ok(value.integer(range)? as u32))
    }
}
