//! A comparison as a bar chart: a row for each variant, with its time and its peak memory.

use super::trial::Trial;
use super::{Comparison, Variant, report};
use crate::output::{milliseconds, size};
use crate::svg::{Area, FAINT_INK, INK, LINE_HEIGHT, Picture, Tone, text_width};

const ROW_HEIGHT: f64 = 30.0;
const BAR_HEIGHT: f64 = 18.0;
const LONGEST_BAR: f64 = 260.0;
const GAP: f64 = 16.0;
const HEADINGS: f64 = 2.4 * LINE_HEIGHT;
const BEST: &str = "#4f9d69";
const OTHER: &str = "#b4c4d6";

/// One column of bars, which start at zero.
struct Panel<'a> {
    heading: &'a str,
    length: fn(&Trial) -> f64,
    /// Where the single runs lie.
    marks: fn(&Trial) -> &[f64],
    label: &'a dyn Fn(&Trial) -> String,
}

pub fn draw(comparison: &Comparison) -> String {
    let mut picture = Picture::default();
    picture.text(
        0.0,
        LINE_HEIGHT / 2.0,
        &format!("{} under each {}", comparison.class, comparison.varied),
        Tone::Strong,
    );
    let left = comparison.variants.iter().map(|variant| text_width(&variant.name)).fold(0.0, f64::max) + GAP;
    for (row, Variant { name, trial }) in comparison.variants.iter().enumerate() {
        picture.text(0.0, middle_of(row), name, Tone::Plain);
        if let Err(why) = trial {
            picture.text(left, middle_of(row), why, Tone::Faint);
        }
    }
    let time = Panel {
        heading: "shortest time; a mark for each run",
        length: Trial::seconds,
        marks: |trial| &trial.times,
        label: &|trial| format!("{} ({:.2})", milliseconds(trial.seconds()), comparison.ratio(trial)),
    };
    let memory = Panel {
        heading: "peak memory",
        length: |trial| trial.peak_bytes.unwrap_or(0) as f64,
        marks: |_| &[],
        label: &|trial| size(trial.peak_bytes),
    };
    let right = time.draw(comparison, left, &mut picture);
    memory.draw(comparison, right + 2.0 * GAP, &mut picture);
    picture.text(0.0, middle_of(comparison.variants.len()) + GAP / 2.0, &report::verdict(comparison).1, Tone::Faint);
    picture.finish()
}

fn middle_of(row: usize) -> f64 {
    HEADINGS + ROW_HEIGHT * (row + 1) as f64
}

impl Panel<'_> {
    /// Gives its right edge.
    fn draw(&self, comparison: &Comparison, left: f64, picture: &mut Picture) -> f64 {
        let reach = |trial| (self.marks)(trial).iter().copied().fold((self.length)(trial), f64::max);
        let scale =
            LONGEST_BAR / comparison.measured().map(|(_, trial)| reach(trial)).fold(f64::MIN_POSITIVE.sqrt(), f64::max);
        let least = comparison.measured().map(|(_, trial)| (self.length)(trial)).fold(f64::INFINITY, f64::min);
        picture.text(left, HEADINGS, self.heading, Tone::Faint);
        let mut right = left + text_width(self.heading);
        for (row, variant) in comparison.variants.iter().enumerate() {
            let Ok(trial) = &variant.trial else { continue };
            let (middle, length, label) = (middle_of(row), (self.length)(trial), (self.label)(trial));
            let bar = Area { x: left, y: middle - BAR_HEIGHT / 2.0, width: length * scale, height: BAR_HEIGHT };
            picture.rectangle(bar, if length == least { BEST } else { OTHER }, FAINT_INK);
            for mark in (self.marks)(trial) {
                picture.rectangle(
                    Area { x: left + mark * scale - 0.5, y: middle - 4.0, width: 1.0, height: 8.0 },
                    INK,
                    "none",
                );
            }
            let start = left + reach(trial) * scale + GAP / 2.0;
            picture.text(start, middle, &label, if length == least { Tone::Strong } else { Tone::Plain });
            right = right.max(start + text_width(&label));
        }
        right
    }
}
