//! A stand-in for the rest of the compiler.

use std::ops::{Deref, DerefMut};
use std::process::Command;
use std::sync::Arc;

use jmf_codegen::{Options, compile, link};
use jmf_diagnostics::Span;
use jmf_ir::*;

pub const INT: ClassId = ClassId::INT;
pub const FLOAT: ClassId = ClassId::FLOAT;
pub const BOOL: ClassId = ClassId::BOOL;
pub const STR: ClassId = ClassId::STR;
pub const OBJ: ClassId = ClassId::OBJ;
pub const LIST: ClassId = ClassId::LIST;
pub const NULL: ClassId = ClassId::NULL;
pub const NEVER: ClassId = ClassId::NEVER;

pub struct World {
    pub program: Program,
    pub executable: Executable,
}

impl World {
    /// Errors are strings here: each fault throws the name of its operation.
    pub fn new() -> World {
        let nothing = FuncId::new(0);
        let executable = Executable {
            entry: nothing,
            functions: Default::default(),
            faults: [nothing; Fault::ALL.len()],
            classes: [INT, FLOAT, BOOL, STR, LIST].into_iter().collect(),
            tables: Default::default(),
            objects: Default::default(),
            live_fields: Default::default(),
            globals: Default::default(),
            outside: Default::default(),
        };
        let mut world = World { program: Program::default(), executable };
        world.program.sources.add("test.jmf".into(), String::new(), false);
        for fault in Fault::ALL {
            let params: &[_] = match fault {
                Fault::Null | Fault::Frozen => &[STR],
                Fault::Index => &[INT, INT],
                Fault::Overflow | Fault::DivisionByZero => &[],
            };
            world.executable.faults[fault as usize] = world.function(fault.operation(), params, NEVER, |code, _| {
                let (prefix, name) = (code.text("!"), code.text(fault.operation()));
                let error = code.prim(Prim::StrConcat, &[prefix, name], STR);
                code.prim(Prim::Throw, &[error], NEVER)
            });
        }
        world
    }

    pub fn class(&mut self, name: &str, supers: &[ClassId], fields: &[(ClassId, Option<u32>)]) -> ClassId {
        let class = self.program.classes.push(Class::new(name.into(), ClassKind::Plain));
        let inherited = supers.iter().flat_map(|&parent| self.program[parent].order.clone());
        self.program[class].order = [class].into_iter().chain(inherited).collect();
        supers.iter().for_each(|&parent| self.program[parent].has_subclasses = true);
        self.program[class].supers = supers.into();
        let spec = |&(ty, cells)| FieldSpec { name: "field".into(), ty, cells, is_const: false, is_hidden: false };
        self.program[class].layout = self.program.lay_out(class, &fields.iter().map(spec).collect::<Vec<_>>(), None);
        self.executable.classes.insert(class);
        class
    }

    pub fn record<const N: usize>(&mut self, fields: [ClassId; N], is_value: bool) -> (ClassId, [FieldId; N]) {
        let class = self.class("Record", &[], &fields.map(|ty| (ty, None)));
        self.program[class].is_value = is_value;
        (class, std::array::from_fn(|index| self.program[class].layout.fields[index]))
    }

    pub fn buffer_of(&mut self, element: ClassId) -> ClassId {
        let class = self.class("Buffer", &[], &[]);
        self.program[class].layout.element = Some(element);
        class
    }

    pub fn function(
        &mut self,
        name: &str,
        params: &[ClassId],
        result: ClassId,
        body: impl FnOnce(&mut Body, &[ValueId]) -> ValueId,
    ) -> FuncId {
        let template = TemplateId::new(self.program.functions.len());
        let id = self.program.function(Origin::Instance { template, type_args: TypeList::EMPTY }, |_| name.into());
        let mut builder = Builder::new(params, result);
        let loc = Loc { span: Span::default(), function: name.into(), caller: LocId::NONE, is_site: false };
        builder.loc = self.program.loc(loc);
        let params = builder.function.params().to_vec();
        let mut code = Body { builder, program: &mut self.program, id };
        let value = body(&mut code, &params);
        code.terminate(Term::Return(value));
        let function = code.builder.finish();
        assert_eq!(verify(&self.program, &function), Ok(()));
        self.executable.functions.insert(id, Arc::new(function));
        id
    }

    pub fn main(mut self, body: impl FnOnce(&mut Body)) -> Built {
        self.executable.entry = self.function("main", &[], NULL, |code, _| {
            code.attempt(body, |code, error| {
                code.prim(Prim::ReportUncaught, &[error, error], NEVER);
            });
            code.null()
        });
        self.executable.objects = self.program.heap.objects.indices().collect();
        self.executable.live_fields = self.program.fields.indices().collect();
        self.executable.globals = self.program.globals.indices().collect();

        let object = || compile(&self.program, &self.executable, &Options::default()).unwrap().bytes;
        let (bytes, folder) = (object(), tempfile::tempdir().unwrap());
        assert!(bytes == object(), "two compilations differ");
        link(&bytes, &folder.path().join("-a program")).unwrap();
        Built(folder)
    }
}

