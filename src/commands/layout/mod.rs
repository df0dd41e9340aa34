//! `jmf layout`

mod bits;
mod heat;
mod map;
mod picture;
mod places;
mod portrait;
mod text;

use std::path::{Path, PathBuf};

use jmf_ir::ClassId;
use jmf_typeck::Checker;
use serde_json::json;

use crate::failure::{Failure, Outcome};
use crate::pipeline::{Compilation, Rules};
pub use heat::{Heat, SlotHeat};
use map::{ClassMap, Content};
use places::Place;
pub use portrait::portrait;

#[derive(clap::Args)]
pub struct Args {
    /// The program
    file: PathBuf,
    /// One class, which may also be imported or a metaclass [default: the file's own, without its metaclasses]
    class: Option<String>,
    /// How to write the layouts
    #[arg(long, value_enum, default_value_t = FormatName::Text)]
    format: FormatName,
    /// Where to write [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    rules: Rules,
}

#[derive(clap::ValueEnum, Clone, Copy)]
enum FormatName {
    /// Tables of bytes and of slots
    Text,
    /// One object a line
    Json,
    /// A picture
    Svg,
}

pub fn execute(args: Args) -> Outcome {
    let mut compilation = Compilation::checked(&args.file, args.rules)?;
    let checker = &mut compilation.checker;
    let mut classes = chosen_classes(checker, &args.file, args.class.as_deref())?;
    classes.retain(|&class| checker.ensure_layout(class));
    let maps: Vec<_> = classes.into_iter().map(|class| ClassMap::new(checker, class)).collect();
    compilation.report()?;
    let text = match args.format {
        FormatName::Text => maps.iter().map(text::describe).collect::<Vec<_>>().join("\n"),
        FormatName::Json => maps.iter().map(json_line).collect(),
        FormatName::Svg => picture::draw(&maps, &[]),
    };
    super::build::deliver(&text, args.output.as_deref(), &compilation)
}

/// The picture of these classes, coloured by their use.
pub fn heat_map(checker: &mut Checker, classes: impl Iterator<Item = (ClassId, Heat)>) -> String {
    let (mut maps, heats): (Vec<_>, Vec<_>) =
        classes.map(|(class, heat)| (ClassMap::new(checker, class), heat)).unzip();
    maps.iter_mut().zip(&heats).filter(|(_, heat)| heat.is_of_rows).for_each(|(map, _)| map.look_past_view());
    picture::draw(&maps, &heats)
}

pub fn chosen_classes(checker: &mut Checker, file: &Path, class: Option<&str>) -> Outcome<Vec<ClassId>> {
    let (mut classes, root) = (checker.described_classes(), checker.root_file());
    if let Some(wanted) = class {
        // The bare name of a generic class stands for all of its applications.
        let bare = wanted.replace(' ', "");
        classes.retain(|&(_, class)| {
            let name = checker.class_name(class).as_str();
            name.replace(' ', "") == bare || name.split('(').next() == Some(&bare)
        });
        if classes.is_empty() {
            return Err(Failure::Environment(format!("{} has no class {wanted}", file.display())));
        }
        if classes.iter().any(|(span, _)| span.file == root) {
            classes.retain(|(span, _)| span.file == root);
        }
    } else {
        classes.retain(|&(span, class)| span.file == root && !checker.is_metaclass(class));
    }
    Ok(classes.into_iter().map(|(_, class)| class).collect())
}

/// For a class that has passed `ensure_layout`.
pub fn describe_class(checker: &mut Checker, class: ClassId) -> String {
    text::describe(&ClassMap::new(checker, class))
}

fn json_line(map: &ClassMap) -> String {
    let fields = map.regions.iter().filter_map(|region| match &region.content {
        Content::Field { name, ty, has_pointers, .. } => Some(json!({
            "name": name, "type": ty, "offset": region.offset, "size": region.size, "pointer": has_pointers,
        })),
        Content::Header | Content::Padding => None,
    });
    let names = |places: &[Place]| places.iter().map(|place| place.label.clone()).collect::<Vec<_>>();
    let slots = map
        .slots
        .iter()
        .map(|slot| json!({ "name": slot.name, "type": slot.ty, "get": names(&slot.get), "set": names(&slot.set) }));
    let bits = map.bits.iter().flat_map(|area| &area.ranges).map(|range| {
        json!({
            "slot": range.slot, "type": range.ty, "field": range.field, "start": range.start, "width": range.width,
            "bigEndian": range.is_big_endian, "note": range.note,
        })
    });
    let mut object = json!({
        "class": map.name,
        "metaclass": map.metaclass,
        "size": map.size,
        "fields": fields.collect::<Vec<_>>(),
        "value": map.is_value,
        "slots": slots.collect::<Vec<_>>(),
    });
    if !map.bits.is_empty() {
        object["bits"] = bits.collect();
    }
    format!("{object}\n")
}
