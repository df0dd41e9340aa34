//! The site that `jmf doc` writes.
//!
//! `outline` reads signatures and comments from the source, and `gather` joins them to what the checker knows of each
//! class. The result is a `model`, which `pages` and `search` put into files.

mod addresses;
mod comments;
mod gather;
mod html;
mod markdown;
mod model;
mod outline;
mod pages;
mod publish;
mod search;
mod subject;

use crate::failure::Outcome;
use crate::pipeline::Rules;
use addresses::Addresses;
pub use publish::publish;
pub use subject::Subject;

pub const INDEX: &str = "index.html";

/// The name and the text of each file. They all lie in one folder.
pub type Site = Vec<(String, String)>;

pub fn site(subject: &Subject, rules: Rules) -> Outcome<Site> {
    let mut compilation = subject.check(rules)?;
    let modules = gather::modules(&mut compilation, subject);
    compilation.report()?;
    let addresses = Addresses::new(&compilation.checker, &modules);
    let mut site = vec![
        ("style.css".into(), include_str!("assets/style.css").into()),
        ("search.js".into(), include_str!("assets/search.js").into()),
        ("search-index.js".into(), search::index(&modules, &addresses)),
    ];
    site.extend(pages::all(subject, &modules, &addresses));
    Ok(site)
}
