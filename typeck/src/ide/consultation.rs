//! Lets a command put a question about the program's classes to JMF code in the library.

use jmf_ir::{ClassId, Value};

use crate::Checker;
use crate::items::Entity;

impl Checker {
    /// Evaluates `operation(question:Str, classes:[Class]):Str` of a module that the program imports, as compile-time
    /// code. `None` if there is no such operation, or after an error.
    pub fn ask_library(
        &mut self,
        module: &str,
        operation: &str,
        question: &str,
        classes: &[ClassId],
    ) -> Option<String> {
        let (_, definition) = self.items.all_definitions().find(|(name, definition)| {
            let source = &self.program.sources[definition.span.file];
            name.as_str() == operation && source.is_library && source.name == module
        })?;
        let (Entity::Operations(templates), span) = (definition.entity.clone(), definition.span) else { return None };
        let function = self.exact_instance(templates[0], &[]);
        let classes: Vec<_> = classes.iter().copied().map(Value::Class).collect();
        let args = [self.program.heap.string(question), self.program.heap.list(&classes)];
        let answer = self.run(function, &args, span, operation)?;
        self.program.heap.text(answer)
    }
}
