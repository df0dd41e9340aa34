//! The open documents, which stand in for the files on disk.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use jmf_diagnostics::{FileId, Source, Sources, Span};
use jmf_typeck::{Options, Parses, SourcePath};
use lsp_types::{Location, TextEdit};
use serde_json::Value;

use super::capabilities::Editor;
use super::costs::CostCache;
use super::jobs::Ticket;
use super::library::LibraryCopies;
use super::symbols::SymbolCache;
use super::{Reply, invalid, places, wire};
use crate::loader::identity;

/// One version of a document.
pub struct Document {
    pub uri: String,
    pub path: SourcePath,
    pub version: Value,
    /// Of the program whose root it is.
    pub parses: Parses,
    /// Holds this one text, with its lines ending in `\n`.
    sources: Sources,
    has_crlf: bool,
}

/// A clone keeps the documents as they are now, and shares the caches.
#[derive(Clone)]
pub struct Workspace {
    pub options: Options,
    pub editor: Editor,
    pub folders: Vec<PathBuf>,
    pub library: LibraryCopies,
    /// For questions about several programs at once.
    pub parses: Parses,
    pub symbols: SymbolCache,
    pub costs: CostCache,
    /// It is cancelled by the next change.
    pub revision: Ticket,
    documents: BTreeMap<String, Arc<Document>>,
}

impl Document {
    pub fn source(&self) -> &Source {
        &self.sources[FileId::default()]
    }

    pub fn text(&self) -> &str {
        &self.source().text
    }

    pub fn offset(&self, position: &Value) -> Reply<u32> {
        places::offset(self.text(), position).map(|offset| offset as u32)
    }

    /// The whole text, if there is no range. `file` is the document's number in some program.
    pub fn span(&self, file: FileId, range: &Value) -> Reply<Span> {
        if range.is_null() {
            return Ok(Span { file, start: 0, end: self.text().len() as u32 });
        }
        let (start, end) = (self.offset(&range["start"])?, self.offset(&range["end"])?);
        Ok(Span { file, start, end: end.max(start) })
    }

    /// New lines end as the document's do.
    pub fn edit(&self, span: Span, text: &str) -> TextEdit {
        let text = if self.has_crlf { text.replace('\n', "\r\n") } else { text.into() };
        TextEdit::new(places::range(self.source(), span), text)
    }

    /// None for a text that does not parse, whose errors the editor shows already.
    pub fn formatting_edits(&self) -> Vec<TextEdit> {
        let whole = Span { end: self.text().len() as u32, ..Span::default() };
        let formatted = jmf_grammar::format(whole.file, self.text()).ok().filter(|it| it != self.text());
        Vec::from_iter(formatted.map(|formatted| self.edit(whole, &formatted)))
    }
}

impl Workspace {
    pub fn new(options: Options) -> Self {
        Workspace {
            options,
            editor: Editor::default(),
            folders: Vec::new(),
            library: LibraryCopies::default(),
            parses: Parses::default(),
            symbols: SymbolCache::default(),
            costs: CostCache::default(),
            revision: Ticket::default(),
            documents: BTreeMap::new(),
        }
    }

    /// Takes the parameters of `initialize`.
    pub fn meet_editor(&mut self, params: &Value) {
        self.editor = Editor::of(&params["capabilities"]);
        self.folders = folders_in(&params["workspaceFolders"]);
        if self.folders.is_empty() {
            let root =
                params["rootUri"].as_str().map(places::path_of).or(params["rootPath"].as_str().map(PathBuf::from));
            self.folders.extend(root.map(|root| identity(&root)));
        }
    }

    pub fn change_folders(&mut self, event: &Value) {
        let removed = folders_in(&event["removed"]);
        self.folders.retain(|folder| !removed.contains(folder));
        self.folders.extend(folders_in(&event["added"]));
    }

    /// For when a document or a file has changed.
    pub fn revise(&mut self) {
        std::mem::take(&mut self.revision).cancel();
        self.costs = CostCache::default();
    }

    pub fn get(&self, uri: &str) -> Option<&Arc<Document>> {
        self.documents.get(uri)
    }

    pub fn document(&self, params: &Value) -> Reply<&Arc<Document>> {
        let uri = uri_in(params)?;
        self.get(uri).ok_or_else(|| invalid(format!("{uri} is not open")))
    }