pub struct Body<'a> {
    builder: Builder,
    pub program: &'a mut Program,
    pub id: FuncId,
}

impl Deref for Body<'_> {
    type Target = Builder;

    fn deref(&self) -> &Builder {
        &self.builder
    }
}

impl DerefMut for Body<'_> {
    fn deref_mut(&mut self) -> &mut Builder {
        &mut self.builder
    }
}

impl Body<'_> {
    pub fn text(&mut self, text: &str) -> ValueId {
        let string = self.program.heap.string(text);
        self.constant(string, STR)
    }

    pub fn float(&mut self, number: f64) -> ValueId {
        self.constant(Value::float(number), FLOAT)
    }

    pub fn with_int(&mut self, prim: Prim, value: ValueId, number: i64, ty: ClassId) -> ValueId {
        let number = self.int(number);
        self.prim(prim, &[value, number], ty)
    }

    pub fn load(&mut self, field: FieldId, object: ValueId) -> ValueId {
        let ty = self.program.field_type(field);
        self.emit(Op::Load(field), &[object], ty)
    }

    /// Prints the value and a space.
    pub fn show(&mut self, value: ValueId) {
        let text = match self.ty(value) {
            INT => self.prim(Prim::IntToStr, &[value], STR),
            FLOAT => self.prim(Prim::FloatToStr, &[value], STR),
            BOOL => self.choose(value, |code| code.text("true"), |code| code.text("false")),
            _ => value,
        };
        for text in [text, self.text(" ")] {
            self.prim(Prim::Print, &[text], BOOL);
        }
    }

    pub fn show_op(&mut self, op: Op, args: &[ValueId], ty: ClassId) {
        let value = self.emit(op, args, ty);
        self.show(value);
    }

    pub fn choose(
        &mut self,
        condition: ValueId,
        then: impl FnOnce(&mut Self) -> ValueId,
        otherwise: impl FnOnce(&mut Self) -> ValueId,
    ) -> ValueId {
        let (other, join) = (self.branch(condition), self.block());
        let first = then(self);
        self.jump(join, &[first]);
        self.enter_if_any(other);
        let second = otherwise(self);
        self.jump(join, &[second]);
        self.enter(join);
        let ty = self.ty(second);
        self.param(join, ty)
    }

    /// Runs `round` on each index below `count` and the result of the round before.
    pub fn fold(
        &mut self,
        count: i64,
        start: ValueId,
        round: impl FnOnce(&mut Self, ValueId, ValueId) -> ValueId,
    ) -> ValueId {
        let (header, zero, ty) = (self.block(), self.int(0), self.ty(start));
        let (index, carried) = (self.param(header, INT), self.param(header, ty));
        self.jump(header, &[zero, start]);
        self.enter(header);
        let goes_on = self.with_int(Prim::IntLess, index, count, BOOL);
        let exit = self.branch(goes_on);
        let next = [round(self, index, carried), self.with_int(Prim::Add, index, 1, INT)];
        self.jump(header, &[next[1], next[0]]);
        self.enter_if_any(exit);
        carried
    }

    pub fn attempt(&mut self, body: impl FnOnce(&mut Self), catch: impl FnOnce(&mut Self, ValueId)) {
        let [start, handler, join] = [(); 3].map(|()| self.block());
        let (error, outer) = (self.param(handler, STR), self.handler.replace(handler));
        self.terminate(Term::Try { body: start.into(), handler: handler.into() });
        self.enter(start);
        body(self);
        let body_ends = self.current().is_some();
        self.jump(join, &[]);
        self.handler = outer;
        self.enter(handler);
        catch(self, error);
        let is_joined = body_ends || self.current().is_some();
        self.jump(join, &[]);
        self.enter_if_any(is_joined.then_some(join));
    }
}

pub struct Built(tempfile::TempDir);

pub struct Outcome {
    pub status: Option<i32>,
    pub output: String,
    pub errors: String,
}

impl Built {
    pub fn command(&self) -> Command {
        let mut command = Command::new(self.0.path().join("-a program"));
        command.env_clear();
        command
    }

    pub fn run(&self, variables: &[(&str, &str)]) -> Outcome {
        let result = self.command().envs(variables.iter().copied()).output().unwrap();
        let [output, errors] = [result.stdout, result.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Outcome { status: result.status.code(), output, errors }
    }

    /// Also under stress.
    #[track_caller]
    pub fn prints(&self, expected: &str) {
        for stress in ["0", "1"] {
            let outcome = self.run(&[("JMF_GC_STRESS", stress)]);
            assert_eq!((outcome.output.trim_end(), &*outcome.errors, outcome.status), (expected, "", Some(0)));
        }
    }
}
