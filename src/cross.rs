//! Gets what `--target` needs for another processor. The runtime is compiled on first use, and kept.

use std::ffi::OsString;
use std::io::IsTerminal;
use std::path::Path;

use jmf_codegen::cross::{RuntimeCompiler, ToolError, find_linker};
use jmf_codegen::{Error, Object, Target};

use crate::cache::RuntimeSlot;
use crate::failure::{Failure, Outcome};
use crate::{output, signals};

pub struct CrossTools {
    linker: OsString,
    runtime: Vec<u8>,
}

/// For clap.
pub fn parse_target(name: &str) -> Result<&'static Target, String> {
    Target::named(name).ok_or_else(|| format!("the targets are {}", Target::ALL.map(|it| it.triple).join(" and ")))
}

impl CrossTools {
    /// A failure names all that is missing at once.
    pub fn prepare(target: &Target) -> Outcome<Self> {
        let slot = RuntimeSlot::open(target);
        let lacking = |errors: &[Option<ToolError>]| {
            let lines: String = errors.iter().flatten().map(|error| format!("\n{error}")).collect();
            Failure::Environment(format!("cannot build for {} yet:{lines}", target.triple))
        };
        let (linker, compiler) = match (find_linker(target), slot.read()) {
            (Ok(linker), Some(runtime)) => return Ok(Self { linker, runtime }),
            (Err(error), Some(_)) => return Err(lacking(&[Some(error)])),
            (linker, None) => match (linker, RuntimeCompiler::find(target)) {
                (Ok(linker), Ok(compiler)) => (linker, compiler),
                (linker, compiler) => return Err(lacking(&[linker.err(), compiler.err()])),
            },
        };
        if std::io::stderr().is_terminal() {
            output::remark(&format!("compiling the runtime for {}, which later builds will reuse", target.triple));
        }
        let runtime = signals::deferred(|| compiler.compile()).map_err(|it| Failure::Environment(it.to_string()))?;
        slot.write(&runtime);
        Ok(Self { linker, runtime })
    }

    pub fn link(&self, object: &Object, output: &Path) -> Result<(), Error> {
        jmf_codegen::link_by(&self.linker, &self.runtime, &object.bytes, &object.libraries, output)
    }
}
