//! `result.json`, in which another program may tell its time and its steps. No fault in it fails the run.

use crate::format::Short;
use crate::harness::input::formula::parse_number;
use serde_json::{Map, Value};
use std::io::Read;
use std::path::Path;

const NAME: &str = "result.json";
const MOST_BYTES: u64 = 1 << 20;

/// No solver updates a cell in less time than this.
const LEAST_SECONDS_PER_CELL: f64 = 1e-12;

/// What can be believed of the file. It and each of its keys may be left out.
#[derive(Default)]
pub(super) struct Reported {
    pub seconds: Option<f64>,
    pub steps: Option<u64>,
    /// What could not be used, and why. They hold no times, so that repeated runs say the same.
    pub warnings: Vec<String>,
}

/// Reads the file of a process that ran for so many seconds, on so many cells.
pub(super) fn read(folder: &Path, process_seconds: f64, cells: usize) -> Reported {
    let mut reported = Reported::default();
    let untimed = |why: &str| format!("{NAME}: {why}, so the whole process is timed");
    let keys = match keys(&folder.join(NAME)) {
        Ok(keys) => keys,
        Err(why) => return Reported { warnings: vec![untimed(&why)], ..reported },
    };
    let given = |key: &str| keys.get(key).filter(|value| !value.is_null());
    match given("seconds").map(Value::as_f64) {
        None => {}
        Some(None) => reported.warnings.push(untimed("`seconds` is not a number")),
        Some(Some(seconds)) if seconds > process_seconds => {
            reported.warnings.push(untimed("`seconds` is more than the process lasted"));
        }
        Some(Some(seconds)) if seconds < LEAST_SECONDS_PER_CELL * cells as f64 => {
            let why = format!("`seconds` is {}, which is too short to be true", Short(seconds));
            reported.warnings.push(untimed(&why));
        }
        Some(seconds) => reported.seconds = seconds,
    }
    if let Some(steps) = given("steps") {
        reported.steps = steps.as_f64().filter(|&n| n >= 0.0 && n.fract() == 0.0).map(|n| n as u64);
        if reported.steps.is_none() {
            reported.warnings.push(format!("{NAME}: `steps` is not a whole number, and is left out"));
        }
    }
    reported
}

fn keys(path: &Path) -> Result<Map<String, Value>, String> {
    if !path.exists() {
        return Ok(Map::new());
    } else if !path.is_file() {
        return Err("this is not a file".into());
    }
    let mut text = String::new();
    let read = std::fs::File::open(path).and_then(|file| file.take(MOST_BYTES).read_to_string(&mut text));
    read.map_err(|e| e.to_string())?;
    serde_json::from_str(&with_json_numbers(text.trim_start_matches('\u{feff}'))).map_err(|e| e.to_string())
}

/// Fortran writes numbers such as `.25` and `2.5D-01`, which JSON does not have.
fn with_json_numbers(text: &str) -> String {
    const AFTER_WORD: [char; 4] = [':', ',', '}', ']'];
    let respelled = |piece: &str| {
        let word = piece.trim_end_matches(AFTER_WORD);
        match parse_number(word.trim()) {
            Some(number) if number.is_finite() => format!("{number:?}{}", &piece[word.len()..]),
            _ => piece.into(),
        }
    };
    text.split_inclusive(AFTER_WORD).map(respelled).collect()
}
