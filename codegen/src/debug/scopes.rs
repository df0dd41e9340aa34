//! A function's entry, with a block for each local that reaches from its declaration to the end of its scope.

use gimli::write::{AttributeValue, Range, RangeList, UnitEntryId};
use jmf_diagnostics::Span;
use jmf_ir::{ClassId, Storage};
use rustc_hash::FxHashSet;

use super::places::{PlacedLocal, Places, Stretch};
use super::{Describer, Position};

impl Describer<'_> {
    pub(super) fn add_function(&mut self, start: u64, places: &Places) {
        let (program, target) = (self.unit.program, self.unit.target);
        let (file, line) = (self.file_of(places), program.sources[places.declared.file].line(places.declared.start));
        let function = self.entries.add_named(self.entries.root(), gimli::DW_TAG_subprogram, places.name.as_str());
        self.entries.set(function, gimli::DW_AT_decl_file, AttributeValue::FileIndex(Some(file)));
        self.entries.set_number(function, gimli::DW_AT_decl_line, line);
        self.entries.set_code(function, start, places.length.into());
        self.entries.set_computed(function, gimli::DW_AT_frame_base, |it| it.op_breg(target.frame_pointer, 0));
        // `finish` looks for the result where C would leave it.
        let is_one_register = !matches!(program.storage(places.result), Storage::Value(_));
        if is_one_register && target.returns_like_c() && !matches!(places.result, ClassId::NULL | ClassId::NEVER) {
            let ty = self.type_of(places.result, Position::Element);
            self.entries.set_type(function, ty);
        }

        let mut blocks = Vec::new();
        let mut open: Vec<(Span, UnitEntryId)> = Vec::new();
        for placed in &places.locals {
            let Some(mut scope) = placed.local.scope else {
                self.add_local(function, placed);
                continue;
            };
            while open.pop_if(|(outer, _)| outer.end <= scope.start).is_some() {}
            let (outer, parent) = open.last().copied().unwrap_or((scope, function));
            scope.end = scope.end.min(outer.end);
            let within = places.stretches.iter().filter(|it| (scope.start..scope.end).contains(&it.position));
            if let Some(block) = self.add_block(parent, start, within) {
                self.add_local(block, placed);
                open.push((scope, block));
                blocks.push((scope, block));
            }
        }

        // The code of a `finally` or of an unrolled loop is there several times, and gdb breaks once in each block.
        let mut seen = FxHashSet::default();
        for copy in places.stretches.iter().filter(|it| it.starts_line && !seen.insert(it.position)) {
            let around = blocks.iter().rfind(|(scope, _)| (scope.start..scope.end).contains(&copy.position));
            if let Some(block) = self.add_block(around.map_or(function, |&(_, block)| block), start, [copy].into_iter())
            {
                // It ignores a block that declares nothing.
                let ty = self.type_of(ClassId::INT, Position::Alone);
                self.entries.add_typed(block, gimli::DW_TAG_typedef, "<copy>", ty);
            }
        }
    }

    /// `None` if it would have no code.
    fn add_block<'s>(
        &mut self,
        parent: UnitEntryId,
        start: u64,
        stretches: impl Iterator<Item = &'s Stretch>,
    ) -> Option<UnitEntryId> {
        let mut ranges = Vec::new();
        for stretch in stretches.filter(|it| it.start < it.end) {
            let (from, to) = (start + u64::from(stretch.start), start + u64::from(stretch.end));
            match ranges.last_mut() {
                Some(Range::OffsetPair { end, .. }) if *end == from => *end = to,
                _ => ranges.push(Range::OffsetPair { begin: from, end: to }),
            }
        }
        let block = (!ranges.is_empty()).then(|| self.entries.add(parent, gimli::DW_TAG_lexical_block))?;
        let ranges = self.entries.0.unit.ranges.add(RangeList(ranges));
        self.entries.set(block, gimli::DW_AT_ranges, AttributeValue::RangeListRef(ranges));
        Some(block)
    }

    fn add_local(&mut self, parent: UnitEntryId, &PlacedLocal { local, ty, offset }: &PlacedLocal) {
        let program = self.unit.program;
        let in_cell = program[ty].layout.fields.first().filter(|_| local.is_in_cell).map(|&field| program[field]);
        let ty = self.type_of(in_cell.map_or(ty, |field| field.spec.ty), Position::Alone);
        let tag = if local.is_parameter { gimli::DW_TAG_formal_parameter } else { gimli::DW_TAG_variable };
        let entry = self.entries.add_typed(parent, tag, local.name.as_str(), ty);
        self.entries.set_computed(entry, gimli::DW_AT_location, |location| {
            location.op_fbreg(offset);
            if let Some(field) = in_cell {
                location.op_deref();
                location.op_plus_uconst(field.offset.into());
            }
        });
    }
}
