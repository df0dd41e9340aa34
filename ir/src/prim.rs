//! The primitives. `primitives.jmf`, `bytes.jmf` and `outside.jmf` in `stdlib/kernel` give their types and contracts;
//! the evaluator and the code generator each cover this one table.

use crate::KnownFunction;

/// What an instruction may do, which decides what an optimiser may do with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// Depends on its operands alone, and is safe anywhere.
    Pure,
    /// Depends on its operands alone, but is safe only after the checks in front of it.
    Guarded,
    /// Reads memory that may change.
    Reads,
    Allocates,
    /// Depends on its operands alone, and may throw.
    Checks,
    /// Writes the memory that it names.
    Writes,
    /// Acts on the world outside the heap. Compile-time code may not.
    External,
    Anything,
}

impl Effect {
    /// Whether the instruction can go when nothing uses its result.
    pub fn is_removable(self) -> bool {
        matches!(self, Self::Pure | Self::Guarded | Self::Reads | Self::Allocates)
    }
}

macro_rules! prims {
    ($($effect:ident: $($variant:ident $name:literal),*;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Prim {
            $($($variant,)*)*
        }

        impl Prim {
            pub const ALL: &[Prim] = &[$($(Prim::$variant,)*)*];

            /// The library declares the primitive under this name, after two underscores.
            pub fn name(self) -> &'static str {
                match self {
                    $($(Prim::$variant => $name,)*)*
                }
            }

            pub fn effect(self) -> Effect {
                match self {
                    $($(Prim::$variant)|* => Effect::$effect,)*
                }
            }
        }
    };
}

prims! {
    Checks: Add "add", Subtract "subtract", Multiply "multiply", Divide "divide", Remainder "remainder",
        CheckIndex "checkIndex";
    Pure: WrappingAdd "wrappingAdd", WrappingSubtract "wrappingSubtract", WrappingMultiply "wrappingMultiply",
        And "and", Or "or", Xor "xor", ShiftLeft "shiftLeft", ShiftRight "shiftRight",
        ShiftRightUnsigned "shiftRightUnsigned", BitCount "bitCount", LeadingZeros "leadingZeros",
        TrailingZeros "trailingZeros", IntEqual "intEqual", IntLess "intLess", IntLessEqual "intLessEqual",
        Not "not", BoolEqual "boolEqual", Identical "identical";
    Pure: FloatAdd "floatAdd", FloatSubtract "floatSubtract", FloatMultiply "floatMultiply",
        FloatDivide "floatDivide", FloatRemainder "floatRemainder", FloatNegate "floatNegate",
        FloatEqual "floatEqual", FloatLess "floatLess", FloatLessEqual "floatLessEqual", IntToFloat "intToFloat",
        FloatToInt "floatToInt", FloatBits "floatBits", FloatFromBits "floatFromBits", RoundToF32 "roundToF32",
        FloatAbs "floatAbs", Sqrt "sqrt", Floor "floor", Ceil "ceil", Sin "sin", Cos "cos", Tan "tan",
        Atan2 "atan2", Exp "exp", Log "log", Pow "pow";
    Guarded: StrLength "strLength", StrCodeAt "strCodeAt", StrEqual "strEqual", StrCompare "strCompare",
        StrHash "strHash", StrIndexOf "strIndexOf", StrToFloat "strToFloat", IdentityHash "identityHash",
        IsLetter "isLetter";
    Allocates: StrConcat "strConcat", StrSlice "strSlice", StrFromCode "strFromCode", StrJoin "strJoin",
        StrUpper "strUpper", StrLower "strLower", IntToStr "intToStr", FloatToStr "floatToStr",
        FloatFixed "floatFixed";
    External: Print "print", PrintError "printError", ReadLine "readLine", ReadFile "readFile",
        WriteFile "writeFile", LastIoError "lastIoError", ArgumentCount "argumentCount", Argument "argument",
        Environment "environment", NanoTime "nanoTime", Exit "exit", ReportUncaught "reportUncaught",
        FileExists "fileExists", IsSameFile "isSameFile", RemoveFile "removeFile", ReplaceFile "replaceFile";
    Anything: Throw "throw", Rethrow "rethrow", Freeze "freeze";
    Pure: SingleBits "singleBits", SingleFromBits "singleFromBits";
    External: NewStack "newStack", KeepTrace "keepTrace", SymbolAddress "symbolAddress",
        CallbackAddress "callbackAddress", Peek8 "peek8", Peek16 "peek16", Peek32 "peek32", Peek64 "peek64",
        Poke8 "poke8", Poke16 "poke16", Poke32 "poke32", Poke64 "poke64";
    Anything: SwitchStack "switchStack", Network "network", CallC "callC", CallCForFloat "callCForFloat";
    Anything: IsInstance "isInstance", CastTo "castTo", FinishClass "finishClass", MakesClasses "makesClasses", ReadsOperations "readsOperations",
        ResultOfSend "resultOfSend", TypeError "typeError", TypeWarning "typeWarning", Trace "trace";
    Pure: MadeByProgram "madeByProgram";
    Pure: Asin "asin", Acos "acos", Atan "atan", Sinh "sinh", Cosh "cosh", Tanh "tanh", Log2 "log2",
        Log10 "log10", Log1p "log1p", Expm1 "expm1", Hypot "hypot";
    Anything: System "system", SystemText "systemText";
    Reads: Read8 "read8", Read16 "read16", Read32 "read32", Read64 "read64", MaskOf "maskOf", MaskBelow "maskBelow",
        FindByte "findByte", FindBytes "findBytes", CompareBytes "compareBytes", Utf8Prefix "utf8Prefix",
        ReadUtf8 "readUtf8", ReadFloat "readFloat";
    Writes: Write8 "write8", Write16 "write16", Write32 "write32", Write64 "write64", CopyBytes "copyBytes",
        WriteUtf8 "writeUtf8", WriteInt "writeInt", WriteFloat "writeFloat";
    Pure: SwapBytes "swapBytes";
    Guarded: Utf8Size "utf8Size", IsUnmapped "isUnmapped";
    External: MapFile "mapFile", UnmapFile "unmapFile", FreeStack "freeStack", UnreadInput "unreadInput";
    Anything: Embed "embed", EmbedBytes "embedBytes", IsCompiling "isCompiling";
    Anything: CallCWithBlock "callCWithBlock", AddressOf "addressOf", IsFixed "isFixed", IsAarch64 "isAarch64";
}

