//! The table. A private member's name has the mark with which it is filed.

macro_rules! known {
    ($(#[$doc:meta])* $kind:ident { $($variant:ident $name:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $kind {
            $($variant,)*
        }

        impl $kind {
            pub const ALL: &[$kind] = &[$($kind::$variant,)*];

            pub const fn name(self) -> &'static str {
                match self {
                    $($kind::$variant => $name,)*
                }
            }
        }
    };
    ($(#[$doc:meta])* $kind:ident { $($variant:ident $owner:ident $name:literal,)* }) => {
        known! { $(#[$doc])* $kind { $($variant $name,)* } }

        impl $kind {
            /// A class that declares it.
            pub const fn owner(self) -> KnownClass {
                match self {
                    $($kind::$variant => KnownClass::$owner,)*
                }
            }
        }
    };
}

known! {
    /// A class of the prelude. Those that the IR itself depends on also have a constant in `ClassId`.
    KnownClass {
        Obj "Obj",
        Int "Int",
        Float "Float",
        Bool "Bool",
        Str "Str",
        Error "Error",
        NamedElement "NamedElement",
        Classifier "Classifier",
        Class "Class",
        Attribute "Attribute",
        Operation "Operation",
        Constructor "Constructor",
        Slot "Slot",
        Test "Test",
        ByIndex "ByIndex",
        MayBeInitial "_MayBeInitial",
        Package "Package",
        Inline "Inline",
        ListOf "ListOf",
        FunctionOf "FunctionOf",
        Nullable "_Nullable",
        BufferOf "BufferOf",
        TableOf "TableOf",
        Range "Range",
        Family "Family",
        Enum "Enum",
        EnumOf "EnumOf",
        List "_List",
        ListIterator "_ListIterator",
        Value "_Value",
        Function "_Function",
        Cell "_Cell",
        Binding "_Binding",
        Scratch "_Scratch",
        Symbol "_Symbol",
        Tuple "_Tuple",
        Tuple2 "_Tuple2",
        Tuple3 "_Tuple3",
        Tuple4 "_Tuple4",
        Tuple5 "_Tuple5",
        Tuple6 "_Tuple6",
        Tuple7 "_Tuple7",
        Tuple8 "_Tuple8",
        CallChecker "CallChecker",
        CallSite "CallSite",
        CheckedBy "CheckedBy",
        Variadic "Variadic",
        Refusal "_Refusal",
        PerClass "PerClass",
        PerCall "PerCall",
        Rare "Rare",
        AddedConstructor "_AddedConstructor",
        Hides "Hides",
        IterableOf "IterableOf",
        IteratorOf "IteratorOf",
    }
}

known! {
    /// A top-level operation of the prelude.
    KnownFunction {
        // Starting a program, and the commands that run library code.
        Run "_run",
        RunTest "_runTest",
        Diagram "_diagram",
        BitRanges "_bitRanges",
        EnterStack "_enterStack",
        AnswerCallback "_answerCallback",

        // What syntax stands for.
        Text "_text",
        Equal "_equal",
        Same "same",
        PrependReversed "_prependReversed",
        Narrow "_narrow",
        Apply "_apply",
        AllAre "_allAre",
        TupleParts "_tupleParts",
        OrNull "_orNull",
        WithoutNull "_withoutNull",
        IsNullable "_isNullable",
        HasNullableType "_hasNullableType",

        // Errors. None of these returns.
        FailNull "_failNull",
        FailFrozen "_failFrozen",
        FailIndex "_failIndex",
        FailOverflow "_failOverflow",
        FailDivision "_failDivision",
        FailCast "_failCast",
        FailCastFrom "_failCastFrom",
        FailMatch "_failMatch",
        FailAllocation "_failAllocation",
        FailCall "_failCall",
        FailNoConstructor "_failNoConstructor",
        FailNoOperation "_failNoOperation",
        FailNoSlot "_failNoSlot",
        FailNoCells "_failNoCells",
        FailWithoutC "_failWithoutC",

        // Parts of accessors and of class objects.
        Allocate "_allocate",
        AllocateBuffer "_allocateBuffer",
        AdaptUnary "_adaptUnary",
        AdaptBinary "_adaptBinary",
        Conceal "_conceal",

        // What a metaclass tells the profiler.
        CountAsNew "_countAsNew",
        CountReads "_countReads",
        CountWrites "_countWrites",

        // Open classes.
        CurrentChoice "_currentChoice",
        InvokeAdded "_invokeAdded",
        LoadAdded "_loadAdded",
        StoreAdded "_storeAdded",
        GuardAddedSlot "_guardAddedSlot",

        // Instances of classes that the program makes.
        LateGet "_lateGet",
        LateSet "_lateSet",
        LateSend "_lateSend",
        LateInvoke "_lateInvoke",
        LateConstruct "_lateConstruct",
        LateRunInitialisers "_lateRunInitialisers",
        LateLoad "_lateLoad",
        LateStore "_lateStore",
        LateLoadAt "_lateLoadAt",
        LateStoreAt "_lateStoreAt",
        LateCall "_lateCall",
        LateOf "_lateOf",
        LateIs "_lateIs",

        // What a running program calls in place of a primitive that only the compiler can answer.
        IsInstance "_isInstance",
        CastTo "_castTo",
        FinishLateClass "_finishLateClass",
        MakesClasses "_makesClasses",
        ReadsOperations "_readsOperations",
        ResultOfSend "_resultOfSend",
        TypeError "_typeError",
        TypeWarning "_typeWarning",
        Trace "_trace",
        LateEmbed "_embed",
        LateEmbedBytes "_embedBytes",
        IsCompiling "_isCompiling",

        // Calls that the checker works out.
        CheckCall "_checkCall",
        EmbedText "embed",
        EmbedBytes "embedBytes",

        // A list where an `IterableOf` is wanted.
        AsIterable "_asIterable",

        // A program that grows by entries.
        Echo "_echo",
        Headline "_headline",
        Recover "_recover",
    }
}

known! {
    /// An attribute that the compiler reads or fills in.
    KnownSlot {
        ClassName Classifier "name",
        ClassAttributes Classifier "attributes",
        ClassSupers Classifier "supers",
        ClassOperations Classifier "operations",
        ClassConstructors Classifier "constructors",
        ClassOpen Classifier "open",
        ClassIsFinished Classifier "#_isFinished",
        ClassOrder Classifier "#_order",
        ClassFields Classifier "#_fields",
        ClassSize Classifier "#_size",
        ClassInitial Classifier "#_initial",
        ClassHoldsNull Classifier "#_holdsNull",
        ClassAsData Classifier "#_asData",
        ClassReadType Classifier "#_readType",
        ClassArguments Classifier "#_arguments",
        ClassHiddenAttributes Classifier "#_hiddenAttributes",
        ClassHiddenOperations Classifier "#_hiddenOperations",
        ClassOperationNames Classifier "#_operationNames",
        ClassOperationTypes Classifier "#_operationTypes",
        ClassAllocator Classifier "#_allocator",
        ClassBufferAllocator Classifier "#_bufferAllocator",

        PackageObjects Package "objects",

        ListElement ListOf "element",
        NullableElement Nullable "#_element",

        FunctionDom FunctionOf "#_dom",
        FunctionRange FunctionOf "#_range",
        FunctionWithoutReceiver FunctionOf "#_withoutReceiver",

        InlineElement Inline "element",
        InlineCount Inline "count",

        AttributeName Attribute "name",
        AttributeType Attribute "type",
        AttributeIsConst Attribute "isConst",
        AttributeAnnotations Attribute "annotations",
        AttributeInitialiser Attribute "#_initialiser",

        OperationName Operation "name",
        OperationFunction Operation "function",
        OperationAnnotations Operation "annotations",
        OperationType Operation "#_type",
        OperationWrittenTypes Operation "#_writtenTypes",
        OperationHasReceiver Operation "#_hasReceiver",
        OperationPackageFunction Operation "#_packageFunction",
        OperationReturnsReceiver Operation "#_returnsReceiver",

        ConstructorName Constructor "name",
        ConstructorParameters Constructor "parameters",
        ConstructorFunction Constructor "#_function",

        SlotName Slot "name",
        SlotValue Slot "value",

        EnumValueNames Enum "valueNames",

        ErrorMessage Error "message",

        BindingName Binding "#_name",
        BindingArity Binding "#_arity",
        BindingSearched Binding "#_searched",
        BindingOwners Binding "#_owners",
        BindingChoice Binding "#_choice",
        BindingFunction Binding "#_function",

        SymbolName Symbol "#_name",
        SymbolLibrary Symbol "#_library",

        RefusalOperand Refusal "#_operand",
        RefusalOffset Refusal "#_offset",
        ClassGeneric Classifier "#_generic",
        ClassCases Classifier "#_cases",
        AttributePlace Attribute "#_place",
        AttributeIsStrict Attribute "#_isStrict",
        AttributeIsPrivate Attribute "#_isPrivate",
        OperationBody Operation "#_body",
        OperationParameters Operation "#_parameters",
        ConstructorBody AddedConstructor "#_body",
    }
}

known! {
    /// An operation that the compiler sends, or that syntax stands for. Any class may answer it.
    KnownOperation {
        Slots Obj "#_slots",
        NoOperationFound Obj "noOperationFound",
        AsString Obj "asString",
        Equals Obj "equals",
        Hash Obj "hash",
        Load Class "load",
        Store Class "store",
        LoadAt Class "loadAt",
        StoreAt Class "storeAt",
        At BufferOf "at",
        Put BufferOf "put",
        Length BufferOf "length",
        Cons List "cons",
        Append List "append",
        Iterator List "iterator",
        HasNext ListIterator "hasNext",
        Next ListIterator "next",
        Visit Obj "#_visit",
    }
}
