//! The boards that slotbar knows, and board files that are `based_on` one of them.

macro_rules! data {
    ($name:literal) => {
        ($name, include_str!(concat!("../data/", $name, ".toml")))
    };
}

macro_rules! alias {
    ($name:literal, $base:literal) => {
        ($name, concat!("based_on = '", $base, "'"))
    };
}

macro_rules! ulx3s {
    ($size:literal, $memories:literal) => {
        (
            concat!("ulx3s-", $size, "f"),
            concat!(
                "based_on = 'ulx3s'\nmemories = '",
                $memories,
                "'\n",
                "chip = ['--",
                $size,
                "k', '--package', 'CABGA381', '--speed', '6']"
            ),
        )
    };
}

/// Each board's name, and its file.
pub(crate) const BOARDS: &[(&str, &str)] = &[
    data!("colorlight-i5"),
    data!("hx8k"),
    data!("ulx3s"),
    ulx3s!("12", "small"),
    ulx3s!("25", "large"),
    ulx3s!("45", "large"),
    ulx3s!("85", "large"),
    data!("colorlight-i9"),
    data!("colorlight-5a-75b"),
    data!("colorlight-5a-75b-v6.1"),
    data!("colorlight-5a-75b-v7.0"),
    alias!("colorlight-5a-75b-v8.0", "colorlight-5a-75b"),
    alias!("colorlight-5a-75b-v8.2", "colorlight-5a-75b"),
    data!("colorlight-5a-75e"),
    alias!("colorlight-5a-75e-v6.0", "colorlight-5a-75e"),
    data!("colorlight-5a-75e-v7.1"),
    alias!("colorlight-5a-75e-v8.0", "colorlight-5a-75e"),
    alias!("colorlight-5a-75e-v8.2", "colorlight-5a-75e"),
];

/// The key that names the board from which a file takes the keys that it lacks.
pub(crate) const BASED_ON: &str = "based_on";

/// The name and the file of a board, in any letter case.
pub(crate) fn find(name: &str) -> Option<(&'static str, &'static str)> {
    let mut boards = BOARDS.iter().copied();
    boards.find(|(known, _)| known.eq_ignore_ascii_case(name))
}

/// Every name, for a message.
pub(crate) fn names() -> String {
    Vec::from_iter(BOARDS.iter().map(|&(name, _)| name)).join(", ")
}

/// The keys of a board file, and those of the board that it is based on where it has none.
pub(crate) fn with_base(mut own: toml::Table) -> Result<toml::Table, String> {
    let Some(base) = own.remove(BASED_ON) else {
        return Ok(own);
    };
    let (_, text) = (base.as_str().and_then(find))
        .ok_or_else(|| format!("`{BASED_ON}` must name one of these boards: {}", names()))?;
    let mut table = with_base(toml::from_str(text).map_err(|cause| cause.to_string())?)?;
    table.extend(own);
    Ok(table)
}
