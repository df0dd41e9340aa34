//! The output formats.

use insta::assert_snapshot;
use jmf_diagnostics::{Diagnostic, FileId, Finding, Format, Id, Position, Sources, Span, render};
use serde_json::Value;

const HUMAN: Format = Format::Human { colour: false };

fn span_of(text: &str, part: &str) -> Span {
    let start = text.find(part).unwrap() as u32;
    Span { file: FileId(0), start, end: start + part.len() as u32 }
}

fn show(name: &str, text: &str, diagnostic: &Diagnostic, format: Format) -> String {
    let mut sources = Sources::default();
    sources.add(name.to_owned(), text.to_owned(), false);
    let mut out = Vec::new();
    render(&[Finding { diagnostic, sources: &sources }], format, &mut out).unwrap();
    String::from_utf8(out).unwrap()
}

#[test]
fn every_format() {
    let text = "class Point { x:Int; }\np := Point.new();\nprintln('é' + p.z);\n";
    let diagnostic = Diagnostic::error(Id::UnknownSlot, span_of(text, "p.z"), "Point has no slot 'z'")
        .label(span_of(text, "Point"), "declared here")
        .note("did you mean 'x'?");
    let formats = [HUMAN, Format::Short, Format::Json, Format::Github, Format::Sarif];
    let shown = formats.map(|format| show("shapes.jmf", text, &diagnostic, format)).join("\n");
    assert_snapshot!(shown.replace(env!("CARGO_PKG_VERSION"), "VERSION"));
    assert!(show("shapes.jmf", text, &diagnostic, Format::Human { colour: true }).contains("\x1B["));
}

#[test]
fn long_lines_and_spans_are_cut() {
    let sum = "é + ".repeat(5000);
    let text = format!("first := {sum}middle + {sum}last;\n\n\nclass A {{\n{}}}", "  x:Int;\n".repeat(50));
    let diagnostic = Diagnostic::error(Id::UnknownName, span_of(&text, "middle"), "a message")
        .label(span_of(&text, "first"), "the start")
        .label(span_of(&text, &sum), "a long span")
        .label(span_of(&text, "class").to(span_of(&text, "}")), "many lines");
    assert_snapshot!(show("long.jmf", &text, &diagnostic, HUMAN));
}

#[test]
fn any_span_can_be_shown() {
    for text in ["", "é\n\n\x07😀\n", "a\nb"] {
        for (start, end) in (0..12).flat_map(|start| (start..12).map(move |end| (start, end))) {
            let diagnostic = Diagnostic::warning(Id::Syntax, Span { file: FileId(0), start, end }, "here");
            assert!(show("a.jmf", text, &diagnostic, HUMAN).contains("┌─ a.jmf:"));
        }
    }
}

#[test]
fn users_text_stays_text() {
    let (name, text, message) = ("a, b:é.jmf", "x '\x1B[2J'", "100%\n::error::\x1B[2J [a](b) {0} \"");
    let diagnostic = Diagnostic::error(Id::HookError, span_of(text, "x"), message);
    let shown = |format| show(name, text, &diagnostic, format);
    let parsed = |format| serde_json::from_str::<Value>(&shown(format)).unwrap();

    assert!(!shown(HUMAN).contains('\x1B'));
    assert_eq!(shown(Format::Short), "a, b:é.jmf:1:1: error[hook-error]: 100%\\n::error::\\u{1b}[2J [a](b) {0} \"\n");
    assert_eq!(
        shown(Format::Github),
        "::error file=a%2C b%3Aé.jmf,line=1,endLine=1,col=1,endColumn=2,title=hook-error\
         ::100%25%0A::error::\\u{1b}[2J [a](b) {0} \"\n"
    );
    assert_eq!(parsed(Format::Json)["message"], message);
    let result = &parsed(Format::Sarif)["runs"][0]["results"][0];
    assert_eq!(result["message"]["text"], "100%\n::error::\x1B\\[2J \\[a\\](b) {{0}} \"");
    assert_eq!(result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"], "a%2C%20b%3A%C3%A9.jmf");
}

#[test]
fn every_column_of_a_huge_line_is_found() {
    let mut sources = Sources::default();
    let file = sources.add(String::new(), format!("é\n{}", "aé😀".repeat(300_000)), false);
    for (column, (offset, _)) in (1..).zip(sources[file].text.char_indices().skip(2)) {
        assert_eq!(sources[file].position(offset as u32), Position { line: 2, column });
    }
}
