//! The index, a page for each module, and a page for each class.

use jmf_diagnostics::FileId;

use super::addresses::Addresses;
use super::html::{anchor, escaped, links, signature};
use super::markdown::{summary, to_html};
use super::model::{Class, Entry, Inheritance, Kind, Link, Module};
use super::{INDEX, Site, Subject};

/// Even if text did become markup, it could run and load nothing but the site's own files.
const POLICY: &str = "default-src 'none'; script-src 'self' file:; style-src 'self' file:; img-src 'self' file:";

pub fn all(subject: &Subject, modules: &[Module], addresses: &Addresses) -> Site {
    let page = || Page { subject, addresses, main: String::new(), contents: String::new() };
    let mut site = Vec::new();
    for module in modules {
        for (entry, class) in module.entries().filter_map(|entry| Some((entry, entry.class.as_deref()?))) {
            let address = addresses.of_entry(entry);
            site.extend(class.pictures.iter().enumerate().map(|(n, svg)| (picture_address(address, n), svg.clone())));
            site.push((address.to_owned(), page().of_class(module, entry, class)));
        }
        site.push((addresses.of_module(module).to_owned(), page().of_module(module)));
    }
    site.push((INDEX.into(), page().of_index(modules)));
    site
}

fn picture_address(page: &str, number: usize) -> String {
    format!("{}.{}.svg", page.trim_end_matches(".html"), number + 1)
}

struct Page<'a> {
    subject: &'a Subject,
    addresses: &'a Addresses<'a>,
    main: String,
    /// The links in the margin.
    contents: String,
}

