//! Keeps the editor's diagnostics up to date. Each open document is a program, and a file shows what any of them
//! found in it.

use std::collections::{BTreeMap, BTreeSet, HashSet, VecDeque};

use jmf_diagnostics::{Diagnostic, Id, Sources};
use lsp_server::Notification;
use lsp_types::notification::{Notification as _, PublishDiagnostics};
use lsp_types::{
    DiagnosticRelatedInformation, DiagnosticSeverity, DiagnosticTag, NumberOrString, PublishDiagnosticsParams,
};

use super::documents::{Analysis, Workspace};
use super::{places, wire};

/// By the URI of the file that they lie in.
type Findings = BTreeMap<String, Vec<lsp_types::Diagnostic>>;

#[derive(Default)]
pub struct Publisher {
    waiting: VecDeque<String>,
    /// By the URI of the document whose check found them.
    findings: BTreeMap<String, Findings>,
}

impl Publisher {
    pub fn has_work(&self) -> bool {
        !self.waiting.is_empty()
    }

    pub fn schedule(&mut self, uris: Vec<String>) {
        self.waiting.retain(|uri| !uris.contains(uri));
        for uri in uris.into_iter().rev() {
            self.waiting.push_front(uri);
        }
    }

    pub fn check_next(&mut self, workspace: &mut Workspace) -> Vec<Notification> {
        let Some(uri) = self.waiting.pop_front() else { return Vec::new() };
        let found = workspace.with_analysis(&uri, findings).unwrap_or_default();
        let mut touched: BTreeSet<_> = found.keys().cloned().chain([uri.clone()]).collect();
        touched.extend(self.findings.insert(uri, found).unwrap_or_default().into_keys());
        touched.iter().map(|file| self.notification(file, workspace)).collect()
    }

    fn notification(&self, file: &str, workspace: &Workspace) -> Notification {
        // What a waiting document found may describe text that is gone.
        let current = self.findings.iter().filter(|(root, _)| !self.waiting.contains(root));
        let (all, mut seen) = (current.filter_map(|(_, found)| found.get(file)).flatten(), HashSet::new());
        let distinct = all.filter(|diagnostic| seen.insert(wire::json(diagnostic))).cloned().collect();
        let mut params = wire::json(PublishDiagnosticsParams::new(wire::uri(file), distinct, None));
        // The editor gets back its own number, even one that is too large for the protocol's type.
        if let Some(document) = workspace.get(file).filter(|document| document.version.is_number()) {
            params["version"] = document.version.clone();
        }
        Notification::new(PublishDiagnostics::METHOD.into(), params)
    }
}

fn findings(workspace: &Workspace, analysis: &mut Analysis) -> Findings {
    let (sources, mut found) = (analysis.checker.sources(), Findings::new());
    for diagnostic in &analysis.diagnostics {
        if let Some(uri) = workspace.uri_of(&sources[diagnostic.span.file]) {
            found.entry(uri).or_default().push(converted(diagnostic, sources, workspace));
        }
    }
    found
}

pub fn converted(diagnostic: &Diagnostic, sources: &Sources, workspace: &Workspace) -> lsp_types::Diagnostic {
    let related = diagnostic.labels.iter().filter_map(|label| {
        let location = workspace.location(sources, label.span)?;
        Some(DiagnosticRelatedInformation { location, message: label.text.clone() })
    });
    let lines: Vec<_> = [&diagnostic.message].into_iter().chain(&diagnostic.notes).map(String::as_str).collect();
    let is_unnecessary = matches!(
        diagnostic.id,
        Id::UnusedVariable | Id::UnusedImport | Id::UnusedPrivate | Id::UnreachableCode | Id::UnreachableArm
    );
    lsp_types::Diagnostic {
        range: places::range(&sources[diagnostic.span.file], diagnostic.span),
        severity: Some(if diagnostic.is_error() { DiagnosticSeverity::ERROR } else { DiagnosticSeverity::WARNING }),
        code: Some(NumberOrString::String(diagnostic.id.name().into())),
        source: Some("jmf".into()),
        message: lines.join("\n"),
        related_information: Some(related.collect()),
        tags: is_unnecessary.then(|| vec![DiagnosticTag::UNNECESSARY]),
        ..lsp_types::Diagnostic::default()
    }
}
