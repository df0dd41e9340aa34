//! `jmf diagram`

use crate::project::{Project, UNKNOWN_SLOT};

const LIBRARY: &str = "class Book metaclass Sparse { title:Str; <(other:Book):Bool = true; }
class Atlas extends Book {}
package Rooms { class Shelf { books:[Book]; } }
println('never runs');";

fn picture(project: &Project, arguments: &str) -> String {
    project.exits(0, &format!("diagram {arguments} -o out.svg"));
    String::from_utf8(project.read("out.svg")).unwrap()
}

#[test]
fn the_text_has_classes_and_three_kinds_of_edge() {
    let dot = Project::new().with("library.jmf", LIBRARY).exits(0, "diagram library.jmf").out;
    assert!(dot.starts_with("digraph \"library\" {") && dot.ends_with("}\n"), "{dot}");
    for part in ["{Book|title:Str|", "{Shelf|", "{Sparse}", "arrowtail=empty", "\"metaclass\"", "label=\"books\""] {
        assert!(dot.contains(part), "{part} in {dot}");
    }
}

#[test]
fn a_picture_keeps_names_as_text() {
    let source = format!("{LIBRARY} const ODD = Class.new('<b>&\"\\\\', [], [Obj]);");
    let svg = picture(&Project::new().with("a.jmf", source), "a.jmf");
    for part in ["<svg ", ">Atlas</text>", ">books</text>", ">&lt;(", ">&lt;b&gt;&amp;\"\\</text>"] {
        assert!(svg.contains(part), "{part} in {svg}");
    }
}

#[test]
fn the_kernel_needs_no_file() {
    let project = Project::new();
    assert!(project.exits(0, "diagram --kernel").out.contains("{Classifier|"));
    assert!(picture(&project, "--kernel").contains(">Attribute</text>"));
    project.exits(2, "diagram");
}

#[test]
fn classes_that_refer_to_each_other_are_drawn() {
    let source = "class A { b:B; c:B; } class B extends A { a:A; me:B; }";
    assert!(picture(&Project::new().with("a.jmf", source), "a.jmf").contains(">c</text>"));
}

#[test]
fn a_picture_may_be_empty_but_not_huge() {
    let many: String = (0..201).map(|number| format!("class C{number} {{}}\n")).collect();
    let project = Project::new().with("empty.jmf", "").with("many.jmf", many);
    assert!(!picture(&project, "empty.jmf").contains("<text"));
    assert!(project.exits(2, "diagram many.jmf -o out.svg").err.contains("Graphviz"));
    assert!(project.exits(0, "diagram many.jmf").out.contains("{C200}"));
}

#[test]
fn nothing_is_written_after_errors_or_over_a_source() {
    let project = Project::new().with("a.jmf", UNKNOWN_SLOT).with("b.jmf", LIBRARY);
    project.exits(1, "diagram a.jmf -o a.svg");
    project.exits(2, "diagram b.jmf -o b.jmf");
    assert_eq!((project.listing(), project.read("b.jmf")), (vec!["a.jmf".into(), "b.jmf".into()], LIBRARY.into()));
}
