//! Tests of the parser. Snapshots show each source above its tree and its diagnostics.

mod formatting;
mod limits;
mod mistakes;
mod syntax;
mod tree;

use jmf_diagnostics::{Diagnostic, Sources};

fn diagnostics(source: &str) -> Vec<Diagnostic> {
    jmf_grammar::parse(Default::default(), source).1
}

/// Parses each source as a file of its own, and checks that it has `errors` diagnostics.
fn show(errors: usize, cases: &[&str]) -> String {
    let mut shown = String::new();
    for source in cases {
        let mut sources = Sources::default();
        let id = sources.add(String::new(), source.to_string(), false);
        let (file, diagnostics) = jmf_grammar::parse(id, source);
        assert_eq!(diagnostics.len(), errors, "{source}\n{diagnostics:#?}");
        shown += &format!("{source}\n");
        for item in &file.items {
            shown += &format!("  => {}\n", tree::Printer(&file).item(item));
        }
        for diagnostic in diagnostics {
            let at = sources[id].position(diagnostic.span.start);
            shown += &format!("  !! {}:{} {}: {}\n", at.line, at.column, diagnostic.id.name(), diagnostic.message);
        }
        shown += "\n";
    }
    shown
}
