//! `jmf.toml`

use std::collections::BTreeMap;
use std::fs::File;
use std::path::Path;

use jmf_diagnostics::{Decoded, decode};
use jmf_runtime::system::describe;
use serde::Deserialize;
use serde::de::{DeserializeOwned, IgnoredAny};
use toml::{Spanned, Value};

use super::Answer;
use super::paths::shown;
use super::source::{Source, Written};
use crate::loader::decode_stream;

pub const MANIFEST: &str = "jmf.toml";
const SETTINGS: [&str; 5] = ["name", "version", "description", "main", "dependencies"];
const LONGEST_NAME: usize = 64;

/// Every setting may be left out, so an empty file makes a project.
#[derive(Default, Clone, PartialEq, Hash)]
pub struct Manifest {
    name: Option<String>,
    pub version: Option<String>,
    pub description: Option<String>,
    pub main: Option<String>,
    pub dependencies: BTreeMap<String, Dependency>,
    /// They are no error, since a later `jmf` may know them.
    unknown_settings: Vec<String>,
}

#[derive(Clone, PartialEq, Hash)]
pub struct Dependency {
    pub source: Source,
    /// Whether it also stands for what other packages ask for under its name.
    pub overrides: bool,
}

#[derive(Deserialize)]
struct Settings {
    name: Option<Spanned<String>>,
    version: Option<String>,
    description: Option<String>,
    main: Option<String>,
    #[serde(default)]
    dependencies: BTreeMap<Spanned<String>, Value>,
}

impl Manifest {
    pub(super) fn read(folder: &Path) -> Answer<Self> {
        Self::parse(&TomlFile::read(&folder.join(MANIFEST))?)
    }

    pub(super) fn parse(file: &TomlFile) -> Answer<Self> {
        let Settings { name, version, description, main, dependencies } = file.parse()?;
        if let Some(name) = &name {
            check_name(name.get_ref()).map_err(|reason| file.fault(name.span().start, &reason))?;
        }
        let checked = |(name, entry): (Spanned<String>, Value)| {
            let dependency = check_name(name.get_ref()).and_then(|()| Dependency::of(entry));
            let fault = |reason| file.fault(name.span().start, &format!("the dependency {name}: {reason}"));
            Ok((name.get_ref().clone(), dependency.map_err(fault)?))
        };
        let dependencies = dependencies.into_iter().map(checked).collect::<Answer<_>>()?;
        let keys = file.parse::<BTreeMap<String, IgnoredAny>>()?.into_keys();
        let unknown_settings = keys.filter(|key| !SETTINGS.contains(&key.as_str())).collect();
        Ok(Self { name: name.map(Spanned::into_inner), version, description, main, dependencies, unknown_settings })
    }

    /// A package that gives no name has its folder's.
    pub fn name_in(&self, folder: &Path) -> String {
        self.name.clone().unwrap_or_else(|| folder.file_name().unwrap_or("main".as_ref()).to_string_lossy().into())
    }

    pub(super) fn warnings(&self) -> impl Iterator<Item = String> {
        let known = SETTINGS.join(", ");
        self.unknown_settings.iter().map(move |key| format!("{MANIFEST} has no setting `{key}`; it has {known}"))
    }
}

impl Dependency {
    fn of(entry: Value) -> Answer<Self> {
        let Value::Table(mut table) = entry else {
            return Err(r#"write { path = "FOLDER" } or { git = "URL" }; there is no registry"#.into());
        };
        let overrides = table.remove("override").map_or(Some(false), |flag| flag.as_bool());
        if let Some(key) = table.keys().find(|key| !Written::KEYS.contains(&key.as_str())) {
            return Err(format!("there is no setting `{key}`; there are {}, override", Written::KEYS.join(", ")));
        }
        let written: Written = table.try_into().map_err(|error: toml::de::Error| error.message().to_owned())?;
        Ok(Self { source: written.checked()?, overrides: overrides.ok_or("`override` is true or false")? })
    }
}

/// A name starts imports, and is that of a file.
pub fn check_name(name: &str) -> Answer {
    let is_word = name.starts_with(char::is_alphanumeric)
        && name.chars().all(|letter| letter.is_alphanumeric() || matches!(letter, '_' | '-'));
    if name == "std" {
        Err("'std' is the name of the standard library".into())
    } else if !is_word || name.len() > LONGEST_NAME {
        Err(format!(
            "'{name}' cannot name a package: use up to {LONGEST_NAME} letters, digits, _ and -, with a letter or digit first"
        ))
    } else {
        Ok(())
    }
}

pub(super) struct TomlFile {
    pub name: String,
    pub content: Decoded,
}

impl TomlFile {
    /// One that is not there is empty.
    pub fn read(path: &Path) -> Answer<Self> {
        let name = shown(path).display().to_string();
        let content = match path.metadata() {
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => Ok(decode(b"")),
            Ok(metadata) if !metadata.is_file() => return Err(format!("{name} is not a regular file")),
            _ => File::open(path).and_then(decode_stream),
        };
        let file =
            Self { content: content.map_err(|error| format!("cannot read {name}: {}", describe(&error)))?, name };
        match &file.content.problem {
            Some((_, at, message)) => Err(file.fault(*at as usize, message)),
            None => Ok(file),
        }
    }

    pub fn parse<T: DeserializeOwned>(&self) -> Answer<T> {
        toml::from_str(&self.content.text)
            .map_err(|error| self.fault(error.span().unwrap_or(0..0).start, error.message()))
    }

    /// It does not quote the line, for the file may be a link to any other.
    fn fault(&self, offset: usize, reason: &str) -> String {
        let line = 1 + self.content.text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
        format!("{}:{line}: {reason}", self.name)
    }
}

/// `key = "value"`, on one line.
pub(super) fn setting(key: &str, value: &str) -> String {
    format!("{key} = {}", Value::from(value))
}
