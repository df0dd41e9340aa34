//! `jmf doc`

use std::collections::{BTreeMap, HashSet};
use std::fs;

use regex::Regex;
use serde_json::Value;

use crate::project::{Project, saved_variants};

const SHOP: &str = "// Things to sell.
strict;

import 'std/data';
import 'std/layouts';
import 'parts/größe & co';

// A thing with a `Size`. It is sold.
class Item metaclass Data extends Stocked {
  const size:Size; // How big it is.
  private const margin:Int = 3;
  Item(size);

  // Selling.

  /**
   * Takes some away.
   */
  // jmf:allow(unused-variable)
  @Constraint
  sell():Bool = true;
  restock(
    count:Int, // not its comment
  ) {}
}

private class Stocked {
  // Inherited from a class without a page.
  shelf():Int = 1;
}

class Flags metaclass Packed { on:Bool; level:Bits(3); }
class Point metaclass Array(Int) { names = ['x', 'y']; }
class Row metaclass Columns { n:Int; }
class Box(T) { content:T?; }
const RATE = 0.2; // Of tax.
package Till { open() {} }
@Test sells() { BufferOf(Box(Int)).new(1); }
";

struct Site(BTreeMap<String, String>);

impl Site {
    fn of(project: &Project, line: &str) -> Self {
        let index = project.path(project.exits(0, line).out.trim_end());
        let read =
            |file: fs::DirEntry| (file.file_name().into_string().unwrap(), fs::read_to_string(file.path()).unwrap());
        Self(fs::read_dir(index.parent().unwrap()).unwrap().flatten().map(read).collect())
    }

    /// What the main part of a page reads as, on one line.
    fn text(&self, page: &str) -> String {
        let main = self.0[page].split_once("<main>").unwrap().1;
        let inline = Regex::new("</?(a|b|code|em)\\b[^>]*>").unwrap().replace_all(main, "");
        Regex::new(r"(<[^>]*>|\s)+").unwrap().replace_all(&inline, " ").into_owned()
    }

    #[track_caller]
    fn shows(&self, page: &str, parts: &[&str]) {
        let text = self.text(page);
        parts.iter().for_each(|part| assert!(text.contains(part), "no {part:?} in {text:?}"));
    }

    fn index(&self) -> Vec<Value> {
        let rows = self.0["search-index.js"].lines().filter(|line| line.starts_with('['));
        rows.map(|row| serde_json::from_str(row.trim_end_matches(',')).unwrap()).collect()
    }

