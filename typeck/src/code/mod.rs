//! Code: each piece is a *template*, which is checked once, and has an *instance* for each list of type arguments.
//!
//! [`Templates`] owns the templates with their signatures and bodies, and the program's entry. Other folders add
//! templates and read them by index. `body/` makes a body when this folder asks for it.

mod callee;
mod copier;
mod entry;
mod generated;
mod instances;
mod reach;
mod signatures;
mod staging;
mod template;

use std::ops::Index;
use std::rc::Rc;

use index_vec::IndexVec;
use jmf_diagnostics::{Span, Symbol};
use jmf_grammar::ast::Name;
use jmf_ir::{ClassId, FuncId, Function, FunctionFlags, Operation, Program, TemplateId};
use jmf_mop::{Outcome, Unavailable};

pub(crate) use callee::Callee;
pub(crate) use copier::instantiate;
pub(crate) use entry::{start_with_statements, start_with_tests};
pub(crate) use generated::Generated;
pub(crate) use reach::check_instances;
pub(crate) use template::{Declared, Returns, Source, Template, template_of};

use crate::Checker;
use crate::items::{ClassDecl, ClassDeclId, Env};
use crate::memo::Memo;

#[derive(Default)]
pub(crate) struct Templates {
    all: IndexVec<TemplateId, Template>,
    /// The statements of each of the user's files, in the order in which they run.
    statements: Vec<TemplateId>,
    entry: Option<FuncId>,
    uses: reach::Uses,
}

impl Templates {
    pub fn add(&mut self, name: impl Into<Symbol>, span: Span, env: &Env, source: Source) -> TemplateId {
        self.all.push(Template::new(name.into(), span, env.clone(), source))
    }

    /// `owner` is the id that the declaration will have.
    pub fn add_member(&mut self, decl: &ClassDecl, owner: ClassDeclId, name: Name, source: Source) -> TemplateId {
        let id = self.add(format!("{}.{}", decl.name.symbol, name.symbol), name.span, &decl.env, source);
        self.all[id].owner = Some(owner);
        self.all[id].params.clone_from(&decl.params);
        id
    }

    /// For a member whose text lies in another file than its class.
    pub fn set_env(&mut self, id: TemplateId, env: Env) {
        self.all[id].env = env;
    }

    /// Gives a closure the code that was made together with it. One that has an error keeps only the signature.
    pub fn define_closure(&mut self, id: TemplateId, type_params: &[ClassId], function: Function, is_sound: bool) {
        let params = function.params().iter().map(|&param| (Symbol::from(""), function.types[param])).collect();
        let declared = Declared { params, result: Returns::Type(function.result), ..Declared::default() };
        let template = &mut self.all[id];
        template.params = type_params.to_vec();
        template.signature = Memo::Done(Rc::new(declared));
        template.body = Memo::Done(is_sound.then(|| Rc::new(function)));
    }

    pub fn set_flags(&self, program: &mut Program, id: TemplateId, flags: FunctionFlags) {
        program.set_flags(id, self[id].span.file, self[id].name, flags);
    }

    /// Those that exist now.
    pub fn ids(&self) -> impl Iterator<Item = TemplateId> + use<> {
        self.ids_from(0)
    }

    pub fn ids_from(&self, first: usize) -> impl Iterator<Item = TemplateId> + use<> {
        (first..self.all.len()).map(TemplateId::new)
    }

    pub fn count(&self) -> usize {
        self.all.len()
    }

    /// `None` for an operation that compile-time code added.
    pub fn span_of(&self, operation: &Operation) -> Option<Span> {
        template_of(operation).map(|id| self[id].span)
    }
}

impl Index<TemplateId> for Templates {
    type Output = Template;

    fn index(&self, id: TemplateId) -> &Template {
        &self.all[id]
    }
}

impl Checker {
    /// The body in terms of the template's type parameters.
    pub(crate) fn template_body(&mut self, template: TemplateId) -> Outcome<Rc<Function>> {
        let Template { span, name, .. } = self.templates[template];
        match &self.templates[template].body {
            Memo::Done(body) => body.clone().ok_or(Unavailable::Broken),
            Memo::Asking => Err(Unavailable::Cycle(format!("the body of {name}"))),
            Memo::Unasked => {
                self.errand.poll();
                self.templates.all[template].body = Memo::Asking;
                let body = self.blaming(span, |checker| match checker.templates[template].source.clone() {
                    Source::Generated(generated) => generated.lower(checker, template),
                    _ => crate::body::lower(checker, template),
                });
                let body = body.map(Rc::new);
                self.templates.all[template].body = Memo::Done(body.clone());
                body.ok_or(Unavailable::Broken)
            }
        }
    }
}
