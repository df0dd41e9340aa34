//! Families of classes, each with one layout, and their members.

use super::Generator;
use super::model::{Attribute, Class, Context, Signature, Type};

const LAYOUTS: &[&str] =
    &["Class", "Class", "Class", "Sparse", "Packed", "HotCold", "Watched", "Renamed", "InCells", "Untyped", "Interned"];
const VALUE_LAYOUTS: &[&str] =
    &["Struct", "Struct", "Plain", "Packed, Struct", "InCells, Plain", "Renamed, Plain", "Columns"];
const NARROW_INTS: &[&str] = &["I8", "U8", "I16", "U16", "I32", "U32"];

fn add_new(list: &mut Vec<usize>, more: &[usize]) {
    list.extend(more);
    list.sort_unstable();
    list.dedup();
}

impl Generator {
    pub(super) fn plan_classes(&mut self) {
        self.hook_metaclasses = self.random.usize(1..4);
        for position in 0..7 {
            let ty = if position < 2 { Type::Int } else { self.storable_type() };
            let narrow = match ty {
                Type::Int => Some(self.one_of(NARROW_INTS)),
                Type::Float => Some("F32"),
                _ => None,
            };
            let narrow = narrow.filter(|_| self.chance(35));
            self.attributes.push(Attribute { ty, narrow });
        }
        for _ in 0..self.random.usize(1..3) {
            let layout = self.one_of(VALUE_LAYOUTS);
            self.plan_class(layout, true, Vec::new());
            if layout != "Columns" {
                self.attributes.push(Attribute { ty: Type::Instance(self.classes.len() - 1), narrow: None });
            }
        }
        self.within(Context::WITH_OBJECTS, |this| {
            for position in 0..3 {
                let params = (0..this.random.usize(..3)).map(|_| this.storable_type()).collect();
                let result = if position == 0 || this.chance(50) { Type::Int } else { this.storable_type() };
                this.operations.push(Signature { params, result });
            }
        });
        for _ in 0..self.random.usize(1..3) {
            let (layout, root) = (self.one_of(LAYOUTS), self.classes.len());
            for _ in 0..self.random.usize(1..5) {
                let mut parents: Vec<_> = (root..self.classes.len()).filter(|_| self.random.usize(..3) > 0).collect();
                self.random.shuffle(&mut parents);
                self.plan_class(layout, false, parents);
            }
        }
    }

    fn plan_class(&mut self, layout: &'static str, is_value: bool, parents: Vec<usize>) {
        let mut class = Class { layout, is_value, ancestors: vec![self.classes.len()], ..Class::default() };
        class.is_open = self.is_reflective && !is_value && self.chance(25);
        class.own_attributes = (0..self.attributes.len()).filter(|_| self.chance(30)).collect();
        add_new(&mut class.own_attributes, &[self.random.usize(..2)]);
        class.own_operations = (0..3).filter(|_| self.chance(50)).collect();
        class.hooks = (0..self.hook_metaclasses).filter(|_| self.chance(35)).collect();
        (class.attributes, class.operations) = (class.own_attributes.clone(), class.own_operations.clone());
        for parent in parents.iter().map(|&parent| &self.classes[parent]) {
            add_new(&mut class.ancestors, &parent.ancestors);
            add_new(&mut class.attributes, &parent.attributes);
            add_new(&mut class.operations, &parent.operations);
            add_new(&mut class.hooks, &parent.hooks);
        }
        self.classes.push(Class { parents, ..class });
    }

    pub(super) fn write_classes(&mut self) {
        for (number, class) in self.classes.clone().iter().enumerate() {
            let mut bases: Vec<_> = class.hooks.iter().map(|hook| format!("Hooks{hook}")).collect();
            self.random.shuffle(&mut bases);
            bases.extend(class.parents.iter().map(|parent| format!("Meta{parent}")));
            self.line(&format!(
                "class Meta{number} extends {} {{}}",
                [bases, vec![class.layout.into()]].concat().join(", ")
            ));

            let parents: Vec<_> = class.parents.iter().map(|parent| format!("K{parent}")).collect();
            let extends = if parents.is_empty() { String::new() } else { format!(" extends {}", parents.join(", ")) };
            self.line(&format!("class K{number} metaclass Meta{number}{extends} {{"));
            if class.is_open {
                self.line("open = true;");
            }
            for hook in &class.hooks {
                let assignments =
                    self.fill(&format!("bias{hook} = `literal`;\nchosen{hook} = [`slot`, `message`];"), Type::Int);
                self.line(&assignments);
            }
            class.own_attributes.iter().for_each(|&attribute| self.write_attribute(class, attribute));
            self.write_constructor(number, class);
            class.own_operations.iter().for_each(|&operation| self.write_operation(number, operation));
            self.line("}");
        }
    }

    fn write_attribute(&mut self, class: &Class, number: usize) {
        let Attribute { ty, narrow } = self.attributes[number];
        let written = match narrow {
            Some(_) if ty == Type::Int && class.layout.starts_with("Packed") => {
                format!("Bits({})", 3 + number * 23 % 61)
            }
            Some(narrow) => narrow.into(),
            None => ty.to_string(),
        };
        let mark = if class.layout == "HotCold" && number % 2 == 1 { "@Cold " } else { "" };
        let has_initialiser = !matches!(ty, Type::Instance(_)) && self.chance(40);
        let context = Context { depth: 3, ..Context::default() };
        let initialiser =
            has_initialiser.then(|| format!(" = {}", self.within(context, |this| this.value_for(number))));
        self.line(&format!("{mark}a{number}:{written}{};", initialiser.unwrap_or_default()));
    }

    fn write_constructor(&mut self, number: usize, class: &Class) {
        if class.is_value {
            let slots: Vec<_> = class.attributes.iter().map(|attribute| format!("a{attribute}")).collect();
            return self.line(&format!("K{number}({});", slots.join(", ")));
        }
        let body = self.within(Context { depth: 3, ..Context::default() }, |this| {
            this.declare("n", Type::Int, true);
            let mut body = String::from(if class.parents.is_empty() { "" } else { "super(n);\n" });
            for &attribute in &class.attributes {
                if !matches!(this.attributes[attribute].ty, Type::Instance(_)) && this.chance(50) {
                    body += &format!("self.a{attribute} := {};\n", this.value_for(attribute));
                }
            }
            body
        });
        self.line(&format!("K{number}(n:Int) {{\n{body}}}"));
    }

    fn write_operation(&mut self, class: usize, number: usize) {
        let Signature { params, result } = self.operations[number].clone();
        let is_inherited = self.classes[class].parents.iter().any(|&it| self.classes[it].operations.contains(&number));
        let written: Vec<_> = params.iter().enumerate().map(|(at, ty)| format!("x{at}:{ty}")).collect();
        self.sends_left = 1;
        // Counting as a loop leaves room for only one more.
        let context = Context { depth: 2, loops: 1, result: Some(result), sendable: number, ..Context::WITH_OBJECTS };
        let body = self.within(context, |this| {
            this.declare("self", Type::Instance(class), false);
            params.iter().enumerate().for_each(|(at, &ty)| this.declare(&format!("x{at}"), ty, true));
            let mut body = String::new();
            if is_inherited && this.chance(70) {
                body = format!("inherited:{result} = super.m{number}({});\n", this.arguments(number));
                this.declare("inherited", result, true);
            }
            let template = if this.chance(50) { "`block``T`" } else { "`T`" };
            body + &this.fill(template, result)
        });
        self.line(&format!("m{number}({}):{result} {{\n{body}\n}}", written.join(", ")));
    }
}