    #[track_caller]
    fn has_no_dead_links(&self) {
        let (link, id) = (Regex::new(r#" (?:href|src)="([^"]*)""#).unwrap(), Regex::new(r#" id="([^"]*)""#).unwrap());
        let mut places: HashSet<_> = self.0.keys().cloned().collect();
        let mut links: Vec<_> = self.index().iter().map(|row| row[3].as_str().unwrap().to_owned()).collect();
        for (name, page) in self.0.iter().filter(|(name, _)| name.ends_with(".html")) {
            id.captures_iter(page)
                .for_each(|it| assert!(places.insert(format!("{name}#{}", &it[1])), "{name}: {it:?}"));
            let whole =
                |address: &str| if address.starts_with('#') { format!("{name}{address}") } else { address.into() };
            links.extend(link.captures_iter(page).map(|it| whole(&it[1])));
        }
        links.retain(|link| !places.contains(link));
        assert_eq!(links, [""; 0]);
    }
}

#[test]
fn a_project_is_shown_as_its_hooks_leave_it() {
    let project = Project::new()
        .with("jmf.toml", "name = 'shop'\n[dependencies]\nunits = { path = 'vendor/u' }")
        .with("src/shop.jmf", SHOP)
        .with("src/parts/größe & co.jmf", "import 'units/weight';\nenum Size {\n  // Fits a hand.\n  Small,\n  Big\n}")
        .with("src/index.jmf", "class A {}\nclass a {}")
        .with("vendor/u/weight.jmf", "class Gram {}")
        .with("tests/helper.jmf", "class Helper {}");
    let site = Site::of(&project, "doc");
    site.has_no_dead_links();
    site.shows("index.html", &["shop Things to sell.", "parts/größe &amp; co", "From dependencies units/weight"]);
    site.shows("shop.html", &["Item A thing with a Size. Point", "const RATE:Float = 0.2 Of tax.", "open()"]);
    let written = [
        "Item(size:Size)",
        "const size:Size How big it is.",
        "Selling. @Constraint sell():Bool Takes some away. restock(count:Int) ",
    ];
    site.shows("shop.Item.html", &written);
    site.shows("shop.Item.html", &["withSize(size:Size):Item made by a hook", "shelf():Int Inherited from a class"]);
    site.shows("shop.Point.html", &["x:Int made by a hook", "length():Int made by a hook"]);
    site.shows("shop.Row.html", &["On the class itself From Columns:", "count,"]);
    site.shows("parts.größe.co.Size.html", &["Size.Small Fits a hand. Size.Big"]);
    assert!(site.0["shop.Item.html"].contains("<a href=\"parts.größe.co.Size.html\"><code>Size</code></a>"));
    assert!(site.0["shop.Flags.1.svg"].contains("#bits0") && site.0["shop.Box.1.svg"].contains("Box(Int)"));
    assert!(site.index().iter().any(|row| row[0] == "withSize" && row[3] == "shop.Item.html#withSize"));
    for hidden in ["margin", "sells", "Helper", "jmf:allow", "not its comment"] {
        assert!(site.0.iter().all(|(name, text)| name == "style.css" || !text.contains(hidden)), "{hidden}");
    }
}

#[test]
fn comments_and_names_stay_text() {
    let hostile = "<script>alert(1)</script> <img src=x onerror=alert(1)> [a](javascript:alert(1)) [b]( JaVaScRiPt:x) \
                   <javascript:alert(1)> [c](data:text/html,x) ![d](https://example.org/d.png) [e](//example.org) \"];'";
    let program = format!(
        "// {hostile}\n\nclass Odd extends Class {{ pseudoOperations():[Str] = ['\"><script>():Int']; }}\n\
         // <div onclick=x>\n//\n// {hostile} [f][g]\n//\n// [g]: javascript:x\n//\n// ```\"><script>\n// </pre>\n// ```\n\
         class C metaclass Odd {{ s:Str = '</code><script>'; }}\n"
    );
    let project = Project::new().with("jmf.toml", "version = '<script>'").with("README.md", hostile);
    let site = Site::of(&project.with("<script>.jmf", program), "doc");
    site.has_no_dead_links();
    let markup = Regex::new("<(script>|img src=x|div on)").unwrap();
    site.0.iter().for_each(|(name, text)| assert!(!markup.is_match(text), "{name}: {text}"));
    site.shows(
        "script.C.html",
        &["&lt;script&gt;alert(1)&lt;/script&gt;", "[a](javascript:alert(1))", "&lt;div onclick=x&gt;"],
    );
    assert!(!site.0["search-index.js"].contains('<') && site.index().iter().any(|row| row[5] == hostile));
}

#[test]
fn a_file_gives_one_site_however_it_was_saved() {
    let text = "// Größe.\n//\n// - one\nclass A {\n  x:Int; // Across.\n}\n";
    let site_of = |bytes| Site::of(&Project::new().with("a.jmf", bytes), "doc a.jmf").0;
    let clean = site_of(text.into());
    assert!(clean["a.A.html"].contains("<li>one</li>"));
    saved_variants(text).into_iter().for_each(|bytes| assert_eq!(site_of(bytes), clean));
}

#[test]
fn only_an_earlier_site_is_replaced_and_only_by_a_whole_one() {
    let project =
        Project::new().with("a.jmf", "class Old {}").with("out/CNAME", "mine").with("taken/index.html", "mine");
    assert!(project.exits(2, "doc a.jmf -o taken").err.contains("jmf doc did not write taken/index.html"));
    project.exits(0, "doc a.jmf -o out");
    let project = project.with("a.jmf", "class New { x:Absent; }");
    assert!(project.exits(1, "doc a.jmf -o out").err.contains("a.jmf:1") && project.path("out/a.Old.html").exists());
    let project = project.with("a.jmf", "class New {}").with("kept.html", "mine");
    let list =
        "jmf doc 1\n../kept.html\nCNAME\na.Old.html\na.html\nindex.html\nsearch-index.js\nsearch.js\nstyle.css\n";
    let project = project.with("out/.jmf-doc", list);
    let site = Site::of(&project, "doc a.jmf -o out");
    assert!(site.0.contains_key("a.New.html") && !site.0.contains_key("a.Old.html"));
    assert_eq!(["out/CNAME", "taken/index.html", "kept.html"].map(|name| project.read(name)), [b"mine"; 3]);
    assert!(project.with("out/.jmf-doc", "jmf doc 2\n").exits(2, "doc a.jmf -o out").err.contains("format"));
}

#[test]
fn the_library_has_a_page_for_each_module_and_none_of_its_private_names() {
    let site = Site::of(&Project::new(), "doc --library");
    site.has_no_dead_links();
    let rows = site.index();
    for module in jmf_stdlib::modules().iter().filter(|it| !it.is_implicit() && it.name.matches('/').count() == 1) {
        assert!(
            rows.iter().any(|row| row[0] == module.name.trim_end_matches(".jmf") && row[5] != ""),
            "{}",
            module.name
        );
    }
    assert!(rows.iter().all(|row| !row[0].as_str().unwrap().starts_with(['_', '#'])));
    site.shows("prelude.VectorOf.html", &["class VectorOf(T) extends IterableOf(T)", "removeLast():T", "flatMap,"]);
    site.shows("prelude.T.html", &["cons(element:T):[T]", "sortBy[K]"]);
    assert!(site.0["std.time.Date.1.svg"].contains("year"));
}
