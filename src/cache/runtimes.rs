//! The runtimes that were compiled for other processors. They belong to the compiler and to no program, so
//! `JMF_NO_CACHE` and `JMF_CACHE_SIZE` leave them alone.

use std::fs::File;

use jmf_codegen::Target;

use super::folder::Folder;
use crate::digest::digest;

/// Room for those of some dozens of versions.
const SIZE: u64 = 16 << 20;

pub struct RuntimeSlot {
    /// `None` if there is no usable cache.
    folder: Option<Folder>,
    key: u128,
    /// Builds that start together wait for the first to compile the runtime. Without it, each would.
    _lock: Option<File>,
}

impl RuntimeSlot {
    pub fn open(target: &Target) -> Self {
        let folder = Folder::named("runtimes", SIZE);
        let lock = folder.as_ref().and_then(|folder| File::open(folder.path()).ok()).filter(|it| it.lock().is_ok());
        Self { folder, key: digest((env!("CARGO_PKG_VERSION"), target.triple, jmf_runtime::SOURCES)), _lock: lock }
    }

    pub fn read(&self) -> Option<Vec<u8>> {
        self.folder.as_ref()?.read(self.key)
    }

    /// If this fails, the next build only compiles it again.
    pub fn write(&self, runtime: &[u8]) {
        if let Some(folder) = &self.folder {
            let _ = folder.write(self.key, runtime);
        }
    }
}
