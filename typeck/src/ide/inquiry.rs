//! How an editor comes by a checker. Each question gets a new one, which works out only what that question needs.

use std::rc::Rc;

use jmf_diagnostics::{Edit, FileId};

use super::errand::{Errand, IsCancelled};
use super::parses::Parses;
use crate::items::{Loader, SourcePath, Text, load_programs};
use crate::{Checker, Embedder, Options};

pub struct Inquiry<'a> {
    roots: Vec<SourcePath>,
    loader: &'a dyn Loader,
    options: Options,
    parses: Parses,
    is_cancelled: Option<IsCancelled>,
}

impl<'a> Inquiry<'a> {
    /// About these files and all that they import.
    pub fn new(roots: Vec<SourcePath>, loader: &'a dyn Loader, options: Options, parses: &Parses) -> Self {
        Inquiry { roots, loader, options, parses: parses.clone(), is_cancelled: None }
    }

    /// Its checkers ask this often, and must then work within [`super::unless_cancelled`].
    pub fn cancelled_when(self, is_cancelled: impl Fn() -> bool + 'static) -> Self {
        Inquiry { is_cancelled: Some(Rc::new(is_cancelled)), ..self }
    }

    /// Declares everything, and checks nothing yet. The checker will remember what each name means.
    pub fn load(&self) -> Checker {
        self.load_by(self.loader, self.parses.clone(), true)
    }

    /// Like [`Inquiry::load`], where only the diagnostics are wanted.
    pub fn load_for_diagnostics(&self) -> Checker {
        self.load_by(self.loader, self.parses.clone(), false)
    }

    /// Like [`Inquiry::load`], as if these files had these texts.
    pub fn load_with(&self, texts: &[(SourcePath, String)]) -> Checker {
        self.load_by(&Rewritten { loader: self.loader, texts }, self.parses.fork(), true)
    }

    fn load_by(&self, loader: &dyn Loader, parses: Parses, keeps_mentions: bool) -> Checker {
        let mut checker = Checker::new(self.options);
        checker.errand = Errand::new(parses, self.is_cancelled.clone());
        if keeps_mentions {
            checker.notes.keep_mentions();
        }
        let roots = self.roots.iter().filter_map(|root| Some((root.clone(), loader.read(root).ok()?))).collect();
        load_programs(&mut checker, roots, loader);
        checker
    }
}

impl Checker {
    pub fn file_of(&self, path: &SourcePath) -> Option<FileId> {
        self.paths().iter().find(|(_, known)| known.identity == path.identity).map(|&(file, _)| file)
    }

    /// The texts of the files that the edits change. The edits must be in order and apart.
    pub(super) fn edited_texts(&self, edits: &[Edit]) -> Vec<(SourcePath, String)> {
        let edited = |edits: &[Edit]| {
            let (file, path) = self.paths().iter().find(|&&(file, _)| file == edits[0].span.file)?;
            let (old, mut new, mut copied) = (&self.sources()[*file].text, String::new(), 0);
            for Edit { span, text } in edits {
                new.extend([&old[copied..span.start as usize], text]);
                copied = span.end as usize;
            }
            Some((path.clone(), new + &old[copied..]))
        };
        edits.chunk_by(|a, b| a.span.file == b.span.file).filter_map(edited).collect()
    }
}

struct Rewritten<'a> {
    loader: &'a dyn Loader,
    texts: &'a [(SourcePath, String)],
}

impl Loader for Rewritten<'_> {
    fn resolve(&self, from: &SourcePath, import: &str) -> Result<SourcePath, String> {
        self.loader.resolve(from, import)
    }

    fn read(&self, path: &SourcePath) -> Result<Text, String> {
        match self.texts.iter().rfind(|(rewritten, _)| rewritten.identity == path.identity) {
            Some((_, text)) => Ok(Text { text: text.clone(), problem: None }),
            None => self.loader.read(path),
        }
    }

    fn embedder(&self, root: &SourcePath) -> Option<Rc<dyn Embedder>> {
        self.loader.embedder(root)
    }
}
