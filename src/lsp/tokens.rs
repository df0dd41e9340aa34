//! Semantic tokens: what each name is. Keywords, literals and comments are left to the editor's grammar.

use jmf_diagnostics::Sources;
use jmf_typeck::{Binding, Occurrence, Role};
use lsp_types::{
    Position, SemanticToken, SemanticTokenModifier as Modifier, SemanticTokenType as Type, SemanticTokens,
    SemanticTokensLegend,
};
use serde_json::Value;

use super::jobs::Job;
use super::{Reply, places};

const TYPES: [(&[Role], Type); 10] = [
    (&[Role::Package], Type::NAMESPACE),
    (&[Role::Class], Type::CLASS),
    (&[Role::Enum], Type::ENUM),
    (&[Role::TypeParameter], Type::TYPE_PARAMETER),
    (&[Role::Parameter], Type::PARAMETER),
    (&[Role::Local, Role::Global, Role::Constant], Type::VARIABLE),
    (&[Role::Slot], Type::PROPERTY),
    (&[Role::NamedValue], Type::ENUM_MEMBER),
    (&[Role::Function], Type::FUNCTION),
    (&[Role::Operation], Type::METHOD),
];

type Applies = fn(&Occurrence, &Sources) -> bool;

const MODIFIERS: [(Applies, Modifier); 5] = [
    (|name, _| name.is_declaration, Modifier::DECLARATION),
    (|name, _| matches!(name.role, Role::Constant | Role::NamedValue), Modifier::READONLY),
    (
        |name, sources| matches!(name.binding, Binding::Declared(at) if sources[at.file].is_library),
        Modifier::DEFAULT_LIBRARY,
    ),
    (|name, _| matches!(name.binding, Binding::Made(_)), Modifier::new("generated")),
    (|name, _| name.binding == Binding::Dynamic, Modifier::new("dynamic")),
];

pub fn legend() -> SemanticTokensLegend {
    SemanticTokensLegend {
        token_types: TYPES.map(|(_, it)| it).into(),
        token_modifiers: MODIFIERS.map(|(_, it)| it).into(),
    }
}

/// Of a range, or of the whole document.
pub fn tokens(job: &Job, params: &Value) -> Reply<SemanticTokens> {
    let document = job.workspace.document(params)?;
    let Some(mut checker) = job.load(document) else { return Ok(SemanticTokens::default()) };
    let within = document.span(checker.root_file(), &params["range"])?;
    checker.check_around(&[within]);
    let (mut data, mut last) = (Vec::new(), Position::default());
    for name in checker.occurrences(within).iter().filter(|it| within.start < it.span.end && it.span.start < within.end)
    {
        let Some(token_type) = TYPES.iter().position(|(roles, _)| roles.contains(&name.role)) else { continue };
        let start = places::position(document.source(), name.span.start);
        let modifiers =
            (0..).zip(MODIFIERS).map(|(bit, (applies, _))| u32::from(applies(name, checker.sources())) << bit);
        data.push(SemanticToken {
            delta_line: start.line - last.line,
            delta_start: start.character - if start.line == last.line { last.character } else { 0 },
            length: name.name.as_str().encode_utf16().count() as u32,
            token_type: token_type as u32,
            token_modifiers_bitset: modifiers.sum(),
        });
        last = start;
    }
    Ok(SemanticTokens { result_id: None, data })
}
