//! `jmf.lock`, which says what commit each dependency from git stands at.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Deserialize;

use super::Answer;
use super::manifest::{TomlFile, setting};
use super::source::{Reference, Source, Written, is_hexadecimal};

pub const LOCK: &str = "jmf.lock";
const VERSION: u64 = 1;

/// A name and its source, as some manifest has them. To change either there is to ask for something new.
pub type Request = (String, Source);

/// A folder has no commit.
#[derive(Default, Clone, PartialEq, Hash)]
pub struct Lock(pub BTreeMap<Request, Option<String>>);

#[derive(Deserialize)]
struct Header {
    version: u64,
}

#[derive(Deserialize)]
struct Body {
    #[serde(default)]
    package: Vec<Entry>,
}

#[derive(Deserialize)]
struct Entry {
    name: String,
    #[serde(flatten)]
    source: Written,
    commit: Option<String>,
}

impl Lock {
    pub fn read(root: &Path) -> Answer<Self> {
        let path = root.join(LOCK);
        if !path.exists() {
            return Ok(Self::default());
        }
        let damaged =
            |reason: String| format!("{reason}\nRestore {LOCK}, or delete it to have each dependency pinned afresh.");
        let file = TomlFile::read(&path).map_err(damaged)?;
        let Header { version } = file.parse().map_err(damaged)?;
        if version != VERSION {
            let advice = if version > VERSION { "; it takes a newer jmf" } else { "" };
            return Err(format!(
                "{} has format version {version}, and this jmf reads version {VERSION}{advice}",
                file.name
            ));
        }
        let entries = file.parse::<Body>().map_err(damaged)?.package.into_iter().map(Entry::checked);
        entries.collect::<Answer<_>>().map(Self).map_err(|reason| damaged(format!("{}: {reason}", file.name)))
    }

    pub fn commit(&self, request: &Request) -> Option<&str> {
        self.0.get(request)?.as_deref()
    }

    pub fn text(&self) -> String {
        let mut text = format!("# jmf writes this file. Keep it in version control.\nversion = {VERSION}\n");
        for ((name, source), commit) in &self.0 {
            let pin = commit.as_deref().map(|commit| ("commit", commit));
            text += "\n[[package]]\n";
            for (key, value) in [("name", name.as_str())].into_iter().chain(source.settings()).chain(pin) {
                text += &(setting(key, value) + "\n");
            }
        }
        text
    }
}

impl Entry {
    fn checked(self) -> Answer<(Request, Option<String>)> {
        let source = self.source.checked()?;
        let is_sound = match (&source, &self.commit) {
            (Source::Path(_), None) => true,
            (Source::Git(repository), Some(commit)) => {
                let is_other =
                    matches!(&repository.reference, Reference::Rev(rev) if !commit.starts_with(&rev.to_lowercase()));
                matches!(commit.len(), 40 | 64) && is_hexadecimal(commit) && !is_other
            }
            _ => false,
        };
        if !is_sound {
            return Err(format!("the commit of {} is not a whole hash that fits its source", self.name));
        }
        Ok(((self.name, source), self.commit))
    }
}
