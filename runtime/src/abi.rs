//! What generated code and the runtime agree on.
//!
//! A reference is 0 for `null`, odd for a small `Int` (shifted left by one), or the address of an object. An object
//! starts with one word: its class index in the low 32 bits, then 24 bits of hash, then a byte of flags. So the
//! header of a new object is a small constant. A string or buffer has its length next, and then its elements.

use core::cell::Cell;

pub const HASH_OFFSET: usize = 4;
pub const HASH_MASK: u32 = (1 << 24) - 1;
pub const FLAGS_OFFSET: usize = 7;
pub const LENGTH_OFFSET: usize = 8;
pub const ELEMENTS_OFFSET: usize = 16;

pub const STRING_CLASS: u32 = 0;
/// The most bytes that generated code takes from the nursery at once.
pub const LARGEST_INLINE_ALLOCATION: usize = 1024;
/// One card stands for `1 << CARD_SHIFT` elements.
pub const CARD_SHIFT: u32 = 6;
/// The library keeps this many bytes behind those of a `Bytes`, so that it can read a whole group from any of them.
pub const SPARE_BYTES: usize = 16;

pub mod flag {
    pub const FROZEN: u8 = 1;
    /// An old object that is not in the log. Whoever stores a reference in it clears this flag and logs it.
    pub const UNLOGGED: u8 = 2;
    /// A large buffer. Whoever stores a reference in it also sets a card: card `n` is the byte `n + 1` below it.
    pub const CARDED: u8 = 4;
    /// A string of 32-bit characters, of which at least one is outside Latin-1. Other strings hold bytes.
    pub const WIDE: u8 = 8;
    /// An object that has a block of memory to itself, and never moves.
    pub const LARGE: u8 = 16;
    /// A large object that was found alive, or an object of the image that has been written to.
    pub const MARKED: u8 = 32;
    /// A buffer of bytes whose file has been unmapped. Only its header is left.
    pub const UNMAPPED: u8 = 64;
    /// A young object that has moved. The rest of the header is its new address.
    pub const FORWARDED: u8 = 128;
}

pub const fn header(class: u32, hash: u32, flags: u8) -> u64 {
    class as u64 | (hash as u64) << (8 * HASH_OFFSET) | (flags as u64) << (8 * FLAGS_OFFSET)
}

/// The start of the image. The pinned register points here, so it also reaches globals, tables and constants.
#[repr(C)]
pub struct Thread {
    /// The latest object in the nursery, which fills downwards.
    pub top: Cell<usize>,
    /// An allocation that would go below this calls `Routine::Refill`.
    pub limit: Cell<usize>,
    /// Where the next logged object is written. The log has room for every old object.
    pub log_end: Cell<usize>,
    /// The frame pointer of the latest call into the runtime.
    pub frame: Cell<usize>,
    /// The frame pointer of the latest function to call C, and its stack pointer.
    pub c_caller_frame: Cell<usize>,
    pub c_caller_stack: Cell<usize>,
}

/// What `Routine::Network` is asked to do.
pub mod request {
    pub const LISTEN: i64 = 0;
    pub const CONNECT: i64 = 1;
    pub const ACCEPT: i64 = 2;
    pub const SEND: i64 = 3;
    pub const RECEIVE: i64 = 4;
    pub const CLOSE: i64 = 5;
    pub const PORT: i64 = 6;
    pub const WAIT: i64 = 7;
}

#[repr(C)]
pub struct Table<T> {
    pub start: *const T,
    pub length: usize,
}

/// What `Routine::Start` is told about the program.
#[repr(C)]
pub struct Program {
    pub thread: *const Thread,
    pub entry: usize,
    /// How many identity hashes the compiler gave out.
    pub hashes: usize,
    /// The image's objects, one after another.
    pub objects: Table<u8>,
    /// The offsets from `thread` of the references in globals.
    pub globals: Table<u32>,
    pub shapes: Table<Shape>,
    /// In the order of their addresses.
    pub functions: Table<Function>,
    pub sites: Table<Site>,
    /// The offsets of references that `Shape` and `Site` name.
    pub offsets: Table<u32>,
    pub lines: Table<Line>,
    /// UTF-8.
    pub text: Table<u8>,
}

/// A part of one of the program's tables.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default)]
pub struct Run {
    pub start: u32,
    pub length: u32,
}

/// What the collector knows of a class.
#[repr(C)]
pub struct Shape {
    /// In bytes, without any elements.
    pub size: u32,
    /// 0 unless this is a string or a buffer.
    pub element_size: u32,
    /// Where references lie in the object, or in each element.
    pub references: Run,
}

#[repr(C)]
pub struct Function {
    pub address: usize,
    /// In the order of their addresses.
    pub sites: Run,
}

/// A call in generated code.
#[repr(C)]
pub struct Site {
    /// From the start of the function, like `handler`.
    pub return_offset: u32,
    /// Where an error is caught, or 0.
    pub handler: u32,
    /// The distance from the stack pointer up to the frame pointer.
    pub frame_size: u32,
    /// The innermost line that a stack trace shows, or `NO_LINE`.
    pub line: u32,
    /// Where the live references lie, from the stack pointer.
    pub references: Run,
}

pub const NO_LINE: u32 = u32::MAX;

#[repr(C)]
pub struct Line {
    pub text: Run,
    /// The line of the call that this one was inlined into, or `NO_LINE`.
    pub caller: u32,
}

