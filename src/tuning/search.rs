//! Holds one contest after another, each on top of what has won so far.

use serde::Serialize;

use super::advice::{Contest, Proposal};
use super::edit::{self, Edit};
use super::imports::{self, Placement};
use super::original::Original;
use super::program::{Draft, Program};
use super::progress;
use super::race::{self, Duel, LEAST_GAIN, Record, Track};
use crate::failure::Outcome;
use crate::pipeline::Compilation;
use crate::scratch::ScratchFile;

/// In each contest, the number of the variant to beat.
const HOLDER: usize = 0;

pub struct Search<'a> {
    program: &'a Program,
    pub original: Original<'a>,
    /// Each with the subject of its contest.
    pub taken: Vec<(String, Proposal)>,
    best: Variant,
    /// Of the first proposal that was taken, against the original.
    first_duel: Option<Duel>,
}

struct Variant {
    draft: Draft,
    /// `None` for the original.
    executable: Option<ScratchFile>,
    peak_bytes: Option<u64>,
    rejection: Option<String>,
}

#[derive(Serialize)]
pub struct Standings {
    pub subject: String,
    /// The holder first.
    pub candidates: Vec<Standing>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Standing {
    pub title: String,
    pub seconds: Option<f64>,
    pub runs: usize,
    pub peak_bytes: Option<u64>,
    pub only_this_input: bool,
    pub wins: bool,
    pub rejection: Option<String>,
}

pub struct Winner {
    pub draft: Draft,
    pub duel: Duel,
}

impl<'a> Search<'a> {
    pub fn new(program: &'a Program, original: Original<'a>) -> Self {
        Self { program, original, taken: Vec::new(), best: Variant::new(program.unchanged()), first_duel: None }
    }

    /// `None` if no proposal changes anything.
    pub fn hold(&mut self, Contest { subject, proposals }: Contest) -> Outcome<Option<Standings>> {
        let (proposals, mut challengers) = self.build_all(&subject, proposals)?;
        if challengers.is_empty() {
            return Ok(None);
        }
        let variants = [&mut self.best].into_iter().chain(&mut challengers).collect();
        let mut field = Field { subject: &subject, original: &mut self.original, variants };
        let records = race::race(field.variants.len(), &mut field)?;
        let is_bound = |variant: usize| variant != HOLDER && !proposals[variant - 1].assumptions.is_empty();
        let mut victory = None;
        // The second may win where the first turns out to be lucky, or wrong.
        for favourite in favourites(&records, is_bound).into_iter().take(2) {
            if let Some(duel) = race::duel(HOLDER, favourite, &mut field)?.filter(Duel::is_won) {
                victory = Some((favourite, duel));
                break;
            }
        }

        let holder = if self.taken.is_empty() { "as written" } else { "the best so far" };
        let titles = [holder].into_iter().chain(proposals.iter().map(|proposal| proposal.title.as_str()));
        let candidates =
            titles.zip(&records).zip(&field.variants).enumerate().map(|(index, ((title, record), variant))| Standing {
                title: title.into(),
                seconds: (!record.times.is_empty()).then(|| record.seconds()),
                runs: record.times.len(),
                peak_bytes: variant.peak_bytes,
                only_this_input: is_bound(index),
                wins: victory.as_ref().is_some_and(|(winner, _)| *winner == index),
                rejection: variant.rejection.clone(),
            });
        let candidates = candidates.collect();
        if let Some((winner, duel)) = victory {
            self.best = challengers.swap_remove(winner - 1);
            self.taken.push((subject.clone(), proposals[winner - 1].clone()));
            self.first_duel.get_or_insert(duel);
        }
        Ok(Some(Standings { subject, candidates }))
    }

    /// All that was taken, measured against the original.
    pub fn winner(&mut self) -> Outcome<Option<Winner>> {
        let duel = if self.taken.len() < 2 {
            self.first_duel.clone()
        } else {
            let mut as_written = Variant::new(self.program.unchanged());
            let variants = vec![&mut as_written, &mut self.best];
            race::duel(HOLDER, 1, &mut Field { subject: "all changes", original: &mut self.original, variants })?
        };
        let Some(duel) = duel.filter(Duel::is_won) else { return Ok(None) };
        Ok(Some(Winner { draft: imports::without_unused(&self.best.draft, self.program)?, duel }))
    }

