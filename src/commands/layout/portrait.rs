//! The picture of one class, for readers who are not to see what is private to it.

use jmf_ir::ClassId;
use jmf_typeck::Checker;

use super::map::{ClassMap, Content};
use super::picture;

/// `None` if the class has no layout, or no public slot to show.
pub fn portrait(checker: &mut Checker, class: ClassId, is_public: impl Fn(&str) -> bool) -> Option<String> {
    let mut map = checker.ensure_layout(class).then(|| ClassMap::new(checker, class))?;
    let private: Vec<_> = map.slots.extract_if(.., |slot| !is_public(slot.name)).map(|slot| slot.name).collect();
    for region in &mut map.regions {
        if let Content::Field { name, .. } = &mut region.content
            && (private.contains(name) || name.starts_with('_') && !is_public(name))
        {
            *name = "(private)";
        }
    }
    map.bits.iter_mut().for_each(|area| area.ranges.retain(|range| !private.contains(&range.slot.as_str())));
    (!map.slots.is_empty()).then(|| picture::draw(&[map], &[]))
}
