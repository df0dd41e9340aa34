//! Compiles the functions on all cores, and puts them in one object file with the image and the metadata.

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::{AbiParam, InstBuilder, Signature, TrapCode, types};
use cranelift_codegen::isa::{CallConv, TargetIsa};
use cranelift_codegen::{CompiledCode, Context, FinalizedMachExceptionHandler};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_module::{Module, ModuleReloc, default_libcall_names};
use cranelift_object::{ObjectBuilder, ObjectModule};
use jmf_ir::{Executable, FuncId, LocId, Program};
use jmf_runtime::abi::Routine;
use rayon::prelude::*;

use crate::checks::Checks;
use crate::classes::Classes;
use crate::debug::{self, Places};
use crate::image::Image;
use crate::lines::{self, Lines};
use crate::lower::{self, Unit};
use crate::metadata::{Metadata, Site};
use crate::symbols::Symbols;
use crate::target::{MachineCode, Offsets};
use crate::{Error, Libraries, Listing, Object, Options, Target};

const FUNCTION_ALIGNMENT: u64 = 32;

struct Compiled<'a> {
    id: FuncId,
    code: Vec<u8>,
    relocations: Vec<ModuleReloc>,
    sites: Vec<Site>,
    lines: Lines<'a>,
    places: Option<Places>,
    listing: String,
}

/// The same input gives the same bytes, however the work is shared out.
pub fn compile(program: &Program, executable: &Executable, options: &Options) -> Result<Object, Error> {
    let target = Target::of(program.processor);
    let isa = target.isa(options.native_cpu)?;
    let builder = ObjectBuilder::new(isa.clone(), "program", default_libcall_names()).map_err(Error::internal)?;
    let mut module = ObjectModule::new(builder);
    let symbols = Symbols::declare(&mut module, program, executable)?;
    let classes = Classes::new(program, executable);
    let (image, image_data) = Image::build(program, executable, &classes, &symbols);
    let unit = Unit { target, program, executable, classes, image, symbols };

    let ids: Vec<_> = executable.functions.keys().copied().collect();
    let scratch = || (Context::new(), FunctionBuilderContext::new());
    let compiled: Vec<_> = (ids.into_par_iter())
        .map_init(scratch, |(context, builder), id| compile_function(&unit, &*isa, id, options, context, builder))
        .collect();

    let (mut metadata, mut listing, mut lines) = (Metadata::default(), String::new(), Vec::new());
    let mut places = Vec::new();
    for function in compiled {
        let function = function?;
        let symbol = unit.symbols.function(program, function.id);
        module
            .define_function_bytes(symbol, FUNCTION_ALIGNMENT, &function.code, &function.relocations)
            .map_err(Error::internal)?;
        metadata.add_function(program, symbol, function.sites);
        listing += &function.listing;
        lines.push((symbol, function.lines));
        places.push((function.id, function.places));
    }
    define_main(&mut module, &unit.symbols)?;
    image_data.define(&mut module, unit.symbols.image)?;
    metadata.finish(&unit).define(&mut module, unit.symbols.metadata)?;
    let mut product = module.finish();
    match &program.debugging {
        Some(debugging) => debug::describe(&mut product, &unit, debugging, &places)?,
        None => lines::add_table(&mut product, &lines)?,
    }
    Ok(Object { bytes: product.emit().map_err(Error::internal)?, libraries: Libraries::of(executable), listing })
}

