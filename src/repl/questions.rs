//! `:type`, `:layout` and `:explain`. Each checks its argument like an entry, and then neither runs nor keeps it.

use jmf_ir::ClassId;
use jmf_typeck::Entry;

use super::workspace::Workspace;
use crate::commands::{describe_class, write_accesses};
use crate::failure::{Failure, Outcome};
use crate::output;

impl Workspace {
    pub fn show_type(&mut self, code: &str) -> Outcome {
        let Some(entry) = self.check(code) else { return Ok(()) };
        let ty = self.type_of(&entry)?;
        output::result(|out| writeln!(out, "{}", self.session.checker.class_name(ty)))
    }

    pub fn show_layout(&mut self, code: &str) -> Outcome {
        let Some(entry) = self.check(code) else { return Ok(()) };
        let ty = self.session.class_named(&entry).map_or_else(|| self.type_of(&entry), Ok)?;
        let checker = &mut self.session.checker;
        let class = checker.ir().without_null(ty);
        let program = checker.ir();
        let is_kernel = ClassId::KERNEL.iter().any(|&(it, _)| it == class)
            && !matches!(class, ClassId::OBJ | ClassId::CLASS | ClassId::ERROR);
        if is_kernel || program.element_of(class).is_some() || program.is_function_type(class) {
            return Err(Failure::Environment(format!(
                "{} is built in, so no metaclass lays it out",
                program[class].name
            )));
        }
        let text = checker.ensure_layout(class).then(|| describe_class(checker, class));
        match (self.report(), text) {
            (true, _) => Ok(()),
            (false, Some(text)) => output::result(|out| out.write_all(text.as_bytes())),
            _ => Err(Failure::Environment(format!("{} has no layout", self.session.checker.class_name(class)))),
        }
    }

    fn type_of(&mut self, entry: &Entry) -> Outcome<ClassId> {
        let no_value = || Failure::Environment("this has no type, since it is a declaration or an assignment".into());
        self.session.value(entry).map(|(_, ty)| ty).ok_or_else(no_value)
    }

    /// Shows the accesses of the code, after those that it reaches in the entries which declare the operations that it names.
    pub fn explain(&mut self, code: &str) -> Outcome {
        let Some(entry) = self.check(code) else { return Ok(()) };
        let (own, named) = (self.session.file(&entry), self.session.files_mentioned(&entry));
        let start = self.session.program_for(&entry);
        let mut sites = jmf_optimize::sites(&mut self.session.checker, start);
        if self.report() {
            return Ok(());
        }
        sites.retain(|site| site.span.file == own || named.contains(&site.span.file));
        sites.sort_by(|a, b| (a.span, a.kind, &a.name).cmp(&(b.span, b.kind, &b.name)));
        let sources = self.session.checker.sources();
        output::result(|out| {
            for sites in sites.chunk_by(|a, b| a.span.file == b.span.file) {
                let file = sites[0].span.file;
                if file != own {
                    writeln!(out, "In {}:", sources[file].name)?;
                }
                write_accesses(&sources[file], sites, out)?;
                if file != own {
                    writeln!(out)?;
                }
            }
            if sites.is_empty() {
                writeln!(out, "This reaches no access. To see those of an operation, call it.")
            } else {
                Ok(())
            }
        })
    }
}