macro_rules! routines {
    ($($(#[$doc:meta])* $variant:ident $symbol:literal,)*) => {
        /// A function that generated code calls. Most are the primitive of the same name.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Routine {
            $($(#[$doc])* $variant,)*
        }

        impl Routine {
            pub const ALL: &[Routine] = &[$(Routine::$variant,)*];

            pub fn symbol(self) -> &'static str {
                match self {
                    $(Routine::$variant => $symbol,)*
                }
            }
        }
    };
}

routines! {
    /// Takes the two arguments of C's `main` and the `Program`, and never returns.
    Start "jmf_start",
    /// Takes a size, collects, and leaves that many bytes at `Thread::top`.
    Refill "jmf_refill",
    /// Takes an object that has no hash, and puts one in its header.
    SetHash "jmf_set_hash",
    /// Takes a class index and a length, and gives a zeroed object whose first stores need no barrier.
    Allocate "jmf_allocate",
    Throw "jmf_throw",
    Rethrow "jmf_rethrow",
    ReportUncaught "jmf_report_uncaught",
    /// Takes two strings of one length.
    StrEqual "jmf_str_equal",
    StrCompare "jmf_str_compare",
    StrIndexOf "jmf_str_index_of",
    StrToFloat "jmf_str_to_float",
    StrConcat "jmf_str_concat",
    StrSlice "jmf_str_slice",
    StrFromCode "jmf_str_from_code",
    StrJoin "jmf_str_join",
    StrUpper "jmf_str_upper",
    StrLower "jmf_str_lower",
    IsLetter "jmf_is_letter",
    IntToStr "jmf_int_to_str",
    FloatToStr "jmf_float_to_str",
    FloatFixed "jmf_float_fixed",
    Print "jmf_print",
    PrintError "jmf_print_error",
    ReadLine "jmf_read_line",
    ReadFile "jmf_read_file",
    WriteFile "jmf_write_file",
    FileExists "jmf_file_exists",
    IsSameFile "jmf_is_same_file",
    RemoveFile "jmf_remove_file",
    ReplaceFile "jmf_replace_file",
    LastIoError "jmf_last_io_error",
    ArgumentCount "jmf_argument_count",
    Argument "jmf_argument",
    Environment "jmf_environment",
    NanoTime "jmf_nano_time",
    Exit "jmf_exit",
    /// Takes its upcall last, like `CallbackAddress`.
    NewStack "jmf_new_stack",
    SwitchStack "jmf_switch_stack",
    KeepTrace "jmf_keep_trace",
    Network "jmf_network",
    CallbackAddress "jmf_callback_address",
    FloatRemainder "fmod",
    Sin "sin",
    Cos "cos",
    Tan "tan",
    Atan2 "atan2",
    Exp "exp",
    Log "log",
    Pow "pow",
    Asin "asin",
    Acos "acos",
    Atan "atan",
    Sinh "sinh",
    Cosh "cosh",
    Tanh "tanh",
    Log2 "log2",
    Log10 "log10",
    Log1p "log1p",
    Expm1 "expm1",
    Hypot "hypot",
    System "jmf_system",
    SystemText "jmf_system_text",
    FindByte "jmf_find_byte",
    FindBytes "jmf_find_bytes",
    CompareBytes "jmf_compare_bytes",
    CopyBytes "jmf_copy_bytes",
    Utf8Prefix "jmf_utf8_prefix",
    Utf8Size "jmf_utf8_size",
    ReadUtf8 "jmf_read_utf8",
    ReadFloat "jmf_read_float",
    WriteUtf8 "jmf_write_utf8",
    WriteInt "jmf_write_int",
    WriteFloat "jmf_write_float",
    MapFile "jmf_map_file",
    UnmapFile "jmf_unmap_file",
    FreeStack "jmf_free_stack",
    UnreadInput "jmf_unread_input",
    /// Only on aarch64. It goes on to the C function in `Thread::c_caller_stack`, with `Thread::c_caller_frame` as the
    /// address for a large result, and gives both cells their usual meaning.
    CallC "jmf_call_c",
    /// These five are probes. Each takes what its `jmf_ir::Probe` holds, and then its operands.
    StartCounting "jmf_start_counting",
    CountReceiver "jmf_count_receiver",
    CountInstance "jmf_count_instance",
    CountAccess "jmf_count_access",
    CountReadsAsWrites "jmf_count_reads_as_writes",
}

impl Routine {
    /// Whether the call changes no register, so that a slow path costs its fast path nothing.
    pub fn preserves_registers(self) -> bool {
        matches!(self, Routine::Refill | Routine::SetHash)
    }

    /// Whether a handler may be entered in place of a return. Such a routine is called like generated code.
    pub fn throws(self) -> bool {
        matches!(self, Routine::Throw | Routine::Rethrow)
    }

    /// Whether objects may move during the call.
    pub fn collects(self) -> bool {
        use Routine::*;
        matches!(self, Refill | Allocate | StrConcat | StrSlice | StrFromCode | StrJoin | StrUpper | StrLower)
            || matches!(self, IntToStr | FloatToStr | FloatFixed | SystemText | ReadUtf8 | UnreadInput)
            || matches!(self, ReadLine | ReadFile | LastIoError | Argument | Environment | SwitchStack)
    }
}
