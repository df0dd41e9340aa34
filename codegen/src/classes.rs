//! Numbers the classes that can have instances, so that most class tests compare with a range.

use jmf_ir::{ClassId, ClassKind, Executable, Program};
use rustc_hash::FxHashMap;

pub struct Classes {
    /// By the index that headers hold.
    pub in_order: Vec<ClassId>,
    indices: FxHashMap<ClassId, u32>,
}

/// How to tell whether a class index is in a set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClassTest {
    Range {
        first: u32,
        count: u32,
    },
    /// The offset in the image of one byte for each class.
    Table(u32),
}

/// The class that each index in a header stands for.
pub fn classes_by_index(program: &Program, executable: &Executable) -> Vec<ClassId> {
    Classes::new(program, executable).in_order
}

impl Classes {
    /// Each class comes just before those whose first superclass it is. The runtime needs `Str` to be first.
    pub fn new(program: &Program, executable: &Executable) -> Classes {
        let mut in_order: Vec<_> = executable.classes.iter().copied().collect();
        in_order.sort_by_cached_key(|&class| {
            let parent = |&class: &ClassId| program[class].supers.first().copied();
            let mut path: Vec<_> = std::iter::successors(Some(class), parent).collect();
            path.reverse();
            (class != ClassId::STR, path)
        });
        let indices = in_order.iter().copied().zip(0..).collect();
        let classes = Classes { in_order, indices };
        assert_eq!(classes.find(ClassId::STR), Some(jmf_runtime::abi::STRING_CLASS));
        classes
    }

    pub fn find(&self, class: ClassId) -> Option<u32> {
        self.indices.get(&class).copied()
    }

    pub fn index(&self, program: &Program, class: ClassId) -> u32 {
        self.find(class).unwrap_or_else(|| panic!("{} is not among the executable's classes", program[class].name))
    }

    pub fn exact_test(&self, class: ClassId) -> ClassTest {
        let index = self.find(class);
        ClassTest::Range { first: index.unwrap_or(0), count: index.is_some().into() }
    }

    /// `add_table` puts bytes in the image, for the sets that multiple inheritance scatters.
    pub fn subtype_test(&self, program: &Program, ty: ClassId, add_table: impl FnOnce(&[u8]) -> u32) -> ClassTest {
        if !program[ty].has_subclasses
            && matches!(program[ty].kind, ClassKind::Plain | ClassKind::Applied(..))
            && ty != ClassId::DYN
        {
            return self.exact_test(ty);
        }
        let members: Vec<u8> = self.in_order.iter().map(|&class| program.is_subtype(class, ty).into()).collect();
        let first = members.iter().position(|&member| member != 0).unwrap_or(0);
        let count = members[first..].iter().take_while(|&&member| member != 0).count();
        if members[first + count..].contains(&1) {
            ClassTest::Table(add_table(&members))
        } else {
            ClassTest::Range { first: first as u32, count: count as u32 }
        }
    }
}
