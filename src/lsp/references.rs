//! References and rename, in every file of the workspace that can see the name.

use jmf_diagnostics::Span;
use jmf_typeck::{Checker, Parses, SourcePath};
use lsp_server::ErrorCode;
use lsp_types::{Location, PrepareRenameResponse, TextEdit, WorkspaceEdit};
use serde_json::Value;

use super::documents::Document;
use super::files::Files;
use super::jobs::Job;
use super::{Reply, invalid, places, wire};

/// The places that get a new name, and the checker that knows their files.
type Renaming = (Checker, Vec<Span>);

/// The name at the cursor, and where to look for it.
struct Search<'a> {
    document: &'a Document,
    /// Its file has the number that it has in the document's own program.
    name: Span,
    is_local: bool,
    roots: Vec<SourcePath>,
    parses: &'a Parses,
}

impl<'a> Search<'a> {
    fn at(job: &'a Job, params: &Value) -> Reply<Option<Self>> {
        let document = job.workspace.document(params)?;
        let offset = document.offset(&params["position"])?;
        let Some(mut checker) = job.load(document) else { return Ok(None) };
        let Some(name) = checker.name_at(checker.root_file(), offset) else { return Ok(None) };
        checker.check_around(&[name]);
        let is_local = checker.occurrences(name).iter().any(|it| it.span == name && it.role.is_local());
        let (roots, parses) = match is_local {
            true => (vec![document.path.clone()], &document.parses),
            false => (Files::read(job).sharing(&document.path, checker.sources().text(name)), &job.workspace.parses),
        };
        Ok(Some(Search { document, name, is_local, roots, parses }))
    }

    fn text(&self) -> &str {
        &self.document.text()[self.name.start as usize..self.name.end as usize]
    }

    fn refuse_dependencies(&self, job: &Job, (checker, places): Renaming) -> Result<Renaming, String> {
        let (loader, sources) = (job.workspace.loader(), checker.sources());
        let others = places.chunk_by(|a, b| a.file == b.file).map(|spans| &sources[spans[0].file]);
        let foreign = [self.document.source()].into_iter().chain(others).find(|source| loader.is_of_dependency(source));
        match foreign {
            Some(source) => Err(format!("{} belongs to a dependency", source.name)),
            None => Ok((checker, places)),
        }
    }

    fn refusal(&self, reason: String) -> (ErrorCode, String) {
        (ErrorCode::RequestFailed, format!("cannot rename '{}': {reason}", self.text()))
    }
}

pub fn references(job: &Job, params: &Value) -> Reply<Vec<Location>> {
    let Some(Search { document, name, is_local, roots, parses }) = Search::at(job, params)? else {
        return Ok(Vec::new());
    };
    let mut checker = job.inquiry(roots, &job.workspace.loader(), parses).load();
    let usages = checker.file_of(&document.path).and_then(|file| checker.usages(Span { file, ..name }, is_local));
    let Some(usages) = usages else { return Ok(Vec::new()) };
    let wants_declarations = params["context"]["includeDeclaration"] != false;
    let names = usages.occurrences.iter().filter(|it| wants_declarations || !it.is_declaration).map(|it| it.span);
    let mut spans: Vec<_> = names.chain(usages.strings.into_iter().filter(|_| wants_declarations)).collect();
    spans.sort();
    Ok(job.workspace.locations(checker.sources(), &spans))
}

pub fn prepare_rename(job: &Job, params: &Value) -> Reply<Option<PrepareRenameResponse>> {
    let Some(search) = Search::at(job, params)? else { return Ok(None) };
    let loader = job.workspace.loader();
    let inquiry = job.inquiry(search.roots.clone(), &loader, search.parses);
    let prepared = inquiry.prepare_rename(&search.document.path, search.name.start, search.is_local);
    prepared.and_then(|found| search.refuse_dependencies(job, found)).map_err(|reason| search.refusal(reason))?;
    let range = places::range(search.document.source(), search.name);
    Ok(Some(PrepareRenameResponse::RangeWithPlaceholder { range, placeholder: search.text().into() }))
}

pub fn rename(job: &Job, params: &Value) -> Reply<WorkspaceEdit> {
    let new = params["newName"].as_str().ok_or_else(|| invalid("there is no newName"))?;
    let search =
        Search::at(job, params)?.ok_or((ErrorCode::RequestFailed, "there is no name here to rename".into()))?;
    let loader = job.workspace.loader();
    let inquiry = job.inquiry(search.roots.clone(), &loader, search.parses);
    let renamed = inquiry.rename(&search.document.path, search.name.start, new, search.is_local);
    let (checker, places) =
        renamed.and_then(|found| search.refuse_dependencies(job, found)).map_err(|reason| search.refusal(reason))?;
    let of_file = |spans: &[Span]| {
        let source = &checker.sources()[spans[0].file];
        let edits = spans.iter().map(|&span| TextEdit::new(places::range(source, span), new.into()));
        Some((wire::uri(&job.workspace.uri_of(source)?), edits.collect()))
    };
    Ok(WorkspaceEdit::new(places.chunk_by(|a, b| a.file == b.file).filter_map(of_file).collect()))
}
