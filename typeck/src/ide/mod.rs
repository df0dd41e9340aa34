//! What tools ask about a program: what a name refers to, what could stand in its place, its classes and its tests.
//!
//! [`Notes`] owns what the ordinary checker tells an editor while it runs, so that the two never disagree. [`Errand`]
//! owns how much of the program the editor wants checked, and whether it still waits. Everything else here only asks the other folders, and nothing here knows a protocol.

mod bit_ranges;
mod completion;
mod consultation;
mod descriptions;
mod documentation;
mod errand;
mod expansion;
mod guesses;
mod inferred;
mod inquiry;
mod layouts;
mod made_members;
mod mending;
mod notes;
mod occurrences;
mod parses;
mod proposals;
mod recheck;
mod references;
mod rename;
mod ripple;
mod sources;
mod strings;
mod survey;
mod tests;
mod units;

use jmf_diagnostics::Span;

pub use bit_ranges::BitRange;
pub use completion::{CURSOR_NAME, complete};
pub use descriptions::{Description, NameKind};
pub use documentation::PublicMember;
pub(crate) use errand::Errand;
pub use errand::unless_cancelled;
pub use expansion::{ExpandedMember, Expansion, MemberOrigin};
pub use inquiry::Inquiry;
pub use layouts::{ClassLayout, FieldLayout, SlotDeclaration};
pub(crate) use notes::{Notes, Referent, Surroundings};
pub use occurrences::{Binding, Occurrence, Role};
pub use parses::Parses;
pub use recheck::Baseline;
pub use references::Usages;
pub use tests::Test;

use crate::items::{Loader, SourcePath, Text, check_program, load_program};
use crate::{Checker, Options};
use descriptions::Describer;

/// Like [`crate::check`], and prepares for [`Checker::describe_at`].
pub fn check_for_editor(root: SourcePath, text: Text, loader: &dyn Loader, options: Options) -> Checker {
    let mut checker = Checker::new(options);
    checker.notes.keep_mentions();
    load_program(&mut checker, root, text, loader);
    check_program(&mut checker);
    checker
}

impl Checker {
    /// The name that touches this offset of the root file, and what it means.
    pub fn describe_at(&mut self, offset: u32) -> Option<(Span, Description)> {
        let file = self.root_file();
        let touches = |span: Span| span.file == file && (span.start..=span.end).contains(&offset);
        if let Some((name, referent)) = self.notes.last_mention(touches) {
            return Some((name.span, Describer { checker: self }.describe(name.symbol, &referent)?));
        }
        let description = Describer { checker: self }.declaration_where(touches)?;
        Some((description.declared?, description))
    }
}
