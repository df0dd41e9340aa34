//! Takes one program through the compiler's phases, for all commands alike.

use std::path::Path;
use std::time::{Duration, Instant};

use jmf_diagnostics::{Diagnostic, Id, Sources};
use jmf_optimize::{Guide, Optimized, Resolution, Site};
use jmf_typeck::{Checker, Loader, SourcePath, Text};

use crate::failure::{Failure, Outcome, PROGRAM_ERRORS};
use crate::loader::FileLoader;
use crate::{output, project};

#[derive(clap::Args, Clone, Copy, Hash)]
pub struct Rules {
    /// Stop a compile-time evaluation after this many steps
    #[arg(long, value_name = "STEPS", default_value_t = jmf_typeck::Options::default().hook_steps)]
    #[arg(value_parser = clap::value_parser!(u64).range(1..))]
    pub hook_steps: u64,
    /// Make each access that is left to the dynamic MOP an error
    #[arg(long)]
    pub deny_dynamic: bool,
}

pub struct Compilation {
    pub checker: Checker,
    pub loader: FileLoader,
    /// Those that have not been shown yet.
    pub diagnostics: Vec<Diagnostic>,
    pub timings: Timings,
    /// For the next optimisation.
    pub guide: Guide,
    rules: Rules,
}

impl Compilation {
    /// Fails only if the file cannot be read.
    pub fn check(path: &Path, rules: Rules) -> Outcome<Self> {
        Self::check_with(FileLoader::default(), path, rules)
    }

    /// As if the file started with `strict;`.
    pub fn check_as_strict(path: &Path, rules: Rules) -> Outcome<Self> {
        Self::check_by(jmf_typeck::check_as_strict, FileLoader::default(), path, rules, output::remark)
    }

    /// For a program that is to run on this processor.
    pub fn check_for(processor: jmf_ir::Processor, path: &Path, rules: Rules) -> Outcome<Self> {
        let check =
            |root, text, loader: &dyn Loader, options| jmf_typeck::check_for(processor, root, text, loader, options);
        Self::check_by(check, FileLoader::default(), path, rules, output::remark)
    }

    /// For measuring coverage. Drops what compile-time code traces.
    pub fn check_with_marks(path: &Path, rules: Rules) -> Outcome<Self> {
        Self::check_by(jmf_typeck::check_with_marks, FileLoader::default(), path, rules, |_| {})
    }

    /// Like `check_for`, for an executable that a debugger can step through.
    pub fn check_for_debugger(processor: jmf_ir::Processor, path: &Path, rules: Rules) -> Outcome<Self> {
        let folder = std::env::current_dir().map_err(|error| Failure::io("cannot find the current folder", &error))?;
        let check = |root, text, loader: &dyn Loader, options| {
            jmf_typeck::check_for_debugger((processor, folder), root, text, loader, options)
        };
        Self::check_by(check, FileLoader::default(), path, rules, output::remark)
    }

    pub fn check_with(loader: FileLoader, path: &Path, rules: Rules) -> Outcome<Self> {
        Self::check_by(jmf_typeck::check, loader, path, rules, output::remark)
    }

    /// Drops what compile-time code traces.
    pub fn check_quietly(loader: FileLoader, path: &Path, rules: Rules) -> Outcome<Self> {
        Self::check_by(jmf_typeck::check, loader, path, rules, |_| {})
    }

    fn check_by(
        check: impl FnOnce(SourcePath, Text, &dyn Loader, jmf_typeck::Options) -> Checker,
        loader: FileLoader,
        path: &Path,
        rules: Rules,
        trace: fn(&str),
    ) -> Outcome<Self> {
        let mut timings = Timings::default();
        project::sync::prepare(path)?;
        let (root, text) = loader.root(path)?;
        let options = jmf_typeck::Options { hook_steps: rules.hook_steps, trace };
        let checker = timings.measure("check", || check(root, text, &loader, options));
        let mut compilation =
            Self { checker, loader, diagnostics: Vec::new(), timings, guide: Guide::default(), rules };
        compilation.gather_diagnostics();
        Ok(compilation)
    }

    /// A dependency's warnings are for its authors.
    pub fn gather_diagnostics(&mut self) {
        let mut found = self.checker.take_diagnostics();
        let sources = self.checker.sources();
        found.retain(|it| it.is_error() || !self.loader.is_of_dependency(&sources[it.span.file]));
        self.diagnostics.extend(found);
    }

    /// Like `check`, but shows the diagnostics and fails on errors.
    pub fn checked(path: &Path, rules: Rules) -> Outcome<Self> {
        let mut compilation = Self::check(path, rules)?;
        compilation.report()?;
        Ok(compilation)
    }

    /// The program must have no errors so far.
    pub fn optimize(&mut self, specialize: bool) -> Optimized {
        let (entry, options) = (self.checker.entry(), jmf_optimize::Options { specialize });
        let (checker, guide) = (&mut self.checker, std::mem::take(&mut self.guide));
        let optimized =
            self.timings.measure("optimize", || jmf_optimize::optimize_guided(checker, entry, options, guide));
        self.gather_diagnostics();
        if self.rules.deny_dynamic {
            let sources = self.checker.sources();
            let mut denied: Vec<_> = optimized.sites.iter().filter(|site| is_denied(site, sources)).collect();
            denied.sort_by_key(|site| site.span);
            self.diagnostics.extend(denied.into_iter().map(denial));
        }
        optimized
    }

    /// Like `optimize`, but shows the diagnostics and fails on errors.
    pub fn optimized(&mut self, specialize: bool) -> Outcome<Optimized> {
        let optimized = self.optimize(specialize);
        self.report()?;
        Ok(optimized)
    }

    pub fn generate(&mut self, optimized: &Optimized, options: &jmf_codegen::Options) -> Outcome<jmf_codegen::Object> {
        let program = self.checker.ir();
        Ok(self.timings.measure("codegen", || jmf_codegen::compile(program, &optimized.executable, options))?)
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// Shows the new diagnostics on standard error, and fails if one is an error.
    pub fn report(&mut self) -> Outcome {
        self.gather_diagnostics();
        let has_errors = self.has_errors();
        output::diagnostics(&std::mem::take(&mut self.diagnostics), self.checker.sources());
        if has_errors { Err(Failure::Exit(PROGRAM_ERRORS)) } else { Ok(()) }
    }
}

fn is_denied(site: &Site, sources: &Sources) -> bool {
    matches!(site.resolution, Resolution::Dynamic) && !sources[site.span.file].is_library
}

fn denial(site: &Site) -> Diagnostic {
    let message = format!("this {} is a dynamic-MOP call, which --deny-dynamic forbids", site.kind);
    let reason = Some(site.reason.clone()).filter(|reason| !reason.is_empty());
    Diagnostic::error(Id::DynamicAccess, site.span, message).notes(reason)
}

#[derive(Default)]
pub struct Timings(Vec<(&'static str, Duration)>);

impl Timings {
    pub fn measure<T>(&mut self, phase: &'static str, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        self.0.push((phase, start.elapsed()));
        result
    }

    pub fn show(&self) {
        let total = ("total", self.0.iter().map(|(_, time)| time).sum());
        for (phase, time) in self.0.iter().chain([&total]) {
            output::remark(&format!("{phase:<9}{:>9.1} ms", time.as_secs_f64() * 1e3));
        }
    }
}