    /// Without the copies of the library's modules.
    pub fn documents(&self) -> impl Iterator<Item = &Arc<Document>> {
        self.documents.values().filter(|document| !self.library.holds(&document.path.identity))
    }

    pub fn document_at(&self, identity: &Path) -> Option<&Arc<Document>> {
        self.documents.values().find(|document| document.path.identity == identity)
    }

    /// This and its kin give the file that has changed.
    pub fn open(&mut self, params: &Value) -> Reply<SourcePath> {
        let (uri, item) = (uri_in(params)?.to_owned(), &params["textDocument"]);
        let text = item["text"].as_str().ok_or_else(|| invalid("the document has no text"))?;
        let (path, version, has_crlf) =
            (source_path(&places::path_of(&uri)), item["version"].clone(), text.contains("\r\n"));
        let sources = only(&path, with_newlines(text.trim_start_matches('\u{FEFF}')));
        Ok(self.keep(Document { uri, path, version, parses: Parses::default(), sources, has_crlf }))
    }

    pub fn change(&mut self, params: &Value) -> Reply<SourcePath> {
        let old = self.document(params)?;
        let mut text = old.text().to_owned();
        for change in params["contentChanges"].as_array().ok_or_else(|| invalid("there are no contentChanges"))? {
            let new = change["text"].as_str().ok_or_else(|| invalid("a change has no text"))?;
            let (start, end) = match &change["range"] {
                Value::Null => (0, text.len()),
                range => (places::offset(&text, &range["start"])?, places::offset(&text, &range["end"])?),
            };
            let new = if start == 0 { new.trim_start_matches('\u{FEFF}') } else { new };
            text.replace_range(start..end.max(start), &with_newlines(new));
        }
        let (uri, path, parses) = (old.uri.clone(), old.path.clone(), old.parses.clone());
        let (version, sources) = (params["textDocument"]["version"].clone(), only(&path, text));
        Ok(self.keep(Document { uri, path, version, parses, sources, has_crlf: old.has_crlf }))
    }

    pub fn close(&mut self, params: &Value) -> Reply<SourcePath> {
        let uri = uri_in(params)?;
        Ok(self.documents.remove(uri).map_or_else(|| source_path(&places::path_of(uri)), |it| it.path.clone()))
    }

    fn keep(&mut self, document: Document) -> SourcePath {
        let path = document.path.clone();
        self.documents.insert(document.uri.clone(), Arc::new(document));
        path
    }

    /// An open document keeps the editor's own spelling of its URI.
    pub fn uri_of(&self, source: &Source) -> Option<String> {
        let path = if source.is_library { self.library.copy_of(source)? } else { PathBuf::from(&source.name) };
        Some(self.document_at(&identity(&path)).map_or_else(|| places::uri_of(&path), |document| document.uri.clone()))
    }

    pub fn location(&self, sources: &Sources, span: Span) -> Option<Location> {
        self.locations(sources, &[span]).pop()
    }

    /// Looks each file up once, if its places follow one another.
    pub fn locations(&self, sources: &Sources, spans: &[Span]) -> Vec<Location> {
        let mut locations = Vec::new();
        for spans in spans.chunk_by(|a, b| a.file == b.file) {
            let source = &sources[spans[0].file];
            let Some(uri) = self.uri_of(source).map(|uri| wire::uri(&uri)) else { continue };
            locations.extend(spans.iter().map(|&span| Location::new(uri.clone(), places::range(source, span))));
        }
        locations
    }
}

pub fn source_path(path: &Path) -> SourcePath {
    SourcePath { name: path.to_string_lossy().into_owned(), identity: identity(path) }
}

pub fn only(path: &SourcePath, text: String) -> Sources {
    let mut sources = Sources::default();
    sources.add(path.name.clone(), text, false);
    sources
}

fn folders_in(list: &Value) -> Vec<PathBuf> {
    let uris = list.as_array().into_iter().flatten().filter_map(|folder| folder["uri"].as_str());
    uris.map(|uri| identity(&places::path_of(uri))).collect()
}

/// Positions are the same in the result, for they count lines and not their ends.
fn with_newlines(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

fn uri_in(params: &Value) -> Reply<&str> {
    params["textDocument"]["uri"].as_str().ok_or_else(|| invalid("there is no textDocument with a uri"))
}