impl Prim {
    /// The library operation that the runtime calls later on this primitive's behalf.
    pub fn upcall_function(self) -> Option<KnownFunction> {
        match self {
            Prim::NewStack => Some(KnownFunction::EnterStack),
            Prim::CallbackAddress => Some(KnownFunction::AnswerCallback),
            _ => None,
        }
    }

    /// For a primitive that only the compiler can answer, the library operation that a running program calls in its
    /// place. The code generator never sees these primitives.
    pub fn stand_in_function(self) -> Option<KnownFunction> {
        Some(match self {
            Prim::IsInstance => KnownFunction::IsInstance,
            Prim::CastTo => KnownFunction::CastTo,
            Prim::FinishClass => KnownFunction::FinishLateClass,
            Prim::MakesClasses => KnownFunction::MakesClasses,
            Prim::ReadsOperations => KnownFunction::ReadsOperations,
            Prim::ResultOfSend => KnownFunction::ResultOfSend,
            Prim::TypeError => KnownFunction::TypeError,
            Prim::TypeWarning => KnownFunction::TypeWarning,
            Prim::Trace => KnownFunction::Trace,
            Prim::IsCompiling => KnownFunction::IsCompiling,
            Prim::Embed => KnownFunction::LateEmbed,
            Prim::EmbedBytes => KnownFunction::LateEmbedBytes,
            _ => return None,
        })
    }

    /// For a primitive that reads a number from a buffer of bytes, how many it takes.
    pub fn bytes_read(self) -> Option<usize> {
        [Prim::Read8, Prim::Read16, Prim::Read32, Prim::Read64].iter().position(|&it| it == self).map(|log| 1 << log)
    }

    pub fn bytes_written(self) -> Option<usize> {
        [Prim::Write8, Prim::Write16, Prim::Write32, Prim::Write64]
            .iter()
            .position(|&it| it == self)
            .map(|log| 1 << log)
    }

    /// The name of its `upcall_function`.
    pub fn upcall(self) -> Option<&'static str> {
        self.upcall_function().map(KnownFunction::name)
    }

    /// The name of its `stand_in_function`.
    pub fn stand_in(self) -> Option<&'static str> {
        self.stand_in_function().map(KnownFunction::name)
    }
}