impl Page<'_> {
    fn of_index(mut self, modules: &[Module]) -> String {
        let version = escaped(self.subject.version.as_deref().unwrap_or_default());
        self.main += &format!("<h1>{} <small>{version}</small></h1>\n", escaped(&self.subject.title));
        self.main += &to_html(&self.subject.introduction, |_| None);
        for group in modules.chunk_by(|a, b| a.group == b.group) {
            self.heading(group[0].group.title());
            self.table(group.iter().map(|it| (it.name.as_str(), self.addresses.of_module(it), it.comment())));
        }
        if modules.is_empty() {
            self.main += "<p>It declares nothing public.</p>\n";
        }
        self.finish(None, None)
    }

    fn of_module(mut self, module: &Module) -> String {
        self.main += &format!("<h1><small>module</small> {}</h1>\n", escaped(&module.name));
        self.comment(module.files[0].id, module.comment());
        let addresses = self.addresses;
        for kind in [Kind::Class, Kind::Metaclass] {
            let mut classes: Vec<_> = module.entries().filter(|entry| entry.kind == kind).collect();
            classes.sort_by_key(|class| (!class.name.starts_with(char::is_alphabetic), &class.name));
            if !classes.is_empty() {
                self.heading(kind.words().1);
                self.table(
                    classes.into_iter().map(|it| (it.name.as_str(), addresses.of_entry(it), it.comment.as_str())),
                );
            }
        }
        let mut others: Vec<_> = module.entries().filter(|entry| entry.class.is_none()).collect();
        others.sort_by_key(|entry| entry.kind);
        self.entries(others.into_iter().map(|entry| (entry, addresses.of_entry(entry))).collect());
        self.finish(Some(&module.name), None)
    }

    fn of_class(mut self, module: &Module, entry: &Entry, class: &Class) -> String {
        self.main += &format!("<h1><small>{}</small> {}</h1>\n", entry.kind.words().0, escaped(&entry.name));
        self.main += &format!("<div class=\"signature\">{}</div>\n", signature(entry, self.addresses));
        self.comment(entry.place.file, &entry.comment);
        for (title, classes) in [("Extended by", &class.subclasses), ("The metaclass of", &class.instances)] {
            let has_page = |(_, place): &&Link| place.is_some_and(|it| self.addresses.of_place(it).is_some());
            let classes: Vec<_> = classes.iter().filter(has_page).cloned().collect();
            if !classes.is_empty() {
                self.main += &format!("<p class=\"names\">{title} {}</p>\n", links(&classes, self.addresses));
            }
        }
        self.entries(self.addresses.members_of(entry).collect());
        if !class.pictures.is_empty() {
            self.heading("Layout");
        }
        for number in 0..class.pictures.len() {
            let (address, name) = (picture_address(self.addresses.of_entry(entry), number), escaped(&entry.name));
            let picture = format!("<img src=\"{address}\" alt=\"The bytes of a {name}, and which each slot touches\">");
            self.main += &format!("<figure><a href=\"{address}\">{picture}</a></figure>\n");
        }
        self.inheritances("On the class itself", &class.of_class_object);
        self.inheritances("Inherited", &class.inherited);
        self.finish(Some(&entry.name), Some(module))
    }

    /// No entry has an id with a colon.
    fn heading(&mut self, title: &str) {
        let id = format!("section:{}", title.to_lowercase().replace(' ', "-"));
        self.main += &format!("<h2 id=\"{id}\">{title}</h2>\n");
        self.contents += &format!("<a class=\"section\" href=\"#{id}\">{title}</a>\n");
    }

    /// Each row has a name, its address and its comment.
    fn table<'r>(&mut self, rows: impl Iterator<Item = (&'r str, &'r str, &'r str)>) {
        self.main += "<dl>\n";
        for (name, address, comment) in rows {
            let (link, summary) = (anchor(name, Some(address)), to_html(&summary(comment), |_| None));
            self.main += &format!("<dt>{link}</dt><dd>{}</dd>\n", summary.trim_end());
            self.contents += &(link + "\n");
        }
        self.main += "</dl>\n";
    }

    /// They come sorted by kind, each with its address.
    fn entries(&mut self, entries: Vec<(&Entry, &str)>) {
        for section in entries.chunk_by(|(a, _), (b, _)| a.kind == b.kind) {
            self.heading(section[0].0.kind.words().1);
            section.iter().for_each(|&(entry, address)| self.entry(entry, address));
            let mut names: Vec<_> = section.iter().map(|&(entry, address)| (entry.name.as_str(), address)).collect();
            names.sort_by_key(|&(name, _)| name);
            names.dedup_by_key(|&mut (name, _)| name);
            self.contents.extend(names.into_iter().map(|(name, address)| anchor(name, Some(address)) + "\n"));
        }
    }

    fn entry(&mut self, entry: &Entry, address: &str) {
        if !entry.lead.is_empty() {
            self.main += &format!("<div class=\"lead\">{}</div>\n", self.html_of(entry.place.file, &entry.lead));
        }
        let id = address.rsplit('#').next().unwrap_or_default();
        let made = if entry.is_made { "<span class=\"made\">made by a hook</span>" } else { "" };
        let signature = signature(entry, self.addresses);
        self.main += &format!("<section id=\"{id}\"><div class=\"signature\">{signature}{made}</div>\n");
        self.comment(entry.place.file, &entry.comment);
        self.main += "</section>\n";
    }

    fn inheritances(&mut self, title: &str, inheritances: &[Inheritance]) {
        if !inheritances.is_empty() {
            self.heading(title);
        }
        for Inheritance { from, members } in inheritances {
            let (from, members) = (links(std::slice::from_ref(from), self.addresses), links(members, self.addresses));
            self.main += &format!("<p class=\"names\">From {from}: {members}</p>\n");
        }
    }

    fn comment(&mut self, file: FileId, text: &str) {
        self.main += &self.html_of(file, text);
    }

    fn html_of(&self, file: FileId, text: &str) -> String {
        to_html(text, |name| self.addresses.of_name(file, name))
    }

    fn finish(self, name: Option<&str>, module: Option<&Module>) -> String {
        let Self { subject, addresses, main, contents } = self;
        let title = escaped(&name.map_or(subject.title.clone(), |name| format!("{name} · {}", subject.title)));
        let module = module.map(|it| format!(" / {}", anchor(&it.name, Some(addresses.of_module(it)))));
        let trail = anchor(&subject.title, Some(INDEX)) + &module.unwrap_or_default();
        format!(
            include_str!("assets/page.html"),
            policy = POLICY,
            title = title,
            trail = trail,
            contents = contents,
            main = main
        )
    }
}
