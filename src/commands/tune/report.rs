//! What `jmf tune` prints. `patch` and `git apply` pass over all that stands in front of the diff.

use jmf_diagnostics::printable;
use serde_json::json;

use crate::output::{Align::*, columns, milliseconds, size};
use crate::tuning::advice::Proposal;
use crate::tuning::patch::Patch;
use crate::tuning::race::Duel;
use crate::tuning::search::{Standing, Standings};

const JSON_VERSION: u32 = 1;

pub struct Report {
    pub contests: Vec<Standings>,
    pub notes: Vec<String>,
    /// Or why there is none.
    pub advice: Result<Advice, String>,
}

pub struct Advice {
    changes: Vec<String>,
    assumptions: Vec<String>,
    cautions: Vec<String>,
    gain: Duel,
    patch: Patch,
}

impl Advice {
    pub fn new(taken: &[(String, Proposal)], gain: Duel, patch: Patch) -> Self {
        let all = |part: fn(&Proposal) -> &[String]| {
            let texts: Vec<_> = taken.iter().flat_map(|(_, proposal)| part(proposal)).collect();
            (0..texts.len()).filter(|&at| !texts[..at].contains(&texts[at])).map(|at| texts[at].clone()).collect()
        };
        let changes = taken.iter().map(|(subject, proposal)| format!("{subject}: {}", proposal.title)).collect();
        Self { changes, assumptions: all(|it| &it.assumptions), cautions: all(|it| &it.cautions), gain, patch }
    }

    fn lines(&self) -> Vec<String> {
        let Duel { speedup, interval: [low, high], noise, pairs, seconds_before, seconds_after } = self.gain;
        let (before, after) = (milliseconds(seconds_before), milliseconds(seconds_after));
        let mut lines: Vec<_> = self.changes.iter().map(|change| format!("Winner: {change}")).collect();
        lines.push(format!("Gain: {speedup:.2} times as fast, from {before} to {after} of processor time"));
        lines.push(format!(
            "Noise: ±{:.1}% from run to run; {pairs} pairs of fresh runs put the gain \
             between {low:.2} and {high:.2} (99% confidence)",
            noise * 100.0
        ));
        if !self.assumptions.is_empty() {
            lines.push("\nThis holds only for this input, and --any-input does without it. It assumes that".into());
            lines.extend(self.assumptions.iter().map(|assumption| format!("  * {assumption}")));
        }
        if !self.cautions.is_empty() {
            lines.push("\nBeside the speed, this changes:".into());
            lines.extend(self.cautions.iter().map(|caution| format!("  * {caution}")));
        }
        lines
    }

    fn directions(&self) -> String {
        let place = self.patch.folder.as_ref().map(|it| format!(" in {}", it.display())).unwrap_or_default();
        match &self.patch.misfits[..] {
            [] => format!("No file was changed. To apply this edit, give it to `patch -p1` or `git apply`{place}."),
            misfits => format!(
                "No file was changed. Make this edit by hand: {} is in UTF-16, or has changed meanwhile.",
                misfits.join(" and ")
            ),
        }
    }
}

impl Report {
    pub fn of_nothing(reason: String) -> Self {
        Self { contests: Vec::new(), notes: Vec::new(), advice: Err(reason) }
    }

    /// What follows the tables.
    pub fn conclusion(&self) -> String {
        let mut lines = self.advice.as_ref().map_or_else(|why| vec![format!("Nothing wins: {why}")], Advice::lines);
        lines.extend(self.notes.iter().map(|note| format!("\n{note}")));
        lines.extend(self.advice.iter().map(|advice| format!("\n{}\n", advice.directions())));
        let prose: String = lines.join("\n").split('\n').map(|line| printable(line) + "\n").collect();
        prose + self.advice.as_ref().map_or("", |advice| &advice.patch.text)
    }

    pub fn json(&self) -> String {
        let winner = self.advice.as_ref().ok().map(|advice| {
            json!({
                "changes": advice.changes,
                "gain": advice.gain,
                "assumptions": advice.assumptions,
                "cautions": advice.cautions,
                "diff": advice.patch.text,
                "folder": advice.patch.folder.as_ref().map(|folder| folder.to_string_lossy()),
            })
        });
        let Self { contests, notes, advice } = self;
        let reason = advice.as_ref().err();
        format!(
            "{}\n",
            json!({ "version": JSON_VERSION, "winner": winner, "reason": reason, "notes": notes, "contests": contests })
        )
    }
}

pub fn table(Standings { subject, candidates }: &Standings) -> String {
    let mut rows = vec![[subject, "time", "ratio", "runs", "peak memory", ""].map(String::from)];
    rows.extend(candidates.iter().map(|candidate| row(candidate, candidates[0].seconds)));
    columns("", [Left, Right, Right, Right, Right, Left], &rows)
}

fn row(candidate: &Standing, baseline: Option<f64>) -> [String; 6] {
    let title = format!("  {}", candidate.title);
    let (Some(seconds), None) = (candidate.seconds, &candidate.rejection) else {
        return [&title, "-", "-", "-", "-", candidate.rejection.as_deref().unwrap_or_default()].map(String::from);
    };
    let marks = [(candidate.wins, "wins"), (candidate.only_this_input, "only for this input")];
    [
        title,
        milliseconds(seconds),
        format!("{:.2}", seconds / baseline.unwrap_or(seconds)),
        candidate.runs.to_string(),
        size(candidate.peak_bytes),
        marks.iter().filter(|(holds, _)| *holds).map(|(_, mark)| *mark).collect::<Vec<_>>().join(", "),
    ]
}
