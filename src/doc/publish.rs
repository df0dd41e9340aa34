//! Puts a site into a folder. It replaces and removes only files that an earlier site listed as its own.

use std::collections::BTreeSet;
use std::path::Path;
use std::{fs, io};

use super::Site;
use crate::failure::{Failure, Outcome};
use crate::{replace, signals};

const LIST: &str = ".jmf-doc";
const HEADER: &str = "jmf doc 1";

pub fn publish(site: &Site, folder: &Path) -> Outcome {
    let unwritable = |error| Failure::file("write in", folder, &error);
    fs::create_dir_all(folder).map_err(unwritable)?;
    // Two runs take turns, where the file system has locks.
    let _turn = fs::File::open(folder).ok().filter(|folder| folder.lock().is_ok());
    let earlier = listed(&folder.join(LIST))?;
    let is_foreign = |name: &str| !earlier.contains(name) && folder.join(name).symlink_metadata().is_ok();
    if let Some((name, _)) = site.iter().find(|(name, _)| is_foreign(name)) {
        let message = format!("jmf doc did not write {}; choose another folder with -o", folder.join(name).display());
        return Err(Failure::Environment(message));
    }
    signals::deferred(|| replace_files(site, folder, &earlier)).map_err(unwritable)
}

fn listed(list: &Path) -> Outcome<BTreeSet<String>> {
    if !list.is_file() {
        return Ok(BTreeSet::new());
    }
    let text = fs::read_to_string(list).map_err(|error| Failure::file("read", list, &error))?;
    if text.lines().next() != Some(HEADER) {
        let message =
            format!("{} is in a format that this jmf does not know; choose another folder with -o", list.display());
        return Err(Failure::Environment(message));
    }
    let is_page =
        |name: &&str| !name.contains('/') && [".html", ".svg", ".js", ".css"].iter().any(|end| name.ends_with(end));
    Ok(text.lines().filter(is_page).map(str::to_owned).collect())
}

/// Nothing is moved until all is written, and the list names both sites while there is some of each.
fn replace_files(site: &Site, folder: &Path, earlier: &BTreeSet<String>) -> io::Result<()> {
    let drafts = replace::scratch_folder(folder)?;
    let install = |name: &str| fs::rename(drafts.path().join(name), folder.join(name));
    let list = |names: &BTreeSet<String>| {
        let text: String =
            [HEADER].into_iter().chain(names.iter().map(String::as_str)).flat_map(|it| [it, "\n"]).collect();
        fs::write(drafts.path().join(LIST), text).and_then(|()| install(LIST))
    };
    site.iter().try_for_each(|(name, text)| fs::write(drafts.path().join(name), text))?;
    let names = site.iter().map(|(name, _)| name.clone()).collect();
    list(&(earlier | &names))?;
    site.iter().try_for_each(|(name, _)| install(name))?;
    for name in earlier.difference(&names) {
        // The user may have been quicker.
        let _ = fs::remove_file(folder.join(name));
    }
    list(&names)
}