    /// Leaves out the proposals that come to the same source as an earlier one, or that would edit a dependency.
    fn build_all(&self, subject: &str, proposals: Vec<Proposal>) -> Outcome<(Vec<Proposal>, Vec<Variant>)> {
        let taken: Vec<Edit> = self.taken.iter().flat_map(|(_, proposal)| proposal.edits.clone()).collect();
        let (mut kept, mut variants) = (Vec::new(), Vec::<Variant>::new());
        for proposal in proposals {
            let edits = [&taken[..], &proposal.edits].concat();
            variants.push(match edit::apply(self.program, &edits, Placement::Top) {
                Ok(draft) if variants.iter().chain([&self.best]).any(|other| other.draft == draft) => continue,
                Ok(draft) if self.program.has_dependency_changed(&draft) => continue,
                Ok(draft) => Variant::new(draft),
                Err(why) => Variant { rejection: Some(why), ..Variant::new(self.program.unchanged()) },
            });
            kept.push(proposal);
        }
        for (index, (variant, proposal)) in variants.iter_mut().zip(&kept).enumerate() {
            progress::step(&format!("{subject}: building {} of {}, {}", index + 1, kept.len(), proposal.title));
            if variant.rejection.is_none() {
                match build(&mut self.program.check_quietly(&variant.draft)?)? {
                    Ok(executable) => variant.executable = Some(executable),
                    Err(why) => variant.rejection = Some(format!("does not compile: {why}")),
                }
            }
        }
        Ok((kept, variants))
    }
}

/// Or the first error. The diagnostics are left in the compilation.
pub fn build(compilation: &mut Compilation) -> Outcome<Result<ScratchFile, String>> {
    let optimized = (!compilation.has_errors()).then(|| compilation.optimize(true));
    let error = compilation.diagnostics.iter().find(|diagnostic| diagnostic.is_error());
    match (optimized, error.map(|error| error.message.clone())) {
        (Some(optimized), None) => {
            ScratchFile::executable(&compilation.generate(&optimized, &jmf_codegen::Options::default())?).map(Ok)
        }
        (_, error) => Ok(Err(error.unwrap_or_default())),
    }
}

/// The finalists that seem to beat the holder, the best first. One that is bound to the input must be clearly ahead.
fn favourites(records: &[Record], is_bound: impl Fn(usize) -> bool) -> Vec<usize> {
    let has_run = |variant: usize| !records[variant].times.is_empty();
    let beats_holder = |variant: usize| {
        has_run(HOLDER)
            && has_run(variant)
            && records[variant].seconds() * LEAST_GAIN.sqrt() < records[HOLDER].seconds()
    };
    let handicapped = |variant: usize| records[variant].seconds() * if is_bound(variant) { LEAST_GAIN } else { 1.0 };
    let mut variants: Vec<_> = (0..records.len()).filter(|&it| records[it].is_finalist && beats_holder(it)).collect();
    variants.sort_by(|&a, &b| handicapped(a).total_cmp(&handicapped(b)));
    variants
}

impl Variant {
    fn new(draft: Draft) -> Self {
        Self { draft, executable: None, peak_bytes: None, rejection: None }
    }
}

struct Field<'a, 'b> {
    subject: &'a str,
    original: &'a mut Original<'b>,
    variants: Vec<&'a mut Variant>,
}

impl Track for Field<'_, '_> {
    fn time(&mut self, variant: usize) -> Outcome<Option<f64>> {
        let variant = &mut *self.variants[variant];
        let run = match &variant.executable {
            _ if variant.rejection.is_some() => return Ok(None),
            Some(executable) => self.original.run_variant(executable)?,
            None => Ok(self.original.run()?),
        };
        let run = run.map_err(|why| variant.rejection = Some(why)).ok();
        variant.peak_bytes = run.as_ref().and_then(|run| run.peak_bytes.max(variant.peak_bytes));
        Ok(run.map(|run| run.processor_time.as_secs_f64()))
    }

    fn announce(&self, what: &str) {
        progress::step(&format!("{}: {what}", self.subject));
    }
}