fn compile_function<'a>(
    unit: &Unit<'a>,
    isa: &dyn TargetIsa,
    id: FuncId,
    options: &Options,
    context: &mut Context,
    builder_context: &mut FunctionBuilderContext,
) -> Result<Compiled<'a>, Error> {
    let name = unit.program[id].name;
    context.clear();
    context.set_disasm(options.listing == Some(Listing::Asm));
    let mut builder = FunctionBuilder::new(&mut context.func, builder_context);
    let function = &unit.executable.functions[&id];
    let (checks, shadows) = lower::lower(unit, function, &mut builder);
    builder.finalize(isa.frontend_config());
    context
        .compile(isa, &mut ControlPlane::default())
        .map_err(|error| Error::Internal(format!("in {name}: {:?}", error.inner)))?;
    let code = context.compiled_code().ok_or_else(|| Error::Internal(format!("no code for {name}")))?;

    let symbol = unit.symbols.function(unit.program, id);
    let relocations = code.buffer.relocs().iter();
    let relocations = relocations.map(|relocation| ModuleReloc::from_mach_reloc(relocation, &context.func, symbol));
    let listing = options.listing.map(|listing| match listing {
        Listing::Clif => format!("; {name}\n{}\n", context.func.display()),
        Listing::Asm => format!("{name}:\n{}\n", code.vcode.as_deref().unwrap_or_default()),
    });
    let listing = listing.unwrap_or_default();
    let finished = MachineCode::finish(unit, code, &checks)?;
    let sites: Vec<_> = sites(code, &checks).chain(finished.sites).collect();
    let place = |shadows| Places::of(unit.program, (id, function), (code, finished.bytes.len()), &sites, &shadows);
    let mut compiled = Compiled {
        id,
        places: shadows.and_then(place),
        relocations: relocations.chain(finished.relocations).collect(),
        sites,
        lines: Lines::of(unit.program, code, &checks),
        code: finished.bytes,
        listing,
    };
    // Whatever holds an offset into the code must follow it there, or the code must stay as it is.
    if compiled.places.is_none()
        && let Some((tightened, offsets)) = (unit.target.tighten)(&compiled.code, &context.func, code)
    {
        compiled.replace_code(tightened, &offsets);
    }
    Ok(compiled)
}

impl Compiled<'_> {
    fn replace_code(&mut self, code: Vec<u8>, offsets: &Offsets) {
        self.relocations.iter_mut().for_each(|relocation| relocation.offset = offsets.byte(relocation.offset));
        for site in &mut self.sites {
            (site.return_offset, site.handler) = (offsets.end(site.return_offset), offsets.start(site.handler));
        }
        self.lines.follow(|offset| offsets.start(offset));
        self.code = code;
    }
}

fn sites(code: &CompiledCode, checks: &Checks) -> impl Iterator<Item = Site> {
    let (locs, maps) = (code.buffer.get_srclocs_sorted(), code.buffer.user_stack_maps());
    code.buffer.call_sites().map(move |call| {
        let loc = locs.get(locs.partition_point(|loc| loc.end < call.ret_addr)).filter(|loc| loc.start < call.ret_addr);
        let map = maps.binary_search_by_key(&call.ret_addr, |&(offset, ..)| offset).ok();
        Site {
            return_offset: call.ret_addr,
            handler: match call.exception_handlers {
                [FinalizedMachExceptionHandler::Default(offset)] => *offset,
                _ => 0,
            },
            frame_size: call.frame_offset.unwrap_or(0),
            references: map.iter().flat_map(|&map| maps[map].2.entries()).map(|(_, offset)| offset).collect(),
            loc: loc.map_or(LocId::NONE, |range| checks.loc(range.loc)),
        }
    })
}

/// `main` hands its arguments and the metadata to the runtime, which does not return.
fn define_main(module: &mut ObjectModule, symbols: &Symbols) -> Result<(), Error> {
    let (mut context, mut builder_context) = (module.make_context(), FunctionBuilderContext::new());
    let metadata = module.declare_data_in_func(symbols.metadata, &mut context.func);
    let mut builder = FunctionBuilder::new(&mut context.func, &mut builder_context);
    builder.func.signature.params = vec![AbiParam::new(types::I64); 2];
    let signature = Signature { params: vec![AbiParam::new(types::I64); 3], ..Signature::new(CallConv::SystemV) };
    let start = lower::import(&mut builder, symbols.routine(Routine::Start), signature);
    let block = builder.create_block();
    builder.append_block_params_for_function_params(block);
    builder.switch_to_block(block);
    builder.seal_block(block);
    let mut args = builder.block_params(block).to_vec();
    args.push(builder.ins().symbol_value(types::I64, metadata));
    builder.ins().call(start, &args);
    builder.ins().trap(TrapCode::unwrap_user(1));
    builder.finalize(module.target_config());
    module.define_function(symbols.main, &mut context).map_err(Error::internal)
}
