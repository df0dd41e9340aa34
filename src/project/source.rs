//! Where a dependency comes from, as the manifest and the lock file write it.

use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};

use super::Answer;

/// Any other is a program that git would start.
pub const TRANSPORTS: [&str; 5] = ["https", "http", "ssh", "git", "file"];

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Source {
    /// From the folder of the manifest that names it.
    Path(String),
    Git(Repository),
}

/// Its parts have been checked, so git takes none of them for an option or an expression.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Repository {
    pub(super) url: String,
    pub(super) reference: Reference,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Reference {
    DefaultBranch,
    Tag(String),
    Branch(String),
    Rev(String),
}

/// A source before it is checked.
#[derive(clap::Args, Serialize, Deserialize, Default, Clone)]
pub struct Written {
    /// The folder that holds it
    #[arg(long, value_name = "FOLDER", conflicts_with_all = ["git", "reference"])]
    pub path: Option<String>,
    /// The repository that holds it
    #[arg(long, value_name = "URL")]
    pub git: Option<String>,
    /// Take this tag [default: the head of the default branch]
    #[arg(long, group = "reference")]
    pub tag: Option<String>,
    /// Take the head of this branch
    #[arg(long, group = "reference")]
    pub branch: Option<String>,
    /// Take this commit
    #[arg(long, group = "reference", value_name = "COMMIT")]
    pub rev: Option<String>,
}

impl Written {
    pub const KEYS: [&str; 5] = ["path", "git", "tag", "branch", "rev"];

    pub fn checked(self) -> Answer<Source> {
        let reference = match (self.tag, self.branch, self.rev) {
            (None, None, None) => Reference::DefaultBranch,
            (Some(tag), None, None) => Reference::Tag(reference_name(tag)?),
            (None, Some(branch), None) => Reference::Branch(reference_name(branch)?),
            (None, None, Some(rev)) if is_hexadecimal(&rev) && (4..=64).contains(&rev.len()) => Reference::Rev(rev),
            (None, None, Some(rev)) => return Err(format!("'{rev}' is not a commit's hash; use `tag` or `branch`")),
            _ => return Err("give only one of `tag`, `branch` and `rev`".into()),
        };
        match (self.path, self.git) {
            (Some(path), None) if reference == Reference::DefaultBranch => Ok(Source::Path(path)),
            (Some(_), None) => Err("`tag`, `branch` and `rev` go with `git`, not with `path`".into()),
            (None, Some(url)) => check_url(&url).map(|()| Source::Git(Repository { url, reference })),
            _ => Err("give either `path` or `git`".into()),
        }
    }
}

impl Source {
    /// The keys and their values, in the order in which they are written.
    pub fn settings(&self) -> Vec<(&'static str, &str)> {
        let Repository { url, reference } = match self {
            Self::Path(path) => return vec![("path", path)],
            Self::Git(repository) => repository,
        };
        [("git", url.as_str())].into_iter().chain(reference.setting()).collect()
    }
}

impl Reference {
    fn setting(&self) -> Option<(&'static str, &str)> {
        match self {
            Self::DefaultBranch => None,
            Self::Tag(tag) => Some(("tag", tag)),
            Self::Branch(branch) => Some(("branch", branch)),
            Self::Rev(rev) => Some(("rev", rev)),
        }
    }
}

impl Repository {
    pub fn is_local(&self) -> bool {
        self.url.starts_with("file://") || is_path(&self.url)
    }
}

impl Display for Reference {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.setting() {
            Some((key, value)) => write!(out, "{key} {value}"),
            None => out.write_str("default branch"),
        }
    }
}

impl Display for Source {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Path(path) => write!(out, "the folder {path}"),
            Self::Git(Repository { url, reference }) => write!(out, "{url} ({reference})"),
        }
    }
}

/// `shapes`, for `https://example.org/ada/shapes.git`.
pub fn last_name(address: &str) -> &str {
    let address = address.trim_end_matches('/').trim_end_matches(".git").trim_end_matches('/');
    address.rsplit(['/', ':']).next().unwrap_or(address)
}

/// Git takes anything for a path that has no colon in front of its first slash.
pub fn is_path(address: &str) -> bool {
    !address.split('/').next().is_some_and(|start| start.contains(':'))
}

pub fn is_hexadecimal(text: &str) -> bool {
    text.bytes().all(|digit| digit.is_ascii_hexdigit())
}

fn check_url(url: &str) -> Answer {
    let is_allowed = match url.split_once(':').filter(|_| !is_path(url)) {
        None => true,
        Some((scheme, rest)) if rest.starts_with("//") => TRANSPORTS.contains(&scheme) && is_host(&rest[2..]),
        Some((host, path)) => is_host(host) && !path.starts_with([':', '-']),
    };
    if is_allowed && !url.is_empty() && !url.starts_with('-') && !url.contains(char::is_control) {
        return Ok(());
    }
    let schemes = TRANSPORTS.map(|scheme| format!("{scheme}://")).join(", ");
    Err(format!("'{url}' is not a git URL that jmf fetches; it takes {schemes}, user@host:path and local paths"))
}

/// `ssh` would take a user or a host that starts with a dash for an option.
fn is_host(address: &str) -> bool {
    let authority = address.split('/').next().unwrap_or(address);
    !authority.split('@').any(|part| part.trim_start_matches('[').starts_with('-'))
}

fn reference_name(name: String) -> Answer<String> {
    let is_special = |letter: char| letter.is_control() || " ~^:?*[\\".contains(letter);
    if name.is_empty()
        || name.starts_with('-')
        || name.contains(is_special)
        || name.contains("..")
        || name.contains("@{")
    {
        return Err(format!("'{name}' is not the name of a tag or a branch"));
    }
    Ok(name)
}
